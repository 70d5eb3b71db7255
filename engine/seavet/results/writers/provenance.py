"""What an export says about itself: inputs, version, parameters and the decision log."""

import hashlib
import json
import re
from collections.abc import Collection, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from seavet import __version__
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.detectors.recipe import PATH_INPUTS
from seavet.results.writers.as_written import packed_values
from seavet.results.writers.plain import plain
from seavet.results.writers.standard_names import standard_name
from seavet.review.decisions import Decision, Marks, concerning, reverted_ids
from seavet.review.vetting import Review
from seavet.workspace.database import now
from seavet.workspace.listing import log_entry

Provenance = dict[str, Any]
EXPORT_FORMAT = 1
# Its name as Parquet metadata and as a NetCDF variable.
PROVENANCE_KEY = "seavet_provenance"
DESCRIPTION = (
    "name",
    "variable",
    "quantity",
    "unit",
    "reference_name",
    "simulated",
    "station_assumed",
    "station_given",
)
_SIGNOFF = ("station", "until", "reviewer", "signed_at", "open_events")
_NUMBER_LIST = re.compile(r"\[\n[-+\d.enul,\s]+\]")


def sidecar(path: Path) -> Path:
    """Where the provenance of a CSV file lies."""
    return path.with_name(f"{path.name}.provenance.json")


def checksum(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()


def readable_json(provenance: Provenance) -> str:
    """Indented, but with each list of numbers on one line."""
    text = json.dumps(provenance, indent=1, ensure_ascii=False, allow_nan=False)
    return _NUMBER_LIST.sub(lambda found: "".join(found[0].split()), text) + "\n"


def provenance_of(
    reviews: Sequence[Review],
    scale: str,
    warnings: Sequence[Note],
    stations: Collection[str] = (),
    with_values: bool = False,
) -> Provenance:
    shown = [_at(review.observations, stations) for review in reviews]
    keys = {(station, each.variable) for each in shown for station in each.station_slices}
    log = concerning(max((review.log for review in reviews), key=len), keys)
    reverted = reverted_ids(log)
    return {
        "format": EXPORT_FORMAT,
        "software": "seavet",
        "version": __version__,
        "exported_at": now(),
        "scale": scale,
        "warnings": list(warnings),
        "datasets": [
            _dataset(review, each) | ({"values": packed_values(each)} if with_values else {})
            for review, each in zip(reviews, shown, strict=True)
        ],
        "decisions": [log_entry(each, reverted) | {"observations": _judged(each)} for each in log],
        "signoffs": [
            {name: getattr(each, name) for name in _SIGNOFF}
            | {"stations": list(dict.fromkeys(marks.station for marks in each.marks))}
            for each in dict.fromkeys(each for review in reviews for each in review.signoffs)
            if any((marks.station, marks.variable) in keys for marks in each.marks)
        ],
    }


def summary_lines(provenance: Provenance) -> list[tuple[str, str]]:
    """The provenance for a person to read, less the log."""
    lines = [("warning", text) for text in provenance["warnings"]]
    lines += [("software", f"seavet {provenance['version']}")]
    lines += [("exported at", provenance["exported_at"]), ("flag scale", provenance["scale"])]
    for dataset in provenance["datasets"]:
        recipe = dataset["recipe"]
        lines.append(("dataset", f"{dataset['name']}, {dataset['variable']}"))
        lines.append(("events reviewed", f"{dataset['reviewed']} of {dataset['events']}"))
        lines += [(e["role"], f"{e['file']}, SHA-256 {e['sha256']}") for e in dataset["inputs"]]
        tables = {"input": recipe["input"], "events": recipe["events"], **recipe["detectors"]}
        lines += [
            (f"{name} settings", ", ".join(f"{key}={value}" for key, value in table.items()))
            for name, table in tables.items()
            if table
        ]
    return lines


def logged_decisions(provenance: Provenance) -> list[Decision]:
    """The log that `provenance_of` wrote."""
    return [
        Decision(
            verdict=entry["verdict"],
            cause=entry["cause"],
            marks=tuple(_marks(marks) for marks in entry["observations"]),
            id=int(entry["id"]),
            reverts=None if entry["reverts"] is None else int(entry["reverts"]),
            suggested=bool(entry["suggested"]),
            reviewer=str(entry["reviewer"]),
            comment=str(entry["comment"]),
            dataset=str(entry["dataset"]),
            subject=str(entry["subject"]),
            decided_at=str(entry["decided_at"]),
            **{name: str(entry.get(name, "")) for name in ("reason", "source", "step")},
        )
        for entry in provenance["decisions"]
    ]


def _dataset(review: Review, observations: Observations) -> dict[str, Any]:
    findings = review.findings
    sources = (*observations.sources, *(findings.tracks.sources if findings.tracks else ()))
    recipe = findings.recipe.as_dict()
    # An export travels: it names files, but not the folders of the machine that it came from.
    recipe["input"] |= {
        name: [Path(each).name for each in value] if isinstance(value, list) else Path(value).name
        for name, value in recipe["input"].items()
        if name in PATH_INPUTS
    }
    return plain(
        {name: getattr(observations, name) for name in DESCRIPTION}
        | {
            "standard_name": standard_name(observations, "quantity" in recipe["input"]),
            "stations": list(observations.station_slices),
            "rows": len(observations),
            "flagged": findings.flagged.sum(),
            "events": len(review.events),
            "reviewed": review.reviewed,
            "inputs": [
                {"file": Path(each.path).name, "sha256": each.sha256, "role": each.role}
                for each in sources
            ],
            "recipe": recipe,
            "notes": findings.notes,
        }
    )


def _at(observations: Observations, stations: Collection[str]) -> Observations:
    if not stations or observations.station_slices.keys() <= set(stations):
        return observations
    return observations.take(observations.table["station"].isin(stations).to_numpy())


def _judged(decision: Decision) -> list[dict[str, Any]]:
    return [
        vars(marks) | {"instants": marks.instants.tolist(), "values": plain(marks.values.tolist())}
        for marks in decision.marks
    ]


def _marks(entry: Mapping[str, Any]) -> Marks:
    instants = np.array(entry["instants"], dtype=np.int64)
    values = np.array(entry["values"], dtype=float)
    if instants.ndim != 1 or instants.shape != values.shape or not len(instants):
        raise ValueError("a decision's instants and values do not match")
    order = np.argsort(instants)
    return Marks(str(entry["station"]), str(entry["variable"]), instants[order], values[order])
