"""Is the default 50-year value sound? On simulated records with a known answer, and on real buoys.

An argument sets the simulated records a case (300).
"""

import harness  # isort: skip

import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

import seavet
from seavet.core.errors import InputError
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import design_values

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from fixtures.climates import A_YEAR, HURRICANES, WINTER, Site, site, true_value

MIXED = (WINTER, HURRICANES)
_LEAST_COVERAGE = 0.9


def seasonal_gaps(found: Site, random: np.random.Generator) -> Site:
    """Six winters and four hurricane seasons in ten are lost, and a large storm may end it."""
    time, heights = found.frame["time"].dt, found.frame["hs"].to_numpy()
    month, year = time.month.to_numpy(), (time.year - time.year.min()).to_numpy()
    chances = random.random((2, year.max() + 2))
    lost = np.isin(month, (12, 1, 2)) & (chances[0, year + (month == 12)] < 0.6)
    lost |= np.isin(month, (8, 9, 10)) & (chances[1, year] < 0.4)
    for peak in found.peaks[(heights[found.peaks] > 7) & (random.random(len(found.peaks)) < 0.3)]:
        lost[peak : peak + 240] = True
    return found.without(lost)


def two_years_of_buoy(found: Site, _: np.random.Generator) -> Site:
    return found.without(np.arange(len(found.frame)) >= 2 * A_YEAR)


def whole(found: Site, _: np.random.Generator) -> Site:
    return found


def simulated(samples: int) -> None:
    # A shape of None is drawn for each record, from −0.2 to 0.1.
    cases = [
        ("winter storms, 7 years", (WINTER,), None, 7, whole, {}),
        ("the same with prior=paper", (WINTER,), None, 7, whole, {"prior": "paper"}),
        ("winter storms, 20 years, seasonal gaps", (WINTER,), None, 20, seasonal_gaps, {}),
        ("with hurricanes, 30 years", MIXED, None, 30, whole, {}),
        ("with hurricanes, 30 years, seasonal gaps", MIXED, None, 30, seasonal_gaps, {}),
        ("the same, as one type", MIXED, None, 30, seasonal_gaps, {"storm_types": False}),
        ("2 years of buoy, 30 of hindcast", (WINTER,), None, 30, two_years_of_buoy,
         {"source": "hindcast"}),
        ("winter storms, 20 years, ξ = −0.3", (WINTER,), -0.3, 20, whole, {}),
        ("winter storms, 20 years, ξ = 0.2", (WINTER,), 0.2, 20, whole, {}),
    ]  # fmt: skip
    print("| simulated record | 95% interval holds the truth | value / truth: 10% | 50% | 90% |")
    print("|---|---|---|---|---|")
    for label, kinds, shape, years, damage, changes in cases:
        held, ratios = [], []
        for seed in range(samples):
            random = np.random.default_rng([1, seed])
            own = [replace(each, shape=shape or random.uniform(-0.2, 0.1)) for each in kinds]
            found, truth = damage(site(own, years, seed), random), true_value(own)
            settings = DesignSettings(screen_max=1e3).changed(changes)
            try:
                (value,) = design_values(
                    found.observations, settings, tracks=found.tracks
                ).return_values
            except InputError:
                held.append(False)
                continue
            held.append(value.lower <= truth <= value.upper)
            ratios.append(value.predictive / truth)
        row(label, held, ratios)
        if shape is None and set(changes) <= {"source"} and np.mean(held) < _LEAST_COVERAGE:
            sys.exit(
                f"The default interval holds the truth under {_LEAST_COVERAGE:.0%} of the time."
            )


def row(label: str, held: list[bool], ratios: list[float]) -> None:
    spread = " | ".join(f"{each:.2f}" for each in np.percentile(ratios, [10, 50, 90]))
    print(f"| {label} | {np.mean(held):.0%} | {spread} |", flush=True)


def real() -> None:
    """Every window of seven calendar years, against the whole record with the paper's prior."""
    print("\n| seven-year windows | interval holds the whole | value / that: 10% | 50% | 90% |")
    print("|---|---|---|---|---|")
    for name in ("44014_long.csv.gz", "46022_vs_era5.csv"):
        buoy = seavet.read(harness.shared_file(f"waves/{name}"))
        years = buoy.table["time"].dt.year.to_numpy()
        target = design_values(buoy, DesignSettings(prior="paper")).return_values[0].predictive
        windows = [buoy.take((years >= y) & (years < y + 7)) for y in np.unique(years)[:-6]]
        for prior in ("auto", "paper"):
            found = [
                design_values(e, DesignSettings(prior=prior)).return_values[0] for e in windows
            ]
            held = [each.lower <= target <= each.upper for each in found]
            row(f"{name[:5]}, prior={prior}", held, [each.predictive / target for each in found])


if __name__ == "__main__":
    simulated(int(sys.argv[1]) if sys.argv[1:] else 300)
    real()
