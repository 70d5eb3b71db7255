"""The paper's fleet, simulated: 43 buoys and 4.3 million pairs, from files to a workspace."""

import harness  # isort: skip

import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import seavet
from seavet.detectors.recipe import Recipe
from seavet.results.writers import write_table
from seavet.simulate.buoys import simulate_buoys
from seavet.workspace import Workspace

_BUOYS, _PAIRS, _TARGET_SECONDS = 43, 100_000, 30


def _write_fleet(folder: Path) -> list[Path]:
    files = []
    for buoy in simulate_buoys(years=13, count=_BUOYS).buoys:
        pairs = buoy.table[["time", "value", "reference"]].dropna().head(_PAIRS)
        pairs = pairs.round({"value": 2, "reference": 3}).assign(simulated=1)
        files.append(folder / f"buoy{len(files):02}.csv")
        write_table(pairs.rename(columns={"value": "hs_buoy", "reference": "hs_model"}), files[-1])
    return files


def _timed(command: list[str | Path]) -> tuple[float, float]:
    """Seconds by the clock, and of processor time in all of the command's processes."""

    def used() -> float:
        return sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])

    start, before = time.perf_counter(), used()
    ran = subprocess.run(command, capture_output=True, text=True)
    if ran.returncode:
        sys.exit(ran.stderr)
    return time.perf_counter() - start, used() - before


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        files, recipe = _write_fleet(folder), folder / "recipe.toml"
        recipe.write_text(Recipe.of("nwls").to_toml())
        alone = seavet.detect(seavet.read(files[-1]), "nwls")  # this also fills the kernel cache
        command = [sys.executable, "-m", "seavet_dashboard", "batch", recipe, *files]
        command += ["--workspace", folder / "fleet", "--workers", "2"]
        (clock, processor), (again, _) = _timed(command), _timed(command)

        def overview() -> list[tuple[int, int]]:
            workspace = Workspace(folder / "fleet")
            return [each.progress(workspace.journal.read()) for each in workspace.datasets()]

        datasets = Workspace(folder / "fleet").datasets()
        if len(datasets) != _BUOYS or datasets[-1].summary.flagged != alone.flagged.sum():
            sys.exit("The batch does not agree with a run on one file.")
        print(
            f"{len(datasets)} simulated buoys, {sum(e.summary.rows for e in datasets):,} pairs, "
            f"two workers: {clock:.1f} s ({processor:.1f} s of processor time). Target "
            f"{_TARGET_SECONDS} s: {'met' if clock <= _TARGET_SECONDS else 'MISSED'}.\n"
            f"A rerun with nothing changed: {again:.1f} s. "
            f"The overview's numbers: {harness.seconds(overview):.2f} s of processor time."
        )


if __name__ == "__main__":
    main()
