"""The generalised Pareto (gp) and extreme value (gev) distributions ([Wada2016], eq. 1-2).

Both are written with the reduced variate y = log(1 + ξ(x − μ)/σ)/ξ. The chance of exceeding x is
exp(−y) for gp, whose μ is the threshold, and 1 − exp(−exp(−y)) for gev. Arguments broadcast.
"""

from typing import Any, NamedTuple

import numpy as np

from seavet.core.arrays import Floats

Numbers = Floats | float


class Theta(NamedTuple):
    """One set of parameters, or arrays of them: ξ, σ and μ."""

    shape: Numbers
    scale: Numbers
    location: Numbers

    def take(self, rows: Any) -> "Theta":
        """Some of the sets of parameters, by a mask or by indices."""
        return Theta(*(each[rows] for each in np.broadcast_arrays(*self)))


def _off_zero(shape: Numbers) -> Floats:
    # With log1p and expm1, this gives the limit at ξ = 0 to the last digit.
    return np.where(np.abs(shape) < 1e-30, 1e-30, shape)


def growth(reduced: Numbers, shape: Numbers) -> Floats:
    """(x − μ)/σ at a reduced variate: (exp(ξy) − 1)/ξ."""
    shape = _off_zero(shape)
    with np.errstate(over="ignore"):
        return np.expm1(shape * reduced) / shape


def reduced_variate(value: Numbers, theta: Theta) -> Floats:
    """Infinite beyond an end of the support."""
    shape = _off_zero(theta.shape)
    with np.errstate(divide="ignore", over="ignore"):
        return np.log1p(np.maximum(shape * (value - theta.location) / theta.scale, -1.0)) / shape


def survival(model: str, value: Numbers, theta: Theta) -> Floats:
    """The chance that one peak or maximum exceeds `value`."""
    with np.errstate(over="ignore"):
        tail = np.exp(-reduced_variate(value, theta))
    return np.minimum(tail, 1.0) if model == "gp" else -np.expm1(-tail)


def variate_exceeded(model: str, chance: Numbers) -> Floats:
    return np.asarray(-np.log(chance if model == "gp" else -np.log1p(-chance)))


def level_exceeded(model: str, chance: Numbers, theta: Theta) -> Floats:
    """The value that one peak or maximum exceeds with the given chance.

    >>> round(float(level_exceeded("gp", 0.01, Theta(0.0, 2.0, 4.0))), 4)  # 4 + 2 log 100
    13.2103
    """
    return theta.location + theta.scale * growth(variate_exceeded(model, chance), theta.shape)


def interval_chance(model: str, lower: Numbers, upper: Numbers, theta: Theta) -> Floats:
    """F(upper) − F(lower): one factor of the group likelihood (eq. 10)."""
    if model == "gp":
        return survival(model, lower, theta) - survival(model, upper, theta)
    # A product keeps the digits that a difference would lose in either tail.
    with np.errstate(over="ignore", invalid="ignore"):
        low, high = (np.exp(-reduced_variate(end, theta)) for end in (lower, upper))
        return np.nan_to_num(-np.exp(-high) * np.expm1(high - low))
