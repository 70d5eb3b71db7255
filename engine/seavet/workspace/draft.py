"""Changes to a workspace's records, prepared in memory and then stored all at once."""

import json
import time
from collections.abc import Collection, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path

from seavet.core.observations import Observations
from seavet.detectors.recipe import Recipe
from seavet.review.findings import Findings
from seavet.storms.tracks import Tracks
from seavet.workspace.catalogue import Dataset, outline, siblings
from seavet.workspace.database import now
from seavet.workspace.deliveries import Delivery
from seavet.workspace.overlay import at_station
from seavet.workspace.packing import PackedTable, pack_observations, pack_tracks
from seavet.workspace.pieces import Pieces, add_up, corrected, following
from seavet.workspace.stored_marks import Move
from seavet.workspace.tables import Tables

_KEPT_ROWS = 4_000_000


class Draft:
    """The records as they will be. `Workspace.commit` stores those that have changed."""

    def __init__(self, folder: Path, records: Sequence[Dataset], reviewer: str) -> None:
        self.reviewer, self.begun_at = reviewer, now()
        self.base = {each.id: each for each in records}
        self.records = dict(self.base)
        self.actions: dict[int, str] = {}  # what was done to each changed record, for the log
        self.moves: list[tuple[int, Move]] = []  # each with the record whose change calls for it
        self.unsaved: dict[str, bytes] = {}
        self.tables = Tables(folder, self.unsaved)
        self.unexamined: set[int] = set()  # the records whose summaries are out of date
        self.findings: dict[int, Findings] = {}  # of the records that have been examined
        self._observations: dict[tuple[str, str], Observations] = {}
        delivered = [each.id for record in records for each in record.deliveries]
        self._latest = max([*self.base, *delivered], default=0)

    @property
    def live(self) -> list[Dataset]:
        return [each for each in self.records.values() if not each.removed]

    def next_id(self) -> int:
        """Ids follow the clock, so that the deliveries of two records can be put in order."""
        self._latest = max(self._latest + 1, time.time_ns() // 1000)
        return self._latest

    def observations(self, stored: Dataset | Delivery) -> Observations:
        known = self._observations.get((stored.file, stored.description))
        return self._keep(
            stored.file, stored.description, known or self.tables.observations(stored)
        )

    def with_companions(self, dataset: Dataset) -> Observations:
        companions = tuple(map(self.observations, siblings(dataset, self.live)))
        return replace(self.observations(dataset), companions=companions)

    def pack(self, observations: Observations) -> PackedTable:
        same = [
            self.unsaved.get(file)
            for (file, _), known in self._observations.items()
            if known.table is observations.table and known.extras is observations.extras
        ]
        packed = pack_observations(observations, next(filter(None, same), None))
        self.unsaved[packed.file] = packed.content
        self._keep(packed.file, packed.description, replace(observations, companions=()))
        return packed

    def put(self, dataset: Dataset, action: str = "") -> Dataset:
        self.records[dataset.id] = dataset
        self.actions[dataset.id] = action or self.actions.get(dataset.id, "")
        return dataset

    def put_table(self, dataset: Dataset, table: Observations, action: str = "") -> Dataset:
        """The record with this table, which takes the record's name."""
        packed = self.pack(replace(table, name=dataset.name))
        summary = outline(table)
        if dataset.summary_text:
            summary = replace(summary, family=dataset.summary.family)
        self.unexamined.add(dataset.id)
        changes = {"file": packed.file, "description": packed.description}
        return self.put(replace(dataset, summary_text=json.dumps(vars(summary)), **changes), action)  # type: ignore[arg-type]

    def put_settings(self, dataset: Dataset, recipe: Recipe, tracks: Tracks | None) -> Dataset:
        """A record that is given no tracks keeps those that it has."""
        entry = dataset.tracks
        if tracks is not None:
            packed = pack_tracks(tracks)
            self.unsaved[packed.file] = packed.content
            entry = json.dumps({"file": packed.file, "description": packed.description})
        self.unexamined.add(dataset.id)
        return self.put(replace(dataset, recipe_text=recipe.to_toml(), tracks=entry))

    def put_summary(self, number: int, summary: str, flags: bytes) -> None:
        self.unexamined.discard(number)
        self.put(replace(self.records[number], summary_text=summary, flags=flags))

    def pieces(self, dataset: Dataset, only: Collection[int] | None = None) -> Pieces:
        """Each delivery under the record's present names."""

        def load(delivery: Delivery) -> Observations:
            piece = replace(self.observations(delivery), variable=dataset.variable)
            return at_station(piece, delivery.station) if delivery.station else piece

        return corrected(dataset.deliveries, load, only)

    def rebuild(self, old: Dataset, deliveries: Sequence[Delivery], action: str = "") -> Dataset:
        """The record with these deliveries. Decisions follow the values that this moves."""
        new = replace(old, deliveries=tuple(deliveries))
        before = add_up(old.deliveries, self.pieces(old))[1]
        table, after = add_up(new.deliveries, self.pieces(new))
        self.moves.append((old.id, following(old.variable, before, after)))
        return self.put_table(new, named_as(table, old), action)

    @contextmanager
    def attempt(self) -> Iterator[set[int]]:
        """All or nothing. Yields a set that ends up holding the records that the block changed."""
        before = dict(self.records), dict(self.actions), list(self.moves), set(self.unexamined)
        touched: set[int] = set()
        try:
            yield touched
        except Exception:
            self.records, self.actions, self.moves, self.unexamined = before
            raise
        touched |= {number for number, e in self.records.items() if e is not before[0].get(number)}

    def discard(self, number: int) -> None:
        """Take back a new record."""
        del self.records[number], self.actions[number]

    def forget(self, numbers: Collection[int], stored: Sequence[Dataset]) -> None:
        """These changes are in the workspace now."""
        runs = {each.id: each.run for each in stored}
        current = {number: replace(self.records[number], run=runs[number]) for number in numbers}
        self.base |= current
        self.records |= current
        self.actions = {number: e for number, e in self.actions.items() if number not in numbers}
        self.findings = {number: e for number, e in self.findings.items() if number not in numbers}
        self.moves = [each for each in self.moves if each[0] not in numbers]
        needed = {file for number in self.actions for file in self.records[number].stored_files}
        for file in self.unsaved.keys() - needed:
            del self.unsaved[file]

    def _keep(self, file: str, description: str, observations: Observations) -> Observations:
        kept = self._observations
        kept.pop((file, description), None)
        kept[file, description] = observations
        while len(kept) > 2 and sum(map(len, kept.values())) > _KEPT_ROWS:
            del kept[next(iter(kept))]
        return observations


def named_as(table: Observations, dataset: Dataset) -> Observations:
    """The table, with the record's word on where its station's name comes from."""
    details = dataset.details
    return replace(
        table,
        station_assumed=details["station_assumed"],
        station_given=details.get("station_given", False),
    )
