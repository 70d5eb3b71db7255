"""How often each level is exceeded at a site, by storms of every type together.

Types are independent, so their yearly rates of exceedance add [Gomes1978]:
Λ(x) = Σₖ λₖ [1 − Fₖ(x)]. The T-year value solves Λ(x) = 1/T.
"""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.optimize import brentq
from scipy.special import ndtri

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.notes import Note
from seavet.methods.extremes.analysis import Analysis
from seavet.methods.extremes.curves import ReturnCurve, return_curve
from seavet.methods.extremes.distributions import Theta, level_exceeded, survival
from seavet.methods.extremes.doubts import extrapolation
from seavet.methods.extremes.influence import peak_influence
from seavet.methods.extremes.low_tail import signed
from seavet.methods.extremes.record import Record
from seavet.methods.extremes.settings import ExtremeSettings
from seavet.methods.extremes.summaries import (
    Component,
    ReturnValue,
    central,
    exceedance_chance,
)

ALL_STORMS, TROPICAL, OTHER = "all", "tropical", "other"
_DRAWS, _CURVE_DRAWS, _CURVE_POINTS = 4000, 1000, 16
_HALVINGS = 22
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Stretch:
    """Every level's height over `origin` is uncertain by a factor, whose log has this deviation."""

    error: float = 0.0
    origin: float = 0.0

    def of(self, theta: Theta, scores: Floats) -> Theta:
        factor = np.exp(self.error * scores)
        location = self.origin + factor * (theta.location - self.origin)
        return Theta(theta.shape, theta.scale * factor, location)


@dataclass(frozen=True, eq=False)
class Hazard:
    """An analysis for each type of storm. It answers as one `Analysis` does.

    For low extremes the analyses are of the negated values. `stretch`, `draws` and `yearly`
    share their sign; all else has the user's.
    """

    types: Mapping[str, Analysis]
    periods: tuple[float, ...]
    stretch: Stretch = Stretch()
    remarks: tuple[Note, ...] = ()

    @cached_property
    def leading_type(self) -> str:
        """The type that exceeds the first return value most often."""
        shares = self.shares(self.periods[0])
        return max(shares, key=lambda name: shares[name])

    @property
    def leading(self) -> Analysis:
        return self.types[self.leading_type]

    @property
    def record(self) -> Record:
        return self._any.source.record

    @property
    def sign(self) -> int:
        return self.record.sign

    @property
    def settings(self) -> ExtremeSettings:
        """With the choices that were taken from the data filled in."""
        return replace(self._any.settings, threshold=self.threshold)

    @property
    def threshold(self) -> float | None:
        """The highest of the types' own, above which every storm counts."""
        return None if self._any.threshold is None else self.sign * self._floor

    @property
    def years(self) -> float:
        return self._any.years

    @property
    def rate(self) -> float:
        return sum(each.rate for each in self.types.values())

    @cached_property
    def peaks(self) -> Integers:
        """Type by type. An unseen storm has the index −1."""
        return np.concatenate([each.peaks for each in self.types.values()])

    @cached_property
    def peak_values(self) -> Floats:
        return self.sign * np.concatenate([each.peak_values for each in self.types.values()])

    @property
    def peak_types(self) -> np.ndarray:
        return np.repeat(list(self.types), [len(each.peaks) for each in self.types.values()])

    @property
    def open_ended(self) -> Mask:
        return np.concatenate([each.open_ended for each in self.types.values()])

    @property
    def notes(self) -> tuple[Note, ...]:
        notes = (note for each in self.types.values() for note in each.notes)
        return tuple(dict.fromkeys((*notes, *self.remarks)))

    @property
    def warnings(self) -> tuple[Note, ...]:
        """Those that all types share, as they are; the others with the name of their type."""
        first, *rest = (each.warnings for each in self.types.values())
        shared = [note for note in first if all(note in others for others in rest)]
        own = (
            note.about(f"{name.capitalize()} storms")
            for name, each in self.types.items()
            for note in each.warnings
            if note not in shared
        )
        return tuple(dict.fromkeys((*shared, *own, *extrapolation(self.periods, self.years))))

    @cached_property
    def return_values(self) -> tuple[ReturnValue, ...]:
        return tuple(self.return_value(period) for period in self.periods)

    def return_value(self, period: float) -> ReturnValue:
        """For any period, with no new fit."""
        if self._is_plain:
            return signed(self._any.return_value(period), self.sign)
        found = self._from_draws(period, self.draws(_DRAWS))
        return signed(found.spanning(self._region_levels(period)), self.sign)

    def predictive(self, period: float) -> float:
        """The return value alone, which is quicker."""
        return self.sign * self._predictive(period)

    def shares(self, period: float) -> dict[str, float]:
        """Each type's share of the storms that exceed the return value."""
        if len(self.types) == 1:
            return dict.fromkeys(self.types, 1.0)
        rates = self.yearly(np.array([self._predictive(period)]))[:, 0]
        return dict(zip(self.types, (rates / rates.sum()).tolist(), strict=True))

    def yearly(self, levels: Floats) -> Floats:
        """The predictive rate of exceedance, by type and level."""
        return np.array([each.yearly(self._model, levels) for each in self._components])

    def draws(self, count: int) -> list[Theta]:
        """Equally likely parameters for each type: the same ones whenever they are asked for."""
        random, places = np.random.default_rng(0), (np.arange(count) + 0.5) / count
        scores, drawn = random.permutation(ndtri(places)), []
        for each in self.types.values():
            theta, mass = each.posterior.cells
            cells = np.searchsorted(np.cumsum(mass), random.permutation(places))
            drawn.append(self.stretch.of(theta.take(cells), scores))
        return drawn

    def curve(self, longest: float = 200.0) -> ReturnCurve:
        """As `return_curve`. A peak under another type's threshold has no plotting position."""
        if self._is_plain:
            return signed(return_curve(self._any, longest), self.sign)
        values = self.sign * self.peak_values
        sizes = [len(each.peaks) for each in self.types.values()]
        weights = np.repeat([e.rate / (len(e.peaks) + 1) for e in self.types.values()], sizes)
        order = np.argsort(-values, kind="stable")
        places = (1 / np.cumsum(weights[order]))[np.argsort(order)]
        places[values < self._floor] = np.nan
        shortest = max(np.nanmin(places), 1.1 / self.rate_over_threshold)
        periods = np.geomspace(shortest, max(longest, np.nanmax(places)), _CURVE_POINTS)
        draws = self.draws(_CURVE_DRAWS)
        found = [self._from_draws(period, draws) for period in periods]
        columns = np.array([(e.predictive, e.median, e.lower, e.upper) for e in found]).T
        predictive, median, lower, upper = columns
        curve = ReturnCurve(periods, predictive, median, lower, upper, places, values)
        return signed(curve, self.sign)

    def influence(self, period: float) -> Floats:
        """As `peak_influence`. With several types it holds to first order."""
        if len(self.types) == 1:
            return self.sign * peak_influence(self._any, period)
        level = self._predictive(period)
        here, above = self.yearly(level + np.array([0, 1e-3 * (level - self._floor)])).T
        pulls = (here - above) / (here - above).sum()
        changes = [
            pull * peak_influence(each, max(1 / rate, 2 / each.rate))
            if pull > _LEAST_SHARE
            else np.zeros(len(each.peaks))
            for each, rate, pull in zip(self.types.values(), here, pulls, strict=True)
        ]
        return self.sign * np.concatenate(changes)

    def as_dict(self) -> dict[str, Any]:
        """As that of `Analysis`. `parameters` are those of the leading type."""
        shares = [self.shares(period) for period in self.periods]
        types = {
            name: {
                "type": name,
                "peaks": len(each.peaks),
                "threshold": None if each.threshold is None else self.sign * each.threshold,
                "rate": each.rate,
                "share": shares[0][name],
                "shares": [share[name] for share in shares],
                "parameters": {
                    key: asdict(signed(interval, self.sign if key == "location" else 1))
                    for key, interval in each.parameters().items()
                },
            }
            for name, each in self.types.items()
        }
        return {
            "model": self._model,
            "peaks": len(self.peaks),
            "years": self.years,
            "rate": self.rate,
            "threshold": self.threshold,
            "separation": self._any.settings.separation,
            "precision": self._any.precision,
            "credibility": self._any.settings.credibility,
            "parameters": types[self.leading_type]["parameters"],
            "return_values": [asdict(each) for each in self.return_values],
            "storm_types": list(types.values()),
        }

    @property
    def _any(self) -> Analysis:
        return next(iter(self.types.values()))

    @property
    def _model(self) -> str:
        return self._any.settings.model

    @property
    def _is_plain(self) -> bool:
        return len(self.types) == 1 and not self.stretch.error

    @property
    def _floor(self) -> float:
        return max(-np.inf if e.threshold is None else e.threshold for e in self.types.values())

    @cached_property
    def _components(self) -> list[Component]:
        if not self.stretch.error:
            return [each.component for each in self.types.values()]
        mass, rates = np.full(_DRAWS, 1 / _DRAWS), (each.rate for each in self.types.values())
        return [Component(t, mass, rate) for t, rate in zip(self.draws(_DRAWS), rates, strict=True)]

    @cached_property
    def rate_over_threshold(self) -> float:
        if len(self.types) == 1:
            return self.rate
        return float(self.yearly(np.array([self._floor])).sum())

    def _predictive(self, period: float) -> float:
        exceedance_chance(period, self.rate_over_threshold)

        def surplus(level: float) -> float:
            return float(self.yearly(np.array([level])).sum()) * period - 1

        values = self.sign * self.peak_values
        low = high = float(values.max())
        step = float(np.ptp(values)) or 1.0
        while surplus(high) > 0:
            low, high, step = high, high + step, step * 4
        while surplus(low) <= 0:
            low, high, step = low - step, low, step * 4
        return float(brentq(surplus, low, high, xtol=1e-12, rtol=1e-8, maxiter=2000))

    def _from_draws(self, period: float, draws: list[Theta]) -> ReturnValue:
        predictive, ends = self._predictive(period), central(self._any.settings.credibility)
        median, lower, upper = np.quantile(self._levels(period, draws), ends).tolist()
        return ReturnValue(float(period), predictive, median, lower, upper)

    def _levels(self, period: float, thetas: list[Theta]) -> Floats:
        """The T-year level for each set of the types' parameters, by bisection."""
        pairs = list(zip(thetas, (each.rate for each in self.types.values()), strict=True))

        def alone(years: float) -> Floats:
            levels = [level_exceeded(self._model, min(1 / (r * years), 1), t) for t, r in pairs]
            return np.max(levels, axis=0)

        if len(pairs) == 1:
            return alone(period)
        low, high = alone(period), alone(period * len(pairs))
        for _ in range(_HALVINGS):
            middle = (low + high) / 2
            above = sum(r * survival(self._model, middle, t) for t, r in pairs) * period > 1
            low, high = np.where(above, middle, low), np.where(above, high, middle)
        return (low + high) / 2

    def _region_levels(self, period: float) -> Floats:
        """With every type, and the stretch, at the low end of its region; then at the high end."""
        scores = ndtri(central(self._any.settings.credibility)[1:])
        ends = [each.region_ends(max(period, 2 / each.rate)) for each in self.types.values()]
        if any(np.size(each.shape) < 2 for each in ends):
            return np.empty(0)
        return self._levels(period, [self.stretch.of(each, scores) for each in ends])
