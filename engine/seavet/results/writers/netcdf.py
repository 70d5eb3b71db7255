"""CF NetCDF: a variable for each column, along one dimension."""

import json
import math
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any, Literal

import netCDF4
import numpy as np
import pandas as pd
from xarray.backends.locks import HDF5_LOCK

from seavet.core.arrays import Floats
from seavet.core.notes import Note
from seavet.readers.parsing import size_limits
from seavet.results.writers.cf import (
    COORDINATES,
    WORDS,
    Attributes,
    attributes,
    global_attributes,
    variable_name,
)
from seavet.results.writers.discovery import PLATFORM, Discovery, Metadata, discovery
from seavet.results.writers.provenance import PROVENANCE_KEY, Provenance

_CHUNK_BYTES = 1 << 20
_INT32 = np.iinfo(np.int32)
_WORKINGS = "workings"
_OF_THE_ROOT = {"axis", "flag_meanings", "ancillary_variables"}
_HEIGHT = {
    "long_name": "height of the station above mean sea level",
    "standard_name": "altitude",
    "units": "m",
    "positive": "up",
    "axis": "Z",
}


def write_netcdf(
    table: pd.DataFrame, path: Path, provenance: Provenance | None, metadata: Metadata | None = None
) -> list[Note]:
    """Returns what the metadata lacks, and what was assumed of it."""
    table = table.set_axis(_variable_names(list(table)), axis=1)
    described = attributes(list(table), provenance)
    found = discovery(metadata, table, provenance, described) if metadata and provenance else None
    path.touch()  # the library reports a missing folder or a full disk less clearly
    try:
        with _opened(path, "w") as file:
            _fill(file, table, provenance, described, found)
    except RuntimeError as error:
        raise OSError(str(error)) from error
    return found.notes if found else []


def read_netcdf(path: Path) -> tuple[pd.DataFrame, Provenance]:
    """What `write_netcdf` wrote."""
    with _opened(path) as file:
        file.set_auto_chartostring(False)
        file.set_auto_mask(False)
        variables = dict(file.variables)
        if _WORKINGS in file.groups:
            del variables[PLATFORM]
            variables |= file[_WORKINGS].variables
        rows, columns = len(file.dimensions["obs" if "obs" in file.dimensions else "time"]), {}
        size_limits.check_shape(rows, len(variables), path.name)
        for name, variable in variables.items():
            size_limits.check_size(
                math.prod(variable.shape) // 16, path.name
            )  # text is mostly padding
            if variable.dtype == "S1":
                values: Any = _read_text(variable)
            elif name == "time":
                unit, _, epoch = variable.units.partition(" since ")
                elapsed = np.rint(variable[:] * (1 if unit == "milliseconds" else 1000))
                values = pd.Timestamp(epoch) + pd.to_timedelta(elapsed, unit="ms")
            else:
                values = variable[...] if variable.ndim else variable[...].item()
            columns[name] = values
    provenance = json.loads(columns.pop(PROVENANCE_KEY))
    return pd.DataFrame(columns, index=pd.RangeIndex(rows)), provenance


def has_provenance(path: Path) -> bool:
    with _opened(path) as file:
        return PROVENANCE_KEY in file.variables


@contextmanager
def _opened(path: Path, mode: Literal["r", "w"] = "r") -> Iterator[netCDF4.Dataset]:
    # The C libraries are not safe in threads. The readers go through xarray, so share its lock.
    with HDF5_LOCK, netCDF4.Dataset(path, mode) as file:
        yield file


def _fill(
    file: netCDF4.Dataset,
    table: pd.DataFrame,
    provenance: Provenance | None,
    described: dict[str, Attributes],
    found: Discovery | None,
) -> None:
    if "time" in table and table["time"].isna().all():
        table = table.drop(columns="time")
    constant = {name for name in WORDS if name in table and table[name].nunique(dropna=False) == 1}
    dated = pd.api.types.is_datetime64_any_dtype(table.get("time")) and not table["time"].hasnans
    one_station = "station" in constant or "station" not in table
    series = dated and one_station and (table["time"].diff().iloc[1:] > pd.Timedelta(0)).all()
    dimension = "time" if series else "obs"
    file.createDimension(dimension, len(table))
    file.setncatts(global_attributes(provenance))
    placed = all(name in table and not table[name].hasnans for name in ("latitude", "longitude"))
    fixed = series and placed and {"station", "latitude", "longitude"} <= constant
    if dated and placed:
        file.featureType = "timeSeries" if fixed else "point"
    coordinates = " ".join(name for name in COORDINATES if name in table and name != dimension)
    workings = file.createGroup(_WORKINGS) if found else file
    for name in table:
        scalar = name in constant and (fixed or name not in COORDINATES)
        column, dimensions = (table[name].iloc[:1], ()) if scalar else (table[name], (dimension,))
        own = described[name] | (found.of_variables.get(name, {}) if found else {})
        # A data centre takes any number in the root group for a measurement, unless it is a flag.
        apart = pd.api.types.is_numeric_dtype(column) and not own.keys() & _OF_THE_ROOT
        variable = _add(workings if apart else file, name, column, dimensions)
        variable.setncatts(own)
        if coordinates and dimensions and name not in COORDINATES:
            variable.coordinates = coordinates
    if found:
        _add_platform(file, str(table["station"].iloc[0]), found, fixed)
    elif fixed:
        file["station"].cf_role = "timeseries_id"
    if provenance:
        variable = _add_text(file, PROVENANCE_KEY, pd.Series([json.dumps(provenance)]), ())
        variable.long_name = "inputs, parameters and decision log, as JSON"


def _add_platform(file: netCDF4.Dataset, station: str, found: Discovery, fixed: bool) -> None:
    file.setncatts(found.of_file)
    file.createDimension("platforms", 1)
    platform = _add_text(file, PLATFORM, pd.Series([station]), ("platforms",))
    platform.setncatts({"long_name": "platform"} | ({"cf_role": "timeseries_id"} if fixed else {}))
    if found.elevation is not None:
        height = file.createVariable("z", float)
        height[...] = found.elevation
        height.setncatts(_HEIGHT)


def _variable_names(columns: list[Any]) -> list[str]:
    names: list[str] = []
    for name in map(variable_name, columns):
        names.append(f"{name}_{len(names)}" if name in names else name)
    return names


def _add(file: netCDF4.Dataset, name: str, column: pd.Series, dimensions: tuple[str, ...]) -> Any:
    units = None
    if pd.api.types.is_datetime64_any_dtype(column):
        values, units = _elapsed(pd.to_datetime(column, utc=True))
    elif not pd.api.types.is_numeric_dtype(column):
        return _add_text(file, name, column, dimensions)
    elif column.dtype in (bool, np.int8):
        values = column.to_numpy(np.int8)
    else:
        values = column.to_numpy(float, na_value=np.nan)
        # CF 1.8 has no 64-bit integers.
        if pd.api.types.is_integer_dtype(column) and np.all(np.abs(values) < _INT32.max):
            values = values.astype(np.int32)
    gaps = values.dtype == float and (name not in COORDINATES or np.isnan(values).any())
    variable = file.createVariable(
        name,
        values.dtype,
        dimensions,
        zlib=bool(dimensions),
        complevel=1,
        fill_value=np.nan if gaps else False,
    )
    variable[...] = values if dimensions else values[0]
    if units:
        variable.setncatts({"units": units, "calendar": "standard"})
    return variable


def _elapsed(times: pd.Series) -> tuple[Floats, str]:
    epoch, unit = pd.Timestamp(0, tz="UTC").as_unit("s"), "seconds"
    if (times.dt.microsecond > 0).any():  # from a nearer epoch, readers lose no digit of these
        epoch, unit = times.min().floor("D"), "milliseconds"
    elapsed = (times - epoch) / pd.Timedelta(1, unit)
    return elapsed.to_numpy(), f"{unit} since {epoch:%Y-%m-%dT%H:%M:%SZ}"


def _add_text(
    file: netCDF4.Dataset, name: str, column: pd.Series, dimensions: tuple[str, ...]
) -> Any:
    """As characters, which compress; NetCDF's own strings do not."""
    texts = pd.Categorical(column)
    words = np.array([*(str(each).encode() for each in texts.categories), b""])
    width = words.itemsize
    characters = words.view("S1").reshape(-1, width)
    step = max(1, min(len(column), _CHUNK_BYTES // width))
    file.createDimension(f"{name}_length", width)
    variable = file.createVariable(
        name,
        "S1",
        (*dimensions, f"{name}_length"),
        zlib=True,
        complevel=1,
        chunksizes=(step, width) if dimensions else None,
    )
    if dimensions:
        for start in range(0, len(column), step):
            codes = texts.codes[start : start + step]
            if (codes >= 0).any():  # a chunk that is never written takes no room
                variable[start : start + len(codes)] = characters[codes]
    else:
        variable[:] = characters[texts.codes[0]]
    variable._Encoding = "utf-8"
    return variable


def _read_text(variable: Any) -> Any:
    width = variable.shape[-1]
    if variable.ndim == 1:
        return variable[:].tobytes().rstrip(b"\0").decode() or None
    step, texts = max(1, _CHUNK_BYTES // width), []
    for start in range(0, len(variable), step):
        words, index = np.unique(variable[start : start + step].view(f"S{width}"), False, True)
        decoded = np.array([word.decode() or None for word in words], dtype=object)
        texts.append(decoded[index.ravel()])
    return np.concatenate(texts)
