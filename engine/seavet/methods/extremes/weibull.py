"""Goda's method: a least-squares line on Weibull paper, with the best of four shapes.

F(x) = 1 − exp(−((x − B)/A)^k). The m-th largest of n values is exceeded with the chance
(m − α)/(n + β), where α = 0.20 + 0.27/√k and β = 0.20 + 0.23/√k.
"""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats

SHAPES = (0.75, 1.0, 1.4, 2.0)


@dataclass(frozen=True)
class WeibullFit:
    shape: float
    scale: float
    location: float
    correlation: float

    def level(self, chance: float) -> float:
        return float(self.location + self.scale * (-np.log(chance)) ** (1 / self.shape))

    def simulate(self, count: int, random: np.random.Generator) -> Floats:
        return self.location + self.scale * random.weibull(self.shape, count)


def fit_weibull(values: Floats, shapes: tuple[float, ...] = SHAPES) -> WeibullFit:
    """The fit whose points lie straightest, by their correlation."""
    ordered = np.sort(values)[::-1]
    fits = (_fit_line(ordered, shape) for shape in shapes)
    return max(fits, key=lambda fit: fit.correlation)


def _fit_line(ordered: Floats, shape: float) -> WeibullFit:
    ranks = np.arange(1, len(ordered) + 1)
    chances = (ranks - 0.20 - 0.27 / shape**0.5) / (len(ordered) + 0.20 + 0.23 / shape**0.5)
    reduced = (-np.log(chances)) ** (1 / shape)
    x, y = reduced - reduced.mean(), ordered - ordered.mean()
    scale = float(x @ y / (x @ x))
    location = float(ordered.mean() - scale * reduced.mean())
    return WeibullFit(shape, scale, location, float(x @ y / np.sqrt((x @ x) * (y @ y))))
