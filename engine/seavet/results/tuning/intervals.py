"""Labels from a list of intervals, such as a cleaning log."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.results.tuning.labels import Labels, assemble, cell_text
from seavet.review.findings import Findings

_INTERVAL_COLUMNS = {
    "start": ("start", "from", "begin", "start_time", "date_from"),
    "stop": ("stop", "end", "to", "end_time", "stop_time", "date_to"),
    "sensor": ("sensor", "variable"),
    "kind": ("reason", "kind", "cause", "label"),
    "station": ("station",),
}


def labels_from_intervals(
    observations: Observations, table: pd.DataFrame, *, complete: bool = False, zone: str = "UTC"
) -> Labels:
    """Rows from `Start` to `Stop`, both included, are bad. A blank `Stop` means "to the end".

    Optional columns: `Sensor` (`All`, or the start of the value's or the reference's column
    name), `Reason` and `Station`. Times that name no zone are in `zone`. Where intervals overlap
    the longest takes the rows: icing on a dead sensor is not icing that a detector found.
    """
    if not observations.has_time:
        raise InputError(f"{observations.name} has no times for intervals. Use a label column.")
    lower = {str(name).strip().lower(): name for name in table.columns}
    named = {
        role: table[lower[word]]
        for role, words in _INTERVAL_COLUMNS.items()
        for word in reversed(words)
        if word in lower
    }
    if "start" not in named or "stop" not in named:
        raise InputError(
            "A list of intervals needs the columns Start and Stop, but this one has "
            f"{', '.join(map(str, table.columns)) or 'none'}. Rename them."
        )
    variables = [name for name in (observations.variable, observations.reference_name) if name]
    spans, elsewhere = [], 0
    for line, entry in enumerate(pd.DataFrame(named).to_dict("records"), start=1):
        start = _instant(entry["start"], line, zone)
        stop = _instant(entry["stop"], line, zone) if cell_text(entry["stop"]) else 2**62
        if stop < start:
            raise InputError(f"Interval {line} stops before it starts. Swap its Start and Stop.")
        sensor, station = cell_text(entry.get("sensor")).lower(), cell_text(entry.get("station"))
        if sensor != "all" and not any(name.lower().startswith(sensor) for name in variables):
            elsewhere += 1
            continue
        for name, rows in observations.station_slices.items():
            if station.lower() in ("", "all") or station == name:
                first, last = np.searchsorted(observations.instants[rows], [start, stop + 1])
                kind = cell_text(entry.get("kind")) or "bad"
                spans.append((rows.start + first, rows.start + last, kind, line))
    spans.sort(key=lambda span: span[1] - span[0])
    interval = np.full(len(observations), -1, dtype=np.int64)
    for index, (first, last, _, _) in enumerate(spans):
        interval[first:last] = index
    labels = assemble(observations, interval, [span[2] for span in spans], complete or None)
    used = {spans[index][3] for index in interval[labels.intervals["first"].to_numpy()]}
    note = f"{len(used):,} of the {len(table):,} intervals apply"
    if elsewhere:
        note += f"; {elsewhere:,} are for sensors other than {' and '.join(variables)}"
    if unused := len(table) - elsewhere - len(used):
        note += f"; {unused:,} hold no values, or only those of a longer interval"
    return replace(labels, notes=(Note("intervals_used", note + "."),))


def labels_from_log(
    findings: Findings, table: pd.DataFrame, name: str, *, complete: bool = False
) -> Labels:
    """The intervals of the file `name`, whose times are in the zone of the data's own."""
    zone = findings.recipe.input.get("timezone", "UTC")
    try:
        return labels_from_intervals(findings.observations, table, complete=complete, zone=zone)
    except InputError as error:
        raise InputError(f"{name}: {error}") from None


def _instant(cell: Any, line: int, zone: str) -> int:
    """Only ISO 8601 is read: 03/09/2016 is a different day on each side of the Atlantic."""
    time = pd.to_datetime(cell_text(cell), format="ISO8601", errors="coerce")
    if pd.isna(time):
        raise InputError(
            f"Interval {line} has the time '{cell_text(cell)}', which cannot be read. "
            "Write it as 2016-03-09 06:20."
        )
    try:
        if time.tzinfo is None:
            time = time.tz_localize(zone, ambiguous=True, nonexistent="shift_forward")
    except (KeyError, ValueError) as error:
        raise InputError(f"There is no time zone '{zone}'. Use one like Europe/Oslo.") from error
    return int(time.as_unit("ms").asm8.astype(np.int64))
