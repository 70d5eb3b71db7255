"""Distributions of wind speed by maximum likelihood, with Anderson–Darling [Hu2002, §2.5]."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize, special

from seavet.core.arrays import Floats

MOST_LEVELS = 2000


@dataclass(frozen=True, eq=False)
class Distribution:
    name: str
    parameters: dict[str, float]
    log_density: Callable[[Floats], Floats]  # these two take speeds above the lower end
    cumulative: Callable[[Floats], Floats]
    lower: float = 0.0
    upper: float = np.inf

    def density(self, speeds: Floats) -> Floats:
        inside, density = (speeds > self.lower) & (speeds < self.upper), np.zeros(len(speeds))
        density[inside] = np.exp(self.log_density(speeds[inside]))
        return density


def anderson_darling(probabilities: Floats) -> float:
    """A² = −n − Σ (2i − 1)/n · [ln F(yᵢ) + ln(1 − F(yₙ₊₁₋ᵢ))], from F at each value.

    The thesis prints the sum without its weights.

    >>> round(anderson_darling(np.array([0.25, 0.75])), 4)
    0.2493
    """
    ordered, count = np.clip(np.sort(probabilities), 1e-300, 1 - 1e-16), len(probabilities)
    weights = (2 * np.arange(1, count + 1) - 1) / count
    return float(-count - weights @ (np.log(ordered) + np.log1p(-ordered[::-1])))


def fit_weibull(speeds: Floats) -> Distribution:
    """F(y) = 1 − exp(−((y − θ)/σ)ᶜ), with c ≥ 1, below which the likelihood has no maximum."""
    levels, weights = _levels(speeds)
    least, spread = float(speeds.min()), float(speeds.std())

    def at(log_distance: float) -> tuple[float, float, float]:
        threshold = least - spread * float(np.exp(log_distance))
        return threshold, *_shape_and_scale(levels - threshold, weights, least_shape=1.0)

    def cost(log_distance: float) -> float:
        threshold, shape, scale = at(log_distance)
        return -float(weights @ _weibull_log_density(levels - threshold, shape, scale))

    coarse = min(np.arange(-9.0, 4.0), key=cost)
    best = optimize.minimize_scalar(cost, bounds=(coarse - 1, coarse + 1), method="bounded")
    threshold, shape, scale = at(best.x)
    return Distribution(
        "Weibull",
        {"threshold": threshold, "scale": scale, "shape": shape},
        lambda y: _weibull_log_density(y - threshold, shape, scale),
        lambda y: _weibull_cumulative(y - threshold, shape, scale),
        lower=threshold,
    )


def fit_lognormal(speeds: Floats) -> Distribution:
    mu, sigma = float(np.log(speeds).mean()), float(np.log(speeds).std())
    return Distribution(
        "lognormal",
        {"mu": mu, "sigma": sigma},
        lambda y: -0.5 * ((np.log(y) - mu) / sigma) ** 2 - np.log(y * sigma * np.sqrt(2 * np.pi)),
        lambda y: special.ndtr((np.log(y) - mu) / sigma),
    )


def fit_beta(speeds: Floats) -> Distribution:
    """A beta distribution from 0 to an upper end, which is at most 20 times the largest speed."""
    levels, weights = _levels(speeds)
    largest = float(speeds.max())

    def unpack(free: Floats) -> tuple[float, float, float]:
        a, b, beyond = np.exp(free).tolist()
        return a, b, largest * (1 + beyond)

    def log_density(y: Floats, a: float, b: float, upper: float) -> Floats:
        kernel = (a - 1) * np.log(y / upper) + (b - 1) * np.log1p(-y / upper)
        return kernel - special.betaln(a, b) - np.log(upper)

    mean, variance = speeds.mean() / (2 * largest), speeds.var() / (2 * largest) ** 2
    size = mean * (1 - mean) / variance - 1
    best = optimize.minimize(
        lambda free: -weights @ log_density(levels, *unpack(free)),
        np.log([mean * size, (1 - mean) * size, 1.0]),
        method="L-BFGS-B",
        bounds=[(-5, 15), (0, 15), (-7, np.log(19))],
        options={"ftol": 1e-12, "gtol": 1e-7},
    )
    a, b, upper = unpack(best.x)
    return Distribution(
        "beta",
        {"a": a, "b": b, "upper": upper},
        lambda y: log_density(y, a, b, upper),
        lambda y: special.betainc(a, b, y / upper),
        upper=upper,
    )


def fit_mixture(speeds: Floats) -> Distribution:
    """Two two-parameter Weibulls, the calmer first.

    Shapes stop at 12, or one of the two would collapse on a value that a coarse sensor repeats.
    """
    levels, weights = _levels(speeds)
    shape, scale = _shape_and_scale(levels, weights)

    def log_density(y: Floats, free: Floats) -> Floats:
        first = special.log_expit(free[0]) + _weibull_log_density(y, *np.exp(free[1:3]))
        second = special.log_expit(-free[0]) + _weibull_log_density(y, *np.exp(free[3:]))
        return np.logaddexp(first, second)

    shapes, scales = (np.log(0.5), np.log(12)), (np.log(scale) - 3, np.log(scale) + 3)
    fits = [
        optimize.minimize(
            lambda free: -weights @ log_density(levels, free),
            np.r_[odds, np.log(np.array(factors) * [shape, scale, shape, scale])],
            method="L-BFGS-B",
            bounds=[(-9, 9), shapes, scales, shapes, scales],
            options={"ftol": 1e-11},
        )
        for odds, factors in ((0.0, (1.3, 0.7, 1.3, 1.3)), (3.0, (1.2, 1.0, 0.7, 1.6)))
    ]
    free = min(fits, key=lambda fit: fit.fun).x
    if free[2] > free[4]:
        free = np.r_[-free[0], free[3:], free[1:3]]
    weight, rest = float(special.expit(free[0])), np.exp(free[1:]).tolist()
    names = ("weight", "shape_1", "scale_1", "shape_2", "scale_2")
    return Distribution(
        "mixture",
        dict(zip(names, (weight, *rest), strict=True)),
        lambda y: log_density(y, free),
        lambda y: (
            weight * _weibull_cumulative(y, *rest[:2])
            + (1 - weight) * _weibull_cumulative(y, *rest[2:])
        ),
    )


FITTERS = (fit_weibull, fit_lognormal, fit_beta, fit_mixture)


def _levels(speeds: Floats) -> tuple[Floats, Floats]:
    """The distinct speeds and their shares; where there are very many, means of narrow classes."""
    levels, counts = np.unique(speeds, return_counts=True)
    if len(levels) > MOST_LEVELS:
        roots = np.sqrt(levels - levels[0])  # narrowest where the log-density bends most
        classes = (roots / roots[-1] * MOST_LEVELS).astype(np.int64)
        totals, sizes = np.bincount(classes, levels * counts), np.bincount(classes, counts)
        return totals[sizes > 0] / sizes[sizes > 0], sizes[sizes > 0] / len(speeds)
    return levels, counts / len(speeds)


def _shape_and_scale(y: Floats, weights: Floats, least_shape: float = 0.05) -> tuple[float, float]:
    logs = np.log(y / y.max())

    def slope(shape: float) -> float:
        powers = weights * np.exp(shape * logs)
        return float(1 / shape + weights @ logs - powers @ logs / powers.sum())

    shape = least_shape
    if slope(shape) > 0:
        shape = 1e4 if slope(1e4) > 0 else optimize.brentq(slope, least_shape, 1e4)
    return shape, float(y.max() * (weights @ np.exp(shape * logs)) ** (1 / shape))


def _weibull_log_density(y: Floats, shape: float, scale: float) -> Floats:
    logs = np.log(y / scale)
    return np.log(shape / scale) + (shape - 1) * logs - np.exp(np.minimum(shape * logs, 500))


def _weibull_cumulative(y: Floats, shape: float, scale: float) -> Floats:
    return -np.expm1(-((y / scale) ** shape))
