"""Tables with a column for each station."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.core.quantities import broadest
from seavet.readers.columns.names import meaning
from seavet.readers.columns.roles import Roles
from seavet.readers.columns.units import Measure, in_unit_of, settle
from seavet.readers.columns.values import meaning_of, read_values
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report


def stack(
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
        values = read_values(raw, name, report, first.quantity)[table.index]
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
