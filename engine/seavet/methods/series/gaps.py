"""Four ways to fill gaps, each with a standard deviation: three of [Hu2002, §3.1], and our own.

A panel has a row for each step and a column for each station, with NaN where missing.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.methods.series.correlation import lagged_products
from seavet.methods.series.em import Normal, fit_normal
from seavet.methods.series.fitting import Pulse, fit_arima, no_pulse
from seavet.methods.series.kalman import interpolate
from seavet.methods.series.model import Model, Orders

METHODS = ("window", "kalman", "em", "combined")
MOST_PREDICTORS = 6
FEWEST_SHARED = 50  # steps that two stations must share for one to predict the other

Estimate = tuple[Floats, Floats]  # values, and their standard deviations (0 where observed)


def window_average(values: Floats) -> Estimate:
    """The mean of the values either side of a gap; at an end, the one that there is.

    At i steps from one and j from the other, the error variance is γ(i) + γ(j) − γ(i + j)/2,
    where γ is the record's own semivariogram.

    >>> window_average(np.array([1.0, 2.0, np.nan, np.nan, 6.0]))[0].tolist()
    [1.0, 2.0, 4.0, 4.0, 6.0]
    """
    missing = np.isnan(values)
    known, gaps = np.flatnonzero(~missing), np.flatnonzero(missing)
    filled, deviation = values.copy(), np.zeros(len(values))
    if len(gaps):
        place = np.searchsorted(known, gaps)
        before, after = known[np.maximum(place - 1, 0)], known[np.minimum(place, len(known) - 1)]
        filled[gaps] = (values[before] + values[after]) / 2
        back, ahead, across = np.abs(gaps - before), np.abs(after - gaps), after - before
        gamma = _semivariogram(values, int(max(back.max(), across.max())))
        variance = gamma[back] + gamma[ahead] - gamma[across] / 2
        deviation[gaps] = np.sqrt(np.maximum(variance, gamma[1]))
    return filled, deviation


@dataclass(frozen=True, eq=False)
class Filler:
    """Fills a panel by any method, sharing the work that the methods have in common."""

    panel: Floats
    models: Sequence[Model | None]  # None for a station too short or too still to have one
    pulse: Pulse = no_pulse

    def fill(self, method: str, station: int) -> Estimate:
        self.pulse()
        if method == "window":
            return window_average(self.panel[:, station])
        if method == "kalman":
            return self._smoothed[station]
        return self._em(station) if method == "em" else self._combined(station)

    def predictors(self, station: int) -> Integers:
        """The other stations that tell most about this one."""
        strength = np.nan_to_num(self._strengths[station])
        strength[station] = 0.0
        best = np.argsort(-strength, kind="stable")[:MOST_PREDICTORS]
        return np.sort(best[strength[best] > 0])

    @cached_property
    def _strengths(self) -> Floats:
        seen = (~np.isnan(self.panel)).astype(float)
        centred = np.nan_to_num(self.panel - np.nanmean(self.panel, axis=0))
        squares = (centred**2).T @ seen
        with np.errstate(invalid="ignore", divide="ignore"):
            strengths = np.abs(centred.T @ centred) / np.sqrt(squares * squares.T)
        modelled = np.array([model is not None for model in self.models])
        return np.where((seen.T @ seen >= FEWEST_SHARED) & modelled, strengths, 0.0)

    @cached_property
    def _smoothed(self) -> list[Estimate]:
        return [
            interpolate(values, model) if model else window_average(values)
            for values, model in zip(self.panel.T, self.models, strict=True)
        ]

    @cached_property
    def _normals(self) -> dict[tuple[int, ...], Normal]:
        return {}

    def _normal(self, stations: Integers) -> Normal:
        key = tuple(sorted(stations.tolist()))
        if key not in self._normals:
            self._normals[key] = fit_normal(self.panel[:, key], self.pulse)
        return self._normals[key].of(np.searchsorted(key, stations))

    def _em(self, station: int) -> Estimate:
        stations = np.r_[station, self.predictors(station)]
        expected, variance = self._normal(stations).conditional(self.panel[:, stations])
        return expected[:, 0], np.sqrt(variance[:, 0])

    def _combined(self, station: int) -> Estimate:
        """Regress on the other stations, a step early and late too, and smooth what is left."""
        values, model, others = (
            self.panel[:, station],
            self.models[station],
            self.predictors(station),
        )
        known = ~np.isnan(values)
        if model is None or not len(others) or known.all():
            return self._smoothed[station]
        complete, doubt = self._completed(station, others)
        shifts = (0, -1, 1) if known.sum() >= 60 * len(others) else (0,)
        steps = [np.clip(np.arange(len(values)) + shift, 0, len(values) - 1) for shift in shifts]
        design = np.column_stack([*(complete[each] for each in steps), np.ones(len(values))])
        slopes = np.linalg.lstsq(design[known], values[known], rcond=1e-8)[0]
        weights = slopes[:-1].reshape(len(shifts), -1).sum(axis=0)
        rest = values - design @ slopes

        orders = model.orders
        seasonal = min(orders.P + orders.D + orders.Q, 1)
        # What the others cannot explain is local noise on top of a slower drift.
        orders = Orders(p=2, q=1, P=seasonal, s=orders.s * seasonal)
        rest_model = fit_arima(rest, orders, pulse=self.pulse, tolerance=0.05).model
        smoothed, deviation = interpolate(rest, rest_model)
        filled, variance = design @ slopes + smoothed, deviation**2 + doubt @ weights**2
        # Where no other station reports either, the station's own model knows best.
        alone = np.isnan(self.panel[:, others]).all(axis=1)
        own, own_deviation = self._smoothed[station]
        filled = np.where(known | alone, own, filled)
        return filled, np.where(known | alone, own_deviation, np.sqrt(variance))

    def _completed(self, station: int, others: Integers) -> tuple[Floats, Floats]:
        """The predictors with their own gaps filled, without `station`, and the variances."""
        normal = self._normal(np.r_[station, others]).of(np.arange(1, len(others) + 1))
        across, across_variance = normal.conditional(self.panel[:, others])
        along = np.column_stack([self._smoothed[other][0] for other in others])
        along_variance = np.column_stack([self._smoothed[other][1] ** 2 for other in others])
        # Two estimates that start from the same prior: add what each has learnt beyond it.
        prior = np.diag(normal.covariance)
        first = 1 / np.clip(along_variance, 1e-9 * prior, prior)
        second = 1 / np.clip(across_variance, 1e-9 * prior, prior)
        precision = first + second - 1 / prior
        pooled = (first * along + second * across - normal.mean / prior) / precision
        missing = np.isnan(self.panel[:, others])
        return np.where(missing, pooled, along), np.where(missing, 1 / precision, 0.0)


def _semivariogram(values: Floats, lags: int) -> Floats:
    """Half the mean squared difference at each lag; the variance where pairs are few."""
    seen = (~np.isnan(values)).astype(float)
    centred = np.nan_to_num(values - np.nanmean(values))
    variance = float(np.nanvar(values))
    squares = centred**2 / (variance or 1.0)
    pairs = lagged_products(seen, lags)
    ends = lagged_products(seen + squares, lags) - lagged_products(squares, lags) - pairs
    halves = variance * ends / 2 - lagged_products(centred, lags)
    gamma = np.where(pairs > 9.5, np.maximum(halves, 0.0) / np.maximum(pairs, 1.0), variance)
    gamma[0] = 0.0
    return gamma
