"""Each standard check at one station: a multiple of its suspect limit, and whether it fails."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.geodesy import distance_km
from seavet.core.observations import Observations
from seavet.core.times import HOUR_MS, SECOND_MS
from seavet.detectors.series.qartod_parameters import IOOS_RULES, QartodParameters
from seavet.methods.checks import flat_durations, range_excess, rates, rowwise, spikes

Outcome = tuple[Floats, Mask]  # the score is NaN where the check does not apply
# Values further apart than this many usual steps are not neighbours.
REACH = 3
_STEPS_IN_A_RANGE = 10
_OUT_OF_BOUNDS = 2.0  # the score of a position that fails


@dataclass(frozen=True, eq=False)
class Series:
    """One station's rows."""

    observations: Observations
    span: slice
    usable: Mask
    turn: float | None  # a full circle, where the values are directions

    @cached_property
    def values(self) -> Floats:
        values = self.observations.values[self.span]
        return np.where(np.isfinite(values), values, np.nan)

    @cached_property
    def milliseconds(self) -> Floats:
        instants = self.observations.instants
        elapsed = instants[self.span] - instants[0]
        return elapsed * (1.0 if self.observations.has_time else float(HOUR_MS))

    @cached_property
    def gaps(self) -> Floats:
        """Hours from each usable value to the next."""
        return np.diff(self.milliseconds[self.usable] / HOUR_MS)

    @cached_property
    def step(self) -> float:
        return float(np.median(self.gaps[self.gaps > 0])) if np.any(self.gaps > 0) else 1.0

    @property
    def times(self) -> pd.DatetimeIndex:
        return pd.DatetimeIndex(self.observations.table["time"].iloc[self.span])


@dataclass(frozen=True)
class StationLimits:
    parameters: QartodParameters  # with the defaults filled in, so that None is no limit
    step: float  # hours
    restless: tuple[float, float]  # outside these, a value may rightly stay put


def outcomes(series: Series, limits: StationLimits, checks: Sequence[str]) -> dict[str, Outcome]:
    given = limits.parameters
    found = _by_rows(series, given) if given.rules == IOOS_RULES else _in_time(series, limits)
    others = {
        "gross_range": _gross_range,
        "gap": _gap,
        "location": _location,
        "climatology": _climatology,
    }
    found |= {name: others[name](series, given) for name in checks if name in others}
    return {name: found[name] for name in checks}


def widened(low: float, high: float, threshold: float) -> tuple[float, float]:
    """The range outside which `_range` scores above the threshold."""
    margin = max(threshold - 1, 0) * _width(low, high) / _STEPS_IN_A_RANGE
    return low - margin, high + margin


def ends(low: float | None, high: float | None) -> tuple[float, float]:
    return -np.inf if low is None else low, np.inf if high is None else high


def _in_time(series: Series, limits: StationLimits) -> dict[str, Outcome]:
    given, gaps, step, turn = limits.parameters, series.gaps, series.step, series.turn
    values = series.values[series.usable]
    spike, rate, flat = np.full((3, len(series.values)), np.nan)
    if len(values) > 1:
        near = gaps <= REACH * step
        between_neighbours = np.r_[False, near[:-1] & near[1:], False]
        sizes = spikes(values, given.spike_method, turn)
        spike[series.usable] = np.where(between_neighbours, sizes, np.nan)
        # An extra report a minute after the last would turn any small change into a high rate.
        rate[series.usable] = rates(values, np.maximum(gaps, step), turn)
        # An outage is no evidence of a flat line, so the clock counts it as one step.
        clock = np.r_[0, np.cumsum(np.where(near, gaps, step))]
        hours = np.round(flat_durations(values, clock, given.flat_tolerance, turn), 6)
        hours[(values < limits.restless[0]) | (values > limits.restless[1])] = 0
        flat[series.usable] = hours
    return {
        "spike": _against(spike, given.spike, given.fail_spike),
        "rate_of_change": _against(rate, given.rate, given.fail_rate),
        "flat_line": _against(flat, given.flat_hours, given.fail_flat_hours),
    }


def _by_rows(series: Series, given: QartodParameters) -> dict[str, Outcome]:
    values, seconds = series.values, series.milliseconds / SECOND_MS
    spike = rowwise.row_spikes(values, given.spike_method)
    flat = rowwise.row_flat_seconds(values, seconds, given.flat_tolerance)
    fastest = (each and rowwise.per_second(each) for each in (given.rate, given.fail_rate))
    longest = (
        each and max(rowwise.whole_seconds(each), 0.5)
        for each in (given.flat_hours, given.fail_flat_hours)
    )
    return {
        "spike": _against(spike, given.spike, given.fail_spike),
        "rate_of_change": _against(rowwise.row_rates(values, seconds), *fastest),
        "flat_line": _against(flat, *longest),
    }


def _against(size: Floats, suspect: float | None, fail: float | None) -> Outcome:
    return size / (suspect or np.nan), size > (fail or np.inf)


def _gross_range(series: Series, given: QartodParameters) -> Outcome:
    suspect, fail = ends(given.range_min, given.range_max), ends(given.fail_min, given.fail_max)
    return _range(series.values, suspect, fail)


def _range(values: Floats, suspect: tuple[float, float], fail: tuple[float, float]) -> Outcome:
    """0 within the range; beyond it, 1 and one more for each tenth of the range's width."""
    failed = (values < fail[0]) | (values > fail[1])
    if not np.isfinite(suspect).any():
        return np.full(len(values), np.nan), failed
    excess = range_excess(values, *suspect)
    beyond = np.maximum(1 + _STEPS_IN_A_RANGE * excess / _width(*suspect), np.nextafter(1, 2))
    return np.where(excess > 0, beyond, excess), failed


def _width(low: float, high: float) -> float:
    known = [end for end in (low, high) if np.isfinite(end)]
    return (high - low if len(known) == 2 else abs(sum(known))) or 1.0


def _climatology(series: Series, given: QartodParameters) -> Outcome:
    score, failed = np.full(len(series.values), np.nan), np.zeros(len(series.values), dtype=bool)
    times = series.times
    for season in given.seasons if series.observations.has_time else ():  # the later one wins
        rows = season.covers(times)
        fail = season.fail or ends(None, None)
        score[rows], failed[rows] = _range(series.values[rows], season.suspect, fail)
    return score, failed


def _gap(series: Series, given: QartodParameters) -> Outcome:
    by_rows = given.rules == IOOS_RULES
    rows = np.arange(len(series.values)) if by_rows else np.flatnonzero(~np.isnan(series.values))
    longest = max(rowwise.whole_seconds(given.longest_gap or 0), 0.5) * SECOND_MS
    multiple = np.full(len(series.values), np.nan)
    multiple[rows[1:]] = np.diff(series.milliseconds[rows]) / longest
    if by_rows and len(rows) > 1:
        multiple[0] = multiple[1]
    return multiple * (multiple > 1), multiple > 1


def _location(series: Series, given: QartodParameters) -> Outcome:
    north = series.observations.column("latitude")[series.span]
    east = series.observations.column("longitude")[series.span]
    placed = np.isfinite(north) & np.isfinite(east)
    failed = (np.isfinite(north) != np.isfinite(east)) | (np.abs(north) > 90) | (np.abs(east) > 180)
    if given.bounds:
        west, south, far_east, far_north = given.bounds
        width = far_east - west if far_east >= west else far_east - west + 360
        failed |= placed & ((north < south) | (north > far_north) | ((east - west) % 360 > width))
    moves = np.r_[0, 1000 * distance_km(north[:-1], east[:-1], north[1:], east[1:])]
    score = np.where(placed, np.nan_to_num(moves) / (given.longest_move or np.inf), np.nan)
    return np.where(failed, np.fmax(score, _OUT_OF_BOUNDS), score), failed
