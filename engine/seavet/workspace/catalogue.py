"""What a workspace knows of a dataset without loading it: enough for an overview of a fleet."""

import io
import json
from collections.abc import Iterable, Sequence
from dataclasses import astuple, dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.core.observations import Observations, Source
from seavet.detectors.recipe import Recipe
from seavet.review.decisions import Decision, resolve
from seavet.review.findings import Findings
from seavet.review.states import SETTLED, State, decided_states
from seavet.review.vetting import Review
from seavet.workspace.deliveries import Delivery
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
    warning: str = ""  # if much of it was not evaluated


@dataclass(frozen=True, eq=False)
class _Flags:
    variable: str
    station_slices: dict[str, slice]
    instants: Integers
    values: Floats
    event: Integers


@dataclass(frozen=True)
class Aliases:
    """What a record has been called before. Each still leads to it."""

    names: Sequence[str] = ()
    stations: Sequence[str] = ()
    variables: Sequence[str] = ()

    def __or__(self, other: "Aliases") -> "Aliases":
        pairs = zip(astuple(self), astuple(other), strict=True)
        return Aliases(*(list(dict.fromkeys([*own, *theirs])) for own, theirs in pairs))


@dataclass(frozen=True, eq=False)
class Dataset:
    """A record: one variable at one station, or at those of a network."""

    id: int
    name: str
    file: str
    description: str
    tracks: str | None = None
    recipe_text: str = ""
    summary_text: str = ""
    flags: bytes = b""
    aliases: Aliases = Aliases()
    context: bool = False  # a column that is shown beside the others, and not vetted
    removed: bool = False
    deliveries: tuple[Delivery, ...] = ()  # oldest first
    run: int = 0  # its latest change
    changed_by: str = ""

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
    def variable(self) -> str:
        return self.details["variable"]

    @property
    def station(self) -> str | None:
        """None for a network."""
        stations = self.summary.stations
        return stations[0] if len(stations) == 1 else None

    @property
    def version(self) -> tuple[str | None, ...]:
        """It changes with the data, their unit and their names, but not with the settings."""
        return self.file, self.description, self.tracks

    @property
    def sources(self) -> tuple[Source, ...]:
        tracks = described(json.loads(self.tracks)["description"])["sources"] if self.tracks else ()
        return (*self.details["sources"], *tracks)

    @property
    def files(self) -> list[str]:
        return [self.file, *([json.loads(self.tracks)["file"]] if self.tracks else [])]

    @property
    def stored_files(self) -> list[str]:
        return list(dict.fromkeys([*self.files, *(each.file for each in self.deliveries)]))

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
        return _Flags(self.variable, slices, *keyed)


def outline(observations: Observations) -> Summary:
    """As much of a summary as can be had without running a detector."""
    stations = list(observations.station_slices)
    present = np.flatnonzero(np.isfinite(observations.values))
    probes = present[:: max(1, len(present) // _PROBES)]
    position = observations.position(stations[0]) if len(stations) == 1 else None
    return Summary(
        family="",
        methods=[],
        rows=len(observations),
        flagged=0,
        stations=stations,
        has_time=observations.has_time,
        first=int(observations.instants.min()),
        last=int(observations.instants.max()),
        position=list(position) if position else None,
        worst_score=None,
        worst_storm=None,
        storm_events=0,
        probes=np.c_[observations.instants[probes], observations.values[probes]].tolist(),
    )


def summarise(findings: Findings) -> tuple[str, bytes]:
    """The `summary` and `flags` columns of a dataset."""
    observations, review = findings.observations, Review.of(findings)
    events = review.events
    storms = review.evidence.storms["storm"][~events.impossible]
    sizes = np.abs(findings.main.result.score[~findings.impossible])
    sizes = sizes[np.isfinite(sizes)]
    summary = replace(
        outline(observations),
        family=findings.main.detector.family,
        methods=list(findings.recipe.detectors),
        flagged=int(findings.flagged.sum()),
        worst_score=float(sizes.max()) if len(sizes) else None,
        worst_storm=next(iter(storms.dropna()), None),
        worst_storm_score=next(iter(events.score[storms.dropna().index].tolist()), None),
        storm_events=int(storms.notna().sum()),
        warning=findings.coverage_warning or "",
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


def shares_station(one: Dataset, other: Dataset) -> bool:
    """Whether they lie on one time axis, at the same station or stations."""
    timed = one.summary.has_time and other.summary.has_time
    return timed and one.summary.stations == other.summary.stations


def siblings(dataset: Dataset, records: Iterable[Dataset]) -> list[Dataset]:
    """The other variables of its station."""
    others = (e for e in records if not (e.context or e.removed or e.variable == dataset.variable))
    return [each for each in others if shares_station(dataset, each)]


def by_station(datasets: Sequence[Dataset]) -> dict[str, list[Dataset]]:
    """Each dataset once. A network, or a table without times, goes by its dataset's name."""
    groups: dict[object, list[Dataset]] = {}
    for each in datasets:
        key = tuple(each.summary.stations) if each.summary.has_time else each.id
        twice = any(other.variable == each.variable for other in groups.get(key, ()))
        groups.setdefault(each.id if twice else key, []).append(each)
    found: dict[str, list[Dataset]] = {}
    for group in groups.values():
        first = group[0]
        names = (first.summary.has_time and first.station, first.name, f"{first.name} ({first.id})")
        found[next(name for name in names if name and name not in found)] = group
    return found


def host_of(removed: Dataset, records: Iterable[Dataset]) -> Dataset | None:
    """The record that this one was merged into, or that took that one in."""
    own = {each.id for each in removed.deliveries}
    hosts = [each for each in records if own < {delivery.id for delivery in each.deliveries}]
    return min(hosts, key=lambda each: each.removed, default=None)


def named(name: str, records: Sequence[Dataset]) -> Dataset | None:
    """The record that has this name, or had it, or is this station and variable."""
    found = [each for each in records if each.name == name]
    found += [each for each in records if name in each.aliases.names]
    found += [each for each in records if name == f"{each.station} {each.variable}"]
    return next(iter(found), None)


def by_file_name(datasets: Sequence[Dataset]) -> dict[str, Dataset]:
    """The record that each file went to, under the name that the file would have had alone.

    A name that files of several stations share leads nowhere.
    """
    found: dict[str, list[Dataset]] = {}
    for record in datasets:
        for stem in {stem for each in record.deliveries for stem in each.stems}:
            found.setdefault(stem, []).append(record)
    return {stem: each[0] for stem, each in found.items() if len(by_station(each)) == 1}
