"""What the NetCDF readers share: opening a file, and finding and decoding its coordinates."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd
import xarray as xr

from seavet.core.errors import InputError, SeavetError
from seavet.core.notes import Level, Note, warning
from seavet.core.wording import counted
from seavet.readers.parsing.raw_table import Column
from seavet.readers.parsing.report import SMALL_SHARE

UNWRITTEN = 9.9e36  # NetCDF's default fill value lies just above
_NAMES = {
    "time": ("valid_time", "time", "datetime", "date_time", "t"),
    "latitude": ("latitude", "lat", "nav_lat"),
    "longitude": ("longitude", "lon", "nav_lon"),
}
_UNITS = {
    "time": r"\w+ since ",
    "latitude": r"degrees?[_ ]?n(orth)?$",
    "longitude": r"degrees?[_ ]?e(ast)?$",
}


@contextmanager
def open_netcdf(path: Path) -> Iterator[xr.Dataset]:
    """The file, unpacked lazily and with its times still numbers."""
    if not path.is_file():
        raise InputError(f"There is no file {path}. Check the path.")
    _refuse_other_hdf(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xr.SerializationWarning)
            dataset = xr.open_dataset(
                path, engine="netcdf4", decode_times=False, decode_timedelta=False, cache=False
            )
        with dataset:
            _check_length(path, dataset)
            yield dataset
    except SeavetError:
        raise
    except (OSError, RuntimeError, ValueError) as error:
        cause = getattr(error, "strerror", None) or error
        raise InputError(
            f"{path.name} is damaged, cut off or not NetCDF ({cause}). Download it again."
        ) from error


def find_coordinate(dataset: xr.Dataset, role: str) -> str | None:
    """The variable that holds "time", "latitude" or "longitude": by name, else by attributes."""
    names = {str(name).lower(): str(name) for name in dataset.variables}
    for usual in _NAMES[role]:
        if usual in names and (
            usual != "t" or "since" in attribute(dataset[names[usual]], "units")
        ):
            return names[usual]
    bounds = {attribute(variable, "bounds") for variable in dataset.variables.values()}
    found = [
        str(name)
        for name, variable in dataset.variables.items()
        if attribute(variable, "standard_name") == role
        or re.match(_UNITS[role], attribute(variable, "units").lower())
    ]
    # A time is an axis, and a mooring's place is one number rather than its GPS fixes.
    return min(
        found,
        key=lambda name: (
            name in bounds,
            name not in dataset.dims if role == "time" else dataset[name].size > 1,
            dataset[name].ndim == 0,
        ),
        default=None,
    )


def attribute(holder: Any, name: str) -> str:
    return str(holder.attrs.get(name, "")).strip()


def describe(variable: xr.Variable) -> Column:
    return Column(
        attribute(variable, "units"),
        attribute(variable, "standard_name").removeprefix("unknown"),
        attribute(variable, "long_name"),
        aside="flag_meanings" in variable.attrs,
    )


def within_valid_range(values: Any, variable: xr.Variable, name: str, notes: list[Note]) -> Any:
    """Values outside the stated range are missing (CF conventions, section 2.5.1)."""
    low, high = _valid_range(variable)
    if values.dtype.kind not in "fiu" or "flag_meanings" in variable.attrs:
        return values
    outside = ((values < low) | (values > high)) & (np.abs(values) < UNWRITTEN)
    if not (count := int(outside.sum())):
        return values
    share = count / np.count_nonzero(np.abs(values) < UNWRITTEN)
    what = f"{name} has {counted(count, 'value')} outside its valid range ({low:g} to {high:g})"
    # A code repeats. A great many different values rather mean that the range is wrong.
    if share > 0.5 and len(np.unique(values[outside])) > 3:
        notes.append(warning("valid_range_ignored", f"{what}, so the range is not believed."))
        return values
    level: Level = "warning" if share > SMALL_SHARE else "info"
    notes.append(Note("outside_valid_range", f"{what}, which are missing.", level))
    return np.where(outside, np.nan, values)


def _valid_range(variable: xr.Variable) -> tuple[float, float]:
    attributes, packing = variable.attrs, variable.encoding
    ends = attributes.get("valid_min", -np.inf), attributes.get("valid_max", np.inf)
    stated = attributes.get("valid_range", ends)
    try:
        low, high = map(
            float, re.split("[ ,]+", stated.strip()) if isinstance(stated, str) else stated
        )
    except (TypeError, ValueError):
        return -np.inf, np.inf
    scale, offset = float(packing.get("scale_factor", 1)), float(packing.get("add_offset", 0))
    # The range of packed values is packed too, unless it is written in floats.
    given = [attributes[key] for key in attributes if str(key).startswith("valid_")]
    if all(np.asarray(each).dtype.kind in "iu" for each in given):
        low, high = sorted((low * scale + offset, high * scale + offset))
    if low >= high:
        return -np.inf, np.inf
    return low - 1e-6 * abs(low), high + 1e-6 * abs(high)  # for single precision


def decode_times(variable: xr.Variable, label: str) -> pd.DatetimeIndex:
    """The times in UTC, flattened. Fractions of a day are rounded to the second meant."""
    values = variable.to_numpy().ravel()
    if values.dtype.kind in "SOU":
        times = pd.to_datetime(as_text(values), format="ISO8601", errors="coerce", utc=True)
        return pd.DatetimeIndex(times).as_unit("ms")
    units, calendar = attribute(variable, "units"), attribute(variable, "calendar") or "standard"
    problem = InputError(
        f"{label} has times in '{units}' on the {calendar} calendar, which give no real dates. "
        "Save them in units such as 'hours since 1970-01-01', on the standard calendar."
    )
    flat = xr.Variable("row", values, {"units": units, "calendar": calendar})
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", xr.SerializationWarning)
            decoded = xr.coders.CFDatetimeCoder().decode(flat).to_numpy()
    except (ValueError, OverflowError) as error:
        raise problem from error
    if decoded.dtype.kind != "M":
        raise problem
    step = "ms" if units.lower().startswith(("sec", "milli", "micro", "nano")) else "s"
    return pd.DatetimeIndex(decoded, tz="UTC").round(step).as_unit("ms")


def as_text(values: Any) -> pd.Index:
    """Bytes, text or whole numbers as stripped text."""
    codes, distinct = pd.factorize(np.asarray(values).ravel().astype(object), use_na_sentinel=False)
    return pd.Index([_word(each) for each in distinct], dtype="str").take(codes)


def _word(value: Any) -> str:
    if isinstance(value, bytes):
        value = value.decode(errors="replace")
    if isinstance(value, float):
        value = "" if np.isnan(value) else f"{value:.15g}"
    return str(value).strip(" \x00")


def _refuse_other_hdf(path: Path) -> None:
    """pandas keeps pickles in its HDF files, and loading one can run any code."""
    with suppress(OSError), h5py.File(path, "r", locking=False) as file:
        if "PYTABLES_FORMAT_VERSION" in file.attrs:
            raise InputError(
                f"{path.name} is a pandas (PyTables) HDF file. If you trust it, convert it in "
                "Python: pandas.read_hdf(path).to_parquet('data.parquet')."
            )


def _check_length(path: Path, dataset: xr.Dataset) -> None:
    """The library reads the lost end of a classic file as zeros, without complaint."""
    with path.open("rb") as stream:
        if stream.read(3) != b"CDF":
            return
    needed = sum(
        np.dtype(variable.encoding.get("dtype", "S1")).itemsize * variable.size
        for variable in dataset.variables.values()
    )
    if path.stat().st_size < needed:
        raise OSError(f"its variables need {needed:,} bytes")
