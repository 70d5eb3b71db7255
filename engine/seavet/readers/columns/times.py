"""Which columns hold the time, and the instants that they give."""

import re
from dataclasses import dataclass, field

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.core.errors import InputError
from seavet.core.times import DAY_MS
from seavet.readers.columns.names import (
    TIME_PARTS,
    TIME_WORDS,
    bare_name,
    bracketed,
    has_word,
    words,
)
from seavet.readers.options import ReadOptions
from seavet.readers.parsing import spellings, timestamps
from seavet.readers.parsing.numbers import holds_numbers, read_numbers
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report
from seavet.readers.parsing.timestamps import Stamps
from seavet.readers.parsing.zones import find_zone, offset_of, to_utc

_USUAL = ("time", "datetime", "timestamp", "validtime", "isotime", "date")
_OF_THE_DAY = ("clock", "hour", "minute", "second")
_NOT_WHEN_OBSERVED = "decided|created|modified|updated|received|issued|installed"


@dataclass
class TimeColumns:
    # Keys: "stamp" (a date, perhaps with its time), "clock", and those of TIME_PARTS.
    used: dict[str, str] = field(default_factory=dict)
    others: list[str] = field(default_factory=list)  # about time too, so no measurements


def find_time(raw: RawTable, given: str | None) -> TimeColumns:
    names = raw.names
    if given:
        wanted = [given] if raw.find(given) else re.split(r"\s*[,+]\s*", given)
        names = [raw.require(name, "`time=`") for name in wanted]
    parts = _find_parts(raw, names)
    dated = [name for name in names if _holds(raw, name, "date")]
    clocks = [name for name in names if _holds(raw, name, "clock")]
    numbered = [
        name
        for name in names
        if name not in (*parts.values(), *dated, *clocks)
        and (given or _is_named_time(name))
        and raw.sample(name)
    ]
    related = [*dated, *clocks, *numbered, *parts.values()]
    usable = [name for name in dated if given or not has_word(name, _NOT_WHEN_OBSERVED)]
    usable = usable or [name for name in numbered if _holds_numbered_dates(raw, name)]
    used: dict[str, str] = {}
    if usable:
        used["stamp"] = max(usable, key=lambda name: _stamp_merit(raw, name))
    elif "year" in parts:
        used = {key: name for key, name in parts.items() if key not in _OF_THE_DAY}
    elif given or (numbered and not holds_numbers(raw, numbered[0])):
        raise unreadable_error(raw, (numbered or names)[0], 0)
    if {"stamp", "day", "day_of_year"} & set(used):
        spare = clocks or [name for name in numbered if name != used.get("stamp")]
        if clocks or (spare and "hour" not in parts):
            used["clock"] = spare[0]
        elif "hour" in parts:
            used |= {key: parts[key] for key in _OF_THE_DAY if key in parts}
        if "stamp" in used and _shows_clock(raw, used["stamp"]):
            used = {"stamp": used["stamp"]}
    if given:
        automatic = _find_parts(raw, raw.names)
        related += [*automatic.values(), *filter(_is_named_time, raw.names)]
    return TimeColumns(used, [name for name in related if name not in used.values()])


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
        read = _read_stamps(raw, columns.used, options.date_order, report)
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

    zone = find_zone(options.timezone, flag) if options.timezone else None
    stated = _stated_zone(raw, columns)
    offset = np.broadcast_to(read.offset, len(unread))
    if stated is not None:
        offset = np.where(np.isnan(offset), offset_of(stated) or 0.0, offset)
        if offset_of(stated):
            report.say(
                "zone_stated",
                f"Times are in {stated.upper()}, as the header says, and turned into UTC.",
            )
    bare = np.isnan(offset) & ~unread
    if not bare.any():
        if zone:
            report.say(
                "zone_option_unused",
                f"The file states the zone of its times, so {flag} is not used.",
            )
        return read.clock - offset
    which = "Times have no zone, and" if bare.sum() == (~unread).sum() else "Times with no zone"
    if zone:
        report.say("zone_given", f"{which} are read as {options.timezone} and turned into UTC.")
        local = to_utc(np.where(bare, read.clock, np.nan), zone, stations, report)
        return np.where(bare, local, read.clock - offset)
    if (read.clock[bare] % DAY_MS).any():
        for name in columns.used.values():
            if has_word(f"{name} {raw.units.get(name, '')}", "local|lst|lt|ldt|cst|ist|bst|ast"):
                raise InputError(
                    f"{raw.label}: {name} is a local time. Name its zone with {flag}, as in "
                    "America/New_York or UTC-5."
                )
        report.say("zone_assumed", f"{which} are taken as UTC. {flag} says otherwise.")
    return read.clock - np.nan_to_num(offset)


def unreadable_error(raw: RawTable, name: str, position: int) -> InputError:
    return InputError(
        f"{raw.place(position, name)}: column {name} does not hold times that can be read. Write "
        "them like 2008-09-01 06:50, or name the right columns with `time=`."
    )


def _is_named_time(name: str) -> bool:
    return has_word(name, TIME_WORDS) and name != "GTIME"


def _holds(raw: RawTable, name: str, what: str) -> bool:
    kind = raw.frame[name].dtype.kind
    if kind in "Mfiub":
        return kind == "M" and what == "date" and bool(raw.frame[name].notna().any())
    sample = [cell for cell in raw.sample(name)[:60] if not spellings.is_missing(cell)]
    test = spellings.is_date if what == "date" else spellings.is_clock
    return sum(map(test, sample)) > len(sample) / 2


def _holds_numbered_dates(raw: RawTable, name: str) -> bool:
    if not holds_numbers(raw, name):
        return False
    with np.errstate(invalid="ignore", over="ignore"):
        values = read_numbers(raw, name)
        return timestamps.from_numbers(values, name, raw.units.get(name, ""), Report()) is not None


def _shows_clock(raw: RawTable, name: str) -> bool:
    """Whether a column of dates holds times of day too, other than midnight."""
    if holds_numbers(raw, name):
        values = read_numbers(raw, name)
        return bool((values > 1e8).any() or np.nan_to_num(values % 1).any())
    clocks = (re.search(r"[T _](\d\d?:[\d:]*|\d+Z?$)", cell) for cell in raw.sample(name))
    return any(
        re.search("[1-9]", clock[1]) and (":" in clock[1] or clock[0][0] == "T")
        for clock in clocks
        if clock
    )


def _stamp_merit(raw: RawTable, name: str) -> tuple[bool, bool, bool, bool]:
    zoned = any(re.search(r":\d\d(Z|[+-]\d\d:?\d\d)$", cell) for cell in raw.sample(name)[:3])
    return (
        _shows_clock(raw, name),
        zoned or has_word(name, "utc|gmt"),
        bare_name(name) in _USUAL,
        _is_named_time(name),
    )


def _find_parts(raw: RawTable, names: list[str]) -> dict[str, str]:
    parts: dict[str, str] = {}
    has_year = any(bare_name(name) in TIME_PARTS["year"].split() for name in names)
    for name in names:
        bare = re.sub("(utc|gmt|local|lst)$", "", bare_name(name))
        keys = [key for key, each in TIME_PARTS.items() if bare in each.split()]
        free = [key for key in keys if key not in parts]
        if bare == "mm" and "year" not in parts and "hour" in parts:
            free = ["minute"]
        if not free or (free[0] == "minute" and "hour" not in parts):
            continue  # "min" or "mm" with no hour before it is a minimum, or rain
        if bare == "mm" and not has_year and free[0] == "month":
            continue
        if holds_numbers(raw, name) or (free[0] == "month" and not _holds(raw, name, "date")):
            parts[free[0]] = name
    return parts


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
    read = timestamps.from_numbers(read_numbers(raw, name), name, raw.units.get(name, ""), report)
    if read is None:
        raise unreadable_error(raw, name, 0)
    return read


def _stated_zone(raw: RawTable, columns: TimeColumns) -> str | None:
    """The zone that the format, a heading or a units row gives."""
    if raw.ndbc:
        return "UTC"
    for name in columns.used.values():
        unit = raw.units.get(name, "")
        offsets = re.findall(r"(?i)(?:utc|gmt) ?[+\-−] ?[\d:]+", f"{name} {unit}")
        for text in (*offsets, *bracketed(name), unit, *words(name).split()):
            if offset_of(text) is not None and text != "west":
                return text
    return None
