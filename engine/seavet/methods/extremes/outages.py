"""What the instrument did not see: storms in an outage, peaks cut short, and seasons."""

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.times import HOUR_MS
from seavet.methods.extremes.record import YEAR_MS, Record

_LEAST_WAIT_MS = 3 * HOUR_MS
_OUTAGE_MS = 12 * HOUR_MS
_STILL_HIGH = 0.8  # of the peak's height over the median
_MOST_CUT_SHORT = 0.25
_MONTH_YEARS = np.array([31, 28.25, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) / 365.25
_MONTHS_APART = np.abs((np.arange(12)[:, None] - np.arange(12) + 6) % 12 - 6)
_NEIGHBOURS = 0.25**_MONTHS_APART


def missed(closest_ms: Floats, measured_ms: Floats, step_ms: float) -> Mask:
    """Which closest approaches have no measurement within 3 h, or within one step if longer.

    >>> missed(np.array([2.0, 50]) * HOUR_MS, np.array([0.0, 1, 2, 99]) * HOUR_MS, HOUR_MS).tolist()
    [False, True]
    """
    wait = max(step_ms, _LEAST_WAIT_MS)
    before = np.searchsorted(measured_ms, closest_ms - wait)
    return before == np.searchsorted(measured_ms, closest_ms + wait, side="right")


def peaks_during(starts_ms: Floats, ends_ms: Floats, peaks_ms: Floats, values: Floats) -> Integers:
    """For each stretch of time, the index of the highest peak within it, or -1."""
    inside = (peaks_ms >= starts_ms[:, None]) & (peaks_ms <= ends_ms[:, None])
    return np.where(inside.any(axis=1), np.where(inside, values, -np.inf).argmax(axis=1), -1)


def cut_short(record: Record, peaks: Integers) -> Mask:
    """Which peaks lie within 3 h of an outage of over 12 h, with the storm still near its height.

    None does where that is so of a quarter of them: such gaps are the instrument's schedule.
    """
    times, values = np.asarray(record.times), record.values
    gaps = np.flatnonzero(np.diff(times) > _OUTAGE_MS)
    edges = np.r_[0, gaps, gaps + 1, len(times) - 1]
    near = np.abs(times[edges] - times[peaks, None]) <= _LEAST_WAIT_MS
    usual = np.median(values)
    high = values[edges] - usual >= _STILL_HIGH * (values[peaks, None] - usual)
    cut = (near & high).any(axis=1)
    return cut & (cut.sum() <= _MOST_CUT_SHORT * len(peaks))


def years_by_month(record: Record) -> Floats:
    """How many whole Januaries, Februaries and so on the observed time amounts to."""
    return np.bincount(record.months % 12, record.durations, minlength=12) / YEAR_MS / _MONTH_YEARS


def storm_season(record: Record, peaks: Integers) -> Floats:
    """Each month's share of a whole year's storms. A month borrows a little from its neighbours."""
    counts = np.bincount(record.months[peaks] % 12, minlength=12)
    rates = (_NEIGHBOURS @ counts) / (_NEIGHBOURS @ years_by_month(record))
    return rates / rates.sum()


def weighted_years(record: Record, peaks: Integers) -> float:
    """The observed time in storm seasons: Σ wₘYₘ, for month m's share wₘ and its years Yₘ."""
    return float(storm_season(record, peaks) @ years_by_month(record))
