"""Adding a day to a simulated hourly record of 24 years, beside opening it; and the cache."""

import harness  # isort: skip

import itertools
import shutil
import tempfile
from pathlib import Path

import numpy as np

from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.network import simulate_network
from seavet.workspace import Workspace, intake
from seavet.workspace.cache import CACHE

_DAY, _RUNS = 24, 3


def _growing(folder: Path) -> None:
    [buoy] = simulate_buoys(years=24, count=1).buoys
    days = itertools.count(len(buoy) - (_RUNS + 1) * _DAY, _DAY)
    record = buoy.take(slice(len(buoy) - (_RUNS + 1) * _DAY))
    [name] = intake.deliver(Workspace.open_or_create(folder), [record], "benchmark").names

    def add_a_day() -> None:
        first = next(days)
        intake.deliver(Workspace(folder), [buoy.take(slice(first, first + _DAY))], "benchmark")

    adding = harness.seconds(add_a_day, _RUNS)
    np.testing.assert_array_equal(Workspace(folder).observations(name).values, buoy.values)

    def open_it(keep_cache: bool) -> object:
        if not keep_cache:
            shutil.rmtree(folder / CACHE, ignore_errors=True)
        return Workspace(folder).review(name).queue

    fresh = harness.seconds(lambda: open_it(False), _RUNS)
    cached = harness.seconds(lambda: open_it(True), _RUNS)
    print(
        f"{len(buoy):,} rows with a hindcast, default detectors. Adding a day: {adding:.2f} s. "
        f"Opening: {fresh:.2f} s ({adding / fresh:.1f}×), or {cached:.2f} s from the cache."
    )


def _network(folder: Path) -> None:
    network = simulate_network(stations=500, times=1000)
    workspace = Workspace.open_or_create(folder)
    find(simulate_network(), Recipe.of("sct"))  # so that nothing is compiled while it is timed

    def examine() -> None:
        intake.deliver(workspace, [network], "benchmark", recipe_for=lambda *_: Recipe.of("sct"))

    first = harness.seconds(examine, 1, warm=False)
    cached = harness.seconds(lambda: Workspace(folder).review(network.name), _RUNS)
    size = sum(each.stat().st_size for each in (folder / CACHE).iterdir()) / 1e6
    print(
        f"500 simulated stations × 1,000 times, SCT. Examining: {first:.1f} s. "
        f"Opening from the cache of {size:.0f} MB: {cached:.2f} s."
    )


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        _growing(Path(name) / "buoy")
        _network(Path(name) / "network")


if __name__ == "__main__":
    main()
