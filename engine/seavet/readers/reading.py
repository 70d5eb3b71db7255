"""From files or a DataFrame to Observations."""

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.wording import counted, listed
from seavet.readers.assembly.hindcasts import Pairing, load_hindcast
from seavet.readers.assembly.joining import Joined, join
from seavet.readers.assembly.lagging import lagged
from seavet.readers.assembly.long_form import Part, make_part
from seavet.readers.assembly.pairing import pair
from seavet.readers.assembly.places import locate
from seavet.readers.assembly.unique_times import report_coverage
from seavet.readers.columns.roles import PLACES
from seavet.readers.columns.units import Measure, checked_quantity
from seavet.readers.opening import Readable, open_table
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report


def read(
    source: Readable | Sequence[Readable],
    *,
    value: str | None = None,
    reference: str | None = None,
    hindcast: Readable | Sequence[Readable] | None = None,
    hindcast_value: str | None = None,
    time: str | None = None,
    station: str | None = None,
    position: tuple[float, float] | None = None,
    stations: Readable | None = None,
    latitude: str | None = None,
    longitude: str | None = None,
    elevation: str | None = None,
    timezone: str | None = None,
    hindcast_timezone: str | None = None,
    unit: str | None = None,
    reference_unit: str | None = None,
    quantity: str | None = None,
    date_order: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | None = None,
    missing: str | float | Sequence[str | float] = (),
    max_gap_hours: float | None = None,
    lag_hours: float | None = None,
    name: str | None = None,
) -> Observations:
    """Read one variable from a file, several files or a DataFrame.

    Columns are recognised by their usual names, and `notes` on the result reports what was
    chosen, assumed and dropped. Where a file is ambiguous, `InputError` names the option that
    settles it.

    `value`, `reference`, `time`, `station`, `latitude`, `longitude` and `elevation` name columns;
    `value` may list several, or be a glob, for a table with a column per station. `hindcast` is a
    separate source, whose `hindcast_value` is interpolated to the times observed across gaps of
    at most `max_gap_hours`. `position` is (latitude, longitude), and `stations` a table of
    positions. Times that state no zone are in `timezone` (`hindcast_timezone` for the hindcast),
    or else UTC. `lag_hours` moves the reference that much later.

    >>> frame = pd.DataFrame({"time": ["2008-09-01 06:50"], "hs_buoy": [10.32], "hs_era5": [7.9]})
    >>> observations = read(frame)
    >>> observations.variable, observations.reference_name, observations.quantity
    ('hs_buoy', 'hs_era5', 'wave_height')
    """
    options = ReadOptions(
        value=value,
        reference=reference,
        hindcast=several(hindcast),
        hindcast_value=hindcast_value,
        time=time,
        station=station,
        position=position,
        stations=stations,
        latitude=latitude,
        longitude=longitude,
        elevation=elevation,
        timezone=timezone,
        hindcast_timezone=hindcast_timezone,
        unit=unit,
        reference_unit=reference_unit,
        quantity=quantity,
        date_order=date_order,
        decimal=decimal,
        encoding=encoding,
        sheet=sheet,
        missing=several(missing),
        max_gap_hours=max_gap_hours,
        lag_hours=lag_hours,
        name=name,
    )
    return read_with(source, options)


def read_with(
    sources: Readable | Sequence[Readable], options: ReadOptions, family: str | None = None
) -> Observations:
    """As `read`. `family`, a family of detectors, steers the choice of columns."""
    options = checked_options(options)
    report = Report()
    parts = [
        part_of(open_table(source, options, report, typed=True), options, family, report)
        for source in several(sources)
    ]
    if not parts:
        raise InputError("No file was given. Name at least one.")
    return assemble(parts, options, family, report)


def read_hindcast(observations: Observations, options: ReadOptions) -> Observations:
    """All of `options.hindcast` for the one station of `observations`, in its unit.

    `extras` holds the other columns of a table or a point's NetCDF file; a grid gives none.
    """
    options, report = checked_options(options), Report()
    if len(observations.station_slices) != 1 or not options.hindcast:
        raise InputError("Give one station, and its hindcast with `hindcast=`.")
    (station,) = observations.station_slices
    measure = Measure(observations.variable, observations.quantity, observations.unit)
    buoy = Joined(observations.table, observations.extras, measure, False)
    model = load_hindcast(buoy, options, report, Pairing(extras=True))
    stations = model.table["station"]
    own = ((stations == station) | (stations.nunique() == 1)).to_numpy()
    if not own.any():
        raise InputError(
            f"{model.label} (`hindcast=`) has the stations {listed(stations.unique(), 6)}, and not "
            f"{station}. Give them the same names, or give one hindcast series."
        )
    table = model.table[own]
    latitude, longitude = observations.position(station) or (np.nan, np.nan)
    return Observations.build(
        {
            "station": station,
            "time": table["time"].to_numpy().astype(np.int64).astype("datetime64[ms]"),
            "value": table["value"],
            "latitude": latitude,
            "longitude": longitude,
        },
        model.extras[own],
        variable=model.name,
        quantity=observations.quantity,
        unit=observations.unit,
        name=observations.name,
        simulated=observations.simulated,
        sources=tuple(model.sources),
        notes=report.notes,
    )


def checked_options(options: ReadOptions) -> ReadOptions:
    options = replace(
        options,
        hindcast=several(options.hindcast),
        missing=several(options.missing),
        quantity=checked_quantity(options.quantity),
    )
    if options.reference and options.hindcast:
        raise InputError(
            "Give `reference=` for a column of the same file, or `hindcast=` for a separate file, "
            "but not both. `hindcast_value=` names the column of the separate file."
        )
    return options


def part_of(raw: RawTable, options: ReadOptions, family: str | None, report: Report) -> Part:
    return make_part(raw, options_for(raw, options), family, report)


def options_for(raw: RawTable, options: ReadOptions) -> ReadOptions:
    """With a table of stations, the names of places may be those of its columns instead."""
    if options.stations is None:
        return options
    absent: dict[str, Any] = {
        place: None for place in PLACES if not raw.find(getattr(options, place) or "")
    }
    return replace(options, **absent)


def assemble(
    parts: list[Part],
    options: ReadOptions,
    family: str | None,
    report: Report,
    pairing: Pairing | None = None,
) -> Observations:
    joined = join(parts, family, report)
    table = joined.table
    files = listed((part.label for part in parts), 3) if parts[0].source else "the DataFrame"
    if table["value"].isna().all():
        raise InputError(
            f"{files}: every value of {joined.measure.name} is missing. Name another column "
            "with `value=`."
        )
    sources = [part.source for part in parts if part.source]
    if station_table := locate(table, options, report):
        sources.append(replace(station_table, role="stations"))
    if "time" in table:
        report_coverage(table, report)
    for column in ("value", "reference"):
        if column in table:
            name = joined.measure.name if column == "value" else parts[0].reference_name or column
            report.count(
                "missing_values", f"Missing in {name}", table[column].isna().sum(), "value"
            )
    if "source_qc" in joined.extras:
        tally = joined.extras["source_qc"].value_counts().sort_index()
        flags = (f"{n:,} × {str(flag).removesuffix('.0') or 'none'}" for flag, n in tally.items())
        report.say(
            "source_flags",
            f"The source's own quality flags are kept as source_qc: {listed(flags, 9)}.",
        )
    reference_name = next((part.reference_name for part in parts if part.reference_name), None)
    if options.hindcast:
        try:
            reference_name, hindcasts = pair(joined, options, report, pairing or Pairing())
            sources += hindcasts
        except InputError:
            if not (pairing and pairing.exact):  # a hindcast need not hold every variable
                raise

    given = bool(options.name) and joined.station_assumed and _is_nameless(parts, table)
    if given:
        table["station"] = table["station"].cat.rename_categories([options.name])
    stations = table["station"].cat.categories
    where = f"{len(stations):,} stations" if len(stations) > 1 else f"station {stations[0]}"
    if where == "station station":  # a DataFrame has no name to lend
        where = "one station"
    unit = f" in {joined.measure.unit}" if joined.measure.unit else ""
    rows = counted(sum(part.rows_read for part in parts), "row")
    summary = Note(
        "read",
        f"Read {rows} from {files}: {counted(len(table), 'observation')} of "
        f"{joined.measure.name}{unit} at {where}.",
    )
    columns: dict[str, Any] = {name: table[name].array for name in table}
    if len(stations) == 1:
        columns["station"] = str(stations[0])
    if "time" in table:
        columns["time"] = table["time"].to_numpy().astype(np.int64).view("datetime64[ms]")
    observations = Observations.build(
        columns,
        joined.extras,
        variable=joined.measure.name,
        quantity=joined.measure.quantity,
        unit=joined.measure.unit,
        reference_name=reference_name,
        name=options.name or _default_name(parts, stations),
        simulated=any(part.simulated for part in parts),
        station_assumed=joined.station_assumed and not given,
        station_given=given,
        sources=tuple(dict.fromkeys(sources)),
        notes=(summary, *report.notes),
    )
    if options.lag_hours and (observations.has_reference or pairing is None):
        return lagged(observations, options.lag_hours)
    return observations


def several(given: Any) -> tuple[Any, ...]:
    if given is None:
        return ()
    one = isinstance(given, str | bytes | PathLike | pd.DataFrame | dict | np.ndarray)
    if isinstance(given, pd.Series):
        return (given.to_frame(given.name or "value"),)
    return (given,) if one or not hasattr(given, "__iter__") else tuple(given)


def _is_nameless(parts: list[Part], table: pd.DataFrame) -> bool:
    """Whether there is one station, and not even a buoy's number in a file's name to call it."""
    return len(table["station"].cat.categories) == 1 and not any(p.numbered for p in parts)


def _default_name(parts: list[Part], stations: pd.Index) -> str:
    if parts[0].source is None:
        return "observations"
    if len(stations) == 1 and (len(parts) > 1 or stations[0] in parts[0].stem):
        return str(stations[0])
    return parts[0].stem if len(parts) == 1 else f"{len(stations):,} stations"
