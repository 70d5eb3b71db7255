"""Weighted least squares, with the paper's seven measures of influence (eqs. 12–18)."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError
from seavet.methods.regression.common import as_pairs, blocks, rows_to_fit, trim
from seavet.methods.regression.linear import Line, as_rows, combine, least_squares, select

MEASURES = (
    "leverage",  # eq. 12
    "studentized",  # eq. 13
    "externally_studentized",  # eq. 14
    "variance_ratio",  # eq. 15
    "coefficient_shift",  # eq. 16
    "trace_increase",  # eq. 17
    "wssd",  # eq. 18
)


@dataclass(frozen=True, eq=False)
class WlsFit:
    beta: Floats  # the intercept, then a slope for each predictor
    scale: float  # σ̂, eq. 11
    studentized: Floats  # eq. 13; NaN where a number is missing
    fitted: Mask
    _measure: Callable[[], Floats]

    @cached_property
    def measures(self) -> dict[str, Floats]:
        """By the names in MEASURES."""
        table = self._measure()
        table[:, np.flatnonzero(np.isnan(table[1]))] = np.nan
        return dict(zip(MEASURES, table, strict=True))


def fit_wls(
    x: Floats,
    y: Floats,
    fitted: Mask | None = None,
    *,
    weights: Floats | None = None,
    start: Mask | None = None,
) -> WlsFit:
    """Fit y = β₀ + xβ to the rows in `fitted` (by default, all), and measure every row.

    The score is the studentized residual of [Minguez2012], eq. 13, where pᵢᵢ is the leverage:

        β = (XᵀWX)⁻¹XᵀWy,    zᵢ = √wᵢ εᵢ / (σ √(1 − wᵢpᵢᵢ))

    `x` is (n,) or (n, p). `weights` are inverse variances, up to a factor. Given `start`, the
    rows believed at first, the fit is repeated without the rows flagged at α = 0.0001.
    A row outside the fit is measured as a prediction: 1 + wp stands for 1 − wp.

    >>> x = np.arange(30.0)
    >>> y = 2 * x + np.sin(x)
    >>> y[7] += 10
    >>> int(np.argmax(fit_wls(x, y).studentized))
    7
    """
    x, y = as_pairs(x, y)
    predictors = as_rows(x)
    finite = np.isfinite(y) & np.isfinite(predictors).all(axis=0)
    if weights is not None:
        weights = np.asarray(weights, dtype=float)
        if weights.shape != y.shape or not ((weights > 0) & np.isfinite(weights)).all():
            raise InputError("weights must hold one positive number for each y.")
    needed = len(predictors) + 3
    rows = rows_to_fit(fitted, finite, needed)

    def solve(kept: Mask) -> tuple[Line, float]:
        rows_to_fit(None, kept, needed)
        part, values = select(predictors, kept), select(y, kept)
        part_weights = None if weights is None else select(weights, kept)
        line = least_squares(part, values, part_weights)
        squares = 0.0
        with np.errstate(over="ignore"):
            for rows in blocks(len(values)):
                errors = values[rows] - line.predict(part[:, rows])
                weighted = errors if part_weights is None else errors * part_weights[rows]
                squares += float(errors @ weighted)
        scale = float(np.sqrt(squares / (len(values) - len(part) - 1)))
        line.check_scatter(scale)
        return line, scale

    def refit(_: None, kept: Mask) -> tuple[None, Floats]:
        return None, _studentized(*solve(kept), predictors, y, weights, kept)

    if start is not None:
        rows = trim(None, rows & start, refit, rows)[2]
    line, scale = solve(rows)
    found = line, scale, predictors, y, weights, rows
    return WlsFit(line.beta, scale, _studentized(*found), rows, partial(_measure, *found))


def _studentized(
    line: Line, scale: float, predictors: Floats, y: Floats, weights: Floats | None, fitted: Mask
) -> Floats:
    score = np.empty(len(y))
    with np.errstate(all="ignore"):
        for rows in blocks(len(y)):
            weight = 1.0 if weights is None else weights[rows]
            centred = predictors[:, rows] - line.centre[:, None]
            leverage = _dot(combine(line.inverse, centred), centred) + 1 / line.total_weight
            residuals = y[rows] - line.level - combine(line.slopes, centred)
            residuals *= np.sqrt(_precision(leverage, weight, fitted[rows]))
            np.multiply(residuals, 1 / scale, out=score[rows])
    return score


def _precision(leverage: Floats, weight: Floats | float, inside: Mask) -> Floats:
    """σ² over each residual's variance. A leverage of 1 leaves no residual to judge."""
    left = 1 - weight * leverage
    if not inside.all():
        left[~inside] = 2 - left[~inside]
    left[left <= 1e-12] = np.nan
    return np.divide(weight, left, out=left)


def _measure(
    line: Line, scale: float, predictors: Floats, y: Floats, weights: Floats | None, fitted: Mask
) -> Floats:
    """The MEASURES, one to a row, with no n×n matrix."""
    table = np.empty((len(MEASURES), len(y)))
    freedom = np.count_nonzero(fitted) - len(predictors) - 1
    with np.errstate(all="ignore"):
        for rows in blocks(len(y)):
            out, inside = table[:, rows], fitted[rows]
            weight = 1.0 if weights is None else weights[rows]
            centred = predictors[:, rows] - line.centre[:, None]
            pull = combine(line.inverse, centred)  # (XᵀWX)⁻¹xᵢ, less the intercept's entry
            out[0] = _dot(pull, centred) + 1 / line.total_weight
            precision = _precision(out[0], weight, inside)
            residuals = y[rows] - line.level - combine(line.slopes, centred)
            out[1] = residuals * np.sqrt(precision) / scale
            squared = out[1] * out[1]
            shrink = np.sqrt((freedom - 1) / np.maximum(freedom - squared, 0))
            out[2] = out[1] * np.where(inside, shrink, 1)
            out[3] = out[0] * precision
            intercept = 1 / line.total_weight - combine(line.centre, pull)
            out[5] = (_dot(pull, pull) + intercept * intercept) * precision
            out[4] = out[5] * squared
            out[6] = combine((line.slopes / scale) ** 2, centred * centred) * weight
    return table


def _dot(first: Floats, second: Floats) -> Floats:
    return first[0] * second[0] if len(first) == 1 else (first * second).sum(axis=0)
