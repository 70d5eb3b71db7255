"""Reweighted least squares with Tukey's biweight (eq. 21)."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.methods.regression.common import MAD_OF_NORMAL, as_pairs, blocks, rows_to_fit
from seavet.methods.regression.linear import Line, as_rows, invert_scatter, least_squares, select

# The bands of the paper's Table 2, least believed first, by their upper edges.
WEIGHT_BANDS = {
    "w ≤ 0.2": 0.2,
    "0.2 < w ≤ 0.5": 0.5,
    "0.5 < w ≤ 0.8": 0.8,
    "0.8 < w ≤ 0.9": 0.9,
}
_REACH = 6.0  # the standardized residual at which the weight reaches zero
_MAX_STEPS = 200
_TOLERANCE = 1e-7  # on the fitted values' change, in standard deviations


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
    weights *= 1 / _REACH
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

    Weighted least squares is repeated with the weights of [Minguez2012], eq. 21::

        wᵢ = [1 − (uᵢ/6)²]² for |uᵢ| ≤ 6, else 0;    uᵢ = εᵢ/σ*,    σ* = med|ε| / 0.6745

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
    line, residuals = least_squares(part, values, weights), np.empty(len(values))
    converged, iterations = False, 0
    while not converged and iterations < _MAX_STEPS:
        iterations += 1
        scale = _scale(line, part, values, None if start is None else weights, residuals)
        line.check_scatter(scale)
        before, line = line, _reweighted(line, part, residuals, scale, weights)
        converged = line.distance(before) <= _TOLERANCE * scale
    with np.errstate(all="ignore"):
        standardized = (y - line.predict(predictors)) / scale
    return RwlsFit(
        line.beta, scale, standardized, biweight(standardized), rows, iterations, converged
    )


def _scale(
    line: Line, predictors: Floats, y: Floats, weights: Floats | None, residuals: Floats
) -> float:
    """σ*, without the rows of weight 0. `residuals` is filled on the way."""
    sizes, count = np.empty(len(y)), len(y)
    for rows in blocks(len(y)):
        np.subtract(y[rows], line.predict(predictors[:, rows]), out=residuals[rows])
        np.abs(residuals[rows], out=sizes[rows])
        if weights is not None:
            unweighted = weights[rows] == 0
            sizes[rows][unweighted] = np.inf
            count -= int(np.count_nonzero(unweighted))
    sizes.partition(count // 2)
    upper = sizes[count // 2]
    return float(upper if count % 2 else (sizes[: count // 2].max() + upper) / 2) / MAD_OF_NORMAL


def _reweighted(
    line: Line, predictors: Floats, residuals: Floats, scale: float, weights: Floats
) -> Line:
    """The line under the biweights of these residuals, which are put in `weights`.

    It is found in one pass, as a correction to `line`, whose centre keeps the sums small.
    """
    count = len(predictors)
    moments, total, pulls = np.zeros((count, count + 2)), 0.0, 0.0
    for rows in blocks(len(residuals)):
        weights[rows] = weight = biweight(residuals[rows] * (1 / scale))
        centred = predictors[:, rows] - line.centre[:, None]
        total, pulls = total + weight.sum(), pulls + float(weight @ residuals[rows])
        for index, one in enumerate(centred * weight):
            moments[index] += *(one @ other for other in centred), one.sum(), one @ residuals[rows]
    shift = moments[:, -2] / total
    centre, scatter = line.centre + shift, moments[:, :-2] - total * np.outer(shift, shift)
    inverse = invert_scatter(scatter, total * centre**2)
    slopes = line.slopes + inverse @ (moments[:, -1] - shift * pulls)
    level = line.level + float(line.slopes @ shift) + pulls / total
    return Line(centre, level, slopes, total, inverse)
