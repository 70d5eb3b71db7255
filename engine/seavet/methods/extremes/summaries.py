"""Return values and marginal intervals from weighted parameters ([Wada2016], eq. 14)."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import brentq

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.methods.extremes.distributions import Theta, level_exceeded, survival
from seavet.methods.extremes.posterior import Posterior


@dataclass(frozen=True)
class ReturnValue:
    """The level exceeded once in `period` years on average.

    `predictive` is the paper's return value: the quantile of the posterior predictive distribution,
    which allows for the uncertainty of the fit. The others describe the posterior of the true
    level, whose mean does not converge: its `median`, and its equal-tailed interval from `lower` to
    `upper`. The paper's wider interval, from `region_lower` to `region_upper`, spans the levels
    that the parameters in the credible region give. It is None where there is no such region.
    """

    period: float
    predictive: float
    median: float
    lower: float
    upper: float
    region_lower: float | None = None
    region_upper: float | None = None

    def spanning(self, levels: Floats) -> "ReturnValue":
        """With the region's interval, from the levels on its outline."""
        if not len(levels):
            return self
        return replace(self, region_lower=float(levels.min()), region_upper=float(levels.max()))


@dataclass(frozen=True)
class Interval:
    median: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Component:
    """Weighted parameters, with the peaks a year that they describe."""

    theta: Theta
    mass: Floats
    rate: float

    def thinned(self, cells: int) -> "Component":
        """A systematic sample of about so many cells. It favours the light ones, in the tails."""
        mass = self.mass
        if len(mass) <= 2 * cells:
            return self
        chances = np.minimum(np.sqrt(mass) / np.sqrt(mass).sum() * cells, 1.0)
        keep = np.diff(np.floor(np.r_[0.5, 0.5 + np.cumsum(chances)])) > 0
        weights = mass[keep] / chances[keep]
        return Component(self.theta.take(keep), weights / weights.sum(), self.rate)

    def yearly(self, model: str, levels: Floats) -> Floats:
        """How often a year each level is exceeded, by the predictive distribution."""
        return self.rate * (survival(model, levels[:, None], self.theta) @ self.mass)


def exceedance_chance(period: float, rate: float) -> float:
    """The chance 1/(λT) that one peak exceeds the T-year value."""
    if not (np.isfinite(period) and period * rate > 1):
        raise InputError(
            f"A return period of {period:g} years cannot be estimated from {rate:.3g} peaks a "
            f"year. Ask for a finite period longer than {1 / rate:.3g} years."
        )
    return 1 / (period * rate)


def weighted_quantiles(values: Floats, mass: Floats, probabilities: Floats) -> Floats:
    order = np.argsort(values)
    mass = mass[order]
    return np.interp(probabilities, (np.cumsum(mass) - mass / 2) / mass.sum(), values[order])


def central(credibility: float) -> Floats:
    """The probabilities of the median and of both ends of an equal-tailed interval."""
    return np.array([0.5, (1 - credibility) / 2, (1 + credibility) / 2])


def return_value(
    model: str, components: list[Component], period: float, credibility: float
) -> ReturnValue:
    """The return value of one posterior, or of an equal mixture of several (eq. 18)."""
    levels = np.concatenate(
        [level_exceeded(model, exceedance_chance(period, c.rate), c.theta) for c in components]
    )
    mass = np.concatenate([each.mass for each in components])
    median, lower, upper = weighted_quantiles(levels, mass, central(credibility)).tolist()

    def surplus(level: float) -> float:
        yearly = [c.rate * (c.mass @ survival(model, level, c.theta)) for c in components]
        return float(np.mean(yearly)) * period - 1

    # The predictive level lies between the cells' own, mostly near their median.
    low, high, step = median, median, max(upper - median, 1e-9 * (1 + abs(median))) / 4
    while surplus(high) > 0:
        low, high, step = high, high + step, step * 4
    if low == high:
        low = float(levels.min()) - step
    predictive = brentq(surplus, low, high, xtol=1e-12, rtol=1e-8, maxiter=2000)
    return ReturnValue(float(period), float(predictive), median, lower, upper)


def marginal_intervals(posterior: Posterior, credibility: float = 0.95) -> dict[str, Interval]:
    """The median and shortest interval of "shape", "scale" (in log σ) and, for gev, "location"."""
    theta, mass = posterior.cells
    shape = _shortest(np.ravel(posterior.theta.shape), posterior.marginal(0), credibility)
    scale = np.exp(_shortest(np.log(np.asarray(theta.scale)), mass, credibility))
    ends = {"shape": shape, "scale": scale}
    if posterior.sample.model == "gev":
        ends["location"] = _shortest(np.asarray(theta.location), mass, credibility)
    return {name: Interval(*values.tolist()) for name, values in ends.items()}


def _shortest(values: Floats, mass: Floats, credibility: float) -> Floats:
    below = np.linspace(0, 1 - credibility, 101)
    quantiles = weighted_quantiles(values, mass, np.r_[0.5, below, below + credibility])
    lower, upper = quantiles[1:].reshape(2, -1)
    best = np.argmin(upper - lower)
    return np.array([quantiles[0], lower[best], upper[best]])
