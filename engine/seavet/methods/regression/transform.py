"""The power that makes the scatter the same at every size (eq. 19), and its estimates."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats
from seavet.methods.regression.common import (
    FitError,
    Outline,
    as_pairs,
    band_outline,
    reference_grid,
)
from seavet.methods.regression.linear import as_rows, least_squares

GAMMA_RANGE = (-1.0, 2.0)
_GROUPS = 20
_GROUP_SIZE = 5


def is_logarithm(gamma: float) -> bool:
    return abs(1 - gamma) < 1e-6


def stabilise(values: Floats, gamma: float) -> Floats:
    """K·values^(1−γ), or the logarithm at γ = 1. K is −1 for γ > 1, which keeps the order.

    For γ < 1 a negative value keeps its sign; otherwise a value of zero or less gives NaN.

    >>> stabilise(np.array([4.0, 0.0, -9.0]), 0.5).tolist()
    [2.0, 0.0, -3.0]
    """
    values = np.asarray(values, dtype=float)
    with np.errstate(over="ignore"):
        if gamma < 1 and not is_logarithm(gamma):
            return np.copysign(np.abs(values) ** (1 - gamma), values)
        positive = np.where(values > 0, values, np.nan)
        return np.log(positive) if is_logarithm(gamma) else -(positive ** (1 - gamma))


def restore(values: Floats, gamma: float) -> Floats:
    """The inverse of `stabilise`; NaN where no value is large enough to give this one."""
    with np.errstate(over="ignore"):
        if is_logarithm(gamma):
            return np.exp(values)
        if gamma < 1:
            return np.copysign(np.abs(values) ** (1 / (1 - gamma)), values)
        return np.where(values < 0, -values, np.nan) ** (1 / (1 - gamma))


def gamma_from_groups(x: Floats, y: Floats) -> float:
    """The slope of log σ on log μ over 20 quantile groups of x (eq. 20); fewer under 100 rows.

    With several predictors, rows are grouped by their least-squares fit.
    """
    x, y = as_pairs(x, y)
    if x.ndim == 2:
        x = least_squares(as_rows(x), y).predict(as_rows(x))
    count = max(2, min(_GROUPS, len(y) // _GROUP_SIZE))
    # Each edge is the value at or below the quantile, which parts the rows as the quantile does.
    edges = np.sort(x)[np.arange(1, count) * (len(x) - 1) // count]
    group = sum((x > edge).view(np.int8) for edge in edges) + np.zeros(1, dtype=np.intp)
    sizes = np.bincount(group)
    means = np.bincount(group, y) / np.maximum(sizes, 1)
    variances = np.bincount(group, (y - means[group]) ** 2) / np.maximum(sizes - 1, 1)
    useful = (means > 0) & (variances > (1e-12 * means) ** 2) & np.isfinite(variances)
    if len(np.unique(means[useful])) < 2:
        raise FitError("The pairs vary too little to estimate gamma: set it, for example to 0.5.")
    level, spread = np.log(means[useful]), np.log(variances[useful]) / 2
    level -= level.mean()
    return float(level @ spread / (level @ level))


def gamma_jointly(x: Floats, y: Floats) -> float:
    """The γ within GAMMA_RANGE that makes eq. 40 most likely, together with its β.

    Least squares alone would choose whichever γ shrinks the numbers most, so the likelihood
    carries the transformation's Jacobian, as in Box and Cox's method. Only positive rows count.
    """
    from scipy.optimize import minimize_scalar  # slow to import, and seldom needed

    x, y = as_pairs(x, y)
    positive = (y > 0) & (as_rows(x) > 0).all(axis=0)
    if np.count_nonzero(positive) < len(as_rows(x)) + 3:
        raise FitError("Too few values are above zero to estimate gamma: set it.")
    # With geometric means of 1, the Jacobian is the same for every γ.
    log_x, log_y = np.log(as_rows(x[positive])), np.log(y[positive])
    log_x -= log_x.mean(axis=1, keepdims=True)
    log_y -= log_y.mean()

    def scatter(gamma: float) -> float:
        power = 1 - gamma or 1e-12
        predictors, values = np.expm1(power * log_x) / power, np.expm1(power * log_y) / power
        residuals = values - least_squares(predictors, values).predict(predictors)
        return float(residuals @ residuals)

    return float(minimize_scalar(scatter, bounds=GAMMA_RANGE, method="bounded").x)


@dataclass(frozen=True)
class PowerLine:
    """Eq. 40: a straight line between the stabilised x and y, with the scatter `scale`."""

    gamma: float
    beta: tuple[float, float]
    scale: float

    @property
    def equation(self) -> str:
        intercept, slope = self.beta
        if is_logarithm(self.gamma):
            left, right = "ln y", "ln x"
        else:
            power = "" if self.gamma == 0 else f"^{1 - self.gamma:.3g}"
            left, right = f"y{power}", f"x{power}"
            intercept *= np.sign(1 - self.gamma)  # K, divided out
        sign = "−" if intercept < 0 else "+"
        return f"{left} = {slope:#.4g} {right} {sign} {abs(intercept):.3g}"

    def as_dict(self) -> dict[str, float | list[float]]:
        return {"beta": list(self.beta), "gamma": self.gamma, "sigma": self.scale}

    def mean(self, x: Floats, offset: float = 0.0) -> Floats:
        """The line in the data's units, `offset` standard deviations up."""
        return self.at(stabilise(np.where(x > 0, x, np.nan), self.gamma), offset)

    def at(self, stable: Floats, offset: float = 0.0) -> Floats:
        """The same, for references that are stabilised already."""
        return restore(self.beta[0] + offset * self.scale + self.beta[1] * stable, self.gamma)

    def outline(self, cutoff: float, low: float, high: float) -> Outline:
        x = reference_grid(low, high)
        return band_outline(x, self.mean(x), self.mean(x, cutoff), self.mean(x, -cutoff))
