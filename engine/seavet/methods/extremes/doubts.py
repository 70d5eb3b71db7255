"""Why a fit cannot be made, or should not be trusted."""

from collections.abc import Iterable

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.notes import Note, warning
from seavet.methods.extremes.posterior import Posterior
from seavet.methods.extremes.record import Record

FEWEST_PEAKS = 5
FEWEST_TRUSTED = 10
_MOST_EDGE_MASS = 1e-3


def too_few(count: int, threshold: float | None, record: Record, notes: tuple[Note, ...]) -> str:
    needed = f"and a fit needs at least {FEWEST_PEAKS}."
    if threshold is None:
        remedy = "Use a longer record, a lower least coverage, or the gp model."
        return " ".join((f"Too few block maxima: the data give {count}, {needed}", *notes, remedy))
    # Under most of a long series, the storms run into one another.
    values = record.values
    merged = np.count_nonzero(values > threshold) > max(len(values) / 2, 10 * FEWEST_PEAKS)
    return (
        f"Too few peaks: the threshold {record.shown(threshold)} leaves {count}, {needed} "
        f"{'Raise' if merged == (record.sign > 0) else 'Lower'} the threshold, shorten the "
        "separation, or use a longer record."
    )


def extrapolation(periods: Iterable[float], years: float) -> tuple[Note, ...]:
    longest = max(periods, default=0.0)
    text = f"{longest:g} years is over ten times the {years:.3g} that were observed."
    return (warning("long_extrapolation", text),) if longest > 10 * years else ()


def doubts_of(posterior: Posterior, record: Record, values: Floats) -> list[Note]:
    doubts, largest, top = [], record.word("largest", "lowest"), record.shown(values.max())
    if len(values) < FEWEST_TRUSTED:
        doubts.append(
            warning(
                "few_peaks",
                f"There are only {len(values)} peaks; the method was tested from "
                f"{FEWEST_TRUSTED} up.",
            )
        )
    if posterior.edge_mass > _MOST_EDGE_MASS:
        doubts.append(
            warning(
                "posterior_at_edge",
                f"{posterior.edge_mass:.1%} of the posterior lies at the edge of the grid: the "
                "peaks do not pin the distribution down. Use more peaks, or a prior on ξ.",
            )
        )
    tied = np.count_nonzero(values == values.max())
    if tied > max(2, len(values) / 10):
        doubts.append(
            warning(
                "tied_largest",
                f"{tied} peaks share the {largest} value, {top}. "
                "It may be a fill value, or the limit of the sensor.",
            )
        )
    heavy = posterior.marginal(0)[np.ravel(posterior.theta.shape) > 0.5].sum()
    if heavy > 0.5:
        doubts.append(
            warning(
                "heavy_tail",
                f"The fitted tail is very heavy (ξ is probably above 0.5). Check that the "
                f"{largest} peak, {top}, is real, or give a prior on ξ.",
            )
        )
    return doubts
