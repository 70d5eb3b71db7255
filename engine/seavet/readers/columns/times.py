"""The instants that a table's time columns give."""

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.core.errors import InputError
from seavet.readers.columns.clocks import in_utc
from seavet.readers.columns.time_columns import TimeColumns, unreadable_error
from seavet.readers.options import ReadOptions
from seavet.readers.parsing import spellings, timestamps
from seavet.readers.parsing.numbers import holds_numbers, read_numbers
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report
from seavet.readers.parsing.timestamps import Stamps


def read_times(
    raw: RawTable,
    columns: TimeColumns,
    options: ReadOptions,
    stations: Integers,
    report: Report,
    flag: str = "`timezone=`",
) -> Floats:
    """Milliseconds since 1970 in UTC, and NaN where a row has no time that can be read."""
    if options.date_order not in (None, "dmy", "mdy", "ymd"):
        raise InputError(f"`date_order=` must be dmy, mdy or ymd, and not '{options.date_order}'.")
    with np.errstate(invalid="ignore", over="ignore"):
        read = _read_stamps(
            raw, columns.used, options.date_order or _stated_order(raw, columns), report
        )
    lead = next(iter(columns.used.values()))
    unread = np.isnan(read.clock)
    if unread.any():
        filled = np.asarray(raw.text(lead).to_numpy(zero_copy_only=False) != "")
        if (unread & filled).sum() > filled.sum() / 2 or not filled.any():
            raise unreadable_error(raw, lead, int(np.argmax(unread & filled)))
        first = raw.place(int(np.argmax(unread)), lead)
        report.count(
            "unreadable_time", "Dropped, with no time that can be read", unread.sum(), first=first
        )
    return in_utc(read, raw, columns, options.timezone, stations, report, flag)


def _stated_order(raw: RawTable, columns: TimeColumns) -> str | None:
    name = next(iter(columns.used.values()))
    about = raw.about(name)
    return timestamps.order_in(f"{name} {about.unit} {about.description}") or raw.facts.date_order


def _read_stamps(raw: RawTable, used: dict[str, str], order: str | None, report: Report) -> Stamps:
    def part(key: str, default: float) -> Floats:
        if key not in used:
            return np.full(len(raw.frame), default)
        if key == "month" and not holds_numbers(raw, used[key]):
            numbers = {month: float(n) for n, month in enumerate(spellings.MONTHS, start=1)}
            return (
                raw.frame[used[key]].astype("str").str.lower().str[:3].map(numbers).to_numpy(float)
            )
        return read_numbers(raw, used[key])

    if "stamp" in used:
        read = _read_stamp(raw, used["stamp"], order, report)
    elif "day_of_year" in used and "day" not in used:
        day = part("day_of_year", 1)
        start = timestamps.midnights(part("year", 0), 1, 1)
        seconds = np.round((np.where((day >= 1) & (day < 367), day, np.nan) - 1) * 86_400)
        read = Stamps(start + seconds * 1000)
    elif len(used) == 1 and np.nan_to_num(part("year", 0) % 1).any():
        read = _read_stamp(raw, used["year"], order, report)
    else:
        read = Stamps(timestamps.midnights(part("year", 0), part("month", 1), part("day", 1)))

    if "clock" in used and not holds_numbers(raw, used["clock"]):
        text = raw.text(used["clock"])
        time = timestamps.times_of_day(text, f"{raw.label}, column {used['clock']}")
        time.clock[text.to_numpy(zero_copy_only=False) == ""] = np.nan
        return Stamps(read.clock + time.clock, np.fmax(time.offset, read.offset))
    if "clock" in used or "hour" in used:
        hour = part("clock" if "clock" in used else "hour", 0)
        minute, second = part("minute", 0), part("second", 0)
        most = np.nanmax(hour, initial=0)
        if "minute" not in used and most > 2400:
            hour, minute, second = hour // 10_000, hour // 100 % 100, hour % 100
        elif "minute" not in used and most >= 100:
            hour, minute = hour // 100, hour % 100
        elif "clock" in used and most < 1:
            hour = np.round(hour * 86_400) / 3600  # a spreadsheet's fraction of a day
        read.clock = read.clock + timestamps.time_of_day(hour, minute, second)
    return read


def _read_stamp(raw: RawTable, name: str, order: str | None, report: Report) -> Stamps:
    if raw.frame[name].dtype.kind == "M":
        return timestamps.from_datetimes(raw.frame[name])
    if not holds_numbers(raw, name):
        return timestamps.from_text(raw.text(name), f"{raw.label}, column {name}", order, report)
    read = timestamps.from_numbers(read_numbers(raw, name), name, raw.about(name).unit, report)
    if read is None:
        raise unreadable_error(raw, name, 0)
    return read
