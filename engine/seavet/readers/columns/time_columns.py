"""Which columns hold the time, judged by their names and by what is in them."""

import re
from dataclasses import dataclass, field

import numpy as np

from seavet.core.errors import InputError
from seavet.readers.columns.names import (
    TIME_PARTS,
    TIME_WORDS,
    bare_name,
    has_word,
    is_plain_time,
    meaning,
    unbracketed,
)
from seavet.readers.parsing import spellings, timestamps
from seavet.readers.parsing.numbers import holds_numbers, holds_values, read_numbers
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report
from seavet.readers.parsing.zones import ZONE_KEY

_USUAL = ("time", "datetime", "timestamp", "validtime", "isotime", "date")
_OF_THE_DAY = ("clock", "hour", "minute", "second")
_NOT_WHEN_OBSERVED = (
    r"decided|created|modified|updated|received|issued|installed|deployed|deployment|calibration"
    r"|sunrise|sunset|moonrise|moonset|max|min|maximum|minimum|peak|gust|t m[xn]|signed"
)
_RANGES = {
    "year": (1700, 2200),
    "month": (1, 12),
    "day": (1, 31),
    "hour": (0, 24),
    "minute": (0, 59),
}
_LOOKED_AT = 2000  # rows


@dataclass
class TimeColumns:
    # Keys: "stamp" (a date, perhaps with its time), "clock", and those of TIME_PARTS.
    used: dict[str, str] = field(default_factory=dict)
    others: list[str] = field(default_factory=list)  # about time too, so no measurements
    zone: str | None = None  # the column that names each row's zone


def find_time(raw: RawTable, given: str | None) -> TimeColumns:
    names = raw.names
    if given:
        wanted = [given] if raw.find(given) else re.split(r"\s*[,+]\s*", given)
        names = [raw.require(name, "`time=`") for name in wanted]
    zones = [
        name for name in raw.names if re.fullmatch(f"(?i){ZONE_KEY}", unbracketed(name).strip())
    ]
    names = [name for name in names if name not in zones]
    parts = _find_parts(raw, names, bool(given))
    dated = [name for name in names if _holds(raw, name, "date")]
    clocks = [name for name in names if _holds(raw, name, "clock")]
    numbered = [
        name
        for name in names
        if name not in (*parts.values(), *dated, *clocks)
        and (given or _is_named_time(name))
        and raw.sample(name)
    ]
    related = [*dated, *clocks, *numbered, *parts.values(), *zones]
    usable = [name for name in dated if given or not has_word(name, _NOT_WHEN_OBSERVED)]
    if not given and {"year", "day"} <= set(parts):
        usable = [name for name in usable if is_plain_time(name)]
    if not any(map(is_plain_time, usable)):
        counted = [name for name in numbered if given or not has_word(name, _NOT_WHEN_OBSERVED)]
        usable += [name for name in counted if _holds_numbered_dates(raw, name)]
    if not (usable or given or {"year", "day"} <= set(parts) or "day_of_year" in parts):
        parts = _unnamed_parts(raw) or parts
        usable = [] if "year" in parts else _unnamed_stamp(raw)
    used: dict[str, str] = {}
    if usable:
        merits = {name: _stamp_merit(raw, name) for name in usable if len(usable) > 1}
        used["stamp"] = max(usable, key=lambda name: merits.get(name, ()))
    elif "year" in parts:
        used = {key: name for key, name in parts.items() if key not in _OF_THE_DAY}
    elif given or (numbered and not holds_numbers(raw, numbered[0])):
        raise unreadable_error(raw, (numbered or names or zones)[0], 0)
    if {"stamp", "day", "day_of_year"} & set(used):
        clocks, numbered = (
            [name for name in each if given or _is_time_of_day(name, each is clocks)]
            for each in (clocks, numbered)
        )
        spare = clocks or [name for name in numbered if name not in usable]
        if clocks or (spare and "hour" not in parts):
            used["clock"] = max(
                spare, key=lambda name: (is_plain_time(name), has_word(name, "utc|gmt"))
            )
        elif "hour" in parts:
            used |= {key: parts[key] for key in _OF_THE_DAY if key in parts}
        if "stamp" in used and _shows_clock(raw, used["stamp"]):
            used = {"stamp": used["stamp"]}
    if given:
        automatic = _find_parts(raw, raw.names, False)
        related += [*automatic.values(), *filter(_is_named_time, raw.names)]
    zone = next((name for name in zones if used and holds_values(raw, name)), None)
    return TimeColumns(used, [name for name in related if name not in used.values()], zone)


def unreadable_error(raw: RawTable, name: str, position: int) -> InputError:
    return InputError(
        f"{raw.place(position, name)}: column {name} does not hold times that can be read. Write "
        "them like 2008-09-01 06:50, or name the right columns with `time=`."
    )


def _is_named_time(name: str) -> bool:
    return has_word(name, TIME_WORDS) and name != "GTIME"


def _is_time_of_day(name: str, holds_clocks: bool) -> bool:
    """Beside a date may stand the time of sunrise, or the hours of sunshine."""
    if holds_clocks:
        return not has_word(name, f"{_NOT_WHEN_OBSERVED}|sunshine|duration|length|daylight")
    return is_plain_time(name)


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
        return timestamps.from_numbers(values, name, raw.about(name).unit, Report()) is not None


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


def _stamp_merit(raw: RawTable, name: str) -> tuple[bool, ...]:
    zoned = any(re.search(r":\d\d(Z|[+-]\d\d:?\d\d)", cell) for cell in raw.sample(name)[:3])
    return (
        len(set(raw.sample(name))) > 1,
        is_plain_time(name) or _repeats_less(raw, name),
        _shows_clock(raw, name),
        zoned or has_word(name, "utc|gmt"),
        bare_name(name) in _USUAL,
        _is_named_time(name),
    )


def _repeats_less(raw: RawTable, name: str) -> bool:
    """Whether the column tells more rows apart than any that is plainly named as the time."""
    head = raw.frame.head(_LOOKED_AT)
    plain = [head[each].nunique() for each in raw.names if is_plain_time(each)]
    return bool(head[name].nunique() > max(plain, default=0))


def _unnamed_parts(raw: RawTable) -> dict[str, str]:
    """Year, month, day, hour and minute among the first columns, known by their values."""
    for first in range(min(len(raw.names), 4)):
        parts = {}
        for key, name in zip(_RANGES, raw.names[first:], strict=False):
            if meaning(name).quantity or not _fits(raw, name, key):
                break
            parts[key] = name
        # Whole measurements can be as small as hours are, but then the rows are not in order.
        while len(parts) >= 3 and not _in_order(raw, list(parts.values())):
            parts.popitem()
        if len(parts) >= 3 and len(raw.names) > first + len(parts):
            return parts
    return {}


def _in_order(raw: RawTable, names: list[str]) -> bool:
    """Whether the rows follow these columns, and need the last of them to be told apart."""
    digits = np.array([read_numbers(raw, name)[:_LOOKED_AT] for name in names])
    steps = np.diff(100.0 ** np.arange(len(names))[::-1] @ digits)
    needed = (
        len(names) == 3 or (np.diff(digits[:-1]) == 0).all(axis=0).any() or np.ptp(digits[-1]) == 0
    )
    return bool(len(steps) and needed and (steps >= 0).mean() > 0.9)


def _unnamed_stamp(raw: RawTable) -> list[str]:
    """A leading column of numbers such as 200809010650, or of rising years such as 1990.042."""
    for name in raw.names[:2]:
        cells = raw.sample(name)
        digits = all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}", cell) for cell in cells)
        years = all(re.fullmatch(r"(18|19|20)\d\d\.\d+", cell) for cell in cells)
        rising = len(cells) > 12 and cells == sorted(set(cells))
        if (digits or (years and rising)) and len(set(cells)) > 1:
            return [name] if _holds_numbered_dates(raw, name) else []
    return []


def _fits(raw: RawTable, name: str, key: str) -> bool:
    low, high = _RANGES[key]
    cells = raw.sample(name)
    fitting = sum(cell.isdecimal() and low <= int(cell[:9]) <= high for cell in cells)
    return fitting > 0.9 * len(cells)


def _find_parts(raw: RawTable, names: list[str], given: bool) -> dict[str, str]:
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
    if not (given or has_year):  # beside a date, DD may be a direction and HR a humidity
        for key, name in list(parts.items()):
            if key in ("day", "month") and holds_numbers(raw, name) and not _fits(raw, name, key):
                del parts[key]
        if bare_name(parts.get("hour", "")) == "hr" and not _fits(raw, parts["hour"], "hour"):
            del parts["hour"]
    return parts
