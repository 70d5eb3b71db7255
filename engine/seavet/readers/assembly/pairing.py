"""Interpolate a separate hindcast to the times of the observations."""

from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.observations import Source
from seavet.core.quantities import QUANTITIES, traits
from seavet.core.times import HOUR_MS, format_span, format_time
from seavet.core.wording import listed
from seavet.readers import opening
from seavet.readers.assembly.joining import Joined, join
from seavet.readers.assembly.long_form import Part, make_part
from seavet.readers.columns.roles import Wanted, meaning_of
from seavet.readers.columns.units import Measure, angle_unit, reference_in_unit_of
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report

# By default a gap is bridged up to this long, or one and a half usual steps if that is longer.
DEFAULT_GAP_HOURS = 3.0


def interpolate(
    at: Floats, times: Floats, values: Floats, max_gap: float, turn: float | None = None
) -> Floats:
    """Linear interpolation that leaves gaps longer than `max_gap`, and both ends, missing.

    With `turn` (360 or 2π), the values are directions and take the short way round.

    >>> times, values = np.array([0.0, 2, 10]), np.array([350.0, 20, 90])
    >>> interpolate(np.array([1.0, 5, 10]), times, values, max_gap=3, turn=360).tolist()
    [5.0, nan, 90.0]
    """
    after = np.searchsorted(times, at).clip(max=len(times) - 1)
    before = (after - 1).clip(min=0)
    gap, change = times[after] - times[before], values[after] - values[before]
    if turn:
        change = (change + turn / 2) % turn - turn / 2
    between = values[before] + change * (at - times[before]) / np.where(gap > 0, gap, 1)
    if turn:
        between %= turn
    bridged = (times[before] < at) & (at < times[after]) & (gap <= max_gap)
    return np.where(times[after] == at, values[after], np.where(bridged, between, np.nan))


@dataclass
class Pairing:
    """How one of a station's variables is paired with a hindcast that they all share."""

    exact: bool = False  # as in `Wanted`
    opened: dict[int, tuple[RawTable, Report]] = field(default_factory=dict)  # each file, read once


def pair(
    buoy: Joined, options: ReadOptions, report: Report, pairing: Pairing
) -> tuple[str, list[Source]]:
    """Give `buoy.table` its references. Returns their name and their files."""
    if "time" not in buoy.table:
        raise InputError(
            "The observations have no time, so a separate hindcast cannot be paired with them. "
            "Name the time column with `time=`, or put both in one file and use `reference=`."
        )
    if options.max_gap_hours is not None and not options.max_gap_hours >= 0:
        raise InputError(f"`max_gap_hours=` must be 0 or more, not {options.max_gap_hours}.")
    own = Report()
    parts, sources = _read_parts(buoy, options, own, pairing)
    label = listed(dict.fromkeys(part.label if part.source else "a DataFrame" for part in parts), 3)
    if any("time" not in part.table for part in parts):
        raise InputError(f"{label} (`hindcast=`) has no time column. Call it 'time' in the header.")
    _match_file_names(parts, buoy)
    model = join(parts, "hindcast", own)
    measure = replace(model.measure, name=f"the hindcast's {model.measure.name}")
    values = _possible(model.table["value"].to_numpy(), measure, buoy.measure, own)
    observed = buoy.table["value"].to_numpy()
    values = reference_in_unit_of(values, measure, observed, buoy.measure, report)
    turn = None
    if traits(buoy.measure.quantity).circular:
        turn = 2 * np.pi if (buoy.measure.unit or angle_unit(observed)) == "rad" else 360.0
    series = model.table.assign(value=values).dropna(subset="value")
    if series.empty:
        raise InputError(f"{label} (`hindcast=`) has no usable value of {model.measure.name}.")

    at = buoy.table["time"].to_numpy()
    references = np.full(len(at), np.nan)
    longest = 0.0
    for rows, source in _matched_stations(buoy, series, label, own):
        times = source["time"].to_numpy()
        gap = _max_gap(times, options.max_gap_hours)
        references[rows] = interpolate(at[rows], times, source["value"].to_numpy(), gap, turn)
        longest = max(longest, gap)
    if np.isnan(references).all():
        raise InputError(
            f"The observations and the hindcast ({label}) do not overlap in time. The "
            f"observations run from {_span(at)}, and the hindcast from "
            f"{_span(series['time'].to_numpy())}. Check the files, their zones (`timezone=`, "
            "`hindcast_timezone=`) and `max_gap_hours=`."
        )
    buoy.table["reference"] = references
    for note in own.notes:
        report.say(
            "hindcast", f"Hindcast: {note[0].lower() + note[1:] if note[1].islower() else note}"
        )
    report.say(
        "hindcast_interpolated",
        f"The hindcast ({label}) is interpolated {'on the circle ' if turn else ''}to the times "
        f"observed, across at most {format_span(longest)} (`max_gap_hours=`): "
        f"{(np.isfinite(references) & np.isfinite(observed)).sum():,} of "
        f"{np.isfinite(observed).sum():,} values have a reference.",
    )
    name = model.measure.name
    if name == buoy.measure.name or name == "value":
        apart = parts[0].source and parts[0].station not in buoy.table["station"].cat.categories
        name = f"{name} ({parts[0].station if apart else 'hindcast'})"
    return name, [replace(source, role="hindcast") for source in sources]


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
    wanted = Wanted(buoy.measure.name, buoy.measure.quantity, pairing.exact)
    paths = [opening.checked_path(s) for s in options.hindcast if not isinstance(s, pd.DataFrame)]
    if paths and all(map(_is_gridded, paths)):
        grids = [opening.fingerprint(path) for path in paths]
        return _sample_grids(paths, grids[0], buoy, own, wanted, report), grids
    parts = []
    for number, source in enumerate(options.hindcast):
        try:
            if number not in pairing.opened:
                said = Report()
                pairing.opened[number] = opening.open_table(source, own, said), said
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


def _is_gridded(path: Path) -> bool:
    if not opening.is_netcdf(path):
        return False
    from seavet.readers.formats.netcdf import is_gridded

    return is_gridded(path)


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
    label = listed((path.name for path in paths), 3)
    for station, rows in buoy.table.groupby("station", observed=True):
        known = rows[["latitude", "longitude"]].dropna()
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


def _matched_stations(
    buoy: Joined, series: pd.DataFrame, label: str, report: Report
) -> list[tuple[np.ndarray, pd.DataFrame]]:
    """For each station that has a hindcast: its rows, and that hindcast."""
    observed = buoy.table.groupby("station", observed=True).indices
    modelled = series.groupby("station", observed=True).indices
    shared = [name for name in observed if name in modelled]
    if not shared and len(modelled) == 1:
        if len(observed) > 1:
            report.say(
                "hindcast_shared", f"Its one series is paired with all {len(observed):,} stations."
            )
        return [(np.arange(len(buoy.table)), series)]
    if not shared:
        raise InputError(
            f"{label} (`hindcast=`) has the stations {listed(modelled, 6)}, and the observations "
            f"have {listed(observed, 6)}. Give them the same names, or give one hindcast series."
        )
    absent = [str(name) for name in observed if name not in modelled]
    report.count(
        "not_in_hindcast", "Not in the hindcast", len(absent), "station", "".join(absent[:1])
    )
    return [(observed[name], series.take(modelled[name])) for name in shared]


def _max_gap(times: Floats, hours: float | None) -> float:
    if hours is not None:
        return hours * HOUR_MS
    # The lower median, so that in a short record a gap cannot pass for the usual step.
    step = np.quantile(np.diff(times), 0.5, method="lower") if len(times) > 1 else 0.0
    return max(DEFAULT_GAP_HOURS * HOUR_MS, 1.5 * float(step))


def _span(times: Floats) -> str:
    return f"{format_time(times.min())} to {format_time(times.max())} UTC"
