"""Exact maximum likelihood with missing values, after Jones [Hu2002, eq. 3.15 to 3.19]."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.methods.series.kalman import LS, TC, StateSpace, gaps_as_shocks
from seavet.methods.series.model import Model, Orders

# Called between steps of a long job, which it may stop by raising.
Pulse = Callable[[], None]
LIMIT = 4.5  # tanh(4.5) = 0.99975: the largest partial autocorrelation
MAX_ITERATIONS = 60


def no_pulse() -> None:
    """The pulse of a job that nobody watches."""


@dataclass(frozen=True, eq=False)
class Fit:
    model: Model
    log_likelihood: float
    count: int  # of the values in the likelihood
    free: Floats  # the coefficients as the optimiser sees them, to start another fit from
    likelihood: "Likelihood"  # what was maximised, for the standard errors
    converged: bool = True

    @property
    def parameters(self) -> int:
        """The coefficients, σ, and the mean unless differencing removes it."""
        return self.model.orders.coefficients + 1 + (not self.model.orders.lost)

    @property
    def aic(self) -> float:
        return -2 * self.log_likelihood + 2 * self.parameters

    @property
    def sbc(self) -> float:
        return -2 * self.log_likelihood + float(np.log(self.count)) * self.parameters


def fit_arima(
    values: Floats,
    orders: Orders,
    shocks: Integers | None = None,
    start: Floats | None = None,
    pulse: Pulse = no_pulse,
    tolerance: float = 1e-4,
) -> Fit:
    """Fit a model to `values` (NaN where missing), jointly with the outliers in `shocks`.

    With the mean and σ concentrated out, the likelihood is a sum of squares (eq. 3.19), which
    damped Gauss–Newton steps minimise until the log-likelihood gains less than `tolerance`.

    >>> noise = np.random.default_rng(1).normal(size=5000)
    >>> series = 10 + Model(Orders(p=1), ar=(0.8,)).respond(noise)
    >>> model = fit_arima(series, Orders(p=1)).model
    >>> round(model.ar[0], 1), round(model.mean), round(model.sigma, 1)
    (0.8, 10, 1.0)
    """
    likelihood = Likelihood(values, orders, gaps_as_shocks(values) if shocks is None else shocks)
    free = _first_guess(values, orders) if start is None else start
    terms, best = likelihood(free)
    if not len(free):
        return best
    damping = 1e-6
    for _ in range(MAX_ITERATIONS):
        slopes = np.empty((len(free), len(terms)))
        for index, nudge in enumerate(1e-5 * np.eye(len(free))):
            pulse()
            slopes[index] = (likelihood(free + nudge)[0] - terms) / 1e-5
        unit = best.count / max(float(terms @ terms), 1e-300)
        curvature, gradient = unit * slopes @ slopes.T, unit * slopes @ terms
        while True:
            ridge = np.diag(damping * best.count + 1e-10 * np.diag(curvature))
            step = -np.linalg.solve(curvature + ridge, gradient)
            if not -0.5 * gradient @ step > 0.1 * tolerance:
                return best
            moved = np.clip(free + step / max(1.0, np.abs(step).max()), -LIMIT, LIMIT)
            new_terms, trial = likelihood(moved)
            gain = trial.log_likelihood - best.log_likelihood
            if gain > 0:
                break
            damping = max(10 * damping, 1e-3)
        # A step that gains far less than it promised has overshot.
        damping = max(4 * damping, 1e-3) if gain < -0.15 * gradient @ step else damping / 4
        free, terms, best = moved, new_terms, trial
        if gain < tolerance:
            return best
    return replace(best, converged=False)


class Likelihood:
    """Of the coefficients, with the mean and σ at their best for each."""

    def __init__(self, values: Floats, orders: Orders, shocks: Integers) -> None:
        self.orders, self.shocks = orders, shocks
        known = values[shocks < 0]
        self.centre = float(known[0] if orders.lost else known.mean())
        self.values = values - self.centre
        self.zeroed = np.nan_to_num(self.values)
        self.types = tuple(kind for kind in (LS, TC) if (shocks == kind).any())

    def __call__(self, free: Floats) -> tuple[Floats, Fit]:
        """Terms whose sum of squares falls as the likelihood rises, and the fit at `free`."""
        model = model_at(self.orders, free)
        found = StateSpace(model, self.types).filter(self.values, self.shocks)
        count = int(np.count_nonzero(found.counted))
        # Rounding can spoil a trial at the edge of stationarity; its NaN then loses to any other.
        with np.errstate(invalid="ignore", divide="ignore"):
            weights = found.counted / np.sqrt(found.variances)
            errors = (self.zeroed - found.predicted) * weights
            mean = 0.0
            if not self.orders.lost:
                unit = found.unit_errors * weights
                mean = float(errors @ unit / max(float(unit @ unit), 1e-12))
                errors -= mean * unit
            log_variance = np.log(found.variances[found.counted & (found.variances != 1)]).sum()
        square = max(float(errors @ errors) / count, 1e-300)
        log_likelihood = -0.5 * float(count * (np.log(2 * np.pi * square) + 1) + log_variance)
        model = replace(model, mean=self.centre + mean, sigma=square**0.5)
        fit = Fit(model, log_likelihood, count, free, self)
        return errors * np.exp(0.5 * log_variance / count), fit

    def mean_error(self, model: Model) -> float:
        """The standard error of the mean, by generalised least squares."""
        found = StateSpace(model, self.types).filter(self.values, self.shocks)
        precision = (found.unit_errors**2 / found.variances)[found.counted].sum()
        return model.sigma / float(np.sqrt(precision)) if precision > 0 else np.nan


def model_at(orders: Orders, free: Floats) -> Model:
    """Any real numbers give a stationary, invertible model, as partial autocorrelations."""
    partials = iter(np.tanh(free).tolist())
    blocks = []
    for order, sign in ((orders.p, 1), (orders.q, -1), (orders.P, 1), (orders.Q, -1)):
        block: list[float] = []
        for _ in range(order):
            last = next(partials)
            block = [a - last * b for a, b in zip(block, block[::-1], strict=True)] + [last]
        blocks.append(tuple(sign * each for each in block))
    return Model(orders, blocks[0], blocks[1], blocks[2], blocks[3])


def _first_guess(values: Floats, orders: Orders) -> Floats:
    """Moments for the first AR terms; near zero for the rest, where no lag drops out."""
    free = np.full(orders.coefficients, 0.01)
    if orders.lost or not orders.p:
        return free
    series = values - np.nanmean(values)
    first = _lag_correlation(series, 1)
    free[0] = np.arctanh(first)
    if orders.p > 1:
        second = (_lag_correlation(series, 2) - first**2) / (1 - first**2)
        free[1] = np.arctanh(np.clip(second, -0.5, 0.5))
    if orders.P:
        rest = series[1:] - first * series[:-1]
        free[orders.p + orders.q] = np.arctanh(_lag_correlation(rest, orders.s))
    return free


def _lag_correlation(series: Floats, lag: int) -> float:
    both = ~np.isnan(series[lag:] + series[:-lag])
    late, early = series[lag:][both], series[:-lag][both]
    scale = np.sqrt(late @ late) * np.sqrt(early @ early)
    return float(np.clip(late @ early / scale, -0.98, 0.98)) if scale > 0 else 0.1
