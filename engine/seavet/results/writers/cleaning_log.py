"""Cleaning and maintenance logs, as BrightWind and Windographer write them: in, and out."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import pandas as pd

from seavet.core.arrays import find_runs
from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note, warning
from seavet.core.times import format_time
from seavet.core.wording import counted, listed
from seavet.readers.columns.names import bare_name
from seavet.readers.opening import open_table
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report
from seavet.readers.parsing.zones import find_zone
from seavet.results.writers.delimited import unguarded
from seavet.results.writers.exporting import inputs_of, write_table
from seavet.results.writers.loading import first_rows
from seavet.results.writers.marked import unjudged
from seavet.results.writers.resaved import read_instants, with_own_names
from seavet.results.writers.restoring import Imported
from seavet.review.decisions import Decision, Marks, in_force, marks_of, replaced_by, resolve
from seavet.workspace import Dataset
from seavet.workspace.choosing import Scope
from seavet.workspace.deciding import replacement_notes
from seavet.workspace.pieces import in_force as standing_deliveries

_HEADINGS = {  # the most usual first
    "sensor": "sensor datacolumn sensorname sensors channel variable column signal parameter "
    "instrument",
    "start": "start starttime startdate startdatetime from datefrom timefrom begin",
    "stop": "stop endtime stoptime end enddate stopdate enddatetime to dateto timeto until",
    "reason": "reason flagname flag cause description",
    "comment": "comment comments note notes remark remarks",
    "station": "station site mast",
}
_NEEDED = {"sensor", "start", "stop"}
_EVERY_SENSOR = ("all", "*")
# Windographer's mark on values that it filled in. It says nothing of the sensor.
_NO_FAULT = "synthesized"


@dataclass(frozen=True)
class _Line:
    station: str
    sensor: str
    start: float
    stop: float  # the first moment that is good again
    reason: str
    comment: str


def is_log(path: Path) -> bool:
    """Whether the file has a log's headings. It reads a header at most, and never raises."""
    try:
        return any(_columns(row).keys() >= _NEEDED for row in first_rows(path))
    except Exception:  # whatever openpyxl makes of a zip file that is no workbook
        return False


def import_log(
    path: Path, scope: Scope, reviewer: str, options: ReadOptions | None = None
) -> Imported:
    """Store the log's entries as `sensor` decisions, in one step. Those it has are left out."""
    workspace, report, options = scope.workspace, Report(), options or ReadOptions()
    raw = open_table(path, options, report)
    datasets = [each for each in scope.datasets() if each.summary.has_time]
    station = _station(raw, scope, datasets, report)
    datasets = [each for each in datasets if not station or station in each.summary.stations]
    if options.timezone is None and (zone := clock_of(datasets)):
        options = replace(options, timezone=zone)
    lines = _lines(raw, options, station, datasets, report)
    context = [each for each in workspace.records() if each.context]
    periods: dict[_Line, dict[Dataset, str]] = defaultdict(dict)
    unmatched, unvetted = dict[str, None](), dict[str, None]()
    for line in lines:
        if scope.stations and line.station not in scope.stations:
            continue
        found = _matching(line, [*datasets, *context])
        for dataset in (each for each in found if not each.context):
            periods[replace(line, sensor="")][dataset] = line.sensor
        if all(each.context for each in found):
            (unvetted if found else unmatched)[line.sensor] = None
    if not lines:
        raise InputError(f"{path.name} has no line that names a sensor and a fault.")
    if not periods:
        known = dict.fromkeys(each.variable for each in datasets)
        raise InputError(
            f"No sensor of {path.name} ({listed(unmatched | unvetted)}) is vetted in this "
            f"workspace. {suggest(next(iter(unmatched), ''), known)}"
        )
    drafts = list(_drafts(periods, scope, reviewer, path.name, report))
    replaced: list[Decision] = []

    def missing(log: Sequence[Decision]) -> list[Decision]:
        standing, new = [each for each in in_force(log) if each.cause == "sensor"], []
        for draft in drafts:
            alike = [e for e in standing if e.reason.casefold() == draft.reason.casefold()]
            if marks := unjudged(draft.marks, alike):
                new.append(replace(draft, marks=marks))
                replaced.extend(e for e in replaced_by(new[-1], log) if e.cause != "sensor")
        return new

    stored = workspace.journal.record_step(missing)
    notes = [*report.notes, *replacement_notes("The log replaces", list(dict.fromkeys(replaced)))]
    if unmatched:
        said = f"No variable matches these sensors of the log: {listed(unmatched, 40)}."
        notes.append(warning("sensors_unmatched", said))
    if unvetted:
        said = f"These columns are context, and are not vetted: {listed(unvetted, 6)}."
        notes.append(Note("sensors_not_vetted", said))
    marked = {  # entries may overlap
        (marks.station, marks.variable, instant)
        for each in stored
        for marks in each.marks
        for instant in marks.instants.tolist()
    }
    values = counted(len(marked), "value")
    said = f"{counted(len(lines), 'entry', 'entries')} read, and {values} newly marked as sensor."
    notes.append(Note("log_imported", said + " One undo takes that back." * bool(stored)))
    names = dict.fromkeys(dataset.name for found in periods.values() for dataset in found)
    return Imported.of(list(names), len(stored), notes)


def export_log(scope: Scope, path: Path) -> Note:
    """Write the values that stand as `sensor` as a log, and say what was written."""
    table, zone = _log_table(scope)
    write_table(table, path, inputs_of(scope))
    entries = counted(len(table), "entry", "entries")
    return Note("log_written", f"Wrote {entries} to {path}, with times in {zone}.")


def _log_table(scope: Scope) -> tuple[pd.DataFrame, str]:
    """A line for each run of values that stands as `sensor`, and the zone of its times."""
    datasets = [each for each in scope.datasets() if each.summary.has_time]
    log, zone, lines = scope.workspace.journal.read(), clock_of(datasets) or "UTC", []
    for dataset in datasets:
        observations = scope.workspace.observations(dataset.name)
        standing, step = resolve(log, observations), observations.step or 1
        faulty = np.array([*(each.cause == "sensor" for each in standing.decisions), False])
        verdicts = np.where(faulty[standing.verdict] & ~standing.stale, standing.verdict, -1)
        for station, span in observations.station_slices.items():
            if scope.stations and station not in scope.stations:
                continue
            present = span.start + np.flatnonzero(np.isfinite(observations.values[span]))
            instants = observations.instants[present]
            stops = np.minimum(instants + step, np.r_[instants[1:], np.iinfo(np.int64).max])
            for first, length in zip(*find_runs(verdicts[present]), strict=True):
                if (index := verdicts[present[first]]) >= 0:
                    by = standing.decisions[index]
                    period = instants[first], stops[first + length - 1]
                    lines.append(
                        (dataset.variable, *period, by.reason, station, by.reviewer, by.comment)
                    )
    columns = ["Sensor", "Start", "Stop", "Reason", "Station", "Reviewer", "Comment"]
    table = pd.DataFrame(lines, columns=columns).sort_values(["Station", "Start"], kind="stable")
    for name in ("Start", "Stop"):
        times = pd.to_datetime(table[name], unit="ms", utc=True)
        table[name] = times.dt.tz_convert(find_zone(zone, "")).dt.tz_localize(None).map(str)
    return table, zone


def clock_of(datasets: Sequence[Dataset]) -> str | None:
    """The zone that these records were read in, if they share one. A log keeps that clock."""
    latest = (standing_deliveries(each.deliveries)[-1:] for each in datasets)
    zones = {each.given.get("timezone") for found in latest for each in found}
    return zones.pop() if len(zones) == 1 else None


def _columns(headings: Sequence[str]) -> dict[str, str]:
    by_name = {bare_name(each): each for each in headings[::-1]}
    found = {
        role: [by_name[e] for e in names.split() if e in by_name]
        for role, names in _HEADINGS.items()
    }
    return {role: own[0] for role, own in found.items() if own}


def _station(raw: RawTable, scope: Scope, datasets: Sequence[Dataset], report: Report) -> str:
    """The station of every line; none where a column names each line's own."""
    columns = _columns(raw.names)
    if lacking := _NEEDED - columns.keys():
        raise InputError(f"{raw.label} has no column for the {listed(sorted(lacking))}.")
    everywhere = {station for each in datasets for station in each.summary.stations}
    stations = set(scope.stations) or everywhere
    if "station" in columns:
        named = with_own_names(_cells(raw, columns["station"]), everywhere)
        if len(stations) != 1 or named.isin(everywhere).any():
            return ""
    if len(stations) > 1:
        sensors = set(raw.text(columns["sensor"]).to_pylist())
        stations = {
            station
            for station in stations
            for sensor in sensors
            if sensor.casefold() not in _EVERY_SENSOR
            and _matching(_Line(station, sensor, 0, 0, "", ""), datasets)
        }
        if len(stations) == 1:
            report.say("station_assumed", f"Only {min(stations)} has the log's sensors.")
    if len(stations) != 1:
        raise InputError(
            f"{raw.label} names no station, and the workspace has {len(everywhere)} with times. "
            f"Give `station=`. {suggest('', sorted(everywhere))}"
        )
    return stations.pop()


def _cells(raw: RawTable, name: str | None) -> pd.Series:
    if name is None:
        return pd.Series("", range(len(raw.frame)))
    return raw.text(name).to_pandas().map(unguarded)


def _lines(
    raw: RawTable, options: ReadOptions, station: str, datasets: Sequence[Dataset], report: Report
) -> list[_Line]:
    columns = _columns(raw.names)
    # As one column, so that a date in either settles the order of day and month for both.
    both = pd.concat([_cells(raw, columns[end]) for end in ("start", "stop")], ignore_index=True)
    given, heading = (both != "").to_numpy(), f"{columns['start']} and {columns['stop']}"
    times, instants = Report(), np.repeat([-np.inf, np.inf], len(raw.frame))
    table = RawTable(pd.DataFrame({heading: both[given]}).reset_index(drop=True), raw.label)
    instants[given] = read_instants(table, heading, options, times)
    starts, stops = instants.reshape(2, -1)
    for fault, what in (
        (np.isnan(starts) | np.isnan(stops), "has a time that cannot be read"),
        (starts > stops, "stops before it starts"),
    ):
        if fault.any():
            row = int(np.argmax(fault))
            period = f"{both[row]} to {both[row + len(starts)]}"
            raise InputError(f"{raw.place(row)} {what}: {period}. Nothing was imported.")
    report.extend(times)
    everywhere = {name for each in datasets for name in each.summary.stations}
    named = [station] * len(starts)
    if not station:
        named = with_own_names(_cells(raw, columns["station"]), everywhere).tolist()
    sensors, reasons, comments = (
        _cells(raw, columns.get(e)) for e in ("sensor", "reason", "comment")
    )
    lines = list(map(_Line, named, sensors, starts, stops, reasons, comments))
    kept = [each for each in lines if each.reason.casefold() != _NO_FAULT]
    report.count(
        "synthesized", "Left out, as Synthesized is no fault", len(lines) - len(kept), "line"
    )
    report.count("no_sensor", "Left out, with no sensor", sum(not e.sensor for e in kept), "line")
    return [each for each in kept if each.sensor]


def _matching(line: _Line, datasets: Sequence[Dataset]) -> list[Dataset]:
    """The variable of this name; or else every one that begins with it."""
    sensor = line.sensor.casefold()
    there = [each for each in datasets if line.station in each.summary.stations]
    if sensor in _EVERY_SENSOR:
        return there
    return [each for each in there if each.variable.casefold() == sensor] or [
        each for each in there if each.variable.casefold().startswith(sensor.rstrip("*"))
    ]


def _drafts(
    periods: dict[_Line, dict[Dataset, str]], scope: Scope, reviewer: str, log: str, report: Report
) -> Iterator[Decision]:
    """One for each period and reason, over all its sensors."""
    marks: dict[_Line, list[Marks]] = defaultdict(list)
    for dataset in dict.fromkeys(each for found in periods.values() for each in found):
        observations = scope.workspace.observations(dataset.name)
        for line in (each for each, found in periods.items() if dataset in found):
            span = observations.station_slices[line.station]
            instants = observations.instants[span]
            # An entry that stops when it starts is about that one moment.
            ends = np.searchsorted(instants, [line.start, max(line.stop, line.start + 1)])
            rows = span.start + np.arange(*ends)
            marks[line] += marks_of(observations, rows[np.isfinite(observations.values[rows])])
    for line, found in periods.items():
        bounds = (("from", line.start), ("to", line.stop))
        period = "".join(f" {word} {format_time(end)}" for word, end in bounds if np.isfinite(end))
        subject = listed(dict.fromkeys(found.values()), 4) + period
        if not marks[line]:
            report.count("no_values", "With no values in the record", 1, "period", subject)
            continue
        comment = f"From the log {log}. {line.comment}".strip()
        dataset_name = next(iter(found)).name if len(found) == 1 else ""
        decision = Decision("flag", reviewer, "sensor", comment, tuple(marks[line]), dataset_name)
        yield replace(decision, subject=subject, reason=line.reason, source=log)
