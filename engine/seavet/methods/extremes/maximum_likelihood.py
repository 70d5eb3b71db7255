"""Maximum likelihood with the ordinary density, and its delta and profile methods (Coles 2001).

A point is (ξ, log σ, μ); for gp, μ is the threshold and stays fixed. Below ξ = −1 the likelihood
has no maximum, so the search stops there.
"""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.optimize import brentq, minimize
from scipy.special import ndtri

from seavet.core.arrays import Floats
from seavet.core.compiled import kernel
from seavet.core.errors import InputError
from seavet.methods.extremes.distributions import Theta, growth, level_exceeded, variate_exceeded
from seavet.methods.extremes.regions import Region, checked, outlines

_IMPOSSIBLE = 1e100


@kernel
def _cost(values: Floats, is_gev: bool, shape: float, log_scale: float, location: float) -> float:
    """The negative log likelihood."""
    if shape < -1 or not abs(log_scale) < 600:
        return _IMPOSSIBLE
    shape = shape if abs(shape) > 1e-30 else 1e-30
    slope = shape / math.exp(log_scale)
    total = len(values) * log_scale
    for value in values:
        if slope * (value - location) <= -1:
            return _IMPOSSIBLE
        reduced = math.log1p(slope * (value - location)) / shape
        total += (1 + shape) * reduced + (math.exp(-reduced) if is_gev else 0.0)
    return min(total, _IMPOSSIBLE)


@kernel
def _profile_costs(
    values: Floats, is_gev: bool, shapes: Floats, log_scales: Floats, locations: Floats
) -> Floats:
    costs = np.full((len(shapes), len(log_scales)), _IMPOSSIBLE)
    for i in range(len(shapes)):
        for j in range(len(log_scales)):
            for location in locations:
                cost = _cost(values, is_gev, shapes[i], log_scales[j], location)
                costs[i, j] = min(costs[i, j], cost)
    return costs


def _simplex(
    cost: Callable[[Floats], float], start: Floats, steps: Floats, tolerance: float
) -> tuple[Floats, float]:
    corners = np.vstack([np.zeros(len(start)), np.eye(len(start))])
    options = {"initial_simplex": corners, "xatol": tolerance, "fatol": tolerance, "maxfev": 2000}
    found = minimize(
        lambda move: cost(start + move * steps), corners[0], method="Nelder-Mead", options=options
    )
    return start + found.x * steps, float(found.fun)


@dataclass(frozen=True, eq=False)
class LikelihoodFit:
    model: str
    values: Floats
    point: Floats
    least_cost: float

    @property
    def theta(self) -> Theta:
        return _theta(self.point)

    @property
    def free(self) -> int:
        return 3 if self.model == "gev" else 2

    @property
    def at_bound(self) -> bool:
        return bool(self.point[0] < -0.99)

    def cost(self, point: Floats) -> float:
        return _cost(self.values, self.model == "gev", *point)

    @cached_property
    def covariance(self) -> Floats:
        """The inverse of the observed information, for the free coordinates."""
        sizes = 1e-4 * np.array([1, 1, self.theta.scale])[: self.free]
        steps = np.eye(self.free, 3) * sizes[:, None]
        corners = np.array(
            [
                [[self.cost(self.point + s * a + t * b) for b in steps] for a in steps]
                for s, t in ((1, 1), (-1, -1), (1, -1), (-1, 1))
            ]
        )
        hessian = (corners[0] + corners[1] - corners[2] - corners[3]) / 4
        if self.at_bound or corners.max() >= _IMPOSSIBLE or np.linalg.eigvalsh(hessian)[0] <= 0:
            raise InputError(
                f"The likelihood has no regular maximum (ξ = {self.point[0]:.2f}), so the delta "
                "method does not apply. Use the likelihood-weighted result."
            )
        return np.linalg.inv(hessian) * np.outer(sizes, sizes)

    def level(self, chance: float) -> float:
        return float(level_exceeded(self.model, chance, self.theta))

    def delta_interval(self, chance: float, credibility: float) -> tuple[float, float]:
        def level(point: Floats) -> float:
            return float(level_exceeded(self.model, chance, _theta(point)))

        steps = 1e-5 * np.eye(self.free, 3)
        slope = np.array([level(self.point + h) - level(self.point - h) for h in steps]) / 2e-5
        half = float(ndtri((1 + credibility) / 2) * np.sqrt(slope @ self.covariance @ slope))
        return self.level(chance) - half, self.level(chance) + half

    def delta_regions(self, probabilities: Iterable[float]) -> tuple[Region, ...]:
        """Ellipses in ξ and σ."""
        to_scale = np.array([1.0, self.theta.scale])
        root = np.linalg.cholesky(self.covariance[:2, :2] * np.outer(to_scale, to_scale))
        angles = np.linspace(0, 2 * np.pi, 121)
        unit = np.column_stack([np.cos(angles), np.sin(angles)]) @ root.T
        centre = np.array(self.theta[:2])
        return tuple(
            Region(each, (centre + np.sqrt(-2 * np.log1p(-each)) * unit,))
            for each in checked(probabilities)
        )

    def profile_interval(self, chance: float, credibility: float) -> tuple[float, float]:
        """An end is infinite where the likelihood never falls far enough."""
        allowed = self.least_cost + ndtri((1 + credibility) / 2) ** 2 / 2
        best, spread = self.level(chance), float(self.values.std())

        def excess(level: float) -> float:
            return self._profile_cost(level, chance) - allowed

        ends = []
        for direction in (-1, 1):
            inner, end = best, direction * math.inf
            for outer in best + direction * spread * 2.0 ** np.arange(-3, 20):
                if excess(outer) > 0:
                    end = brentq(excess, inner, outer, xtol=1e-4 * spread)
                    break
                inner = outer
            ends.append(float(end))
        return ends[0], ends[1]

    def _profile_cost(self, level: float, chance: float) -> float:
        reduced = float(variate_exceeded(self.model, chance))

        def cost(free: Floats) -> float:
            location = free[1] if self.model == "gev" else self.point[2]
            scale = (level - location) / (float(growth(reduced, free[0])) or 1e-300)
            if not scale > 0:
                return _IMPOSSIBLE
            return self.cost(np.array([free[0], math.log(scale), location]))

        # The location moves with the level where that keeps the scale positive.
        shifted = self.point[2] + level - self.level(chance)
        locations = (self.point[2], shifted)[: self.free - 1]
        shapes = np.r_[self.point[0], np.linspace(-0.95, 3, 20)]
        starts = [np.array([s, m])[: self.free - 1] for s in shapes for m in locations]
        steps = 0.05 * np.array([1, self.theta.scale])[: self.free - 1]
        return _simplex(cost, min(starts, key=cost), steps, 1e-4)[1]

    def profile_regions(self, probabilities: Iterable[float], ranges: Floats) -> tuple[Region, ...]:
        """Where the deviance is under the χ²₂ quantile. `ranges` bound ξ, log σ and μ."""
        nodes = (60, 60, 30) if self.model == "gev" else (160, 160, 1)
        shapes, log_scales, locations = (
            np.linspace(low, high, count) for (low, high), count in zip(ranges, nodes, strict=True)
        )
        costs = _profile_costs(self.values, self.model == "gev", shapes, log_scales, locations)
        levels = {each: 1 - each for each in checked(probabilities)}
        return outlines(shapes[:, None], log_scales, np.exp(self.least_cost - costs), levels)


def _theta(point: Floats) -> Theta:
    return Theta(float(point[0]), math.exp(point[1]), float(point[2]))


def maximise_likelihood(
    model: str, values: Floats, threshold: float = 0.0, tolerance: float = 1e-7
) -> LikelihoodFit:
    """Search from the exponential or Gumbel fit by moments, whose support holds any sample."""
    is_gev = model == "gev"
    scale = values.std() * math.sqrt(6) / math.pi if is_gev else values.mean() - threshold
    scale = max(float(scale), 1e-12)
    location = values.mean() - np.euler_gamma * scale if is_gev else threshold
    free = 3 if is_gev else 2

    def cost(point: Floats) -> float:
        return _cost(values, is_gev, point[0], point[1], point[2] if is_gev else threshold)

    start = np.array([0.0, math.log(scale), location])
    steps = np.array([0.1, 0.1, 0.1 * scale])
    point, least = _simplex(cost, start[:free], steps[:free], tolerance)
    return LikelihoodFit(model, values, np.r_[point, start[free:]], least)
