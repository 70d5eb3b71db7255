"""Time series in NetCDF: the CF layouts for one or many stations, and Copernicus in-situ files."""

import re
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
from seavet.readers.formats.netcdf_series import NetcdfSeries, merged
from seavet.readers.formats.netcdf_variables import SPECTRAL, Rows, cells, read_variables
from seavet.readers.parsing import size_limits
from seavet.readers.parsing.degrees import counts_backward, parse_degrees

_STATION_NAMES = ("station_id", "station_name", "platform_code", "station", "stations", "site")
_STATION_ATTRIBUTES = (
    "platform_code",
    r"(\w+_)?station_id",
    "station",
    "station_name",
    "platform_name",
    "site_code",
)
_WAVE_HEIGHT = re.compile(r"(?i)significant.*height|^(hs|hm0|swh|vhm0|vavh|wvht|wavehs)\b")


def is_gridded(path: str | Path) -> bool:
    """Whether a NetCDF file has fields over several latitudes or longitudes."""
    with open_netcdf(Path(path)) as dataset:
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
    """Every variable that is measured along time, a row for each station and time."""
    path = Path(path)
    with open_netcdf(path) as dataset:
        time = _require_series(dataset, path.name)
        parts = [_along(dataset, axis, path.name) for axis in _time_axes(dataset, time)]
    if not (held := [part for part in parts if part.columns and len(part.frame)]):
        raise InputError(f"{path.name} has no values along '{time}'. Give a file of time series.")
    return merged(held)


def _time_axes(dataset: xr.Dataset, first: str) -> list[str]:
    """Each group of variables may have a time of its own."""
    axes = {dataset[first].dims: first}
    for name, variable in dataset.variables.items():
        named = variable.dims == (name,) or attribute(variable, "standard_name") == "time"
        counted = " since " in attribute(variable, "units")
        if named and counted and variable.ndim == dataset[first].ndim == 1:
            axes.setdefault(variable.dims, str(name))
    return list(axes.values())


def _along(dataset: xr.Dataset, time: str, label: str) -> NetcdfSeries:
    notes: list[Note] = []
    station = _station_variable(dataset)
    north, east = _position_variables(dataset, notes)
    rows = Rows(dataset, time, [name for name in (station, north) if name])
    size_limits.check_shape(rows.count, len(dataset.variables), label)

    clock = dataset.variables[time]
    order = rows.spread(xr.Variable(clock.dims, np.arange(clock.size).reshape(clock.shape)))
    columns: dict[str, Any] = {"time": decode_times(clock, label).take(order)}
    if (stations := _stations(dataset, station, rows)) is not None:
        columns["station"] = stations
    for role, name in (("latitude", north), ("longitude", east)):
        if name and (values := rows.locate(dataset.variables[name])) is not None:
            backward = counts_backward(attribute(dataset[name], "units"))
            columns[role] = -cells(values) if backward else cells(values)
        elif np.isfinite(degrees := _stated_degrees(dataset, role)):
            columns[role] = degrees
    data, described = read_variables(dataset, rows, {time, station, north, east}, notes)
    frame = pd.DataFrame(columns | {name: data[name] for name in data if name not in columns})
    if clock.ndim > 1:  # stations with fewer times are padded
        frame = frame[frame["time"].notna()].reset_index(drop=True)
    return NetcdfSeries(frame, described, tuple(notes))


def _stated_degrees(dataset: xr.Dataset, role: str) -> float:
    """From the file's attributes: a position, or the middle of a box no wider than a mooring's."""
    short = role[:3]
    for name in dataset.attrs:
        if re.fullmatch(rf"(?i)(site_|station_|nominal_)?({role}|{short})", str(name)):
            return parse_degrees(attribute(dataset, name))
    low, high = (
        parse_degrees(attribute(dataset, f"geospatial_{short}_{end}")) for end in ("min", "max")
    )
    return round((low + high) / 2, 6) if high - low < 0.1 else np.nan


def _require_series(dataset: xr.Dataset, label: str) -> str:
    """The name of the time variable, unless the file is something else than time series."""
    if "sid" in dataset.variables and "storm" in dataset.dims:
        raise InputError(
            f"{label} holds storm tracks, not observations. Give it with `tracks=`, beside a "
            "file of observations."
        )
    if any(SPECTRAL.search(str(name)) for name in dataset.dims) and not any(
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


def _stations(dataset: xr.Dataset, variable: str | None, rows: Rows) -> Any:
    if variable and (values := rows.locate(dataset.variables[variable])) is not None:
        return as_text(values)
    across = [(key, size) for key, size in rows.sizes.items() if size > 1]
    if rows.ragged:
        return as_text(rows.ragged[1] + 1)
    if len(across) > 1:  # stations without names are numbered
        return as_text(rows.spread(xr.Variable(across[0][0], np.arange(across[0][1]) + 1)))
    names = (
        name for each in _STATION_ATTRIBUTES for name in dataset.attrs if re.fullmatch(each, name)
    )
    return next(filter(None, (attribute(dataset, name) for name in names)), None)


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
