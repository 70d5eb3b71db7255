"""`make bench`: the benchmarks of speed, one after another. Names choose some, or any other."""

import subprocess
import sys
from pathlib import Path

SPEED = (
    "regression",
    "sct",
    "arima",
    "lwm",
    "qartod",
    "faults",
    "reading",
    "workbook",
    "scaling",
    "page",
    "fleet",
    "growth",
)


def main() -> None:
    failed = []
    for name in sys.argv[1:] or SPEED:
        print(f"\n## {name}\n", flush=True)
        if subprocess.run([sys.executable, Path(__file__).with_name(f"{name}.py")]).returncode:
            failed.append(name)
    if failed:
        sys.exit(f"These did not finish: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
