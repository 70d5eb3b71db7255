"""The one rule for time zones.

A zone in a time's own cell or heading holds. Next comes the option, and then what the file says
elsewhere or its producer is known to do. Times that are known to be local need the option, and
any others are UTC.
"""

import re

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError
from seavet.core.notes import warning
from seavet.core.times import DAY_MS
from seavet.readers.columns.names import bracketed, has_word, words
from seavet.readers.columns.time_columns import TimeColumns
from seavet.readers.parsing.raw_table import RawTable, Zone
from seavet.readers.parsing.report import Report
from seavet.readers.parsing.timestamps import Stamps
from seavet.readers.parsing.zones import find_zone, offset_of, to_utc, zone_in

_LOCAL = (
    r"local|lokal\w*|locale|lst|lt|ldt|cst|ist|bst|ast|(mean|standard|daylight|summer) time"
    r"|normaltid|sommertid|ortszeit"
)


def in_utc(
    read: Stamps,
    raw: RawTable,
    columns: TimeColumns,
    given: str | None,
    stations: Integers,
    report: Report,
    flag: str,
) -> Floats:
    zone = find_zone(given, flag) if given else None
    times = read.clock - read.offset
    bare = np.isnan(times) & np.isfinite(read.clock)
    clock = read.clock if bare.all() or not bare.any() else np.where(bare, read.clock, np.nan)
    local = _local_heading(raw, columns)
    stated = _heading_zone(raw, columns) or raw.facts.zone
    if stated and local and stated.name == "UTC" and not stated.firm:
        stated = None  # that was said of another column
    if not bare.any() or (stated and stated.firm):
        if zone:
            unused = f"The file states the zone of its times, so {flag} is not used."
            report.say("zone_option_unused", unused)
        if not bare.any():
            return times
    elif zone:
        which = "Times have no zone, and" if np.isnan(times).all() else "Times with no zone"
        report.say("zone_given", f"{which} are read as {given} and turned into UTC.")
        own = to_utc(clock, zone, stations, report)
        if (
            stated
            and (to_utc(clock, find_zone(stated.name, flag), stations, Report()) != own)[bare].any()
        ):
            text = f"{flag} is used, though times are in {stated.name}, as {stated.witness}."
            report.add(warning("zone_overruled", text))
        return np.where(bare, own, times)
    elif columns.zone:
        return np.where(
            bare, _by_column(raw, columns.zone, clock, bare, stations, report, flag), times
        )
    if stated:
        if not (stated.firm and stated.name == "UTC"):
            turned = "" if stated.name == "UTC" else ", and are turned into UTC"
            report.say("zone_stated", f"Times are in {stated.name}, as {stated.witness}{turned}.")
        return np.where(bare, to_utc(clock, find_zone(stated.name, flag), stations, report), times)
    if (clock[bare].astype(np.int64) % DAY_MS).any():
        if why := local or raw.facts.local:
            raise _zone_error(raw, why, flag)
        which = "Times have no zone, and" if np.isnan(times).all() else "Times with no zone"
        report.say("zone_assumed", f"{which} are taken as UTC. {flag} says otherwise.")
    return np.where(bare, clock, times)


def _zone_error(raw: RawTable, why: str, flag: str) -> InputError:
    return InputError(
        f"{raw.label} does not settle the zone of its times: {why}. Name the zone with {flag}, as "
        "UTC-5 for a clock that keeps one offset, or America/New_York for one that follows "
        "daylight saving.",
        code="zone_needed",
    )


def _by_column(
    raw: RawTable,
    name: str,
    clock: Floats,
    bare: Mask,
    stations: Integers,
    report: Report,
    flag: str,
) -> Floats:
    """Each row names its own zone."""
    encoded = raw.text(name).dictionary_encode()
    codes, times = encoded.indices.to_numpy(), np.full(len(clock), np.nan)
    for code in np.unique(codes[bare]):
        cell, rows = encoded.dictionary[code].as_py(), codes == code
        zone = raw.facts.zone_names.get(cell) or zone_in(cell)
        if zone is None:
            raise _zone_error(raw, f"'{cell}' in column {name} is not one known zone", flag)
        times[rows] = to_utc(clock[rows], find_zone(zone, flag), stations[rows], report)
    report.say(
        "zone_stated", f"Times are in the zone that column {name} gives, and are turned into UTC."
    )
    return times


def _local_heading(raw: RawTable, columns: TimeColumns) -> str:
    for name in columns.used.values():
        heading = f"{name} {raw.about(name).unit}"
        if has_word(heading, _LOCAL) or re.search(r"[(\[][A-Z]{1,3}[SDE]T[)\]]", heading):
            return f"{name} is a local time"
        if re.search(r"(?i)\blocal\b", raw.about(name).description):
            return f"{name} is a local time"
    return ""


def _heading_zone(raw: RawTable, columns: TimeColumns) -> Zone | None:
    """The zone that a heading, a units row or a column's legend gives."""
    for name in columns.used.values():
        about = raw.about(name)
        heading = f"{name} {about.unit}"
        offsets = re.findall(r"(?i)(?:utc|gmt) ?[+\-−] ?[\d:.]+", heading)
        for text in (*offsets, *bracketed(name), about.unit, *words(name).split()):
            whole = offset_of(text) is not None or text in offsets or "/" in text
            if (
                whole
                and text != "west"
                and (zone := zone_in(text if "/" in text else text.upper()))
            ):
                return Zone(zone, "the header says", firm=True)
        found = re.search(r"(?i)\b(?:utc|gmt|ut)\b(?: ?[+\-] ?[\d:]+)?", about.description)
        if found and (zone := zone_in(found[0].upper())):
            return Zone(zone, f"the legend of {name} says")
    return None
