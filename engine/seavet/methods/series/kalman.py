"""A model in state-space form: exact innovations, and joint estimates of gaps and outliers."""

from dataclasses import dataclass
from itertools import combinations_with_replacement

import numpy as np
from scipy.linalg import toeplitz

from seavet.core.arrays import Floats, Integers, Mask
from seavet.methods.series.kernels import backward, forward
from seavet.methods.series.model import Model, ratio

TYPES = ("AO", "IO", "LS", "TC")
NONE, AO, IO, LS, TC = range(-1, 4)
DECAY = 0.7  # of a temporary change, per step (Chen and Liu 1993)
VAGUE = 1e6  # the variance, in σ², of the values from which differencing starts


@dataclass(frozen=True, eq=False)
class Innovations:
    predicted: Floats  # one step ahead, less the mean
    unit_errors: Floats  # the errors that a constant 1 would leave, from which the mean follows
    variances: Floats  # in σ²
    counted: Mask  # the steps that enter the likelihood


@dataclass(frozen=True, eq=False)
class Smoothed:
    """`estimates[k, t]` is the size of a shock of type k at t, given all those in place."""

    estimates: Floats
    precisions: Floats  # in 1/σ²; 0 where the shock cannot be estimated
    residuals: Floats  # innovations scaled to variance σ²; NaN at gaps and shocks
    expected: Floats  # the value where there is one, else its conditional mean


class StateSpace:
    """`model`, with room for shocks of the given types."""

    def __init__(self, model: Model, types: tuple[int, ...] = ()) -> None:
        self.model = model
        # A shock's decay must be a root of the AR side, so both sides gain it as a factor.
        step, decay = np.array([1.0, -1.0]), np.array([1.0, -DECAY])
        common = step if LS in types and not model.orders.lost else np.ones(1)
        common = np.convolve(common, decay) if TC in types else common
        stationary = np.convolve(model.ar_polynomial, common)
        additive = np.convolve(stationary, model.differences)
        shapes = {AO: additive, IO: np.convolve(model.ma_polynomial, common)}
        for kind, root in ((LS, step), (TC, decay)):
            if kind in types:
                shapes[kind] = ratio(additive, np.ones(1), root)[:-1]
        self.size = max(len(shape) for shape in shapes.values())
        self.ring = 1 << self.size.bit_length()
        self.lags = np.zeros((max(shapes) + 1, self.size), dtype=np.int64)
        self.weights = np.zeros(self.lags.shape)
        self.counts = np.zeros(len(self.lags), dtype=np.int64)
        for kind, shape in shapes.items():
            lags = np.flatnonzero(np.abs(shape) > 1e-14)
            self.counts[kind] = len(lags)
            self.lags[kind, : len(lags)], self.weights[kind, : len(lags)] = lags, shape[lags]
        self.start = _start_covariance(model, stationary, common, self.size)

    def filter(self, values: Floats, shocks: Integers) -> Innovations:
        """`shocks` has a type or NONE for each step, and AO wherever the value is missing."""
        room = np.empty(0, dtype=np.int64), np.empty(self.size, dtype=np.int64), np.empty(self.size)
        return self._forward(values, shocks, room)

    def smooth(self, values: Floats, shocks: Integers) -> Smoothed:
        count = len(values)
        # Only the pages that are written take memory, and without MA terms those are few.
        most = count * self.size
        room = np.zeros(count + 1, dtype=np.int64), np.empty(most, dtype=np.int64), np.empty(most)
        found = self._forward(values, shocks, room)
        missing = np.isnan(values)
        errors = np.where(missing, 0.0, values - self.model.mean - found.predicted)
        estimates, precisions = np.zeros((2, len(self.counts), count))
        work = np.zeros(self.ring), np.zeros((self.ring, self.ring))
        shapes = self.lags, self.weights, self.counts, self.size
        backward(errors, found.variances, shocks, *shapes, *room, *work, estimates, precisions)
        return Smoothed(
            estimates,
            np.maximum(precisions, 0.0),
            np.where(found.counted, errors / np.sqrt(found.variances), np.nan),
            np.where(missing, self.model.mean + found.predicted - estimates[AO], values),
        )

    def _forward(
        self, values: Floats, shocks: Integers, room: tuple[Integers, Integers, Floats]
    ) -> Innovations:
        covariance = np.zeros((self.ring, self.ring))
        covariance[: self.size, : self.size] = self.start
        state, out = np.zeros((2, self.ring)), np.empty((3, len(values)))
        shapes = self.lags, self.weights, self.counts, self.size
        forward(values - self.model.mean, shocks, *shapes, covariance, state, out, *room)
        counted = shocks == NONE
        if self.model.orders.lost:
            vague = np.flatnonzero(counted & (out[2] > VAGUE / 100))
            counted[vague[: self.model.orders.lost]] = False
        return Innovations(out[0], out[1], out[2], counted)


def gaps_as_shocks(values: Floats) -> Integers:
    """A missing value is an additive outlier of which nothing is known."""
    return np.where(np.isnan(values), AO, NONE)


def interpolate(values: Floats, model: Model) -> tuple[Floats, Floats]:
    """Each missing value's mean and standard deviation, given all the others.

    >>> from seavet.methods.series.model import Orders
    >>> mean, sd = interpolate(np.array([1.0, np.nan, 4.0]), Model(Orders(p=1), ar=(0.5,)))
    >>> mean.round(6).tolist(), (sd**2).round(6).tolist()
    ([1.0, 2.0, 4.0], [0.0, 0.8, 0.0])
    """
    smoothed = StateSpace(model).smooth(values, gaps_as_shocks(values))
    deviation = model.sigma / np.sqrt(np.maximum(smoothed.precisions[AO], 1 / VAGUE**2))
    return smoothed.expected, np.where(np.isnan(values), deviation, 0.0)


def _start_covariance(model: Model, stationary: Floats, common: Floats, size: int) -> Floats:
    """The upper triangle of the first state's covariance, in σ², before the first innovation.

    The state is `stationary`(B) times the forecasts, whose covariance is that of the series less
    that of the innovations to come. The polynomials are sparse, so no matrices are multiplied.
    """
    ar, ma = model.ar_polynomial, model.ma_polynomial
    psi = ratio(np.eye(1, size)[0], ma, ar)
    # Σⱼ φⱼ γ(|k − j|) = Σⱼ θⱼ₊ₖ ψⱼ for each lag k.
    lags, system, right = np.arange(size), np.zeros((size, size)), np.zeros(size)
    for lag in np.flatnonzero(ar):
        system[lags, np.abs(lags - lag)] += ar[lag]
    right[: len(ma)] = np.convolve(ma[::-1], psi)[: len(ma)][::-1]
    covariance = toeplitz(np.linalg.solve(system, right))
    covariance[np.diag_indices(model.orders.lost)] += VAGUE
    for _ in range(2):
        product = np.zeros((size, size))
        for lag in np.flatnonzero(stationary):
            product[lag:] += stationary[lag] * covariance[: size - lag]
        covariance = np.ascontiguousarray(product.T)
    shock = np.convolve(ma, common)
    terms = np.flatnonzero(shock).tolist()
    for first, second in combinations_with_replacement(terms, 2):
        ahead = lags[: size - second]
        covariance[first + ahead, second + ahead] -= shock[first] * shock[second]
    return np.triu(covariance)
