"""Bringing findings into a workspace: all of them or none, and never at a decision's cost."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.review.findings import Findings, find
from seavet.workspace.catalogue import Dataset, Summary, summarise
from seavet.workspace.packing import PackedTable, pack_observations, pack_tracks


@dataclass(frozen=True)
class Parcel:
    """A dataset that is ready to be stored. `fingerprint` tells a batch that it is up to date."""

    observations: PackedTable
    tracks: PackedTable | None
    recipe: str
    summary: str
    flags: bytes
    fingerprint: str = ""

    @classmethod
    def of(cls, findings: Findings, fingerprint: str = "") -> "Parcel":
        tracks = None if findings.tracks is None else pack_tracks(findings.tracks)
        packed = pack_observations(findings.observations)
        return cls(packed, tracks, findings.recipe.to_toml(), *summarise(findings), fingerprint)


def split_buoys(findings: Findings) -> tuple[list[Findings], list[Note]]:
    """A dataset for each station where they are judged one by one, and notes on any left out."""
    observations = findings.observations
    stations = observations.station_slices
    if len(stations) == 1 or findings.main.detector.family not in ("hindcast", "directions"):
        return [findings], []
    parts, notes = [], []
    for station, rows in stations.items():
        if findings.main.result.evaluated[rows].any():
            alone = replace(observations.take(rows), name=station)
            parts.append(find(alone, findings.recipe, findings.tracks))
        else:
            notes.append(
                Note(
                    "station_not_fitted",
                    f"Station {station} could not be fitted, and is not in the workspace.",
                )
            )
    return parts, notes


def recognise(observations: Observations, datasets: Sequence[Dataset]) -> Observations:
    """Give a renamed file the station that it had, so that its decisions stay with it."""
    stations = list(observations.station_slices)
    if not observations.station_assumed or len(stations) != 1:
        return observations
    if any(stations == dataset.summary.stations for dataset in datasets):
        return observations
    for dataset in datasets:
        details, summary = dataset.details, dataset.summary
        if not details["station_assumed"] or len(summary.stations) != 1 or not summary.probes:
            continue
        instants, values = np.array(summary.probes).T
        rows = np.minimum(np.searchsorted(observations.instants, instants), len(observations) - 1)
        same = (observations.instants[rows] == instants) & (observations.values[rows] == values)
        if details["variable"] == observations.variable and same.mean() > 0.6:
            station = observations.table["station"].cat.rename_categories(summary.stations)
            renamed = replace(observations.with_columns(station=station), name=dataset.name)
            return renamed.with_notes(
                Note(
                    "station_recognised",
                    "The file holds the record that this workspace knows as "
                    f"{summary.stations[0]}, so it keeps that station's name and decisions.",
                )
            )
    return observations


def insert_parcel(
    connection: sqlite3.Connection, parcel: Parcel, datasets: Sequence[Dataset]
) -> str:
    """Store the parcel in place of the dataset that it updates, or beside the others."""
    details = json.loads(parcel.observations.description)
    old = updated_by(parcel, datasets)
    name = old.name if old else _free_name(details, {each.name for each in datasets})
    tracks = old.tracks if old else None
    if parcel.tracks:
        tracks = json.dumps({"file": parcel.tracks.file, "description": parcel.tracks.description})
    connection.execute(
        """INSERT INTO datasets VALUES (?, ?, ?, ?, ?, ?, ?, ?, 0) ON CONFLICT (name) DO UPDATE SET
           file = excluded.file, description = excluded.description, tracks = excluded.tracks,
           recipe = excluded.recipe, summary = excluded.summary, flags = excluded.flags,
           fingerprint = excluded.fingerprint""",
        (
            *(name, parcel.observations.file, json.dumps(details | {"name": name}), tracks),
            *(parcel.recipe, parcel.summary, parcel.flags, parcel.fingerprint),
        ),
    )
    return name


def earlier_version(observations: Observations, datasets: Sequence[Dataset]) -> Dataset | None:
    """The dataset that importing these observations would update."""
    instants = observations.instants
    return next(
        (
            dataset
            for dataset in datasets
            if _overlaps(
                dataset,
                observations.name,
                observations.variable,
                list(observations.station_slices),
                (int(instants.min()), int(instants.max())),
            )
        ),
        None,
    )


def updated_by(parcel: Parcel, datasets: Sequence[Dataset]) -> Dataset | None:
    """The dataset that storing the parcel would update."""
    details = json.loads(parcel.observations.description)
    summary = Summary(**json.loads(parcel.summary))
    what = (details["name"], details["variable"], summary.stations, (summary.first, summary.last))
    return next((dataset for dataset in datasets if _overlaps(dataset, *what)), None)


def _overlaps(
    dataset: Dataset, name: str, variable: str, stations: list[str], span: tuple[int, int]
) -> bool:
    old = dataset.summary
    if dataset.details["variable"] != variable or span[0] > old.last or span[1] < old.first:
        return False
    shared = len(set(stations) & set(old.stations))
    # Without times any two files overlap, so only the name can tell. One station of a network is
    # a new dataset, not a new version of the network.
    return shared > len(old.stations) / 2 and (old.has_time or dataset.name.startswith(name))


def _free_name(details: dict[str, str], taken: set[str]) -> str:
    name = details["name"]
    candidates = [name, f"{name} {details['variable']}"]
    candidates += [f"{name} ({number})" for number in range(2, len(taken) + 3)]
    return next(candidate for candidate in candidates if candidate not in taken)
