"""Reading a plain CSV beside pandas, each on one thread and to the same typed table."""

import harness  # isort: skip

import tempfile
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa

import seavet


def simulated_csv(path: Path, rows: int) -> Path:
    random = np.random.default_rng(0)
    times = pd.date_range("1990-01-01", periods=rows, freq="10min")
    heights = random.gamma(4, 0.5, rows)
    table = {
        "time": np.char.add(np.datetime_as_string(times.to_numpy(), "s"), "Z"),
        "hs_buoy": heights.round(2),
        "hs_era5": (heights * random.normal(1, 0.1, rows)).round(3),
    }
    pd.DataFrame(table).to_csv(path, index=False)
    return path


def compare(name: str, path: Path) -> None:
    def with_pandas(engine: str) -> pd.DataFrame:
        table = pd.read_csv(path, engine=engine)
        return table.assign(time=pd.to_datetime(table["time"], format="ISO8601", utc=True))

    ours, theirs = seavet.read(path), with_pandas("pyarrow")
    np.testing.assert_array_equal(ours.values, theirs["hs_buoy"])
    np.testing.assert_array_equal(ours.references, theirs["hs_era5"])
    assert (ours.table["time"] == theirs["time"]).all()
    seconds = harness.seconds(lambda: seavet.read(path))
    for engine in ("pyarrow", "c"):
        peer = harness.seconds(lambda engine=engine: with_pandas(engine))
        harness.report(f"{name}, {len(ours):,} rows", seconds, f"pandas ({engine})", peer, 1)


def main() -> None:
    pa.set_cpu_count(1)
    with tempfile.TemporaryDirectory() as folder:
        compare("Reading a simulated CSV", simulated_csv(Path(folder, "buoy.csv"), 1_000_000))
    compare("Reading buoy 46022's CSV", harness.shared_file("waves/46022_vs_era5.csv"))


if __name__ == "__main__":
    main()
