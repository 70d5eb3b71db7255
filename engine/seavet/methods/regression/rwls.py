"""Reweighted least squares with Tukey's biweight (eq. 21)."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.methods.regression.common import as_pairs, robust_scale, rows_to_fit
from seavet.methods.regression.linear import as_rows, least_squares, select

# The bands of the paper's Table 2, least believed first, by their upper edges.
WEIGHT_BANDS = {
    "w ≤ 0.2": 0.2,
    "0.2 < w ≤ 0.5": 0.5,
    "0.5 < w ≤ 0.8": 0.8,
    "0.8 < w ≤ 0.9": 0.9,
}
_REACH = 6.0  # the standardized residual at which the weight reaches zero
_MAX_STEPS = 200
_TOLERANCE = 1e-7  # on any fitted value's change, in standard deviations


@dataclass(frozen=True, eq=False)
class RwlsFit:
    beta: Floats  # the intercept, then a slope for each predictor
    scale: float  # σ* = med|ε| / 0.6745
    standardized: Floats  # u = ε/σ*; NaN where a number is missing
    weights: Floats
    fitted: Mask
    iterations: int
    converged: bool


def biweight(standardized: Floats) -> Floats:
    """[1 − (u/6)²]², and 0 beyond |u| = 6.

    >>> biweight(np.array([0.0, -3.0, 7.0])).tolist()
    [1.0, 0.5625, 0.0]
    """
    weights = np.clip(standardized, -_REACH, _REACH)
    weights /= _REACH
    weights *= weights
    weights -= 1
    weights *= weights
    return weights


def weight_cutoff(weight: float) -> float:
    """The size of standardized residual whose biweight is `weight`."""
    return _REACH * (1 - weight**0.5) ** 0.5


def fit_rwls(
    x: Floats, y: Floats, fitted: Mask | None = None, *, start: Mask | None = None
) -> RwlsFit:
    """Fit y = β₀ + xβ to the rows in `fitted` (by default, all), and weigh every row.

    `x` is (n,) or (n, p). The paper starts with every weight at 1. Given `start`, only those
    rows have weight at first, and rows of weight 0 stay out of σ*, which many would inflate.

    >>> x = np.arange(30.0)
    >>> y = 2 * x + np.sin(x)
    >>> y[7] += 10
    >>> np.flatnonzero(fit_rwls(x, y).weights <= 0.2).tolist()
    [7]
    """
    x, y = as_pairs(x, y)
    predictors = as_rows(x)
    needed = len(predictors) + 3
    rows = rows_to_fit(fitted, np.isfinite(y) & np.isfinite(predictors).all(axis=0), needed)
    part, values = select(predictors, rows), select(y, rows)
    weights = np.ones(len(values))
    if start is not None:
        weights = select(rows_to_fit(start, rows, needed).astype(float), rows)
    before, converged, iterations = None, False, 0
    while not converged and iterations < _MAX_STEPS:
        iterations += 1
        line = least_squares(part, values, weights)
        residuals = values - line.predict(part)
        scale = robust_scale(residuals if start is None else residuals[weights > 0])
        line.check_scatter(scale)
        if before is not None:
            moved = np.abs(residuals - before).max(where=weights > 0, initial=0)
            converged = bool(moved <= _TOLERANCE * scale)
        before, weights = residuals, biweight(residuals / scale)
    with np.errstate(all="ignore"):
        standardized = (y - line.predict(predictors)) / scale
    return RwlsFit(
        line.beta, scale, standardized, biweight(standardized), rows, iterations, converged
    )
