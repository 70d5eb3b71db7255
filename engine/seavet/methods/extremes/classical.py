"""The fits of coastal practice, beside the likelihood-weighted one.

Weibull: F(x) = 1 − exp(−((x − B)/A)^k). Gumbel: F(x) = exp(−exp(−(x − B)/A)). A least-squares fit
takes the m-th largest of n values to be exceeded with the chance (m − α)/(n + β).
"""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from seavet.core.arrays import Floats

_GODA_SHAPES = (0.75, 1.0, 1.4, 2.0)
_WEIBULL_SHAPES = (0.05, 50.0)


@dataclass(frozen=True)
class ClassicalFit:
    """`shape` is Weibull's k, and None for Gumbel."""

    shape: float | None
    scale: float
    location: float

    def level(self, chance: float) -> float:
        return float(self.location + self.scale * _reduced(np.asarray(chance), self.shape))

    def simulate(self, count: int, random: np.random.Generator) -> Floats:
        if self.shape is None:
            return random.gumbel(self.location, self.scale, count)
        return self.location + self.scale * random.weibull(self.shape, count)


def fit_goda(values: Floats) -> ClassicalFit:
    """The straightest of four Weibull lines, with α = 0.20 + 0.27/√k and β = 0.20 + 0.23/√k."""
    lines = (_line(values, k, 0.2 + 0.27 / k**0.5, 0.2 + 0.23 / k**0.5) for k in _GODA_SHAPES)
    return max(lines, key=lambda line: line[1])[0]


def fit_gumbel(values: Floats) -> ClassicalFit:
    """The line through Gringorten's plotting positions: α = 0.44 and β = 0.12."""
    return _line(values, None, 0.44, 0.12)[0]


def fit_weibull(values: Floats, location: float) -> ClassicalFit:
    """Maximum likelihood for the excesses over `location`."""
    largest = values.max() - location
    shares = np.maximum((values - location) / largest, 1e-12)
    logs = np.log(shares)

    def score(shape: float) -> float:
        powers = shares**shape
        return float(powers @ logs / powers.sum() - 1 / shape - logs.mean())

    low, high = _WEIBULL_SHAPES
    shape = float(brentq(score, low, high, xtol=1e-6)) if score(low) < 0 < score(high) else high
    return ClassicalFit(shape, float(largest * np.mean(shares**shape) ** (1 / shape)), location)


def _reduced(chances: Floats, shape: float | None) -> Floats:
    return -np.log(-np.log1p(-chances)) if shape is None else (-np.log(chances)) ** (1 / shape)


def _line(
    values: Floats, shape: float | None, alpha: float, beta: float
) -> tuple[ClassicalFit, float]:
    """The least-squares fit, and the correlation of its points."""
    ordered = np.sort(values)[::-1]
    reduced = _reduced((np.arange(1, len(values) + 1) - alpha) / (len(values) + beta), shape)
    x, y = reduced - reduced.mean(), ordered - ordered.mean()
    scale = float(x @ y / (x @ x))
    location = float(ordered.mean() - scale * reduced.mean())
    return ClassicalFit(shape, scale, location), float(x @ y / np.sqrt((x @ x) * (y @ y)))
