"""Independent storm peaks over a threshold."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from seavet.core.arrays import Floats, Integers, find_runs
from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.times import HOUR_MS
from seavet.methods.extremes.record import YEAR_MS, Record
from seavet.methods.extremes.settings import ExtremeSettings

DEFAULT_SEPARATION_HOURS = 48.0
_PEAKS_A_YEAR = 3
_FEWEST_CHOSEN = 20
_MOST_LISTED_A_YEAR = 50


@dataclass(frozen=True, eq=False)
class Selection:
    """`positions` index the record."""

    positions: Integers
    years: float
    threshold: float | None = None
    separation: float | None = None
    season_start: int | None = None
    notes: tuple[Note, ...] = ()
    warnings: tuple[Note, ...] = ()


def decluster(values: Floats, times: Floats | None, threshold: float, hours: float) -> Integers:
    """The highest value of each storm. A storm ends when over `hours` pass with no exceedance.

    >>> decluster(np.array([5.0, 6, 1, 1, 1, 7]), np.arange(6) * 3.6e6, 4, hours=3).tolist()
    [1, 5]
    """
    over = np.flatnonzero(values > threshold)
    if times is None or not len(over):
        return over
    starts = np.r_[True, np.diff(times[over]) > hours * HOUR_MS]
    return over[highest_of_runs(values[over], np.flatnonzero(starts))]


def storm_around(peak: int, values: Floats, times: Floats, level: float, hours: float) -> Integers:
    """The exceedances of the storm that holds the value at `peak`, which is always among them.

    >>> storm_around(1, np.array([5.0, 6, 1, 1, 1, 7]), np.arange(6) * 3.6e6, 4, hours=3).tolist()
    [0, 1]
    """
    over = np.union1d(np.flatnonzero(values > level), [peak])
    storms = np.r_[0, np.cumsum(np.diff(times[over]) > hours * HOUR_MS)]
    return over[storms == storms[np.searchsorted(over, peak)]]


def local_maxima(values: Floats, times: Floats, hours: float) -> Integers:
    """Storm peaks with no threshold: the values that are highest for `hours` on either side.

    >>> local_maxima(np.array([5.0, 6, 1, 2, 1, 1, 1, 3]), np.arange(8) * 3.6e6, hours=2).tolist()
    [1, 7]
    """
    slots = ((times - times[0]) // HOUR_MS).astype(np.int64)
    starts, _ = find_runs(slots)
    hourly = np.full(slots[-1] + 1, -np.inf)
    hourly[slots[starts]] = np.maximum.reduceat(values, starts)
    highest = values == maximum_filter1d(hourly, 2 * int(hours) + 1)[slots]
    return decluster(np.where(highest, values, -np.inf), times, -np.inf, hours)


def highest_of_runs(values: Floats, starts: Integers) -> Integers:
    highest = np.repeat(np.maximum.reduceat(values, starts), np.diff(np.r_[starts, len(values)]))
    ties = np.flatnonzero(values == highest)
    return ties[np.searchsorted(ties, starts)]


def storm_times(record: Record, years: float, separation: float | None) -> Floats | None:
    """The times to decluster by. Undated values are spread evenly, if a separation is asked for."""
    if record.times is not None or not separation:
        return record.times
    return (record.rows - record.rows[0]) * (years * YEAR_MS / (np.ptp(record.rows) + 1))


def peaks_over(record: Record, level: float, years: float, hours: float | None) -> Integers:
    """The positions of the record's storm peaks. A storm is of the type of its peak."""
    peaks = decluster(record.values, storm_times(record, years, hours), level, hours or 0.0)
    return peaks if record.of_type is None else peaks[record.of_type[peaks]]


def unit_free_threshold(
    record: Record, wanted: int, hours: float, lowest_quantile: float = 0.5
) -> float:
    """Just under the `wanted` highest storm peaks of a series, or else under as many as it has.

    Only the order of the values decides which peaks those are, so the unit cannot matter.
    """
    ordered = np.sort(record.values)
    deepest = max(int(len(ordered) * (1 - lowest_quantile)), 1)
    ranks = np.geomspace(min(wanted + 1, deepest), deepest, 30).astype(int)
    peaks = np.empty(0, np.int64)
    for level in np.unique(ordered[-ranks])[::-1]:
        peaks = max(peaks, peaks_over(record, level, 0.0, hours), key=len)
        if len(peaks) >= wanted:
            break
    if not len(peaks):
        return float(ordered[-deepest])
    least = np.sort(record.values[peaks])[-wanted:][0]
    # Halfway to the next value down is where rounding puts the true boundary.
    return float(f"{(least + ordered[np.searchsorted(ordered, least) - 1]) / 2:.10g}")


def peaks_wanted(years: float) -> int:
    return max(round(_PEAKS_A_YEAR * years), _FEWEST_CHOSEN)


def threshold_note(record: Record, threshold: float, wanted: int) -> Note:
    return Note(
        "threshold_assumed",
        f"The threshold was set to {record.shown(threshold)}, aiming at {wanted} peaks "
        f"({_PEAKS_A_YEAR} a year, {_FEWEST_CHOSEN} at least).",
    )


def storm_peaks(record: Record, settings: ExtremeSettings, precision: float) -> Selection:
    notes, warnings = [], []
    if settings.years is not None:
        years = settings.years
    elif record.times is not None and record.durations is not None:
        years = record.years
        span = max(np.ptp(record.times) / YEAR_MS, years)
        notes.append(
            Note(
                "observed_years",
                f"The rate counts {years:.4g} observed years, in a span of {span:.4g}.",
            )
        )
    else:
        cause = "have no dates" if record.times is None else "are not a regular series"
        raise InputError(
            f"The values {cause}, so the number of peaks a year is unknown. "
            "Give the years that they cover (`years=`)."
        )

    hours = settings.separation
    if hours is None and record.times is not None:
        hours = DEFAULT_SEPARATION_HOURS
        notes.append(
            Note(
                "storm_separation",
                f"A storm ends after {hours:g} h without a value "
                f"{record.word('above', 'below')} the threshold.",
            )
        )
    elif record.times is None and hours:
        notes.append(
            Note(
                "no_times",
                "The values have no dates, and are taken as evenly spaced over the years.",
            )
        )
    elif record.times is None:
        notes.append(
            Note(
                "no_times", "The values have no dates, so each one beyond the threshold is a peak."
            )
        )

    threshold = settings.threshold
    listed = record.durations is None and len(record.values) <= _MOST_LISTED_A_YEAR * years
    if threshold is None and listed:
        threshold = float(record.values.min()) - precision
        notes.append(
            Note(
                "threshold_assumed",
                f"The threshold was set to {record.shown(threshold)}, just "
                f"{record.word('under the smallest', 'over the largest')} value, for these look "
                "like a list of peaks.",
            )
        )
    elif threshold is None:
        wanted, times = peaks_wanted(years), storm_times(record, years, hours)
        threshold = _round_threshold(wanted, record.values, times, hours or 0.0)
        notes.append(threshold_note(record, threshold, wanted))
    if threshold >= record.values.max():
        raise InputError(
            f"The threshold {record.shown(threshold)} is not "
            f"{record.word('below the largest', 'above the smallest')} usable value, "
            f"{record.shown(record.values.max())}. {record.word('Lower', 'Raise')} it, or leave "
            "it out to have one chosen."
        )
    if record.durations is not None and years < 0.95:
        warnings.append(
            warning(
                "short_record",
                "Less than a year was observed, so some seasons' storms may be missing.",
            )
        )
    positions = peaks_over(record, threshold, years, hours)
    return Selection(positions, years, threshold, hours, None, tuple(notes), tuple(warnings))


def _round_threshold(wanted: int, values: Floats, times: Floats | None, hours: float) -> float:
    """The highest round level that gives enough peaks, or else the one that gives the most."""
    ordered = np.sort(values)
    ranks = np.geomspace(min(wanted, len(values) // 2 + 1), len(values) // 2 + 1, 80).astype(int)
    spread = ordered[-1] - ordered[len(values) // 2] or 1.0
    spread = min(spread, 4 * (ordered[-ranks[0]] - ordered[-ranks[-1]]) or spread)
    decimals = int(np.ceil(-np.log10(spread / 30)))
    levels = np.round(np.floor(ordered[-ranks] * 10.0**decimals) / 10.0**decimals, decimals)
    best, most = levels[-1], 0
    for level in np.unique(levels)[::-1]:
        count = len(decluster(values, times, level, hours))
        if count > most:
            best, most = level, count
        if count >= wanted:
            break
    return float(best)
