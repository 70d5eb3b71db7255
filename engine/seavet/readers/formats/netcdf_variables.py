"""A NetCDF file's variables as columns, with what their CF attributes say of them."""

import re
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seavet.core.notes import Note
from seavet.core.wording import listed
from seavet.readers.formats.netcdf_common import (
    UNWRITTEN,
    as_text,
    attribute,
    describe,
    within_valid_range,
)
from seavet.readers.parsing.raw_table import Column

SPECTRAL = re.compile(r"(?i)freq|^f$|wavenumber")


class Rows:
    """How the file's dimensions become the rows of a table (CF conventions, appendix H.2)."""

    def __init__(self, dataset: xr.Dataset, time: str, station_variables: list[str]) -> None:
        self.along = set(dataset[time].dims)
        self.sizes = dict(dataset[time].sizes)
        self.ragged: tuple[Any, Any] | None = None  # the station dimension, and each row's index
        self.helpers: set[str | None] = set()
        for name, variable in dataset.variables.items():
            if attribute(variable, "sample_dimension") in self.along:
                counts = np.nan_to_num(variable.to_numpy()).astype(int)
                self.ragged = variable.dims[0], np.repeat(np.arange(len(counts)), counts)
            elif instances := attribute(variable, "instance_dimension"):
                self.ragged = instances, variable.to_numpy().astype(int)
            else:
                continue
            self.helpers.add(str(name))
        beside = {
            dimension
            for variable in dataset.data_vars.values()
            if self.along <= set(variable.dims)
            for dimension in variable.dims
        }
        for name in station_variables:
            across = {key: size for key, size in dataset[name].sizes.items() if key in beside}
            self.sizes = across | self.sizes
        self.count = int(np.prod(list(self.sizes.values())))

    def spread(self, variable: xr.Variable) -> Any:
        return variable.set_dims(self.sizes).to_numpy().ravel()

    def locate(self, variable: xr.Variable) -> Any:
        """A station's name or position for each row; None if it does not fit the rows."""
        if set(variable.dims) <= set(self.sizes):
            return self.spread(variable)
        if self.ragged and variable.dims == self.ragged[:1]:
            return variable.to_numpy()[self.ragged[1]]
        # Copernicus gives positions a dimension of their own, as long as TIME or of length 1.
        if variable.size in (1, self.count):
            return np.broadcast_to(variable.to_numpy().ravel(), self.count)
        return None


def read_variables(
    dataset: xr.Dataset, rows: Rows, used: set[str | None], notes: list[Note]
) -> tuple[dict[str, Any], dict[str, Column]]:
    variables = {
        str(name): variable
        for name, variable in dataset.variables.items()
        if rows.along <= set(variable.dims) and name not in (*used, *rows.helpers, *dataset.dims)
    }
    flags = {name: flag for name in variables if (flag := _flag_of(name, variables))}
    bounds = {attribute(variable, "bounds") for variable in dataset.variables.values()}
    data, described = {}, {}
    left_out: dict[str, list[str]] = {}
    # The flags of seavet's own export are its results, and not a source's.
    exported = "written by seavet" in attribute(dataset, "history")
    for name, variable in variables.items():
        if name in (*flags.values(), *bounds) or name.upper() in ("TIME_QC", "DEPH", "DEPTH"):
            continue
        extra = [key for key in variable.dims if key not in rows.sizes and variable.sizes[key] > 1]
        if len(extra) > 1 or any(SPECTRAL.search(str(key)) for key in extra):
            left_out.setdefault(listed(extra), []).append(name)
            continue
        levels = within_valid_range(_levels(variable, rows), variable, name, notes)
        held = [index for index, level in enumerate(levels) if pd.notna(level).any()] or [0]
        if len(held) > 1:
            notes.append(
                Note(
                    "levels",
                    f"{name} has values at {len(held)} levels of {extra[0]}. The first is {name}, "
                    f"and the others are named like {name}_level{held[1] + 1}.",
                )
            )
        for index in held:
            column = name if index == held[0] else f"{name}_level{index + 1}"
            data[column] = cells(levels[index])
            described[column] = describe(variable)
            described[column].secondary = index != held[0]
            if not (name in flags or exported):
                described[column].flag = _main_flag(name, variables)
            if name in flags:
                data[f"{column}_QC"] = cells(_levels(variables[flags[name]], rows)[index])
    for across, names in left_out.items():
        text = f"Left out, since they also vary with {across}: {listed(names, 6)}."
        notes.append(Note("variable_left_out", text))
    return data, described


def _flag_of(name: str, variables: dict[str, xr.Variable]) -> str | None:
    named = [other for other in variables if other.lower() == f"{name.lower()}_qc"]
    # Several listed flags mean different things, and keep their own names.
    declared = _declared_flags(name, variables)
    candidates = named + (declared if len(declared) == 1 else [])
    return next((each for each in candidates if variables[each].dims == variables[name].dims), None)


def _main_flag(name: str, variables: dict[str, xr.Variable]) -> str:
    """Of several flags, the one that sums up the others."""
    declared = _declared_flags(name, variables)
    for pattern in ("aggregate|primary|_agg", "status_flag$|quality_flag$"):
        found = [
            n
            for n in declared
            if re.search(f"(?i){pattern}", f"{n} {attribute(variables[n], 'standard_name')}")
        ]
        if len(found) == 1:
            return found[0]
    return ""


def _declared_flags(name: str, variables: dict[str, xr.Variable]) -> list[str]:
    others = attribute(variables[name], "ancillary_variables").replace(",", " ").split()
    return [n for n in others if n in variables and "flag_meanings" in variables[n].attrs]


def _levels(variable: xr.Variable, rows: Rows) -> Any:
    """The values as an array of (level, row)."""
    extra = {key: size for key, size in variable.sizes.items() if key not in rows.sizes}
    values = variable.set_dims(extra | rows.sizes).to_numpy()
    return values.reshape(int(np.prod(list(extra.values()))), rows.count)


def cells(values: Any) -> Any:
    if values.dtype.kind in "SOU":
        return as_text(values)
    if values.dtype.kind != "f":
        return values
    if values.dtype.itemsize < 8:  # so that 1.23 does not become 1.2300000190734863
        distinct, codes = np.unique(values, return_inverse=True)
        values = distinct.astype(str).astype(float)[codes]
    return np.where(np.abs(values) > UNWRITTEN, np.nan, values)
