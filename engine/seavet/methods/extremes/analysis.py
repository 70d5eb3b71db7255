"""From values to return values in one call."""

from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.methods.extremes.blocks import block_maxima
from seavet.methods.extremes.distributions import Theta, level_exceeded
from seavet.methods.extremes.doubts import FEWEST_PEAKS, doubts_of, extrapolation, too_few
from seavet.methods.extremes.outages import cut_short, weighted_years
from seavet.methods.extremes.peaks import storm_peaks
from seavet.methods.extremes.posterior import Posterior, fit_posterior
from seavet.methods.extremes.record import Record, assumed_precision, column, make_record
from seavet.methods.extremes.regions import region_bounds
from seavet.methods.extremes.sample import Sample
from seavet.methods.extremes.settings import ExtremeSettings
from seavet.methods.extremes.summaries import (
    Component,
    Interval,
    ReturnValue,
    exceedance_chance,
    marginal_intervals,
    return_value,
)


@dataclass(frozen=True, eq=False)
class Source:
    """What an analysis was made from, so that it can be repeated at other thresholds."""

    record: Record
    deltas: Floats | None
    intervals: Floats | None
    unseen: Floats
    weigh_seasons: bool = False
    lower_bounds: bool = False  # for the peaks that an outage cut short


@dataclass(frozen=True, eq=False)
class Analysis:
    """`peaks` index the input, in time order; an unseen storm comes last, with the index −1.

    `settings` has the choices that were taken from the data filled in. `rate` is peaks a year, and
    `years` the observed time.
    """

    settings: ExtremeSettings
    peaks: Integers
    peak_values: Floats
    years: float
    rate: float
    threshold: float | None
    precision: float
    posterior: Posterior
    periods: tuple[float, ...]
    notes: tuple[Note, ...]
    warnings: tuple[Note, ...]
    source: Source

    @property
    def component(self) -> Component:
        return Component(*self.posterior.cells, self.rate)

    @cached_property
    def return_values(self) -> tuple[ReturnValue, ...]:
        return tuple(self.return_value(period) for period in self.periods)

    @property
    def open_ended(self) -> Mask:
        """Which peaks are known only to have reached their value."""
        return np.isinf(self.posterior.sample.upper)

    def return_value(self, period: float) -> ReturnValue:
        """For any other period, with no new fit."""
        model, credibility = self.settings.model, self.settings.credibility
        found = return_value(model, [self.component], period, credibility)
        chance = exceedance_chance(period, self.rate)
        return found.spanning(level_exceeded(model, chance, self._region))

    def region_ends(self, period: float) -> Theta:
        """The two sets of parameters that give `region_lower` and `region_upper`."""
        chance = exceedance_chance(period, self.rate)
        levels = level_exceeded(self.settings.model, chance, self._region)
        return self._region.take([levels.argmin(), levels.argmax()] if len(levels) else [])

    @cached_property
    def _region(self) -> Theta:
        return region_bounds(self.posterior, self.settings.credibility)

    def parameters(self) -> dict[str, Interval]:
        """Marginal intervals of "shape", "scale" and, for gev, "location"."""
        return marginal_intervals(self.posterior, self.settings.credibility)

    def as_dict(self) -> dict[str, Any]:
        """A summary in types that JSON can hold. `peaks` is their number."""
        return {
            "model": self.settings.model,
            "peaks": len(self.peaks),
            "years": self.years,
            "rate": self.rate,
            "threshold": self.threshold,
            "separation": self.settings.separation,
            "precision": self.precision,
            "credibility": self.settings.credibility,
            "parameters": {name: asdict(each) for name, each in self.parameters().items()},
            "return_values": [asdict(each) for each in self.return_values],
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }


def analyse(
    values: ArrayLike,
    times_ms: ArrayLike | None = None,
    usable: ArrayLike | None = None,
    settings: ExtremeSettings | None = None,
    periods: Iterable[float] = (50.0,),
    *,
    deltas: ArrayLike | None = None,
    intervals: ArrayLike | None = None,
    unseen: Sequence[tuple[float, float]] = (),
) -> Analysis:
    """Return values by the likelihood-weighted method [Wada2016].

    Each peak xᵢ counts as the interval xᵢ ± δ. On a grid of parameters θ the posterior is

        f(θ | D) ∝ f(θ) ∏ᵢ [F(xᵢ + δ | θ) − F(xᵢ − δ | θ)]

    and for λ peaks a year, the T-year value x solves λ Σⱼ f(θⱼ | D) [1 − F(x | θⱼ)] = 1/T.

    `values` is one station's series, list of peaks or list of annual maxima, in any order if
    `times_ms` (since 1970, UTC, or datetime64) is given. `periods` are in years. `deltas` gives
    each value its own δ, and `intervals` its own (lowest, highest); NaN leaves the default.
    `unseen` holds the (lowest, highest) of storms that have no value; the highest may be infinite.

    >>> heights = 4 + np.random.default_rng(1).exponential(1.0, 400).round(2)
    >>> found = analyse(heights, settings=ExtremeSettings(years=100)).return_values[0]
    >>> bool(found.lower < 4 + np.log(4 * 50) < found.upper)
    True
    """
    settings = settings or ExtremeSettings()
    source = make_source(values, times_ms, usable, settings, deltas, intervals, unseen)
    return analyse_source(source, settings, periods)


def make_source(
    values: ArrayLike,
    times_ms: ArrayLike | None,
    usable: ArrayLike | None,
    settings: ExtremeSettings,
    deltas: ArrayLike | None = None,
    intervals: ArrayLike | None = None,
    unseen: Sequence[tuple[float, float]] = (),
) -> Source:
    values = column("values", values)
    count = len(values)
    times = None if times_ms is None else column("times_ms", times_ms, (count,))
    mask = np.ones(count, bool) if usable is None else column("usable", usable, (count,)) > 0
    return Source(
        make_record(values, times, mask, settings),
        None if deltas is None else column("deltas", deltas, (count,)),
        None if intervals is None else column("intervals", intervals, (count, 2)),
        column("unseen", unseen, (len(unseen), 2)) if len(unseen) else np.empty((0, 2)),
    )


def analyse_source(
    source: Source, settings: ExtremeSettings, periods: Iterable[float], nodes: int | None = None
) -> Analysis:
    record, is_gp = source.record, settings.model == "gp"
    notes = list(record.notes)
    precision = settings.precision
    if precision is None:
        precision = assumed_precision(record.values)
        notes.append(
            Note(
                "precision_assumed",
                f"The precision δ is {precision:g}, half the resolution of the values.",
            )
        )
    chosen = storm_peaks(record, settings, precision) if is_gp else block_maxima(record, settings)
    notes += chosen.notes

    rows, peak_values = record.rows[chosen.positions], record.values[chosen.positions]
    bounds = _bounds(source, rows, peak_values, precision)
    if source.lower_bounds and is_gp:
        cut = cut_short(record, chosen.positions)
        if source.intervals is not None:
            cut &= np.isnan(source.intervals[rows, 1])
        bounds[cut, 1] = np.inf
    floor = -np.inf if chosen.threshold is None else chosen.threshold
    if len(source.unseen):
        unseen = np.maximum(source.unseen[source.unseen[:, 1] > floor], floor)
        notes.append(
            Note(
                "unseen_storms",
                f"{len(unseen)} of {len(source.unseen)} unseen storms count as peaks.",
            )
        )
        middles = np.where(np.isfinite(unseen[:, 1]), unseen.mean(axis=1), unseen[:, 0])
        rows = np.r_[rows, np.full(len(unseen), -1)]
        peak_values, bounds = np.r_[peak_values, middles], np.r_[bounds, unseen]
    if len(rows) < FEWEST_PEAKS:
        raise InputError(too_few(len(rows), chosen.threshold, record, chosen.notes))

    if settings.informative_prior:
        notes.append(
            Note(
                "informative_prior", f"The prior on ξ is informative: {settings.informative_prior}."
            )
        )
    lower, upper = bounds.T.copy()
    threshold = chosen.threshold or 0.0
    posterior = fit_posterior(
        Sample(settings.model, lower, upper, threshold, settings.shape_mean, settings.shape_sd),
        nodes,
    )
    years = chosen.years if is_gp else float(len(rows))
    rate = len(rows) / years
    if source.weigh_seasons and is_gp and len(chosen.positions):
        rate = len(rows) / weighted_years(record, chosen.positions)
    periods = tuple(float(period) for period in periods)
    for period in periods:
        exceedance_chance(period, rate)
    taken = replace(settings, precision=max(precision, 1e-9))
    if is_gp:
        taken = replace(taken, threshold=threshold, separation=chosen.separation, years=years)
    elif settings.block == "season":
        taken = replace(taken, season_start=chosen.season_start)
    return Analysis(
        settings=taken,
        peaks=rows,
        peak_values=peak_values,
        years=years,
        rate=rate,
        threshold=chosen.threshold,
        precision=precision,
        posterior=posterior,
        periods=periods,
        notes=tuple(notes),
        warnings=(
            *chosen.warnings,
            *doubts_of(posterior, record, peak_values),
            *extrapolation(periods, years),
        ),
        source=source,
    )


def _bounds(source: Source, rows: Integers, values: Floats, precision: float) -> Floats:
    deltas = np.full(len(rows), precision)
    if source.deltas is not None:
        deltas = np.where(np.isnan(source.deltas[rows]), precision, source.deltas[rows])
    bounds = np.column_stack([values - deltas, values + deltas])
    if source.intervals is not None:
        bounds = np.where(np.isnan(source.intervals[rows]), bounds, source.intervals[rows])
    for row, value, (low, high) in zip(rows, values, bounds.tolist(), strict=True):
        if not (-np.inf < low <= value <= high and low < high):
            raise InputError(
                f"The value {value:g} in row {row + 1} has the interval {low:g} to {high:g}. "
                "An interval must hold its value, have a finite lower end and be wider than 0."
            )
    for low, high in source.unseen:
        if not -np.inf < low < high:
            raise InputError(
                f"An unseen storm has the interval {low:g} to {high:g}. "
                "Give a finite lowest value, then a higher one."
            )
    return bounds
