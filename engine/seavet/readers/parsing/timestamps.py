"""From dates as people write them to milliseconds since 1970, as floats with NaN for none."""

import datetime
import re
from dataclasses import dataclass

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.times import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS
from seavet.readers.parsing import spellings
from seavet.readers.parsing.numbers import parse_plain
from seavet.readers.parsing.report import Report
from seavet.readers.parsing.zones import offset_of

_FIRST_YEAR, _LAST_YEAR = 1678, 2261  # what every part of pandas can hold

_DATE_AND_REST = (
    r"^(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,? +)?"
    r"(?P<date>[0-9]{8}|[0-9]{1,4}[-/.] ?[0-9]{1,2}[-/.] ?[0-9]{1,4}|[0-9]{4}[-/][0-9]{1,2}"
    r"|[0-9]{1,4}(?:st|nd|rd|th)?[-/. ]*[a-z]{3,9}[-/., ]*[0-9]{1,4}"
    r"|[a-z]{3,9}[-/. ]*[0-9]{1,2}(?:st|nd|rd|th)?[-/, ]+[0-9]{2,4})"
    r"[t_, :-]*(?P<rest>.*)$"
)
_CLOCK = (
    r"^(?:(?P<hour>[0-9]{1,2})(?:[:.h]?(?P<minute>[0-9]{2})"
    r"(?:[:.]?(?P<second>[0-9]{2}(?:[.,][0-9]+)?))?)?)? *"
    r"(?P<half>[ap]\.?m\.?)? *(?P<zone>[a-z]{0,5} ?(?:[+-][0-9:]{1,5})?)(?: utc)?$"
)


@dataclass
class Stamps:
    clock: Floats  # as read from the clock on the wall
    offset: Floats | float = np.nan  # of that clock from UTC, where the cell states it


def from_datetimes(column: pd.Series) -> Stamps:
    times = pd.DatetimeIndex(column)
    whole = times if times.unit in ("s", "ms") else times.round("ms")
    clock = whole.as_unit("ms").asi8.astype(float)  # NaT lies far outside the years
    return Stamps(_within_years(clock), np.nan if times.tz is None else 0.0)


def from_text(text: pa.Array, where: str, order: str | None, report: Report) -> Stamps:
    """`where` names the file and column, and `order` settles dates such as 01/02/2024."""
    if (stamps := _from_iso(text)) is not None:
        return stamps
    pieces = pc.extract_regex(pc.utf8_lower(text), _DATE_AND_REST)
    dates = pieces.field("date").fill_null("").dictionary_encode()
    days = _days(dates.dictionary, where, order, report)[dates.indices.to_numpy()]
    time = times_of_day(pieces.field("rest").fill_null(""), where)
    return Stamps(days + time.clock, time.offset)


def order_in(text: str) -> str | None:
    """The order of a date, where a text spells out its pattern.

    >>> order_in("Date (MM/DD/YYYY)"), order_in("dd.mm.yy hh:mm"), order_in("Date")
    ('mdy', 'dmy', None)
    """
    found = re.search(r"(?i)\b(d|m|y)\1*[-/.](d|m)\2*[-/.](d|y)\3*\b", text)
    order = "".join(found.groups()).lower() if found else ""
    return order if order in ("dmy", "mdy", "ymd") else None


def times_of_day(text: pa.Array, where: str) -> Stamps:
    """Milliseconds since midnight. An empty cell is midnight."""
    encoded = pc.utf8_lower(text).dictionary_encode()
    pieces = pc.extract_regex(encoded.dictionary, _CLOCK)
    hour, minute, second = (
        np.nan_to_num(parse_plain(pc.replace_substring(pieces.field(name), ",", ".")))
        for name in ("hour", "minute", "second")
    )
    half = pieces.field("half").fill_null("")
    morning, evening = (pc.starts_with(half, h).to_numpy(zero_copy_only=False) for h in "ap")
    hour = np.where((morning | evening) & (hour <= 12), hour % 12 + 12 * evening, hour)
    clock = time_of_day(hour, minute, second)
    clock[pieces.is_null().to_numpy(zero_copy_only=False)] = np.nan
    zones = pieces.field("zone").fill_null("").dictionary_encode()
    offsets = np.array([_stated_offset(zone, where) for zone in zones.dictionary.to_pylist()])
    rows = encoded.indices.to_numpy()
    return Stamps(clock[rows], offsets[zones.indices.to_numpy()][rows])


def time_of_day(hour: Floats, minute: Floats | float, second: Floats | float) -> Floats:
    """24:00 is allowed, as loggers write it for the end of the day."""
    clock = np.round(((hour * 60 + minute) * 60 + second) * 1000)
    valid = (hour >= 0) & (minute >= 0) & (minute < 60) & (second >= 0) & (second < 61)
    return np.where(valid & (clock <= DAY_MS), clock, np.nan)


def midnights(year: Floats, month: Floats | float, day: Floats | float) -> Floats:
    """NaN for a date that does not exist. A two-digit year is the latest that is not ahead."""
    century = np.where(year + 2000 > datetime.date.today().year + 1, 1900, 2000)
    year = np.where((year >= 0) & (year < 100), year + century, year)
    valid = (year >= _FIRST_YEAR) & (year <= _LAST_YEAR) & (month >= 1) & (month <= 12)
    valid &= (year == np.floor(year)) & (month == np.floor(month)) & (day == np.floor(day))
    months = np.where(valid, (year - 1970) * 12 + month - 1, 0).astype(np.int64)
    first, following = (
        each.astype("datetime64[M]").astype("datetime64[D]").astype(np.int64)
        for each in (months, months + 1)
    )
    valid &= (day >= 1) & (day <= following - first)
    return np.where(valid, (first + day - 1) * float(DAY_MS), np.nan)


def from_numbers(values: Floats, name: str, unit: str, report: Report) -> Stamps | None:
    """Times written as plain numbers; None if they are of no known kind, such as 1, 2, 3."""
    known = values[np.isfinite(values)]
    if not len(known):
        return None
    low, high = np.quantile(known, [0.02, 0.98], method="nearest")
    if since := re.search(r"(day|hour|minute|second)s? since ([-0-9: T]+)", f"{unit} {name}"):
        origin = from_text(pa.array([since[2].strip()]), name, None, report).clock[0]
        step = {"day": DAY_MS, "hour": HOUR_MS, "minute": MINUTE_MS, "second": SECOND_MS}[since[1]]
        return Stamps(_within_years(origin + np.round(values * step / 1000) * 1000))
    for digits in (8, 10, 12, 14):
        if 1800 * 10 ** (digits - 4) <= low <= high < 2200 * 10 ** (digits - 4):
            clock = _from_digits(np.where(np.abs(values) < 1e15, values, np.nan), digits)
            if np.isfinite(clock).sum() >= 0.9 * len(known):
                return Stamps(clock)
    if 1700 <= low <= high <= 2200:
        start, end = midnights(np.floor(values), 1, 1), midnights(np.floor(values) + 1, 1, 1)
        return Stamps(np.round((start + (end - start) * (values % 1)) / 1000) * 1000)
    kinds = (
        (20_000, 70_000, DAY_MS, 25_569, "Excel's days since 1900"),
        (693_962, 770_000, DAY_MS, 719_529, "MATLAB's day numbers"),
        (1e8, 4.2e9, 1000, 0, "seconds since 1970"),
        (1e11, 4.2e12, 1, 0, "milliseconds since 1970"),
    )
    for least, most, step, epoch, kind in kinds:
        if least <= low <= high <= most:
            report.say("numeric_times", f"The numbers in {name} are read as {kind}.")
            clock = (values - epoch) * step
            clock = np.round(clock / 1000) * 1000 if epoch else np.round(clock)
            return Stamps(_within_years(clock), np.nan if epoch else 0.0)
    return None


def _within_years(clock: Floats) -> Floats:
    first, last = midnights(np.array([_FIRST_YEAR, _LAST_YEAR], dtype=float), 1, 1)
    if len(clock) and first <= clock.min() and clock.max() <= last:
        return clock
    return np.where((clock >= first) & (clock <= last), clock, np.nan)


def _from_digits(values: Floats, digits: int) -> Floats:
    full = values * 10.0 ** (14 - digits)
    month, day, hour, minute, second = (full // 10**power % 100 for power in (8, 6, 4, 2, 0))
    return midnights(full // 10**10, month, day) + time_of_day(hour, minute, second)


def _from_iso(text: pa.Array) -> Stamps | None:
    """The fast way, for a column that is all ISO 8601, either with zones or without."""
    given = pc.if_else(pc.equal(text, ""), None, text)
    for zone in (None, "UTC"):
        try:
            pc.cast(given[:100], pa.timestamp("us", zone))  # failing on the whole is slow
            micro = pc.cast(pc.cast(given, pa.timestamp("us", zone)), pa.int64())
        except pa.ArrowInvalid:
            continue
        clock = np.round(micro.to_numpy(zero_copy_only=False) / 1000)
        return Stamps(_within_years(clock), 0.0 if zone else np.nan)
    return None


def _stated_offset(zone: str, where: str) -> float:
    if not zone.strip():
        return np.nan
    offset = offset_of(zone)
    if offset is None and zone.strip() not in ("h", "uhr", "hrs", "lt", "lst"):
        raise InputError(
            f"{where}: the zone '{zone.upper()}' is unknown, or has several meanings. Write it "
            "as an offset such as +05:30, or take it out and give `timezone=`."
        )
    return np.nan if offset is None else offset


def _days(dates: pa.Array, where: str, order: str | None, report: Report) -> Floats:
    """Midnight of each distinct date."""
    written = dates.to_pylist()
    fields = np.full((len(written), 3), np.nan)
    open_order = np.zeros(len(written), dtype=bool)
    for at, date in enumerate(written):
        fields[at], open_order[at] = _fields(date)
    first, second, third = fields.T
    days = midnights(first, second, third)
    if open_order.any():
        readings = {
            "dmy": midnights(third, second, first),
            "mdy": midnights(third, first, second),
            "ymd": np.where(third < 100, days, np.nan),
        }
        unsettled = [date for date, is_open in zip(written, open_order, strict=True) if is_open]
        readings = {key: each[open_order] for key, each in readings.items()}
        days[open_order] = readings[order or _order(readings, unsettled, where, report)]
        if order and np.isnan(days[open_order]).mean() > 0.1:
            wrong = unsettled[int(np.argmax(np.isnan(days[open_order])))]
            raise InputError(f"{where}: '{wrong}' is no date with `date_order={order}`.")
    return days


def _fields(date: str) -> tuple[list[float], bool]:
    """(year, month, day), or the numbers as they stand if their order is open."""
    if re.fullmatch("[0-9]{8}", date):
        return [int(date[:4]), int(date[4:6]), int(date[6:])], False
    digits = re.findall("[0-9]+", date)
    numbers: list[float] = [int(each) for each in digits]
    if month := re.search("|".join(spellings.MONTHS), date):
        year, day = numbers if len(digits[0]) == 4 else numbers[::-1]
        return [year, spellings.MONTHS.index(month[0]) + 1, day], False
    if len(numbers) < 2 or re.search("[a-z]", date):
        return [np.nan] * 3, False
    return [*numbers, 1][:3], len(digits[0]) < 3


def _order(readings: dict[str, Floats], dates: list[str], where: str, report: Report) -> str:
    day_first, month_first, year_first = (np.isfinite(each) for each in readings.values())
    only_day, only_month = day_first & ~month_first, month_first & ~day_first
    remedy = "Give `date_order=dmy` for day first, or mdy for month first"
    if only_day.any() and only_month.any():
        raise InputError(
            f"{where} mixes day-first dates ('{dates[int(np.argmax(only_day))]}') with "
            f"month-first ones ('{dates[int(np.argmax(only_month))]}'). Write them all one way."
        )
    order = "mdy" if only_month.any() else "dmy"
    if year_first.all():
        # With two-digit years, 24-01-02 fits too. A record is dense, so the shorter span wins.
        span = np.ptp(readings["ymd"])
        if not np.isfinite(readings[order]).all() or span < np.ptp(readings[order]):
            raise InputError(
                f"{where}: it is not clear which part of '{dates[0]}' is the year. "
                f"{remedy}, or ymd for year first."
            )
    differ = day_first & month_first & (readings["dmy"] != readings["mdy"])
    dotted = all("." in date for date in dates)  # nobody writes month first with full stops
    if differ.any() and not (only_day.any() or only_month.any() or dotted):
        raise InputError(
            f"{where}: '{dates[int(np.argmax(differ))]}' could be day first or month first. "
            f"{remedy}."
        )
    if differ.any() or only_day.any() or only_month.any():
        report.say(
            "date_order_assumed", f"Dates are read {'day' if order == 'dmy' else 'month'} first."
        )
    return order
