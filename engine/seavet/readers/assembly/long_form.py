"""One file's rows in long form, ready to be joined with those of other files."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError
from seavet.core.observations import Source
from seavet.core.quantities import ANY_DIRECTION, QUANTITIES
from seavet.readers.assembly import places
from seavet.readers.assembly.interleaving import rows_of_other_sensors
from seavet.readers.assembly.wide_tables import stack
from seavet.readers.columns.long_tables import constant_cell, one_variable
from seavet.readers.columns.measurements import (
    Wanted,
    choose_measurements,
    find_candidates,
    marks_simulated,
)
from seavet.readers.columns.names import Meaning, bare_name, meaning, split_station
from seavet.readers.columns.roles import Roles, find_frame_roles, station_names
from seavet.readers.columns.times import read_times
from seavet.readers.columns.units import Measure, reference_in_unit_of, settle
from seavet.readers.columns.values import meaning_of, own_flags, read_values
from seavet.readers.conventions.legends import unit_in
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.numbers import (
    holds_compass_points,
    holds_numbers,
    holds_values,
    read_numbers,
)
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report, check_loss
from seavet.readers.parsing.spellings import is_number


@dataclass(eq=False)
class Part:
    # row, time (ms as floats; absent if none), value, and perhaps station, reference and PLACES
    table: pd.DataFrame
    extras: pd.DataFrame
    measure: Measure
    reference_name: str | None
    label: str
    stem: str
    station: str  # for a table that has no station column
    station_assumed: bool
    simulated: bool
    source: Source | None
    rows_read: int
    columns: dict[str, list[str]]  # those that were used, by role
    numbered: bool = False  # the file's name starts with the station's official number


@dataclass(eq=False)
class Rows:
    """What all variables of one file share: each row's number, station, time and place."""

    raw: RawTable
    table: pd.DataFrame
    usable: Mask


def make_part(
    raw: RawTable,
    options: ReadOptions,
    family: str | None,
    report: Report,
    wanted: Wanted | None = None,
) -> Part:
    """`wanted` is given when `raw` is a separate hindcast."""
    roles = find_frame_roles(raw, options)
    choose_measurements(raw, roles, options, family, wanted)
    flag = "`hindcast_timezone=`" if wanted else "`timezone=`"
    rows = read_rows(raw, roles, options, report, flag)
    with_extras = wanted is None or wanted.extras
    return part_from_rows(rows, roles, options, family, report, wanted, with_extras)


def read_rows(
    raw: RawTable, roles: Roles, options: ReadOptions, report: Report, flag: str = "`timezone=`"
) -> Rows:
    table = pd.DataFrame({"row": _row_numbers(raw, roles)})
    keep = np.ones(len(table), dtype=bool)
    codes = np.zeros(len(table), dtype=np.int64)
    if roles.station:
        table["station"] = stations = station_names(raw, roles.station)
        codes = stations.codes.astype(np.int64)
        keep = codes >= 0
        first = raw.place(int(keep.argmin()))
        remedy = "Fill in that column, or name another with `station=`."
        check_loss(int((~keep).sum()), len(keep), f"{first}: {roles.station} is empty", remedy)
        report.count("no_station", "Dropped, with no station", (~keep).sum(), first=first)
    if roles.time.used:
        table["time"] = read_times(raw, roles.time, options, codes, report, flag)
        timed = table["time"].notna().to_numpy()
        first = raw.place(int(timed.argmin()), next(iter(roles.time.used.values())))
        remedy = "Write all times one way, like 2008-09-01 06:50, or name others with `time=`."
        check_loss(int((~timed).sum()), len(timed), f"{first}: no time can be read", remedy)
        keep &= timed
    for place, column in roles.places.items():
        table[place] = places.read_place(raw, place, column, report)
    places.add_stated(table, raw, report)
    if raw.facts.station and not roles.station:
        report.say("station_stated", f"The file names its station: {raw.facts.station}.")
    return Rows(raw, table, keep)


def part_from_rows(
    rows: Rows,
    roles: Roles,
    options: ReadOptions,
    family: str | None,
    report: Report,
    wanted: Wanted | None = None,
    with_extras: bool = False,
) -> Part:
    """The variable that `roles` names. Its own flags come with it, and other columns on request."""
    raw, table, keep = rows.raw, rows.table.copy(deep=False), rows.usable
    name, found = roles.values[0], meaning_of(raw, roles.values[0])
    long = roles.variable is not None and bare_name(name) == "value"
    if roles.variable and long:
        name, found, own = one_variable(raw, roles.variable, options, family, wanted, report)
        keep = keep & own
    elif len(roles.values) == 1:
        found = _as_the_table_says(raw, roles, found, report)
    if (own_rows := raw.about(name).rows) is not None:
        keep = keep & own_rows
    if not keep.any():
        raise InputError(f"{raw.label} has no row with both a station and a time.")

    referred = meaning_of(raw, roles.reference) if roles.reference else Meaning()
    hints = (
        referred.quantity,
        wanted and wanted.quantity,
        family == "directions" and ANY_DIRECTION,
    )
    fitting = [h for h in hints if h and found.unit in (None, *QUANTITIES[h].units)]
    quantity = options.quantity or found.quantity or next(iter(fitting), None)
    measure = settle(
        name, found, quantity, options.unit, "`reference_unit=`" if wanted else "`unit=`"
    )
    stem = _stem(raw)
    station, assumed = _station_of_file(raw, stem)
    if len(roles.values) > 1:
        table, measure = stack(raw, roles, table[keep], measure, options, report)
        extras = pd.DataFrame(index=table.index)
    else:
        table["value"] = values = read_values(raw, roles.values[0], report, measure.quantity, found)
        if roles.reference:
            table["reference"] = _references(raw, roles.reference, values, measure, options, report)
        if not (roles.station or raw.facts.station) and (split := split_station(name)):
            station, assumed, measure = split[0], False, replace(measure, name=split[1])
        extras = _extras(raw, roles, with_extras)
        if not (long or wanted) and "time" in table and _has_neighbours(raw, roles):
            keep = keep & ~rows_of_other_sensors(table, keep, name, report)
        if not keep.all():
            table, extras = table[keep], extras[keep]
    simulated = stem.lower().startswith("simulated") or any(
        re.search(r"(?i)(?<!not )\bsimulated\b", line) for line in raw.preamble
    )
    return Part(
        table.reset_index(drop=True),
        extras.reset_index(drop=True),
        measure,
        roles.reference,
        raw.label,
        stem,
        station,
        assumed,
        simulated or marks_simulated(raw),
        raw.source,
        len(raw.frame),
        roles.chosen,
        numbered=assumed and _number_in_name(raw, stem) is not None,
    )


def _row_numbers(raw: RawTable, roles: Roles) -> np.ndarray:
    """A vetted table keeps the rows of its source, which are its keys if it has no time."""
    if roles.variable and "row" in roles.counters:
        rows = read_numbers(raw, "row")
        if ((rows >= 1) & (rows < 2**53) & (rows % 1 == 0)).all():
            return rows.astype(np.int64)
    return np.arange(1, len(raw.frame) + 1)


def _as_the_table_says(raw: RawTable, roles: Roles, found: Meaning, report: Report) -> Meaning:
    """A table's one measurement may have its unit and quantity stated above it, or beside it."""
    name = roles.values[0]
    if found.quantity and found.unit:
        return found
    unit = constant_cell(raw, "unit", "units") or raw.facts.unit
    subject = constant_cell(raw, "quantity") or raw.facts.subject
    if not (unit or subject) or (bare_name(name) != "value" and _has_neighbours(raw, roles)):
        return found
    said = meaning(name, found.unit or unit_in(unit) or unit_in(subject), subject)
    if said.unit and not found.unit:
        report.say("unit_stated", f"{name} is in {said.unit}, as the file says.")
    return said if said.quantity or not found.quantity else found


def _has_neighbours(raw: RawTable, roles: Roles) -> bool:
    """Whether the file has other columns of measurements."""
    return any(holds_values(raw, name) for name in find_candidates(raw, roles))


def _references(
    raw: RawTable, name: str, values: Floats, measure: Measure, options: ReadOptions, report: Report
) -> Floats:
    found = meaning_of(raw, name)
    source = settle(name, found, measure.quantity, options.reference_unit, "`reference_unit=`")
    if not options.reference_unit:
        source = replace(source, unit=found.unit)
    references = read_values(raw, name, report, measure.quantity)
    if source.unit is None and (options.unit or name == "reference"):
        return references  # one unit for the whole table
    return reference_in_unit_of(references, source, values, measure, report)


def _extras(raw: RawTable, roles: Roles, every: bool) -> pd.DataFrame:
    free = [name for name in raw.names if name not in roles.taken | set(roles.time.others)]
    flags = own_flags(raw, roles.values[0], free)
    columns = {
        name: _extra(raw, name) for name in free if every and name != flags and raw.sample(name)
    }
    if flags and (cells := _flags(raw, flags)) is not None:
        columns["source_qc"] = cells
    return pd.DataFrame(columns, index=raw.frame.index, copy=False)


def _flags(raw: RawTable, name: str) -> Floats | pd.Series | None:
    """Numbers if they all are, or else text: M and N are flags here, not missing and north."""
    text = raw.text(name)
    kinds = set(text.unique().to_pylist()) - {"", "NA", "NaN", "nan"}
    if not kinds:
        return None
    return read_numbers(raw, name) if all(map(is_number, kinds)) else pd.Series(text, dtype="str")


def _extra(raw: RawTable, name: str) -> Floats | pd.Series:
    numeric = raw.frame[name].dtype.kind == "b" or holds_numbers(raw, name)
    padded = any(re.fullmatch("0[0-9]+", cell) for cell in raw.sample(name))
    quantity = meaning_of(raw, name).quantity
    if numeric and (quantity or not (padded or holds_compass_points(raw, name))):
        try:
            return read_values(raw, name, quantity=quantity)
        except InputError:
            pass  # an unclear decimal mark in a column that nobody asked for: it stays text
    return pd.Series(raw.text(name), dtype="str")


def _stem(raw: RawTable) -> str:
    if raw.source is None:
        return "station"
    return Path(re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", raw.label)).stem or raw.label


def _station_of_file(raw: RawTable, stem: str) -> tuple[str, bool]:
    """The station's name, and whether it is only assumed."""
    if raw.facts.station:
        return raw.facts.station, False
    return _number_in_name(raw, stem) or stem, True


def _number_in_name(raw: RawTable, stem: str) -> str | None:
    pattern = r"\d{5}(?!\d)|[a-zA-Z]{4}\d(?![\d])" if raw.ndbc else r"\d{5}(?!\d)"
    match = re.match(pattern, stem)
    return match[0].upper() if match else None
