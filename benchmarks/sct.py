"""The spatial consistency test beside titanlib: skill, differences and speed."""

import harness  # isort: skip

import os
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial

import numpy as np
import pandas as pd
import titanlib

from seavet.core.arrays import Mask
from seavet.core.observations import Observations
from seavet.detectors.detection import Detection, detect
from seavet.simulate.network import simulate_network

ORDERS = 5
NEAR_THRESHOLD = 1.0


def network(name: str, day: str | None = None) -> Observations:
    """One field of a real file, without the rows whose gaps titanlib cannot take."""
    separator = "," if name.endswith(".csv") else ";"
    frame = pd.read_csv(harness.shared_file(f"networks/{name}"), sep=separator)
    frame = frame[frame["time"] == day] if day else frame
    frame = frame.rename(columns={"tempc": "value", "elev_1m": "elev"})
    frame = frame.dropna(subset=["value", "elev"])
    names = {"latitude": "lat", "longitude": "lon", "elevation": "elev", "value": "value"}
    columns = {ours: frame[theirs].to_numpy() for ours, theirs in names.items()}
    return Observations.build(
        columns, frame, variable="value", quantity="air_temperature", unit="°C", name=name
    )


def ours(observations: Observations, radii: tuple[float, float], **others: float) -> Detection:
    inner, outer = radii
    return detect(observations, "sct", inner_radius_km=inner, outer_radius_km=outer, **others)


@contextmanager
def quiet() -> Iterator[None]:
    """titanlib prints from C++ on every call."""
    saved, sink = os.dup(1), os.open(os.devnull, os.O_WRONLY)
    os.dup2(sink, 1)
    try:
        yield
    finally:
        os.dup2(saved, 1)
        os.close(saved)
        os.close(sink)


def theirs(observations: Observations, radii: tuple[float, float], shuffle: int = 0) -> Mask:
    """titanlib's flags under our default settings. Its k counts the station itself."""
    count = len(observations)
    order = np.random.default_rng(shuffle).permutation(count) if shuffle else np.arange(count)
    place = [observations.column(name)[order] for name in ("latitude", "longitude", "elevation")]
    value, ones = observations.values[order], np.ones(count)
    with quiet():
        flags, _ = titanlib.sct_resistant(
            *(titanlib.Points(*place), value, np.ones(count, dtype=int), 0 * ones),
            *(titanlib.VerticalProfileTheilSen, 5, 50, 1000.0 * radii[0], 1000.0 * radii[1]),
            *(10, 10, 100.0, 1e3, 1e5, 3, 200.0, value - 15, value + 15, value - 1, value + 1),
            *(0.5 * ones, 4 * ones, 4 * ones, False, False),
        )
    return (np.array(flags) == 1)[np.argsort(order)]


def skill(flagged: Mask, wrong: Mask) -> str:
    return f"precision {wrong[flagged].mean():.3f}, recall {flagged[wrong].mean():.3f}"


def compare_skill() -> None:
    observations, radii = network("simulated_titan_temperature.txt"), (30, 100)
    wrong = observations.extras["ge"].to_numpy() == 1
    print(f"{observations.name} (simulated), seavet: ", end="")
    print(skill(ours(observations, radii).flagged, wrong), flush=True)
    for shuffle in range(ORDERS):
        peer = theirs(observations, radii, shuffle)
        print(f"  titanlib, row order {shuffle}: {skill(peer, wrong)}", flush=True)


def count_differences(observations: Observations, radii: tuple[float, float]) -> None:
    """Put each station on which we differ from titanlib in every row order in one class."""
    found = ours(observations, radii)
    runs = np.array([theirs(observations, radii, shuffle) for shuffle in range(ORDERS)])
    always, ever, flagged = runs.all(axis=0), runs.any(axis=0), found.flagged
    counts = runs.sum(axis=1)
    print(
        f"{observations.name}, {len(observations):,} stations: seavet flags {flagged.sum()} and "
        f"leaves {(~found.evaluated).sum()} unevaluated; titanlib flags {counts.min()} to "
        f"{counts.max()}: {always.sum()} in every order (we share {(always & flagged).sum()}), "
        f"{(ever & ~always).sum()} in some (we share {(ever & ~always & flagged).sum()})"
    )
    place = observations.table[["latitude", "longitude", "elevation", "value"]]
    causes = {
        "isolated": ~found.evaluated,
        "copies of one observation": place.duplicated(keep=False).to_numpy(),
        "the floor under σ": ours(observations, radii, min_spread=0).flagged != flagged,
        "score within 1 of the threshold": np.abs(found.result.score - 4) <= NEAR_THRESHOLD,
        "other circles and neighbours": np.ones(len(observations), dtype=bool),
    }
    for side, rest in (("seavet", flagged & ~ever), ("titanlib", always & ~flagged)):
        classes = []
        for cause, applies in causes.items():
            classes.append(f"{cause} {(rest & applies).sum()}")
            rest = rest & ~applies
        print(f"  only {side}: {'; '.join(classes)}", flush=True)


def compare_speed() -> None:
    """Where the background fits a whole circle, the paper's shortcut spares titanlib most work."""
    smooth = simulate_network(stations=20_000, times=1, error_share=0.02)
    wrong = smooth.extras["error"].to_numpy() == 1
    noise = np.random.default_rng(0).normal(0, 0.7, len(smooth))
    noisy = smooth.with_columns(value=(smooth.values + noise).round(1))
    for label, observations, circles in (
        ("noisy, radii 30 and 100 km", noisy, (30, 100)),
        ("noisy, radii 5 and 15 km", noisy, (5, 15)),
        ("smooth, radii 30 and 100 km", smooth, (30, 100)),
        ("smooth, radii 5 and 15 km", smooth, (5, 15)),
    ):
        flagged, peer = ours(observations, circles).flagged, theirs(observations, circles)
        shared = (flagged & peer).sum() / (flagged | peer).sum()
        print(f"seavet: {skill(flagged, wrong)}; titanlib: {skill(peer, wrong)}")
        print(f"{shared:.0%} of all flags are shared")
        if shared < 0.8:
            raise SystemExit(f"Only {shared:.0%} of the flags are shared with titanlib.")
        harness.report(
            f"SCT, 20,000 simulated stations, {label}",
            harness.seconds(partial(ours, observations, circles)),
            "titanlib",
            harness.seconds(partial(theirs, observations, circles), runs=1, warm=False),
            10,
        )


def main() -> None:
    titanlib.set_omp_threads(1)
    compare_skill()
    count_differences(network("norway_ta_20200601T12Z.txt"), (50, 150))
    count_differences(network("gsod_ecad_tmean_201107.csv", "2011-07-01"), (100, 300))
    compare_speed()


if __name__ == "__main__":
    main()
