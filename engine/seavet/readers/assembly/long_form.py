"""One file's rows in long form, ready to be joined with those of other files."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.observations import Source
from seavet.core.quantities import ANY_DIRECTION, QUANTITIES, broadest
from seavet.core.wording import listed
from seavet.readers.assembly import places
from seavet.readers.columns.names import Meaning, bare_name, meaning, parse_unit, split_station
from seavet.readers.columns.roles import (
    Roles,
    Wanted,
    choose_measurements,
    find_frame_roles,
    marks_simulated,
    meaning_of,
    station_names,
)
from seavet.readers.columns.times import read_times
from seavet.readers.columns.units import Measure, in_unit_of, reference_in_unit_of, settle
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.numbers import holds_compass_points, holds_numbers, read_numbers
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report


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
        report.count("no_station", "Dropped, with no station", (~keep).sum(), first=first)
    if roles.time.used:
        table["time"] = read_times(raw, roles.time, options, codes, report, flag)
        keep &= table["time"].notna().to_numpy()
    for place, column in roles.places.items():
        table[place] = places.read_place(raw, place, column, report)
    if "latitude" not in table and (position := places.commented_position(raw.preamble)):
        table["latitude"], table["longitude"] = position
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
    if roles.variable and bare_name(name) == "value":
        name, found, own = _one_variable(raw, roles.variable, options.value, report)
        keep = keep & own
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
        table, measure = _stack(raw, roles, table[keep], measure, options, report)
        extras = pd.DataFrame(index=table.index)
    else:
        table["value"] = values = read_numbers(raw, roles.values[0], report, measure.quantity)
        if roles.reference:
            table["reference"] = _references(raw, roles.reference, values, measure, options, report)
        if not roles.station and (split := split_station(name)):
            station, assumed, measure = split[0], False, replace(measure, name=split[1])
        extras = _extras(raw, roles, with_extras)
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


def _one_variable(
    raw: RawTable, column: str, given: str | None, report: Report
) -> tuple[str, Meaning, np.ndarray]:
    """In a table with `variable` and `value` columns, the rows of one variable."""
    variables = station_names(raw, column)
    names = variables.categories.tolist() or ["value"]
    if given and not raw.find(given):
        chosen = [name for name in names if name.casefold() == given.casefold()]
        if not chosen:
            raise InputError(f"{raw.label} has no variable '{given}'. {suggest(given, names)}")
    elif len(chosen := names) > 1:
        raise InputError(
            f"{raw.label} holds several variables. Name one with `value=`: {listed(names, 40)}. "
            f"If they are stations, rename the column {column} to station."
        )
    keep = np.asarray(variables == chosen[0]) if len(names) > 1 else np.ones(len(variables), bool)
    report.count(
        "other_variable", f"Left out, being of another variable than {chosen[0]}", (~keep).sum()
    )
    stated = {}
    for key in ("unit", "units", "quantity"):
        if found := raw.find(key):
            stated[key] = station_names(raw, found)[keep].dropna().unique().tolist()
    units = stated.get("unit") or stated.get("units") or [raw.units.get("value", "")]
    if len({parse_unit(unit) or unit for unit in units}) > 1:
        raise InputError(f"{raw.label} gives {chosen[0]} in several units: {listed(units)}.")
    quantity = " ".join(stated.get("quantity", [])[:1]) or raw.standard_names.get("value", "")
    return chosen[0], meaning(chosen[0], units[0], quantity), keep


def _references(
    raw: RawTable, name: str, values: Floats, measure: Measure, options: ReadOptions, report: Report
) -> Floats:
    found = meaning_of(raw, name)
    source = settle(name, found, measure.quantity, options.reference_unit, "`reference_unit=`")
    if not options.reference_unit:
        source = replace(source, unit=found.unit)
    references = read_numbers(raw, name, report, measure.quantity)
    if source.unit is None and (options.unit or name == "reference"):
        return references  # one unit for the whole table
    return reference_in_unit_of(references, source, values, measure, report)


def _stack(
    raw: RawTable,
    roles: Roles,
    table: pd.DataFrame,
    first: Measure,
    options: ReadOptions,
    report: Report,
) -> tuple[pd.DataFrame, Measure]:
    """Turn a column per station into a row per station and time."""
    if roles.reference:
        raise InputError("`reference=` goes with one column of values. Name one with `value=`.")
    if roles.station and table["station"].nunique() > 1:
        raise InputError(
            f"{raw.label} names its stations in column {roles.station}, so `value=` takes one "
            f"column, not {len(roles.values)}."
        )
    stations, variable = _split_headings(roles.values)
    blocks = []
    for name in roles.values:
        found = meaning_of(raw, name)
        if found.quantity and broadest(first.quantity) not in (None, broadest(found.quantity)):
            raise InputError(
                f"{raw.label}: {first.name} and {name} are different quantities, so they cannot "
                "be stations of one table. Name columns of one kind with `value=`."
            )
        own = settle(name, found, first.quantity, options.unit, "`unit=`")
        values = read_numbers(raw, name, report, first.quantity)[table.index]
        blocks.append(in_unit_of(values, own, first, report))
    stacked = table.iloc[np.tile(np.arange(len(table)), len(blocks))].reset_index(drop=True)
    codes = np.repeat(np.arange(len(blocks)), len(table))
    stacked["station"] = pd.Categorical.from_codes(codes, pd.Index(stations))
    stacked["value"] = np.concatenate(blocks)
    return stacked, replace(first, name=variable or first.quantity or "value")


def _split_headings(names: list[str]) -> tuple[list[str], str]:
    """The stations, and the variable that the headings share.

    >>> _split_headings(["L001_WNDS_MPH", "LZ40_WNDS_MPH"]), _split_headings(["A", "B"])
    ((['L001', 'LZ40'], 'WNDS_MPH'), (['A', 'B'], ''))
    """
    pieces = [re.split(r"[_ ]+", name) for name in names]
    shared = [piece for piece in pieces[0] if all(piece in each for each in pieces)]
    stations = ["_".join(piece for piece in each if piece not in shared) for each in pieces]
    variable = "_".join(shared)
    if meaning(variable).quantity and all(stations) and len(set(stations)) == len(names):
        return stations, variable
    return names, ""


def _extras(raw: RawTable, roles: Roles, every: bool) -> pd.DataFrame:
    value = bare_name(roles.values[0])
    flags = [name for name in raw.names if meaning(name).quality and name not in roles.taken]
    own = [name for name in flags if bare_name(name) in _flag_names(value)]
    own = own or [name for name in flags if bare_name(name) in _flag_names("")]
    columns = {}
    for name in raw.names if every else own[:1]:
        if name in roles.taken or name in roles.time.others or not raw.sample(name):
            continue
        key = "source_qc" if own and name == own[0] else name
        columns[key] = _extra(raw, name)
    return pd.DataFrame(columns, index=raw.frame.index, copy=False)


def _flag_names(value: str) -> set[str]:
    endings = ("qc", "qcflag", "flag", "quality", "qualityflag", "qcagg")
    return {*(value + ending for ending in endings), f"qc{value}", f"source{value}qc"}


def _extra(raw: RawTable, name: str) -> Floats | pd.Series:
    numeric = raw.frame[name].dtype.kind == "b" or holds_numbers(raw, name)
    padded = any(re.fullmatch("0[0-9]+", cell) for cell in raw.sample(name))
    quantity = meaning(name, raw.units.get(name, "")).quantity
    if numeric and (quantity or not (padded or holds_compass_points(raw, name))):
        try:
            return read_numbers(raw, name, quantity=quantity)
        except InputError:
            pass  # an unclear decimal mark in a column that nobody asked for: it stays text
    return pd.Series(raw.text(name), dtype="str")


def _stem(raw: RawTable) -> str:
    if raw.source is None:
        return "station"
    return Path(re.sub(r"(?i)\.(gz|bz2|xz|zip)$", "", raw.label)).stem or raw.label


def _station_of_file(raw: RawTable, stem: str) -> tuple[str, bool]:
    """The station's name, and whether it is only assumed."""
    for line in raw.preamble:
        if match := re.fullmatch(r"(?i)#?\s*station(?: id)?\s*[:=,]\s*([\w.-]+)", line.strip()):
            return match[1], False
    return _number_in_name(raw, stem) or stem, True


def _number_in_name(raw: RawTable, stem: str) -> str | None:
    pattern = r"\d{5}(?!\d)|[a-zA-Z]{4}\d(?![\d])" if raw.ndbc else r"\d{5}(?!\d)"
    match = re.match(pattern, stem)
    return match[0].upper() if match else None
