"""Independent storm peaks over a threshold, and the maxima of years or seasons."""

import calendar
from dataclasses import dataclass

import numpy as np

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
    return over[_highest_of_runs(values[over], np.flatnonzero(starts))]


def storm_around(peak: int, values: Floats, times: Floats, level: float, hours: float) -> Integers:
    """The exceedances of the storm that holds the value at `peak`, which is always among them.

    >>> storm_around(1, np.array([5.0, 6, 1, 1, 1, 7]), np.arange(6) * 3.6e6, 4, hours=3).tolist()
    [0, 1]
    """
    over = np.union1d(np.flatnonzero(values > level), [peak])
    storms = np.r_[0, np.cumsum(np.diff(times[over]) > hours * HOUR_MS)]
    return over[storms == storms[np.searchsorted(over, peak)]]


def _highest_of_runs(values: Floats, starts: Integers) -> Integers:
    highest = np.repeat(np.maximum.reduceat(values, starts), np.diff(np.r_[starts, len(values)]))
    ties = np.flatnonzero(values == highest)
    return ties[np.searchsorted(ties, starts)]


def storm_times(record: Record, years: float, separation: float | None) -> Floats | None:
    """The times to decluster by. Undated values are spread evenly, if a separation is asked for."""
    if record.times is not None or not separation:
        return record.times
    return (record.rows - record.rows[0]) * (years * YEAR_MS / (np.ptp(record.rows) + 1))


def storm_peaks(record: Record, settings: ExtremeSettings, precision: float) -> Selection:
    notes, warnings = [], []
    if settings.years is not None:
        years = settings.years
    elif record.times is not None and record.durations is not None:
        years = float(record.durations.sum()) / YEAR_MS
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
                f"A storm ends after {hours:g} h without a value above the threshold.",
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
            Note("no_times", "The values have no dates, so each one above the threshold is a peak.")
        )
    times = storm_times(record, years, hours)

    threshold = settings.threshold
    if threshold is None:
        if record.durations is None and len(record.values) <= _MOST_LISTED_A_YEAR * years:
            threshold = float(record.values.min()) - precision
            reason = "just under the smallest value, for these look like a list of peaks"
        else:
            wanted = max(round(_PEAKS_A_YEAR * years), _FEWEST_CHOSEN)
            threshold = _threshold_for(wanted, record.values, times, hours or 0.0)
            reason = f"aiming at {wanted} peaks ({_PEAKS_A_YEAR} a year, {_FEWEST_CHOSEN} at least)"
        notes.append(
            Note("threshold_assumed", f"The threshold was set to {threshold:g}, {reason}.")
        )
    if threshold >= record.values.max():
        raise InputError(
            f"The threshold {threshold:g} is not below the largest usable value, "
            f"{record.values.max():g}. Lower it, or leave it out to have one chosen."
        )
    if record.durations is not None and years < 0.95:
        warnings.append(
            warning(
                "short_record",
                "Less than a year was observed, so some seasons' storms may be missing.",
            )
        )
    positions = decluster(record.values, times, threshold, hours or 0.0)
    return Selection(positions, years, threshold, hours, None, tuple(notes), tuple(warnings))


def _threshold_for(wanted: int, values: Floats, times: Floats | None, hours: float) -> float:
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


def block_maxima(record: Record, settings: ExtremeSettings) -> Selection:
    if record.times is None:
        return _undated_maxima(record, settings)
    months = record.times.astype(np.int64).astype("M8[ms]").astype("M8[M]").astype(np.int64)
    notes, warnings = [], []
    start, length = 1, 12
    if settings.block == "season":
        length = settings.season_months
        start = settings.season_start or _calmest_month(record.values, months, length)
        notes.append(
            Note("season", f"A season is {length} months from 1 {calendar.month_name[start]}.")
        )
    blocks, month_of_block = np.divmod(months - (start - 1), 12)
    inside = np.flatnonzero(month_of_block < length)
    if not len(inside):
        raise InputError("No usable value lies in the season. Choose other months.")
    firsts, _ = find_runs(blocks[inside])
    positions = inside[_highest_of_runs(record.values[inside], firsts)]

    if record.durations is None:
        notes.append(
            Note(
                "blocks_complete",
                "The values are not a regular series, so every block is taken as complete.",
            )
        )
    else:
        opening = (blocks[positions] * 12 + start - 1).astype("M8[M]")
        whole = ((opening + length).astype("M8[ms]") - opening.astype("M8[ms]")).astype(float)
        coverage = np.add.reduceat(record.durations[inside], firsts) / whole
        complete = coverage >= settings.min_coverage - 1e-9
        short, positions = positions[~complete], positions[complete]
        if len(short):
            names = ", ".join(str(1970 + block) for block in blocks[short])
            notes.append(
                Note(
                    "blocks_left_out",
                    f"Left out, as under {settings.min_coverage:.0%} observed: {names}.",
                )
            )
            top = short[np.argmax(record.values[short])]
            if len(positions) and record.values[top] > np.median(record.values[positions]):
                warnings.append(
                    warning(
                        "incomplete_block",
                        f"The incomplete block of {1970 + blocks[top]} reaches "
                        f"{record.values[top]:g}, more than most maxima, and leaving it out may "
                        "lower the return values. Lower the least coverage, or use the gp model.",
                    )
                )
    years = float(len(positions))
    return Selection(positions, years, None, None, start, tuple(notes), tuple(warnings))


def _calmest_month(values: Floats, months: Integers, length: int) -> int:
    if length < 12:
        raise InputError(f"A season of {length} months needs its first month: set season_start.")
    counts = np.bincount(months % 12, minlength=12)
    means = np.bincount(months % 12, values, minlength=12) / np.maximum(counts, 1)
    return int(np.argmin(np.where(counts > 0, means, -np.inf))) + 1


def _undated_maxima(record: Record, settings: ExtremeSettings) -> Selection:
    count, years = len(record.values), settings.years
    if years is None or count < 2 * years:
        note = Note(
            "no_times",
            f"The {count:,} values have no dates, and each is taken as one year's maximum.",
        )
        doubt = warning(
            "maxima_assumed",
            "If this is a series and not a list of maxima, give the years that it covers.",
        )
        warnings = (doubt,) if count > 300 else ()
        return Selection(np.arange(count), float(count), notes=(note,), warnings=warnings)
    per_year = (np.ptp(record.rows) + 1) / years
    blocks = ((record.rows - record.rows[0]) / per_year).astype(np.int64)
    firsts, sizes = find_runs(blocks)
    complete = sizes >= settings.min_coverage * np.floor(per_year)
    note = Note(
        "no_times",
        f"The values have no dates, and were cut into years of {per_year:.4g} values; "
        f"{np.count_nonzero(~complete)} incomplete years were left out.",
    )
    positions = _highest_of_runs(record.values, firsts)[complete]
    return Selection(positions, float(len(positions)), notes=(note,))
