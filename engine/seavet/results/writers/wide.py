"""The wide form of an export: a row for each time, and columns for each variable."""

from collections.abc import Callable, Collection, Mapping, Sequence

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.methods.checks.flags import MISSING, NOT_EVALUATED
from seavet.results.writers.scales import SCALES

Stems = Mapping[str, str]  # for each variable, its column; its other columns begin with that
_SHARED = ("latitude", "longitude", "elevation", "simulated")
_IMPLIED = ("station", "time", "variable", "dataset", "unit", *_SHARED)
_BEFORE_REVIEW = ("_test", "_detector_flag")
_NOT_RUN = [each.flags[NOT_EVALUATED][0] for each in SCALES.values()]
# What a person reads. The long form and NetCDF have the detectors' workings too.
_READ_FIRST = ("value", *SCALES)
BRIEF = (
    *_READ_FIRST,
    *("reference", "use_for_calibration", "use_for_extremes", "verdict", "cause", "reason"),
    *("reviewer", "decided_at", "comment", "stale", "signed_off_by"),
)


def column_of(stem: str | None, name: str) -> str:
    """A variable's column in the wide form; with no stem, in the long one.

    >>> column_of("WVHT", "value"), column_of("WVHT", "qartod"), column_of(None, "qartod")
    ('WVHT', 'WVHT_qartod', 'qartod')
    """
    return name if stem is None else stem if name == "value" else f"{stem}_{name}"


def stems_for(
    variables: Sequence[str], columns: Collection[str], spelled: Callable[[str], str] = str
) -> Stems:
    """Each variable's own name, with a number where its columns would clash with others."""
    stems, taken = {}, {*_IMPLIED, "platform", "z"}
    for variable in sorted(variables, key=len):
        stem, number = spelled(variable), 1
        while any(column_of(stem, name) in taken for name in columns):
            number += 1
            stem = f"{spelled(variable)}_{number}"
        taken |= {column_of(stem, name) for name in columns}
        stems[variable] = stem
    return {variable: stems[variable] for variable in variables}


def widened(table: pd.DataFrame, stems: Stems, kept: Collection[str] | None = None) -> pd.DataFrame:
    """Values and flags come first. A time that a variable lacks has the flag for missing."""
    if table["time"].hasnans:
        raise InputError("A wide table has a row for each time, and this data has no times.")
    place = table.groupby(["station", "time"], observed=True).ngroup().to_numpy()
    shared = table.filter(["station", "time", *_SHARED]).groupby(place).first()
    first, later = dict[str, pd.Series](), dict[str, pd.Series]()
    for variable, rows in table.groupby("variable", observed=True, sort=False).indices.items():
        if len(np.unique(place[rows])) < len(rows):
            raise InputError(
                f"Two datasets hold {variable} at one station and time. Choose with `dataset=`."
            )
        own = table.iloc[rows].set_axis(place[rows]).drop(columns=[*_IMPLIED], errors="ignore")
        for name, column in own.items():
            unused = column.isna().all() and (name == "reference" or name not in BRIEF)
            unused |= str(name).endswith(_BEFORE_REVIEW) and column.isin(_NOT_RUN).all()
            if not unused and (kept is None or name in kept):
                block = first if name in _READ_FIRST else later
                block[column_of(stems[str(variable)], str(name))] = _spread(column, shared.index)
    keys = shared[["station", "time"]]
    return pd.concat([keys, pd.DataFrame(first | later), shared.filter(_SHARED)], axis=1)


def stems_in(columns: Collection[str]) -> Stems:
    """Of a wide table that has lost its provenance."""
    return {
        name: name
        for name in columns
        if all(column_of(name, each) in columns for each in ("qartod", "verdict"))
    }


def lengthened(table: pd.DataFrame, stems: Stems) -> pd.DataFrame:
    """The long form again, with the index of the wide one."""
    shared = table.filter(["station", "time", *_SHARED])
    parts = []
    for variable, stem in stems.items():
        names = {
            column_of(stem, name): name
            for name in (*BRIEF, "row", "source_qc", "flagged_by", "storm")
        }
        if stem in table:
            own = table.filter(names).rename(columns=names)
            parts.append(pd.concat([shared, own], axis=1).assign(variable=variable))
    return pd.concat(parts)


def _spread(column: pd.Series, index: pd.Index) -> pd.Series:
    if isinstance(column.dtype, pd.CategoricalDtype):
        column = column.cat.remove_unused_categories()
    if column.dtype == np.int8:
        is_flag = column.name in SCALES or str(column.name).endswith(_BEFORE_REVIEW)
        return column.reindex(index, fill_value=MISSING if is_flag else 0)
    return column.reindex(index)
