"""The records and their deliveries in plain values, for a list or a page."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from seavet.core.wording import counted
from seavet.review.signoffs import Log
from seavet.workspace.catalogue import Dataset, by_station, host_of
from seavet.workspace.pieces import in_force

Entry = dict[str, Any]
COUNTS = ("rows", "added", "unchanged", "changed", "dropped")


def overview(records: Sequence[Dataset], log: Log) -> dict[str, list[Entry]]:
    """The `datasets` under review, the `context` columns, and what was `removed` or merged."""
    live = [each for each in records if not each.removed]
    return {
        "datasets": [
            _record(each)
            | _progress(each, log)
            | {"group": group, "own_name": _own_name(each, members)}
            for group, members in by_station([each for each in live if not each.context]).items()
            for each in members
        ],
        "context": [_record(each) for each in live if each.context],
        "removed": [
            _record(each) | {"merged_into": host.name if (host := host_of(each, records)) else None}
            for each in records
            if each.removed and not each.context
        ],
    }


def _record(record: Dataset) -> Entry:
    summary = record.summary
    return {
        "name": record.name,
        "former_names": [each for each in record.aliases.names if each != record.name],
        "stations": summary.stations,
        "variable": record.variable,
        "unit": record.details["unit"],
        "simulated": record.details["simulated"],
        "rows": summary.rows,
        "start": _time(summary.first, record),
        "end": _time(summary.last, record),
        "deliveries": _deliveries(record),
    }


def _own_name(record: Dataset, group: Sequence[Dataset]) -> str:
    """A name for this variable alone, where its dataset's name also stands for its station."""
    shared = len(group) > 1 and record.name == record.station
    return f"{record.station} {record.variable}" if shared else record.name


def _progress(record: Dataset, log: Log) -> Entry:
    reviewed, events = record.progress(log)
    stations = set(record.summary.stations)
    signed = [
        int(marks.instants[-1])
        for each in log.signoffs
        for marks in each.marks
        if marks.variable == record.variable and marks.station in stations
    ]
    return {
        "methods": record.summary.methods,
        "flagged": record.summary.flagged,
        "events": events,
        "reviewed": reviewed,
        "warning": record.summary.warning or None,
        "signed_off_to": _time(max(signed), record) if signed else None,
    }


def _deliveries(record: Dataset) -> list[Entry]:
    standing = in_force(record.deliveries)
    numbers = {each.id: number for number, each in enumerate(record.deliveries, 1)}
    entries = []
    for each in record.deliveries:
        status = "taken back" if each.withdrawn else "in force" if each in standing else "replaced"
        corrected = [numbers[number] for number in each.corrects if number in numbers]
        remarks = [
            status != "in force" and status,
            each.dropped and f"dropped {counted(each.dropped, 'row')}",
            corrected and f"corrects {', '.join(map(str, sorted(corrected)))}",
        ]
        entries.append(
            {
                "number": numbers[each.id],
                "files": [Path(source.path).name for source in each.sources],
                "delivered_at": each.delivered_at,
                "reviewer": each.reviewer,
                "start": _time(each.first, record),
                "end": _time(each.last, record),
                **{name: getattr(each, name) for name in COUNTS},
                "status": status,
                "remark": "; ".join(str(remark) for remark in remarks if remark),
            }
        )
    return entries


def _time(instant: int, record: Dataset) -> str | None:
    return f"{np.datetime64(instant // 1000, 's')}Z" if record.summary.has_time else None
