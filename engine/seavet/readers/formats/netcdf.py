"""Time series in NetCDF: the CF layouts for one or many stations, and Copernicus in-situ files."""

import re
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.readers.formats.netcdf_common import (
    as_text,
    attribute,
    decode_times,
    find_coordinate,
    open_netcdf,
)
from seavet.readers.parsing import size_limits

_STATION_NAMES = ("station_id", "station_name", "platform_code", "station", "stations", "site")
_STATION_ATTRIBUTES = ("platform_code", "station_id", "station", "station_name", "platform_name")
_SPECTRAL = re.compile(r"(?i)freq|^f$|wavenumber")
_WAVE_HEIGHT = re.compile(r"(?i)significant.*height|^(hs|hm0|swh|vhm0|vavh|wvht|wavehs)\b")
_UNWRITTEN = 9.9e36  # NetCDF's default fill value lies just above


@dataclass(frozen=True, eq=False)
class NetcdfSeries:
    """A table with a UTC `time`, `station`, `latitude` and `longitude` where known, and the data.

    The file's own flags are `<variable>_QC`. `units` holds the text that the file gives.
    """

    frame: pd.DataFrame
    units: dict[str, str] = field(default_factory=dict)
    standard_names: dict[str, str] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


def is_gridded(path: str | Path) -> bool:
    """Whether the file is NetCDF with fields over several latitudes or longitudes."""
    path = Path(path)
    try:
        with path.open("rb") as stream:
            if not stream.read(4).startswith((b"CDF", b"\x89HDF")):
                return False
    except OSError:
        return False
    with open_netcdf(path) as dataset:
        return bool(grid_variables(dataset))


def grid_variables(dataset: xr.Dataset) -> list[str]:
    """The variables that vary over a horizontal grid of more than one cell."""
    north, east = find_coordinate(dataset, "latitude"), find_coordinate(dataset, "longitude")
    if north is None or east is None or dataset[north].size * dataset[east].size == 1:
        return []
    axes = {*dataset[north].dims, *dataset[east].dims}
    time = find_coordinate(dataset, "time")
    if len(axes) != 2 or (time and axes & set(dataset[time].dims)):
        return []
    return [
        str(name)
        for name, variable in dataset.data_vars.items()
        if axes <= set(variable.dims) and name not in (north, east)
    ]


def read_series(path: str | Path) -> NetcdfSeries:
    """Every variable that is measured along the file's time, a row for each station and time."""
    path = Path(path)
    with open_netcdf(path) as dataset:
        time = _require_series(dataset, path.name)
        notes: list[Note] = []
        station = _station_variable(dataset)
        north, east = _position_variables(dataset, notes)
        rows = _Rows(dataset, time, [name for name in (station, north) if name])
        size_limits.check_shape(rows.count, len(dataset.variables), path.name)

        clock = dataset.variables[time]
        order = rows.spread(xr.Variable(clock.dims, np.arange(clock.size).reshape(clock.shape)))
        columns: dict[str, Any] = {"time": decode_times(clock, path.name).take(order)}
        if (stations := _stations(dataset, station, rows)) is not None:
            columns["station"] = stations
        for role, name in (("latitude", north), ("longitude", east)):
            if name and (values := rows.locate(dataset.variables[name])) is not None:
                columns[role] = _cells(values)
        data, units, standard_names = _data(dataset, rows, {time, station, north, east}, notes)
    if not data or not rows.count:
        raise InputError(f"{path.name} has no values along '{time}'. Give a file of time series.")
    frame = pd.DataFrame(columns | {name: data[name] for name in data if name not in columns})
    if clock.ndim > 1:  # stations with fewer times are padded
        frame = frame[frame["time"].notna()].reset_index(drop=True)
    return NetcdfSeries(frame, units, standard_names, tuple(notes))


class _Rows:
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


def _require_series(dataset: xr.Dataset, label: str) -> str:
    """The name of the time variable, unless the file is something else than time series."""
    if "sid" in dataset.variables and "storm" in dataset.dims:
        raise InputError(
            f"{label} holds storm tracks, not observations. Give it with `tracks=`, beside a "
            "file of observations."
        )
    if any(_SPECTRAL.search(str(name)) for name in dataset.dims) and not any(
        _WAVE_HEIGHT.search(f"{name} {attribute(variable, 'standard_name')}")
        for name, variable in dataset.data_vars.items()
    ):
        raise InputError(
            f"{label} holds wave spectra (energy by frequency), and no wave height. Give the "
            "file of integrated parameters, or compute Hm0 = 4√m0 from the spectra first."
        )
    if grid_variables(dataset):
        raise InputError(
            f"{label} is a model grid, not a station's record. Give it with `hindcast=`, beside "
            "a file of observations."
        )
    time = find_coordinate(dataset, "time")
    if time is None:
        raise InputError(
            f"{label} has no time among its variables ({', '.join(map(str, dataset.variables))})."
            " Name one 'time', with units such as 'hours since 1970-01-01'."
        )
    return time


def _station_variable(dataset: xr.Dataset) -> str | None:
    names = {str(name).lower(): str(name) for name in dataset.variables}
    declared = [
        name for name in names.values() if attribute(dataset[name], "cf_role") == "timeseries_id"
    ]
    return next(iter(declared + [names[name] for name in _STATION_NAMES if name in names]), None)


def _stations(dataset: xr.Dataset, variable: str | None, rows: _Rows) -> Any:
    if variable and (values := rows.locate(dataset.variables[variable])) is not None:
        return as_text(values)
    across = [(key, size) for key, size in rows.sizes.items() if size > 1]
    if rows.ragged:
        return as_text(rows.ragged[1] + 1)
    if len(across) > 1:  # stations without names are numbered
        return as_text(rows.spread(xr.Variable(across[0][0], np.arange(across[0][1]) + 1)))
    return next(filter(None, (attribute(dataset, name) for name in _STATION_ATTRIBUTES)), None)


def _position_variables(dataset: xr.Dataset, notes: list[Note]) -> tuple[str | None, str | None]:
    north, east = find_coordinate(dataset, "latitude"), find_coordinate(dataset, "longitude")
    if north and east:
        return north, east
    for name, limit in (("y", 90), ("x", 360)):
        variable = dataset.variables.get(name)
        if variable is None or variable.dtype.kind != "f" or not (abs(variable) <= limit).all():
            return None, None
        if not attribute(variable, "units").lower().startswith("deg") and "units" in variable.attrs:
            return None, None
    notes.append(
        Note(
            "position_assumed",
            "x and y are taken as longitude and latitude. `position=` gives another place.",
        )
    )
    return "y", "x"


def _data(
    dataset: xr.Dataset, rows: _Rows, used: set[str | None], notes: list[Note]
) -> tuple[dict[str, Any], dict[str, str], dict[str, str]]:
    variables = {
        str(name): variable
        for name, variable in dataset.variables.items()
        if rows.along <= set(variable.dims) and name not in (*used, *rows.helpers, *dataset.dims)
    }
    flags = {name: flag for name in variables if (flag := _flag_of(name, variables))}
    bounds = {attribute(variable, "bounds") for variable in dataset.variables.values()}
    data, units, standard_names = {}, {}, {}
    for name, variable in variables.items():
        if name in (*flags.values(), *bounds) or name.upper() in ("TIME_QC", "DEPH", "DEPTH"):
            continue
        extra = [key for key in variable.dims if key not in rows.sizes and variable.sizes[key] > 1]
        if len(extra) > 1 or any(_SPECTRAL.search(str(key)) for key in extra):
            notes.append(
                Note(
                    "variable_left_out",
                    f"{name} is left out: it also varies with {', '.join(map(str, extra))}.",
                )
            )
            continue
        levels = _levels(variable, rows)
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
            data[column] = _cells(levels[index])
            units[column] = attribute(variable, "units")
            standard_names[column] = attribute(variable, "standard_name")
            if name in flags:
                data[f"{column}_QC"] = _cells(_levels(variables[flags[name]], rows)[index])
    return data, _given(units), _given(standard_names)


def _flag_of(name: str, variables: dict[str, xr.Variable]) -> str | None:
    named = [other for other in variables if other.lower() == f"{name.lower()}_qc"]
    listed = [
        other
        for other in attribute(variables[name], "ancillary_variables").split()
        if other in variables and "flag_meanings" in variables[other].attrs
    ]
    # Several listed flags mean different things, and keep their own names.
    candidates = named + (listed if len(listed) == 1 else [])
    return next((each for each in candidates if variables[each].dims == variables[name].dims), None)


def _levels(variable: xr.Variable, rows: _Rows) -> Any:
    """The values as an array of (level, row)."""
    extra = {key: size for key, size in variable.sizes.items() if key not in rows.sizes}
    values = variable.set_dims(extra | rows.sizes).to_numpy()
    return values.reshape(int(np.prod(list(extra.values()))), rows.count)


def _cells(values: Any) -> Any:
    if values.dtype.kind in "SOU":
        return as_text(values)
    if values.dtype.kind != "f":
        return values
    if values.dtype.itemsize < 8:  # so that 1.23 does not become 1.2300000190734863
        distinct, codes = np.unique(values, return_inverse=True)
        values = distinct.astype(str).astype(float)[codes]
    return np.where(np.abs(values) > _UNWRITTEN, np.nan, values)


def _given(texts: dict[str, str]) -> dict[str, str]:
    return {name: text for name, text in texts.items() if text}
