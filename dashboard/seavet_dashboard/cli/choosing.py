"""Which observations the flags of `decide` and `events` point at."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime

import numpy as np

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError, suggest
from seavet.detectors.events import find_observation, slug
from seavet.review.decisions import CAUSES
from seavet.review.states import AWAITING
from seavet.review.vetting import Review
from seavet.workspace import Dataset, Workspace
from seavet_dashboard.cli import console

_WHOLE_PERIOD = re.compile(r"\d{4}(-\d\d){0,2}")  # a year, a month or a day


@dataclass(frozen=True)
class Choice:
    events: Sequence[str] = ()
    start: str | None = None
    end: str | None = None
    everything: bool = False  # that is open
    impossible: bool = False
    suggested: str | None = None
    stations: Sequence[str] = ()
    datasets: Sequence[str] = ()

    def __post_init__(self) -> None:
        if self.events and (self.has_period or self.everything):
            raise InputError("--event does not go with --from, --to or --all. Give one of them.")
        if (self.impossible or self.suggested) and not self.everything:
            raise InputError("--impossible and --suggested narrow --all. Add --all.")
        if self.suggested is not None and self.suggested not in CAUSES:
            raise InputError(f"'{self.suggested}' is no cause. {suggest(self.suggested, CAUSES)}")

    def __str__(self) -> str:
        if self.events:
            more = f" and {len(self.events) - 3} more" * (len(self.events) > 3)
            return ", ".join(self.events[:3]) + more
        words = [
            "all open events" if self.everything else "the period",
            self.impossible and "of impossible values",
            self.suggested and f"suggested as {self.suggested}",
            self.start and f"from {self.start}",
            self.end and f"to {self.end}",
            self.stations and f"at {', '.join(self.stations)}",
        ]
        return " ".join(str(each) for each in words if each)

    @property
    def has_period(self) -> bool:
        return self.start is not None or self.end is not None

    @property
    def empty(self) -> bool:
        return not (self.events or self.has_period or self.stations or self.datasets)

    def rows(self, workspace: Workspace) -> Iterator[tuple[Review, Integers]]:
        """Each dataset of which something is chosen, with those rows."""
        datasets = chosen_datasets(workspace, self.datasets, self.stations)
        if self.events:
            yield from self._event_rows(workspace, datasets)
            return
        for review in reviews(workspace, datasets):
            rows = np.flatnonzero(self._mask(review))
            if len(rows):
                yield review, rows

    def _mask(self, review: Review) -> Mask:
        observations = review.observations
        mask = np.ones(len(observations), dtype=bool)
        if self.stations:
            mask &= observations.table["station"].isin(self.stations).to_numpy()
        if self.has_period:
            first, last = self._span(observations.has_time)
            mask &= (first <= observations.instants) & (observations.instants <= last)
        if self.everything:
            mask &= AWAITING[review.states]
        if self.impossible:
            mask &= review.findings.impossible
        if self.suggested:
            fits = [cause == self.suggested for cause in review.evidence.suggestions.causes]
            mask &= np.array([*fits, False])[review.events.of_row]
        return mask

    def _span(self, has_time: bool) -> tuple[float, float]:
        first = -np.inf if self.start is None else instant(self.start, "--from", has_time)
        last = np.inf if self.end is None else instant(self.end, "--to", has_time)
        if first > last:
            raise InputError(f"--from {self.start} lies after --to {self.end}. Swap them.")
        return first, last

    def _event_rows(
        self, workspace: Workspace, datasets: Sequence[Dataset]
    ) -> list[tuple[Review, Integers]]:
        prefixes = {name.rpartition("-")[0] for name in self.events}
        likely = [each for each in datasets if prefixes & set(map(slug, each.summary.stations))]
        loaded = list(reviews(workspace, likely))
        chosen: dict[Review, list[Integers]] = {}
        for name in self.events:
            found = [
                (each, index) for each in loaded if (index := each.find_event(name)) is not None
            ]
            if len(found) > 1:
                names = " and ".join(each.observations.name for each, _ in found)
                raise InputError(f"{names} each have an event {name}. Choose with --dataset.")
            if not found:
                exists = any(find_observation(e.observations, name) is not None for e in loaded)
                why = " That value is not flagged now; --from and --to reach it." * exists
                raise InputError(f"There is no event '{name}'.{why} `seavet events` lists them.")
            review, index = found[0]
            chosen.setdefault(review, []).append(review.events.rows(index))
        return [(review, np.unique(np.concatenate(rows))) for review, rows in chosen.items()]


def chosen_datasets(
    workspace: Workspace, names: Sequence[str] = (), stations: Sequence[str] = ()
) -> list[Dataset]:
    datasets = [workspace.dataset(name) for name in dict.fromkeys(names)] or workspace.datasets()
    if not datasets:
        raise InputError(f"{workspace.folder} holds no data yet. Add some with `seavet detect`.")
    known = dict.fromkeys(station for each in datasets for station in each.summary.stations)
    for station in stations:
        if station not in known:
            raise InputError(f"There is no station '{station}'. {suggest(station, known)}")
    return [each for each in datasets if not stations or {*stations} & {*each.summary.stations}]


def reviews(workspace: Workspace, datasets: Sequence[Dataset]) -> Iterator[Review]:
    """One at a time, so that a fleet need not fit in memory."""
    log = workspace.journal.read()
    for number, dataset in enumerate(datasets, 1):
        _ = dataset.recipe  # loads the detectors, so that a first compilation is announced
        with console.progress(f"Loading {dataset.name} ({number} of {len(datasets)})") as progress:
            findings = workspace.findings(dataset.name, progress)
        yield Review.of(findings, log)


def instant(text: str, flag: str, has_time: bool = True) -> int:
    text = text.strip()
    try:
        if not has_time:
            return int(text)
        if re.fullmatch(r"\d{8}", text):
            text = f"{text[:4]}-{text[4:6]}-{text[6:]}"
        if _WHOLE_PERIOD.fullmatch(text):
            to_its_end = int(flag == "--to")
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
        raise InputError(f"{flag} is '{text}', but takes {wanted}.") from None
