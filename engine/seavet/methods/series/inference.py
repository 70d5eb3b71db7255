"""Whether each coefficient matters, and whether the residuals are noise [Hu2002, Table 4.2]."""

from dataclasses import dataclass
from itertools import combinations

import numpy as np
from scipy.special import chdtrc, stdtr

from seavet.core.arrays import Floats
from seavet.methods.series.correlation import autocorrelation, lagged_products
from seavet.methods.series.fitting import Fit, model_at
from seavet.methods.series.model import Model

LJUNG_BOX_LAGS = (6, 12, 24, 48)
_BLOCKS = ("ar", "ma", "seasonal_ar", "seasonal_ma")
_NUDGE = 1e-3


@dataclass(frozen=True)
class Coefficient:
    """The last three are None where the likelihood is too flat to give them."""

    name: str
    estimate: float
    standard_error: float | None
    t: float | None
    p_value: float | None


@dataclass(frozen=True)
class ResidualTest:
    test: str
    lag: int | None
    statistic: float
    degrees_of_freedom: int
    p_value: float


def coefficient_table(fit: Fit) -> list[Coefficient]:
    """Standard errors from the observed information, −∂²log L; p is two-sided, from Student's t.

    For an AR(1) the standard error is √((1 − φ²)/n), and the mean's σ/((1 − φ)√n):

    >>> from seavet.methods.series.fitting import fit_arima
    >>> from seavet.methods.series.model import Orders
    >>> noise = np.random.default_rng(1).normal(size=3600)
    >>> fit = fit_arima(Model(Orders(p=1), ar=(0.8,)).respond(noise), Orders(p=1))
    >>> [(each.name, round(each.standard_error, 2)) for each in coefficient_table(fit)]
    [('mean', 0.08), ('ar1', 0.01)]
    """
    model = fit.model
    names = [f"{block}{lag + 1}" for block in _BLOCKS for lag in range(len(getattr(model, block)))]
    rows = list(zip(names, _coefficients(model), _standard_errors(fit), strict=True))
    if not model.orders.lost:
        rows.insert(0, ("mean", model.mean, fit.likelihood.mean_error(model)))
    freedom = max(fit.count - len(rows), 1)
    return [_tested(name, float(value), float(error), freedom) for name, value, error in rows]


def residual_tests(residuals: Floats, coefficients: int) -> list[ResidualTest]:
    """Ljung and Box's Q = n(n + 2) Σ rₖ²/nₖ over nₖ pairs, and Jarque and Bera's normality test."""
    seen = ~np.isnan(residuals)
    count = int(seen.sum())
    if count < 8 or not np.ptp(residuals[seen]) > 0:
        return []
    lags = [lag for lag in LJUNG_BOX_LAGS if coefficients < lag <= count // 2]
    most = max(lags, default=1)
    pairs = np.maximum(lagged_products(seen.astype(float), most).round(), 1)
    sums = count * (count + 2) * np.cumsum((autocorrelation(residuals, most) ** 2 / pairs)[1:])
    found: list[tuple[str, int | None, float, int]]
    found = [("Ljung–Box", lag, float(sums[lag - 1]), lag - coefficients) for lag in lags]
    z = (residuals[seen] - residuals[seen].mean()) / residuals[seen].std()
    skew, excess = np.mean(z * z * z), np.mean((z * z) ** 2) - 3
    found.append(("Jarque–Bera", None, float(count / 6 * (skew**2 + excess**2 / 4)), 2))
    return [ResidualTest(*each, float(chdtrc(each[3], each[2]))) for each in found]


def _tested(name: str, estimate: float, error: float, freedom: int) -> Coefficient:
    if not 0 < error < np.inf:
        return Coefficient(name, estimate, None, None, None)
    t = estimate / error
    return Coefficient(name, estimate, error, t, float(2 * stdtr(freedom, -abs(t))))


def _coefficients(model: Model) -> Floats:
    return np.concatenate([getattr(model, block) for block in _BLOCKS])


def _standard_errors(fit: Fit) -> Floats:
    """The curvature is taken where the optimiser works, in which no step leaves stationarity."""
    size, steps = len(fit.free), _NUDGE * np.eye(len(fit.free))
    if not size:
        return np.zeros(0)

    def drop(step: Floats) -> float:
        either_side = (fit.likelihood(fit.free + side * step)[1] for side in (1, -1))
        return (2 * fit.log_likelihood - sum(e.log_likelihood for e in either_side)) / _NUDGE**2

    curvature = np.diag([drop(step) for step in steps])
    for i, j in combinations(range(size), 2):
        both = drop(steps[i] + steps[j]) - curvature[i, i] - curvature[j, j]
        curvature[i, j] = curvature[j, i] = both / 2
    if not np.isfinite(curvature).all() or np.linalg.eigvalsh(curvature)[0] <= 0:
        return np.full(size, np.nan)
    ahead, behind = (
        np.array([_coefficients(model_at(fit.model.orders, fit.free + by)) for by in side * steps])
        for side in (1, -1)
    )
    slopes = (ahead - behind) / (2 * _NUDGE)
    return np.sqrt(np.diag(slopes.T @ np.linalg.solve(curvature, slopes)))
