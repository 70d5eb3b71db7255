"""A gridded hindcast (ERA5, Copernicus, WAVEWATCH III) as a time series at a buoy's place."""

import re
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

from seavet.core.arrays import Floats
from seavet.core.errors import InputError, suggest
from seavet.core.geodesy import wrap_longitude
from seavet.core.notes import Note
from seavet.core.quantities import (
    ANY_DIRECTION,
    broadest,
    sought,
    traits,
)
from seavet.readers.conventions.vectors import Vector, find_vectors, origin, polar
from seavet.readers.formats.grid_cells import (
    blend,
    bracket_latitude,
    bracket_longitude,
    eastward,
    span,
    within_span,
)
from seavet.readers.formats.netcdf import grid_variables
from seavet.readers.formats.netcdf_common import (
    UNWRITTEN,
    attribute,
    decode_times,
    describe,
    find_coordinate,
    open_netcdf,
    within_valid_range,
)
from seavet.readers.formats.netcdf_series import NetcdfSeries
from seavet.readers.parsing.raw_table import Column


def sample_grid(
    paths: str | Path | Iterable[str | Path],
    latitude: float,
    longitude: float,
    *,
    variable: str | None = None,
    quantity: str | None = None,
) -> NetcdfSeries:
    """One variable, interpolated bilinearly to a place, from one file or many.

    Only the four cells about the place are read. `variable` names it; failing that `quantity`
    (a key of QUANTITIES) chooses it, and failing that it is the only one or the wave height.
    """
    files = [Path(paths)] if isinstance(paths, str | Path) else [Path(each) for each in paths]
    if not files:
        raise InputError("No hindcast file was given. Name one with `hindcast=`.")
    parts = [_sample(path, latitude, longitude, variable, quantity) for path in files]
    name = parts[0].frame.columns[1]
    for path, part in zip(files, parts, strict=True):
        if _described(part) != _described(parts[0]):
            raise InputError(
                f"{path.name} holds {_described(part)}, but {files[0].name} holds "
                f"{_described(parts[0])}. Give the files of one hindcast."
            )
    notes = list(dict.fromkeys(note for part in parts for note in part.notes))
    frame = pd.concat([part.frame for part in parts]).dropna(subset="time")
    by_time = frame.groupby("time", sort=True)[name]
    if conflicts := int((by_time.max() > by_time.min()).sum()):
        notes.append(
            Note(
                "conflicting_repeats",
                f"The hindcast has differing values at {conflicts:,} times: the first is kept.",
            )
        )
    frame = by_time.first().reset_index()
    if frame[name].isna().all():
        raise InputError(
            f"{files[0].name} has no {name} in the four cells about {latitude:g}, {longitude:g}: "
            "they are land or ice. Check the position, or give one further out with `position=`."
        )
    return NetcdfSeries(frame, parts[0].columns, tuple(notes))


def _sample(
    path: Path, latitude: float, longitude: float, variable: str | None, quantity: str | None
) -> NetcdfSeries:
    with open_netcdf(path) as dataset:
        _axes(dataset, path.name)
        chosen = _choose(dataset, path.name, variable, quantity)
    if isinstance(chosen, str):
        return _sample_field(path, chosen, latitude, longitude)
    vector, name = chosen
    east, north = (_sample_field(path, n, latitude, longitude) for n in (vector.east, vector.north))
    speed, direction = polar(
        east.frame[vector.east].to_numpy(), north.frame[vector.north].to_numpy(), vector.direction
    )
    values, unit = (
        (speed, east.columns[vector.east].unit) if name == vector.speed else (direction, "°")
    )
    return NetcdfSeries(
        pd.DataFrame({"time": east.frame["time"], name: values}),
        {name: Column(unit, quantity=name, origin=origin(vector, name, name))},
        (*east.notes, *north.notes),
    )


def holds(path: Path, variable: str | None, quantity: str | None) -> bool:
    """Whether this grid has what `sample_grid` would be asked for."""
    with open_netcdf(path) as dataset:
        try:
            _choose(dataset, path.name, variable, quantity or sought("hindcast")[0])
        except InputError:
            return False
    return True


def _sample_field(path: Path, name: str, latitude: float, longitude: float) -> NetcdfSeries:
    with open_netcdf(path) as dataset:
        time, north, east = _axes(dataset, path.name)
        field = dataset.variables[name]
        latitudes, longitudes = (dataset[axis].to_numpy().astype(float) for axis in (north, east))
        rows = bracket_latitude(latitudes, latitude)
        columns = bracket_longitude(longitudes, longitude)
        if rows is None or columns is None:
            west_edge, east_edge = wrap_longitude(eastward(longitudes)[0][[0, -1]])
            raise InputError(
                f"The station (latitude {latitude:g}, longitude {longitude:g}) lies outside the "
                f"grid of {path.name} (latitudes {latitudes.min():g} to {latitudes.max():g}, "
                f"longitudes {west_edge:g} to {east_edge:g}). Check `position=`, where west is "
                "negative, or download a larger area."
            )
        notes = [
            Note(
                "grid_interpolated",
                f"The hindcast is {name}, interpolated to latitude {latitude:g}, "
                f"longitude {longitude:g}.",
            )
        ]
        clock = dataset.variables[time]
        if not set(clock.dims) <= set(field.dims):
            raise InputError(
                f"{name} in {path.name} does not vary with time. Name another variable with "
                "`hindcast_value=`."
            )
        across = dataset[north].dims[0], dataset[east].dims[0]
        # In rising order both cells come in one read, so a compressed chunk is unpacked once.
        picked = field.isel({across[0]: span(rows[0]), across[1]: span(columns[0])}).load()
        block = picked.isel(
            {across[0]: within_span(rows[0]), across[1]: within_span(columns[0])}
        ).transpose(*clock.dims, *across, ...)
        corners = _corners(block, clock.ndim + 2, notes).reshape(-1, 4)
        corners = within_valid_range(corners, field, name, notes)
        times = decode_times(clock, path.name)
    weights = np.outer(rows[1], columns[1]).ravel()
    wet = np.isfinite(corners)
    if dry := int((~wet[wet.any(axis=1)].all(axis=0) & (weights > 0)).sum()):
        notes.append(
            Note(
                "land_cells",
                f"Land or ice covers {dry} of the 4 cells about the station, always or at times: "
                "the sea cells share the weight.",
            )
        )
    return NetcdfSeries(
        pd.DataFrame({"time": times, name: blend(corners, weights, _period(name, field))}),
        {name: describe(field)},
        tuple(notes),
    )


def _corners(block: xr.Variable, kept: int, notes: list[Note]) -> Floats:
    """The values without the dimensions beyond the first `kept`."""
    values = block.to_numpy().astype(float)
    for dimension in reversed(block.dims[kept:]):
        if dimension == "expver":  # ERA5 and its provisional continuation fill different times
            first = np.isfinite(values).argmax(axis=-1)[..., None]
            values = np.take_along_axis(values, first, axis=-1)
        elif values.shape[-1] > 1:
            notes.append(
                Note(
                    "first_level",
                    f"Of the hindcast's {values.shape[-1]} {dimension}, the first is used.",
                )
            )
        values = values[..., 0]
    return np.where(np.abs(values) > UNWRITTEN, np.nan, values)


def _axes(dataset: xr.Dataset, label: str) -> tuple[str, str, str]:
    time, north, east = (
        find_coordinate(dataset, role) for role in ("time", "latitude", "longitude")
    )
    if not (time and north and east and grid_variables(dataset)):
        raise InputError(
            f"{label} is not a grid over time, latitude and longitude. Give grids only, or "
            "time series only, as `hindcast=`."
        )
    if dataset[north].ndim != 1 or dataset[east].ndim != 1:
        raise InputError(
            f"{label} has a curvilinear grid. Regrid it to latitude and longitude, or extract "
            "the station's series, and give that as `hindcast=`."
        )
    return time, north, east


def _choose(
    dataset: xr.Dataset, label: str, variable: str | None, quantity: str | None
) -> str | tuple[Vector, str]:
    """A variable; or a pair of components, and the quantity to derive from them."""
    names = grid_variables(dataset)
    by_lower = {name.lower(): name for name in names}
    vectors = find_vectors({name: attribute(dataset[name], "standard_name") for name in names})
    derived = {
        name: (each, name)
        for each in reversed(list(vectors))
        for name in (each.speed, each.direction)
    }
    if variable is not None:
        if variable in names or variable.lower() in by_lower:
            return variable if variable in names else by_lower[variable.lower()]
        if variable in derived:
            return derived[variable]
        raise InputError(
            f"{label} has no variable '{variable}'. {suggest(variable, [*names, *derived])}"
        )
    if quantity is None and len(names) == 1:
        return names[0]
    wanted = traits(quantity or sought("hindcast")[0])
    found = [by_lower[each] for each in wanted.grid_names.split() if each in by_lower]
    found = found or [
        name
        for name in names
        if _either_sense(attribute(dataset[name], "standard_name"))
        == _either_sense(wanted.standard_name)
    ]
    cases = [name for name in derived if quantity in (name, broadest(name))]
    if len(cases) == 1 and not found:
        return derived[cases[0]]
    # A quantity too vague for a standard name has cases that differ: peak and mean period.
    if len(found) == 1 or (found and wanted.standard_name):
        return found[0]
    raise InputError(
        f"Cannot tell which variable of {label} is the {wanted.label}. Name it with "
        f"`hindcast_value=`. {suggest('', found or [*names, *derived])}"
    )


def _either_sense(standard_name: str | None) -> str | None:
    return standard_name and standard_name.replace("_to_", "_from_")


def _period(name: str, field: xr.Variable) -> float | None:
    """A full turn in the variable's unit, if it is a direction."""
    text = f"{attribute(field, 'standard_name')} {attribute(field, 'long_name')}".lower()
    named = name.lower() in traits(ANY_DIRECTION).grid_names.split()
    if not named and (not re.search(r"direction(?!al)", text) or "spread" in text):
        return None
    return 2 * np.pi if attribute(field, "units").lower().startswith("rad") else 360.0


def _described(part: NetcdfSeries) -> str:
    name, column = next(iter(part.columns.items()))
    return f"{name} in {column.unit or 'no stated unit'}"
