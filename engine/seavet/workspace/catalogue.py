"""What a workspace knows of a dataset without loading it: enough for an overview of a fleet."""

import io
import json
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.core.observations import Source
from seavet.detectors.recipe import Recipe
from seavet.review.decisions import Decision, resolve
from seavet.review.findings import Findings
from seavet.review.states import SETTLED, State, decided_states
from seavet.review.vetting import Review
from seavet.workspace.packing import described

_PROBES = 32


@dataclass(frozen=True)
class Summary:
    family: str
    methods: list[str]
    rows: int
    flagged: int
    stations: list[str]
    has_time: bool
    first: int  # instants
    last: int
    position: list[float] | None  # of a single station
    worst_score: float | None  # among the possible values
    worst_storm: str | None
    storm_events: int
    probes: list[list[float]]  # a few (instant, value) pairs, to know a renamed file again
    worst_storm_score: float | None = None


@dataclass(frozen=True, eq=False)
class _Flags:
    variable: str
    station_slices: dict[str, slice]
    instants: Integers
    values: Floats
    event: Integers


@dataclass(frozen=True, eq=False)
class Dataset:
    """A row of the `datasets` table, with the author of its latest run."""

    name: str
    file: str
    description: str
    tracks: str | None
    recipe_text: str
    summary_text: str
    flags: bytes
    fingerprint: str
    run: int
    changed_by: str

    @cached_property
    def details(self) -> dict[str, Any]:
        """The fields of its Observations, less the tables."""
        return described(self.description)

    @cached_property
    def summary(self) -> Summary:
        return Summary(**json.loads(self.summary_text))

    @cached_property
    def recipe(self) -> Recipe:
        return Recipe.from_toml(self.recipe_text, f"The settings of {self.name}")

    @property
    def sources(self) -> tuple[Source, ...]:
        tracks = described(json.loads(self.tracks)["description"])["sources"] if self.tracks else ()
        return (*self.details["sources"], *tracks)

    @property
    def files(self) -> list[str]:
        return [self.file, *([json.loads(self.tracks)["file"]] if self.tracks else [])]

    def progress(self, log: Sequence[Decision]) -> tuple[int, int]:
        """How many of the detectors' events have been reviewed, and how many there are."""
        flags = self._flags
        states = decided_states(
            np.full(len(flags.event), State.OPEN, dtype=np.int8), resolve(log, flags)
        )
        total = len(np.unique(flags.event))
        return total - len(np.unique(flags.event[~SETTLED[states]])), total

    @cached_property
    def _flags(self) -> _Flags:
        with np.load(io.BytesIO(self.flags)) as arrays:
            codes, starts, counts = np.unique(arrays["station"], True, False, True)
            slices = {
                self.summary.stations[code]: slice(start, start + count)
                for code, start, count in zip(codes, starts, counts, strict=True)
            }
            keyed = arrays["instants"], arrays["values"], arrays["event"]
        return _Flags(self.details["variable"], slices, *keyed)


def summarise(findings: Findings) -> tuple[str, bytes]:
    """The `summary` and `flags` columns of a dataset."""
    observations, review = findings.observations, Review.of(findings)
    events, stations = review.events, list(observations.station_slices)
    storms = review.evidence.storms["storm"][~events.impossible]
    sizes = np.abs(findings.main.result.score[~findings.impossible])
    sizes = sizes[np.isfinite(sizes)]
    present = np.flatnonzero(np.isfinite(observations.values))
    probes = present[:: max(1, len(present) // _PROBES)]
    position = observations.position(stations[0]) if len(stations) == 1 else None
    summary = Summary(
        family=findings.main.detector.family,
        methods=list(findings.recipe.detectors),
        rows=len(observations),
        flagged=int(findings.flagged.sum()),
        stations=stations,
        has_time=observations.has_time,
        first=int(observations.instants.min()),
        last=int(observations.instants.max()),
        position=list(position) if position else None,
        worst_score=float(sizes.max()) if len(sizes) else None,
        worst_storm=next(iter(storms.dropna()), None),
        worst_storm_score=next(iter(events.score[storms.dropna().index].tolist()), None),
        storm_events=int(storms.notna().sum()),
        probes=np.c_[observations.instants[probes], observations.values[probes]].tolist(),
    )
    rows, flags = np.flatnonzero(findings.flagged), io.BytesIO()
    starts = [each.start for each in observations.station_slices.values()]
    np.savez(
        flags,
        station=np.searchsorted(starts, rows, side="right") - 1,
        instants=observations.instants[rows],
        values=observations.values[rows],
        event=events.of_row[rows],
    )
    return json.dumps(vars(summary)), flags.getvalue()
