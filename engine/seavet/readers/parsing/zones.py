"""Time zones by their names and offsets, and wall-clock times as UTC."""

import datetime
import re
import zoneinfo

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers
from seavet.core.errors import InputError
from seavet.core.times import HOUR_MS, MINUTE_MS, SECOND_MS
from seavet.readers.parsing.report import Report

# CST, IST and AST are left out: each names several zones.
_ABBREVIATIONS = {
    **{"z": 0, "utc": 0, "ut": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2},
    **{"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cdt": -5, "mst": -7},
    **{"mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10, "jst": 9},
    **{"awst": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
    **{"acst": 9.5, "acdt": 10.5, "nst": -3.5, "ndt": -2.5, "adt": -3, "hkt": 8, "kst": 9},
}
ZONE_KEY = (
    r"time[ _-]?zone(?:[ _]offset)?|tz_cd|(?:utc|gmt)[ _-]?offset|offset (?:from|to) (?:utc|gmt)"
    r"|time[ _](?:standard|reference|system|basis)|zeitzone|tijdzone|tidszon|zona horaria"
    r"|fuseau horaire"
)
LOCAL_TIME = r"(?i:local|lokal|lst\b|ldt\b|lt\b|\w+ (?:mean|standard|daylight) time)"


def zone_in(text: str, unit: str = "") -> str | None:
    """The zone that a statement names, as `timezone=` takes it. A bare number is an offset.

    >>> zone_in("(UTC-05:00) Eastern Time"), zone_in("-14400"), zone_in("5.5"), zone_in("CST")
    ('UTC-05:00', 'UTC-04:00', 'UTC+05:30', None)
    """
    text = text.strip().replace("−", "-")
    offset = None
    if stated := re.search(r"(?i)(?<!etc/)\b(?:utc|gmt) ?([+-]) ?(\d[\d:.]*)", text):
        text, unit = stated[1] + stated[2].rstrip("."), "h"
    if re.fullmatch(r"[+-]\d\d?:\d\d(:00)?|[+-][01]\d[03]0", text) and unit.strip("_( ")[:1] in "h":
        offset = offset_of(text[:6].rstrip(":"))
    elif number := re.fullmatch(r"([+-]?\d+(?:\.\d+)?) ?(h|hrs?|hours?|min\w*|s|sec\w*)?", text):
        size, unit = float(number[1]), (number[2] or unit).strip("_( ").lower()
        guess = "h" if abs(size) <= 14 else "m" if abs(size) <= 14 * 60 else "s"
        offset = size * {"h": HOUR_MS, "m": MINUTE_MS, "s": SECOND_MS}[unit[:1] or guess]
    elif named := re.search(r"\b[A-Z][a-z]+/[A-Z][\w/+-]+", text):
        return named[0] if named[0] in zoneinfo.available_timezones() else None
    elif not re.search(LOCAL_TIME, text):
        offsets = {offset_of(word) for word in re.findall(r"[A-Z]+\b|\butc\b|\bgmt\b", text)}
        offset = offsets.pop() if len(offsets) == 1 else None
    if offset is None or abs(offset) > 14 * HOUR_MS or offset % (15 * MINUTE_MS):
        return None
    hours, minutes = divmod(round(abs(offset) / MINUTE_MS), 60)
    return f"UTC{'-' if offset < 0 else '+'}{hours:02}:{minutes:02}" if offset else "UTC"


def offset_of(text: str) -> float | None:
    """Milliseconds ahead of UTC.

    >>> offset_of("UTC-5") / HOUR_MS, offset_of("+05:30") / HOUR_MS, offset_of("Europe/Oslo")
    (-5.0, 5.5, None)
    """
    text = text.replace(" ", "").replace("−", "-").lower()
    if text in _ABBREVIATIONS:
        return float(_ABBREVIATIONS[text] * HOUR_MS)
    match = re.fullmatch(r"(?:utc|gmt)?([+-])([0-9]{1,2})(?::?([0-5][0-9]))?", text)
    if not match or int(match[2]) > 14:
        return None
    return (-1 if match[1] == "-" else 1) * (int(match[2]) + int(match[3] or 0) / 60) * HOUR_MS


def find_zone(name: str, flag: str) -> datetime.tzinfo:
    if (offset := offset_of(name)) is not None:
        return datetime.timezone(datetime.timedelta(milliseconds=offset))
    try:
        return zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        for known in zoneinfo.available_timezones():
            if known.lower() == name.lower():
                return zoneinfo.ZoneInfo(known)
    raise InputError(
        f"{flag} {name} is not a known zone. Give a name such as America/New_York, which "
        "follows daylight saving, or a fixed offset such as UTC-5."
    )


def to_utc(clock: Floats, zone: datetime.tzinfo, stations: Integers, report: Report) -> Floats:
    """Wall-clock times, in the order of the file, as UTC."""
    if (fixed := zone.utcoffset(None)) is not None:
        return clock - fixed.total_seconds() * 1000
    known = np.isfinite(clock)
    local = pd.DatetimeIndex(np.where(known, clock, 0).astype("datetime64[ms]"))
    readings = []
    for summer in (True, False):
        placed = local.tz_localize(zone, ambiguous=np.full(len(clock), summer), nonexistent="NaT")
        readings.append(np.where(placed.isna() | ~known, np.nan, placed.as_unit("ms").asi8))
    early, late = np.minimum(*readings), np.maximum(*readings)
    skipped = known & np.isnan(early)
    if skipped.any():
        report.count(
            "skipped_hour",
            f"Dropped, in the hour that the clocks of {zone} skip (if this clock ignores daylight "
            "saving, give a fixed offset such as UTC+1)",
            skipped.sum(),
            first=f"{local[int(np.argmax(skipped))]:%Y-%m-%d %H:%M}",
        )
    twice = np.flatnonzero(late > early)
    if not len(twice):
        return early
    newest_first = np.nansum(np.sign(np.diff(clock))) < 0
    groups = pd.Series(twice).groupby([stations[twice], local[twice].year])
    for _, group in groups:
        rows = group.to_numpy()[:: -1 if newest_first else 1]
        back = np.flatnonzero(np.diff(clock[rows]) <= 0)
        first = f"{local[rows[0]]:%Y-%m-%d %H:%M}"
        what = f"In the hour that the clocks of {zone} repeat"
        if len(back) == 1:
            second_pass = rows[back[0] + 1 :]
            early[second_pass] = late[second_pass]
            report.count(
                "repeated_hour", f"{what}, told apart by their order", len(rows), first=first
            )
        else:
            report.count(
                "repeated_hour", f"{what}, taken as its first pass", len(rows), first=first
            )
    return early
