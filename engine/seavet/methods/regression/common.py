"""What the four methods share: cut-offs, robust summaries, trimming and outlines."""

from collections.abc import Callable, Iterator
from typing import TypeVar

import numpy as np
from scipy.special import ndtri

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError

Model = TypeVar("Model")
Outline = dict[str, tuple[Floats, Floats]]

MAD_OF_NORMAL = 0.6745  # the paper's c*
# Robust fits trim at this level whatever the user's threshold, so a slider refits nothing.
TRIM_ALPHA = 1e-4
MAX_TRIMS = 30
# Scatter below this share of the values' size is rounding error.
NO_SCATTER = 1e-10
_BLOCK = 16_000  # its arrays stay under the size at which the allocator asks the system


class FitError(InputError):
    """These numbers do not determine the model."""


def normal_cutoff(alpha: float) -> float:
    """Φ⁻¹(1 − α/2), the size of studentized residual that chance exceeds with probability α.

    >>> round(normal_cutoff(0.05), 2)
    1.96
    """
    return float(-ndtri(alpha / 2))


def blocks(count: int) -> Iterator[slice]:
    """Slices so short that the temporary arrays of a long formula stay in the cache."""
    return (slice(start, start + _BLOCK) for start in range(0, count, _BLOCK))


def even_sample(count: int, size: int) -> slice:
    """Evenly spaced rows: all of them, or between `size` and twice as many."""
    return slice(None, None, max(1, count // size))


def median(values: Floats) -> float:
    """As `numpy.median`, but with one partition, which is several times faster."""
    middle = len(values) // 2
    parted = np.partition(values, middle)
    if len(values) % 2:
        return float(parted[middle])
    return float(parted[:middle].max() + parted[middle]) / 2


def row_medians(table: Floats) -> Floats:
    """The median of each row, without its NaNs.

    >>> row_medians(np.array([[3.0, 1.0, 2.0], [4.0, np.nan, 1.0]])).tolist()
    [2.0, 2.5]
    """
    ordered, rows = np.sort(table), np.arange(len(table))
    counts = np.count_nonzero(~np.isnan(table), axis=1)
    return (ordered[rows, (counts - 1) // 2] + ordered[rows, counts // 2]) / 2


def robust_scale(residuals: Floats) -> float:
    """The paper's σ* = med|ε| / 0.6745."""
    return median(np.abs(residuals)) / MAD_OF_NORMAL


def repeated_median_line(x: Floats, y: Floats) -> tuple[float, float]:
    """Siegel's (intercept, slope) through a few points, of which up to half may be wrong.

    >>> repeated_median_line(np.arange(5.0), np.array([1.0, 3.0, 5.0, 7.0, 99.0]))
    (1.0, 2.0)
    """
    run, rise = x - x[:, None], y - y[:, None]
    if not run.any():
        return median(y), 0.0
    slope = median(row_medians(rise / np.where(run != 0, run, np.nan)))
    return median(y - slope * x), slope


def trim(
    model: Model,
    kept: Mask,
    refit: Callable[[Model, Mask], tuple[Model, Floats]],
    candidates: Mask,
) -> tuple[Model, Floats, Mask]:
    """Refit without the flagged rows until they no longer change.

    `refit(model, kept)` gives the new model and every row's score. A row that was left out
    comes back if a later fit explains it. Returns the model, the scores and the rows fitted.
    """
    cutoff, before = normal_cutoff(TRIM_ALPHA), kept
    # Among millions some row always changes sides, and moves nothing: waiting for none would
    # make the number of rounds grow with the record.
    settled = len(kept) // 200_000
    for _ in range(MAX_TRIMS):
        model, score = refit(model, kept)
        passed = candidates & (np.abs(score) <= cutoff)
        fitted = kept
        # A row on the very edge may go in and out for ever.
        if np.count_nonzero(passed != kept) <= settled or np.array_equal(passed, before):
            break
        before, kept = kept, passed
    return model, score, fitted


def reference_grid(low: float, high: float) -> Floats:
    """Positive references from `low` to `high`, at which to draw a power model."""
    if high <= 0:
        return np.empty(0)
    return np.linspace(low if low > 0 else high * 1e-4, high, 200)


def band_outline(x: Floats, fit: Floats, upper: Floats, lower: Floats) -> Outline:
    """The fit, and the two edges of its band as one line with a NaN between them."""
    return {"fit": (x, fit), "threshold": (np.r_[x, np.nan, x], np.r_[upper, np.nan, lower])}


def rows_to_fit(fitted: Mask | None, finite: Mask, needed: int) -> Mask:
    """The rows of `fitted` (by default, all) that the model can take."""
    rows = finite if fitted is None else finite & np.asarray(fitted, dtype=bool)
    count = np.count_nonzero(rows)
    if count < needed:
        raise FitError(f"The fit needs at least {needed} usable pairs, and has {count}.")
    return rows


def as_pairs(x: Floats, y: Floats) -> tuple[Floats, Floats]:
    """Predictors and values as float arrays with the same number of rows."""
    x, y = np.asarray(x, dtype=float), np.asarray(y, dtype=float)
    if y.ndim != 1 or x.ndim not in (1, 2) or len(x) != len(y):
        raise InputError(
            f"x has shape {x.shape} and y has shape {y.shape}: give one row of x for each y."
        )
    return x, y
