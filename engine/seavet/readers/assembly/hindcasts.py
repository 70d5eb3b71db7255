"""A separate hindcast, as series in the unit of the observations."""

from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Source
from seavet.core.quantities import QUANTITIES
from seavet.core.wording import listed
from seavet.readers import opening
from seavet.readers.assembly.joining import Joined, join
from seavet.readers.assembly.long_form import Part, make_part
from seavet.readers.columns.measurements import Wanted
from seavet.readers.columns.units import Measure, reference_in_unit_of
from seavet.readers.columns.values import meaning_of
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.archives import netcdf_files
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report


@dataclass
class Pairing:
    """How one of a station's variables is paired with a hindcast that they all share."""

    exact: bool = False  # as in `Wanted`
    extras: bool = False
    opened: dict[int, tuple[RawTable, Report]] = field(default_factory=dict)  # each file, read once


@dataclass(eq=False)
class Hindcast:
    table: pd.DataFrame  # station, time and value; perhaps the place
    extras: pd.DataFrame
    name: str
    label: str  # what messages call its files
    sources: list[Source]


def load_hindcast(buoy: Joined, options: ReadOptions, report: Report, pairing: Pairing) -> Hindcast:
    own = Report()
    parts, sources = _read_parts(buoy, options, own, pairing)
    label = listed(dict.fromkeys(part.label if part.source else "a DataFrame" for part in parts), 3)
    if any("time" not in part.table for part in parts):
        raise InputError(f"{label} (`hindcast=`) has no time column. Call it 'time' in the header.")
    _match_file_names(parts, buoy)
    model = join(parts, "hindcast", own)
    name = model.measure.name
    measure = replace(model.measure, name=f"the hindcast's {name}")
    values = _possible(model.table["value"].to_numpy(), measure, buoy.measure, own)
    if np.isnan(values).all():
        raise InputError(f"{label} (`hindcast=`) has no usable value of {name}.")
    observed = buoy.table["value"].to_numpy()
    values = reference_in_unit_of(values, measure, observed, buoy.measure, report)
    say_of_hindcast(own, report)
    if name in (buoy.measure.name, "value"):
        apart = parts[0].source and parts[0].station not in buoy.table["station"].cat.categories
        name = f"{name} ({parts[0].station if apart else 'hindcast'})"
    sources = [replace(source, role="hindcast") for source in sources]
    return Hindcast(model.table.assign(value=values), model.extras, name, label, sources)


def say_of_hindcast(own: Report, report: Report) -> None:
    for note in own.notes:
        text = note[0].lower() + note[1:] if note[1].islower() else note
        report.add(Note(note.code if note.warns else "hindcast", f"Hindcast: {text}", note.level))


def _read_parts(
    buoy: Joined, options: ReadOptions, report: Report, pairing: Pairing
) -> tuple[list[Part], list[Source]]:
    own = ReadOptions(
        value=options.hindcast_value,
        timezone=options.hindcast_timezone,
        unit=options.reference_unit,
        date_order=options.date_order,
        missing=options.missing,
    )
    wanted = Wanted(buoy.measure.name, buoy.measure.quantity, pairing.exact, pairing.extras)
    paths = [opening.checked_path(s) for s in options.hindcast if not isinstance(s, pd.DataFrame)]
    with ExitStack() as stack:
        unpacked = [stack.enter_context(netcdf_files(path)) for path in paths]
        if paths and all(map(_are_grids, unpacked)):
            grids = [opening.fingerprint(path) for path in paths]
            files = [file for each in unpacked for file in _holding(each, own, wanted)]
            return _sample_grids(files, grids[0], buoy, own, wanted, report), grids
    parts = []
    for number, source in enumerate(options.hindcast):
        try:
            if number not in pairing.opened:
                said = Report()
                pairing.opened[number] = opening.open_table(source, own, said, typed=True), said
            raw, said = pairing.opened[number]
            report.extend(said)
            parts.append(make_part(raw, own, None, report, wanted))
        except InputError as error:
            # The two files seldom share a format, so these apply only where this one needs them.
            if error.code not in ("decimal_mark", "encoding"):
                raise
            shared = replace(own, decimal=options.decimal, encoding=options.encoding)
            raw = opening.open_table(source, shared, report)
            parts.append(make_part(raw, shared, None, report, wanted))
    return parts, [part.source for part in parts if part.source]


def _are_grids(paths: list[Path]) -> bool:
    if not paths:
        return False
    from seavet.readers.formats.netcdf import is_gridded

    return all(map(is_gridded, paths))


def _holding(members: list[Path], own: ReadOptions, wanted: Wanted) -> list[Path]:
    """The Climate Data Store packs the waves and the winds as separate files."""
    from seavet.readers.formats.grid import holds

    several = members if len(members) > 1 else []
    return [path for path in several if holds(path, own.value, wanted.quantity)] or members[:1]


def _sample_grids(
    paths: list[Path],
    source: Source,
    buoy: Joined,
    own: ReadOptions,
    wanted: Wanted,
    report: Report,
) -> list[Part]:
    from seavet.readers.formats.grid import sample_grid

    parts = []
    label = listed(dict.fromkeys(path.name for path in paths), 3)
    for station, rows in buoy.table.groupby("station", observed=True):
        known = rows.reindex(columns=["latitude", "longitude"]).dropna()
        if known.empty:
            raise InputError(
                f"{label} is a grid, and the position of {station} is not known. Give it with "
                "`position=LAT,LON`, or give a table of positions with `stations=`."
            )
        latitude, longitude = known.iloc[len(known) // 2]
        series = sample_grid(
            paths, float(latitude), float(longitude), variable=own.value, quantity=wanted.quantity
        )
        raw = opening.from_netcdf(series, label, report)
        column = [name for name in raw.names if name != "time"][-1]
        if wanted.exact and meaning_of(raw, column).quantity != wanted.quantity:
            raise InputError(f"{label} (`hindcast=`) has nothing to go with {wanted.variable}.")
        part = make_part(raw, replace(own, value=column), None, report, wanted)
        parts.append(replace(part, station=str(station), station_assumed=False, source=source))
    return parts


def _match_file_names(parts: list[Part], buoy: Joined) -> None:
    """A file for each station pairs by its name. Otherwise the files are pieces of one series."""
    stations = buoy.table["station"].cat.categories.tolist()
    unnamed = [part for part in parts if "station" not in part.table and part.station_assumed]
    for part in unnamed:
        pieces = {part.station, *part.stem.replace("-", "_").split("_")}
        named = [station for station in stations if station in pieces]
        part.station = named[0] if len(named) == 1 and len(stations) > 1 else unnamed[0].station
        part.station_assumed = False


def _possible(values: Floats, own: Measure, buoy: Measure, report: Report) -> Floats:
    """Take out impossible values, which interpolation would spread to their neighbours."""
    if own.quantity is None:
        return values
    low, high = QUANTITIES[own.quantity].physical_range(own.unit or buoy.unit, values)
    impossible = (values < low) | (values > high)
    report.count(
        "impossible_hindcast",
        f"Left out as impossible (not {low:g} to {high:g})",
        impossible.sum(),
        "value",
    )
    return np.where(impossible, np.nan, values)
