"""What the NetCDF readers share: opening a file, and finding and decoding its coordinates."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from seavet.core.errors import InputError, SeavetError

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
    for name, variable in dataset.variables.items():
        if attribute(variable, "standard_name") == role or re.match(
            _UNITS[role], attribute(variable, "units").lower()
        ):
            return str(name)
    return None


def attribute(holder: Any, name: str) -> str:
    return str(holder.attrs.get(name, "")).strip()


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
