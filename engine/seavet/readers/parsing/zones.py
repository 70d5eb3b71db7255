"""The one rule for time zones: what the file states holds; else the option; else UTC."""

import datetime
import re
import zoneinfo

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers
from seavet.core.errors import InputError
from seavet.core.times import HOUR_MS
from seavet.readers.parsing.report import Report

# CST, IST and AST are left out: each names several zones.
_ABBREVIATIONS = {
    **{"z": 0, "utc": 0, "ut": 0, "gmt": 0, "wet": 0, "west": 1, "cet": 1, "cest": 2},
    **{"mez": 1, "mesz": 2, "eet": 2, "eest": 3, "est": -5, "edt": -4, "cdt": -5, "mst": -7},
    **{"mdt": -6, "pst": -8, "pdt": -7, "akst": -9, "akdt": -8, "hst": -10, "jst": 9},
    **{"awst": 8, "aest": 10, "aedt": 11, "nzst": 12, "nzdt": 13},
}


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
