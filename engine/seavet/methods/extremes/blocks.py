"""The maxima of years or seasons."""

import calendar

import numpy as np

from seavet.core.arrays import Floats, Integers, find_runs
from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.methods.extremes.peaks import Selection, highest_of_runs
from seavet.methods.extremes.record import Record
from seavet.methods.extremes.settings import ExtremeSettings


def block_maxima(record: Record, settings: ExtremeSettings) -> Selection:
    if record.times is None:
        return _undated_maxima(record, settings)
    months = record.months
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
    positions = inside[highest_of_runs(record.values[inside], firsts)]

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
                        f"{record.shown(record.values[top])}, beyond most of the others, and "
                        "leaving it out may make the return values too mild. Lower the least "
                        "coverage, or use the gp model.",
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
    positions = highest_of_runs(record.values, firsts)[complete]
    return Selection(positions, float(len(positions)), notes=(note,))
