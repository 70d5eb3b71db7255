"""Tables with a row for each variable and time, under the headings `variable` and `value`."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.errors import InputError, suggest
from seavet.core.quantities import broadest, sought
from seavet.core.wording import listed
from seavet.readers.columns.measurements import Wanted
from seavet.readers.columns.names import Meaning, meaning
from seavet.readers.columns.roles import named_columns, station_names
from seavet.readers.columns.unit_names import parse_unit
from seavet.readers.columns.values import meaning_of
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.numbers import holds_numbers, read_numbers
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report

_MOST_LEVELS = 60  # beyond this, depth is itself measured, as by a glider


def one_variable(
    raw: RawTable,
    column: str,
    options: ReadOptions,
    family: str | None,
    wanted: Wanted | None,
    report: Report,
) -> tuple[str, Meaning, Mask]:
    """The name, the meaning and the rows of the variable that is asked for."""
    variables = station_names(raw, column)
    names = variables.categories.tolist() or ["value"]
    if options.value and not raw.find(options.value):
        chosen = [name for name in names if name.casefold() == options.value.casefold()]
        if not chosen:
            raise InputError(
                f"{raw.label} has no variable '{options.value}'. {suggest(options.value, names)}"
            )
    else:
        quantity = wanted.quantity if wanted else options.quantity
        chosen = _usual(raw, names, [quantity] if quantity else sought(family))
        if len(chosen) > 1:
            raise InputError(
                f"{raw.label} holds several variables. Name one with "
                f"`{'hindcast_value' if wanted else 'value'}=`: {listed(chosen, 40)}. "
                f"If they are stations, rename the column {column} to station."
            )
    name = chosen[0]
    keep = np.asarray(variables == name) if len(names) > 1 else np.ones(len(variables), bool)
    report.count(
        "other_variable", f"Left out, being of another variable than {name}", (~keep).sum()
    )
    units = _cells(raw, keep, "unit", "units") or [raw.about("value").unit]
    if len({parse_unit(unit) or unit for unit in units}) > 1:
        raise InputError(f"{raw.label} gives {name} in several units: {listed(units)}.")
    stated = " ".join(_cells(raw, keep, "quantity")[:1]) or raw.about("value").standard_name
    found = meaning(name, units[0], stated) if stated else meaning_of(raw, name, units[0])
    if wanted and wanted.exact and found.quantity != wanted.quantity:
        raise InputError(f"{raw.label} (`hindcast=`) has nothing to go with {wanted.variable}.")
    return name, found, keep


def constant_cell(raw: RawTable, *headings: str) -> str:
    """What every row has under the first of these headings; "" if they differ."""
    cells = _cells(raw, slice(None), *headings)
    return cells[0] if len(cells) == 1 else ""


def name_levels(raw: RawTable, report: Report) -> None:
    """A variable at several depths becomes several, of which the shallowest keeps the name."""
    naming, depth = named_columns("variable", raw.names), raw.find("depth")
    if not (naming and depth and raw.find("value") and holds_numbers(raw, depth)):
        return
    rows = pd.DataFrame({"name": station_names(raw, naming[0]).astype("str")})
    rows["depth"] = np.abs(read_numbers(raw, depth))
    stations = [station_names(raw, name).codes for name in named_columns("station", raw.names)[:1]]
    depths = rows.groupby(["name", *stations])["depth"]
    deeper = (rows["depth"] > depths.transform("min")) & (
        depths.transform("nunique") <= _MOST_LEVELS
    )
    if not deeper.any():
        return
    levels = rows[deeper]
    names = levels["name"] + levels["depth"].map("_{:g}m".format)
    for old, new in set(zip(levels["name"], names, strict=True)):
        raw.columns[new] = replace(raw.about(old), secondary=True)
    raw.replace(naming[0], rows["name"].mask(deeper, names))
    report.say(
        "levels",
        f"Some variables have several depths. The shallowest keeps its name, and the others are "
        f"named like {names.iloc[0]}.",
    )


def _usual(raw: RawTable, names: list[str], quantities: list[str]) -> list[str]:
    found = {name: meaning_of(raw, name) for name in names}
    for quantity in quantities:
        own = [
            n for n, each in found.items() if quantity in (each.quantity, broadest(each.quantity))
        ]
        if own:
            return [name for name in own if not found[name].secondary] or own
    return names


def _cells(raw: RawTable, rows: Mask | slice, *headings: str) -> list[str]:
    column = next(filter(None, map(raw.find, headings)), None)
    return station_names(raw, column)[rows].dropna().unique().tolist() if column else []
