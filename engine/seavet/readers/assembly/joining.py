"""Join the parts that several files give into one table with unique keys."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import pandas as pd
import pyarrow as pa
from pandas.api.types import union_categoricals

from seavet.core.errors import InputError
from seavet.core.quantities import broadest
from seavet.core.wording import listed
from seavet.readers.assembly.long_form import Part
from seavet.readers.assembly.places import names_from_positions, told_apart
from seavet.readers.assembly.unique_times import with_unique_keys
from seavet.readers.columns.units import Measure, in_unit_of
from seavet.readers.parsing import timestamps
from seavet.readers.parsing.report import Report

DATE_IN_NAME = r"(?<!\d)(?:1[89]|20)\d\d(?:-?[01]\d(?:-?[0-3]\d(?:[T_]?\d\d(?:\d\d)?Z?)?)?)?(?!\d)"


@dataclass(eq=False)
class Joined:
    table: pd.DataFrame
    extras: pd.DataFrame
    measure: Measure
    station_assumed: bool


def join(parts: list[Part], family: str | None, report: Report) -> Joined:
    report.say("columns", _describe_columns(parts))
    measure = _common_measure(parts, report)
    if len(parts) > 1:
        _time_from_names(parts, report)
        _join_years(parts)
    timed = ["time" in part.table for part in parts]
    if any(timed) and not all(timed):
        raise InputError(
            f"{parts[timed.index(False)].label} has no time, unlike the other files. Name its "
            "time column with `time=`, or read it on its own."
        )
    networked = all(_is_network(part, family) for part in parts)
    assumed = not networked and all(p.station_assumed and "station" not in p.table for p in parts)
    for part in parts:
        for column in {"value", "reference"} & set(part.table):
            values = part.table[column].to_numpy()
            part.table[column] = in_unit_of(values, part.measure, measure, report)
        if "station" not in part.table:
            codes = np.zeros(len(part.table), dtype=np.int8)
            part.table["station"] = pd.Categorical.from_codes(codes, pd.Index([part.station]))
    table = pd.concat([part.table.drop(columns="station") for part in parts], ignore_index=True)
    if networked:
        stations = names_from_positions(table)
        report.say(
            "stations_by_position",
            "There is no station column, so stations are named by their positions.",
        )
    else:
        stations = union_categoricals([part.table["station"] for part in parts])
        if family == "network" or (family != "directions" and "reference" not in table):
            stations = told_apart(stations, table, report)
    if len(stations.categories) > 1:
        stations = stations.remove_unused_categories()
    table["station"] = stations.reorder_categories(sorted(stations.categories))
    extras = _joined_extras(parts)
    if all(timed):
        table, extras = with_unique_keys(table, extras, report)
    elif table.duplicated(["station", "row"]).any():
        raise InputError(
            f"{listed((part.label for part in parts), 4)}: with no time, rows of one station that "
            "have the same number cannot be told apart. Give one file, or add a time column."
        )
    else:
        report.say(
            "no_times", "There is no time column, so the rows keep their order. `time=` names one."
        )
    return Joined(table, extras, measure, assumed)


def name_stations(parts: list[Part]) -> None:
    """Name the parts of all variables alike, though not every file has every variable."""
    files = {(part.label, part.source): part for part in parts}
    _join_years(list(files.values()))
    nameless = [part for part in files.values() if part.station_assumed and not part.numbered]
    held = {
        (files[part.label, part.source].station, part.measure.name.casefold()) for part in parts
    }
    if len(nameless) == len(files) and len({name for _, name in held}) == len(held):
        for part in nameless:  # wind.csv and waves.csv, with no variable in common
            part.station = nameless[0].station
    for part in parts:
        if part.station_assumed:
            part.station = files[part.label, part.source].station


def _describe_columns(parts: list[Part]) -> str:
    used: dict[str, dict[str, None]] = {}
    for part in parts:
        for role, names in part.columns.items():
            used.setdefault(role, {}).update(dict.fromkeys(names))
    roles = "; ".join(f"{role} from {listed(names, 6)}" for role, names in used.items())
    wide = any(len(part.columns["value"]) > 1 for part in parts)
    return f"Columns: {roles}.{' Each column of values is a station.' if wide else ''}"


def _common_measure(parts: list[Part], report: Report) -> Measure:
    measures = [part.measure for part in parts]
    named = [part for part in parts if part.measure.quantity]
    for part in named:
        if broadest(part.measure.quantity) != broadest(named[0].measure.quantity):
            raise InputError(
                f"{named[0].label} gives {named[0].measure.name} and {part.label} gives "
                f"{part.measure.name}, which differ in kind. Name the column with `value=`."
            )
    quantity = named[0].measure.quantity if named else None
    unit = next((each.unit for each in measures if each.unit), None)
    names = list(dict.fromkeys(each.name for each in measures))
    name = names[0] if len({each.casefold() for each in names}) == 1 else quantity or "value"
    if name != names[0]:
        report.say("columns_joined", f"The columns {listed(names, 6)} are joined as {name}.")
    return replace(measures[0], name=name, quantity=quantity, unit=unit)


def _is_network(part: Part, family: str | None) -> bool:
    """Whether rows at different places are different stations, rather than one that drifts."""
    table = part.table
    if "station" in table or "latitude" not in table or "longitude" not in table:
        return False
    if table["latitude"].nunique() < 2 and table["longitude"].nunique() < 2:
        return False
    if family == "network":
        return True
    if "time" not in table:
        return family in (None, "series") and "reference" not in table
    return bool(table["time"].duplicated().mean() > 0.3)


def _time_from_names(parts: list[Part], report: Report) -> None:
    """Snapshots of a network often have their time only in the file's name."""
    found = [re.search(r"(?<!\d)\d{8}(T\d\d(\d\d)?Z?)?(?!\d)", part.stem) for part in parts]
    if any("time" in part.table or "latitude" not in part.table for part in parts):
        return
    texts = pa.array([match[0] if match else "" for match in found])
    times = timestamps.from_text(texts, "the files' names", None, report).clock
    if np.isfinite(times).all():
        report.say("time_from_name", "Each file's time is taken from its name, as UTC.")
        for part, time in zip(parts, times, strict=True):
            part.table["time"] = time


def _join_years(parts: list[Part]) -> None:
    """buoy_2004.csv and buoy_2005.csv are one station, provided that one follows the other."""
    groups: dict[str, list[Part]] = {}
    for part in parts:
        if part.station_assumed and part.station == part.stem and "time" in part.table:
            name = re.sub(DATE_IN_NAME, "", part.stem).strip("_-. ")
            groups.setdefault(name or "station", []).append(part)
    for name, group in groups.items():
        spans = sorted((part.table["time"].min(), part.table["time"].max()) for part in group)
        following = all(a[1] - b[0] <= (a[1] - a[0]) / 10 for a, b in pairwise(spans))
        if len(group) > 1 and following:
            for part in group:
                part.station = name


def _joined_extras(parts: list[Part]) -> pd.DataFrame:
    extras = pd.concat([part.extras for part in parts], ignore_index=True)
    for name in extras:
        if extras[name].dtype == "object":  # numbers in one file, text in another
            extras[name] = extras[name].astype("str")
    return extras
