"""Which datasets, events and observations a script or a command points at."""

import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from fnmatch import fnmatchcase

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note
from seavet.core.progress import Progress, silent
from seavet.core.wording import listed
from seavet.detectors.events import find_observation, slug
from seavet.readers.columns.sensors import leading
from seavet.review.decisions import CAUSES
from seavet.review.grouping import group_variables
from seavet.review.states import AWAITING
from seavet.review.station import Station
from seavet.review.vetting import Review
from seavet.workspace.catalogue import Dataset, by_file_name, by_station
from seavet.workspace.store import Workspace

# Called with a title for each long job, for a front end to show its progress.
Watcher = Callable[[str], AbstractContextManager[Progress]]
_WHOLE_PERIOD = re.compile(r"\d{4}(-\d\d){0,2}")  # a year, a month or a day


def unwatched(_: str) -> AbstractContextManager[Progress]:
    return nullcontext(silent)


@dataclass(frozen=True)
class Scope:
    """A part of a workspace. What is left empty narrows nothing."""

    workspace: Workspace
    names: Sequence[str] = ()  # of datasets
    stations: Sequence[str] = ()
    variables: Sequence[str] = ()  # names in any case, or patterns such as Spd*
    watch: Watcher = unwatched

    def __post_init__(self) -> None:
        if self.stations:
            now = self.renamed()
            object.__setattr__(self, "stations", [now.get(name, name) for name in self.stations])

    def renamed(self) -> dict[str, str]:
        """Each station by a former name, or a nameless file's, unless another has that now."""
        datasets = self.workspace.datasets()
        taken = {name for each in datasets for name in each.summary.stations}
        nameless = [
            each
            for each in datasets
            if each.details["station_assumed"] or each.details.get("station_given")
        ]
        former = {name: each for each in datasets for name in each.aliases.stations}
        return {
            name: each.station
            for name, each in (by_file_name(nameless) | former).items()
            if each.station and name not in taken
        }

    @property
    def narrowed(self) -> bool:
        return bool(self.names or self.stations or self.variables)

    def datasets(self) -> list[Dataset]:
        workspace = self.workspace
        named = {each.name: each for each in map(workspace.dataset, self.names)}
        datasets = list(named.values()) or workspace.datasets()
        if not datasets:
            raise InputError(
                f"{workspace.folder} holds no data yet. Add some with `seavet detect`."
            )
        known = dict.fromkeys(station for each in datasets for station in each.summary.stations)
        for station in self.stations:
            if station not in known:
                raise InputError(f"There is no station '{station}'. {suggest(station, known)}")
        wanted = set(self.stations)
        datasets = [each for each in datasets if not wanted or wanted & {*each.summary.stations}]
        known = dict.fromkeys(each.details["variable"] for each in datasets)
        wanted = {match for name in self.variables for match in matching(name, list(known))}
        return [each for each in datasets if not wanted or each.details["variable"] in wanted]

    def reviews(self, datasets: Sequence[Dataset] | None = None) -> Iterator[Review]:
        """One at a time, so that a fleet need not fit in memory."""
        datasets = self.datasets() if datasets is None else datasets
        log = self.workspace.journal.read()
        for number, dataset in enumerate(datasets, 1):
            _ = dataset.recipe  # loads the detectors, so that a first compilation is announced
            with self.watch(f"Loading {dataset.name} ({number} of {len(datasets)})") as progress:
                findings = self.workspace.findings(dataset.name, progress)
            yield Review.of(findings, log)

    def under_review(self, datasets: Sequence[Dataset] | None = None) -> Iterator[Station]:
        """Each station with its chosen variables together, and any other dataset alone."""
        for name, group in by_station(self.datasets() if datasets is None else datasets).items():
            reviews = {each.observations.variable: each for each in self.reviews(group)}
            events = group_variables(tuple(each.evidence for each in reviews.values()))
            yield Station(name, reviews, {}, events)

    def only(self, fits: Callable[[Dataset], bool] = lambda _: True) -> Dataset:
        """The only dataset that `fits` the job; of one station's, its leading variable."""
        datasets = self.datasets()
        fitting = list(filter(fits, datasets)) or datasets
        if len(by_station(fitting)) > 1:
            names = listed((each.name for each in fitting), 40)
            raise InputError(
                f"{self.workspace.folder} has {len(fitting)} fitting datasets. Choose one with "
                f"`dataset=`: {names}."
            )
        lead = leading({each.variable: each.details["quantity"] for each in fitting})
        return next(each for each in fitting if each.variable == lead)

    def one(self, fits: Callable[[Dataset], bool] = lambda _: True) -> Review:
        return next(self.reviews([self.only(fits)]))

    def keys(self) -> set[tuple[str, str]]:
        """Its pairs of station and variable."""
        return {
            (station, each.details["variable"])
            for each in self.datasets()
            for station in each.summary.stations
            if not self.stations or station in self.stations
        }

    def at_stations(self, stations: pd.Series) -> Mask:
        return stations.isin(self.stations).to_numpy() | (not self.stations)


@dataclass(frozen=True)
class Choice:
    """Events, a period, or all that is open, within a scope."""

    scope: Scope
    events: Sequence[str] = ()
    start: str | None = None
    end: str | None = None
    all_open: bool = False
    impossible: bool = False
    suggested: str | None = None

    def __post_init__(self) -> None:
        if self.events and (self.has_period or self.all_open):
            raise InputError(
                "`event=` does not go with `start=`, `end=` or `all_open=`. Give one of them."
            )
        if (self.impossible or self.suggested) and not self.all_open:
            raise InputError("`impossible=` and `suggested=` narrow `all_open=`. Add `all_open=`.")
        if self.suggested is not None and self.suggested not in CAUSES:
            raise InputError(f"'{self.suggested}' is no cause. {suggest(self.suggested, CAUSES)}")

    def __str__(self) -> str:
        if self.events:
            return listed(self.events, 3)
        words = [
            "all open events" if self.all_open else "the period",
            self.impossible and "of impossible values",
            self.suggested and f"suggested as {self.suggested}",
            self.start and f"from {self.start}",
            self.end and f"to {self.end}",
            self.scope.variables and f"in {', '.join(self.scope.variables)}",
            self.scope.stations and f"at {', '.join(self.scope.stations)}",
        ]
        return " ".join(str(each) for each in words if each)

    @property
    def has_period(self) -> bool:
        return self.start is not None or self.end is not None

    def rows(self) -> Iterator[tuple[Review, Integers]]:
        """Each dataset of which something is chosen, with those rows."""
        if self.events:
            yield from self._event_rows()
            return
        for review in self.scope.reviews():
            rows = np.flatnonzero(self._mask(review))
            if len(rows):
                yield review, rows

    def _mask(self, review: Review) -> Mask:
        observations = review.observations
        mask = self.scope.at_stations(observations.table["station"])
        if self.has_period:
            first, last = self._span(observations.has_time)
            mask &= (first <= observations.instants) & (observations.instants <= last)
        if self.all_open:
            mask &= AWAITING[review.states]
        if self.impossible:
            mask &= review.findings.impossible
        if self.suggested:
            fits = [cause == self.suggested for cause in review.evidence.suggestions.causes]
            mask &= np.array([*fits, False])[review.events.of_row]
        return mask

    def _span(self, has_time: bool) -> tuple[float, float]:
        first = -np.inf if self.start is None else instant(self.start, "start", has_time)
        last = np.inf if self.end is None else instant(self.end, "end", has_time)
        if first > last:
            raise InputError(f"`start=` {self.start} lies after `end=` {self.end}. Swap them.")
        return first, last

    def _event_rows(self) -> list[tuple[Review, Integers]]:
        now = {slug(old): slug(new) for old, new in self.scope.renamed().items()}
        prefixes, events = set(), []
        for name in self.events:
            prefix = name.partition("@")[0].rpartition("-")[0]
            prefixes.add(now.get(prefix, prefix))
            events.append(now.get(prefix, prefix) + name.removeprefix(prefix))
        wanted = {each.name for each in self.scope.datasets()}
        # An id with @ is that of a whole station's event, of which the scope may take a part.
        whole = replace(self.scope, names=(), variables=())
        scope = whole if any("@" in name for name in self.events) else self.scope
        likely = [e for e in scope.datasets() if prefixes & set(map(slug, e.summary.stations))]
        stations = list(scope.under_review(likely))
        chosen: dict[Review, list[Integers]] = {}
        for name in events:
            station, index = _event(name, stations)
            for variable, rows in station.rows(index).items():
                if station.reviews[variable].observations.name in wanted:
                    chosen.setdefault(station.reviews[variable], []).append(rows)
        return [(review, np.unique(np.concatenate(rows))) for review, rows in chosen.items()]


def _event(name: str, stations: Sequence[Station]) -> tuple[Station, int]:
    found = {}
    for station in stations:
        for variable, review in station.reviews.items():
            own = f"{name.partition('@')[0]}@{slug(variable)}"
            if ("@" not in name or own == name) and (index := station.find_event(own)) is not None:
                found[station, index] = review.observations.name
    if len(found) > 1:
        names = " and ".join(found.values())
        raise InputError(f"{names} each have an event {name}. Choose with `dataset=`.")
    if not found:
        loaded = (each.observations for station in stations for each in station.reviews.values())
        exists = any(find_observation(each, name.partition("@")[0]) is not None for each in loaded)
        why = " That value is not flagged now; `start=` and `end=` reach it." * exists
        raise InputError(f"There is no event '{name}'.{why} `seavet events` lists them.")
    return next(iter(found))


def instant(text: str, option: str, has_time: bool = True) -> int:
    """A year, a month or a day stands for its first moment, or as an `end` for its last."""
    text = text.strip()
    try:
        if not has_time:
            return int(text)
        if re.fullmatch(r"\d{8}", text):
            text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
        if _WHOLE_PERIOD.fullmatch(text):
            to_its_end = int(option == "end")
            period = np.datetime64(text) + to_its_end
            return int(period.astype("datetime64[ms]").astype(np.int64)) - to_its_end
        time = datetime.fromisoformat(text)
        return round(time.replace(tzinfo=time.tzinfo or UTC).timestamp() * 1000)
    except ValueError:
        wanted = (
            "a date or a time in UTC, such as 2008-09-01 or 2008-09-01T06:50"
            if has_time
            else "a row number, since this data has no times"
        )
        raise InputError(f"`{option}=` is '{text}', but takes {wanted}.") from None


def variable_taken(variable: str) -> Note:
    said = f"Using {variable}, of the station's variables. `variable=` chooses another."
    return Note("variable_taken", said)


def matching(name: str, variables: Sequence[str]) -> list[str]:
    found = (
        [each for each in variables if each == name]
        or [each for each in variables if each.casefold() == name.casefold()]
        or [each for each in variables if fnmatchcase(each.casefold(), name.casefold())]
    )
    if not found:
        raise InputError(f"There is no variable '{name}'. {suggest(name, variables)}")
    return found
