"""The workspace folder: its records, their settings, and its decision log."""

import json
import re
from collections.abc import Callable, Collection, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from seavet.core.errors import InputError, WorkspaceError, suggest
from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.review.findings import Findings
from seavet.review.station import Station
from seavet.review.vetting import Review
from seavet.storms.tracks import Tracks
from seavet.workspace import backups, database, records, staging
from seavet.workspace.catalogue import (
    Dataset,
    by_file_name,
    by_station,
    named,
    shares_station,
    siblings,
    summarise,
)
from seavet.workspace.draft import Draft
from seavet.workspace.joining import join_pieces
from seavet.workspace.journal import Journal
from seavet.workspace.loading import Loader
from seavet.workspace.reasons import USUAL_REASONS, Reason, check_reasons, with_those_used
from seavet.workspace.schema import IN_PIECES
from seavet.workspace.tables import TABLES, Tables

T = TypeVar("T")
_OWN_DATABASE = re.compile(r"workspace(\.format\d+)?\.sqlite(-journal)?", re.IGNORECASE)
_ATTEMPTS = 10


class Workspace:
    """Safe to share between threads, and beside other processes on the same machine."""

    def __init__(self, folder: Path) -> None:
        """Open an existing workspace. A damaged or newer one is refused untouched."""
        if not self.exists(folder):
            raise WorkspaceError(
                f"{folder} is not a workspace: it has no {database.DATABASE_NAME}. "
                "Make one by importing a file with `workspace=`."
            )
        database.check_and_migrate(folder)
        self.folder = folder
        self.journal = Journal(folder)
        self._tables = Tables(folder)
        self._loader = Loader(folder)
        self._catalogue: tuple[int, list[Dataset], list[Dataset]] = (-1, [], [])
        if self.setting(IN_PIECES):
            with suppress(WorkspaceError):  # the pieces can still be looked at one by one
                self.save_setting(IN_PIECES, True)  # fails before any work, if it is read-only
                self.change(join_pieces, "seavet")
                self.save_setting(IN_PIECES, False)

    @staticmethod
    def exists(folder: Path) -> bool:
        return (folder / database.DATABASE_NAME).is_file()

    @classmethod
    def open_or_create(cls, folder: Path) -> "Workspace":
        file = folder / database.DATABASE_NAME
        # An empty file with no tables beside it is a creation that was cut short.
        if not file.is_file() or not (file.stat().st_size or (folder / TABLES).exists()):
            try:
                folder.mkdir(parents=True, exist_ok=True)
            except OSError as error:
                raise WorkspaceError(
                    f"Cannot make the workspace {folder}: {error.strerror}. "
                    "Choose another folder with `workspace=`."
                ) from None
            database.create(folder)
        return cls(folder)

    @classmethod
    @contextmanager
    def opened_for_import(cls, folder: Path) -> Iterator["Workspace"]:
        """Open or create. If the block fails, a workspace that it would have begun is removed."""
        new_folders = [each for each in (folder, *folder.parents) if not each.exists()]
        new = not cls.exists(folder)
        try:
            yield cls.open_or_create(folder)
        except BaseException:
            with suppress(OSError, WorkspaceError):
                if new and database.remove_if_unused(folder):
                    with suppress(FileNotFoundError):
                        (folder / TABLES).rmdir()
                    for each in new_folders:
                        each.rmdir()
            raise

    @classmethod
    def owns(cls, path: Path) -> bool:
        """Whether the path is, or would be, among some workspace's own files."""
        path = path.resolve()
        if path.parent.name == TABLES and cls.exists(path.parent.parent):
            return True
        return cls.exists(path.parent) and bool(_OWN_DATABASE.fullmatch(path.name))

    def records(self) -> list[Dataset]:
        """Every record, with the context columns and those that have been removed."""
        return self._read_catalogue()[0]

    def datasets(self) -> list[Dataset]:
        """The records under review. It is the same list for as long as nothing changes."""
        return self._read_catalogue()[1]

    def dataset(self, name: str) -> Dataset:
        """A former name leads to the record too, and so does that of a file that it took in."""
        datasets = self.datasets()
        if found := named(name, datasets):
            return found
        if named(name, [each for each in self.records() if each.removed]):
            raise InputError(f"{name} has been removed. `seavet datasets` can restore it.")
        if found := by_file_name(datasets).get(name):
            return found
        names = [each.name for each in datasets]
        raise InputError(f"{self.folder} has no dataset '{name}'. {suggest(name, names)}")

    def is_whole(self, dataset: Dataset) -> bool:
        """Whether its tables are on disk, and undamaged."""
        return all(map(self._tables.is_intact, dataset.files))

    def tracks(self, dataset: Dataset) -> Tracks | None:
        return self._tables.tracks(dataset)

    def observations(self, name: str) -> Observations:
        return self._loader.observations(self.dataset(name))

    def findings(self, name: str, progress: Progress = silent) -> Findings:
        """The dataset under its saved settings."""

        def attempt() -> Findings:
            dataset = self.dataset(name)
            return self._loader.findings(dataset, siblings(dataset, self.datasets()), progress)

        return self._despite_others(attempt)

    def loaded(self, dataset: Dataset) -> Findings | None:
        """What is in memory of this version of the data, perhaps under older settings."""
        return self._loader.in_memory(dataset, siblings(dataset, self._catalogue[2]))

    def review(self, name: str, progress: Progress = silent) -> Review:
        return Review.of(self.findings(name, progress), self.journal.read())

    def stations(self) -> dict[str, list[Dataset]]:
        return by_station(self.datasets())

    def station(
        self, name: str, progress: Progress = silent, before: Station | None = None
    ) -> Station:
        """All the variables of a station, which is named by itself or by any of its datasets."""
        stations = self.stations()
        if name not in stations:
            number = self.dataset(name).id
            name = next(key for key, group in stations.items() if number in [e.id for e in group])
        group = stations[name]
        findings = [
            self.findings(each.name, staging.share_of(progress, place, len(group), each.variable))
            for place, each in enumerate(group)
        ]
        columns = [e for e in self.records() if e.context and not e.removed]
        context = [self._loader.observations(e) for e in columns if shares_station(e, group[0])]
        return Station.of(name, findings, self.journal.read(), context, before)

    def add(self, findings: Sequence[Findings], reviewer: str) -> list[str]:
        """Deliver observations that have been examined, all or none. Returns their datasets."""
        return self.change(lambda draft: staging.stage_findings(draft, findings), reviewer)

    def change(self, edit: Callable[[Draft], T], reviewer: str, progress: Progress = silent) -> T:
        """Have `edit` change a draft, examine the records that it changed, and store them.

        If someone else changes one of those records meanwhile, it starts again from theirs.
        """

        def attempt() -> T:
            draft = self.draft(reviewer)
            result = edit(draft)
            staging.examine(draft, progress)
            self.commit(draft)
            return result

        return self._despite_others(attempt)

    def draft(self, reviewer: str) -> Draft:
        return Draft(self.folder, self.records(), reviewer)

    def commit(self, draft: Draft, only: Collection[int] | None = None) -> None:
        """Store the draft's changed records, or `only` these: all or none."""
        numbers = [each for each in draft.actions if only is None or each in only]
        if not numbers:
            return
        try:
            with database.transaction(self.folder, write=True) as connection:
                records.store(connection, draft, numbers)
        finally:
            with suppress(WorkspaceError, OSError):
                self._sweep()
        stored, found = self.records(), dict(draft.findings)
        draft.forget(numbers, stored)
        for dataset in stored:
            if dataset.id in numbers and dataset.id in found:
                drafted = siblings(dataset, draft.live)
                self._loader.keep(draft.records[dataset.id], drafted, found[dataset.id])

    def save_settings(self, findings: Findings, reviewer: str) -> None:
        """Make the findings' recipe the dataset's own, for every reviewer and every export."""
        dataset = self.dataset(findings.observations.name)
        known = self.loaded(dataset)
        if known is None or known.observations is not findings.observations:
            # More may have been delivered meanwhile: sum up what is stored now.
            findings = self.findings(dataset.name).with_recipe(findings.recipe)
        recipe, (summary, flags) = findings.recipe.to_toml(), summarise(findings)
        with database.transaction(self.folder, write=True) as connection:
            run = records.log_run(connection, dataset.name, recipe, reviewer, "settings")
            saved = connection.execute(
                """UPDATE records SET recipe = ?, summary = ?, flags = ?, run = ?
                   WHERE id = ? AND file = ?""",
                (recipe, summary, flags, run, dataset.id, dataset.file),
            )
            if not saved.rowcount:
                raise records.OutdatedError(dataset.name)
        self._loader.remember(dataset, siblings(dataset, self.datasets()), findings)

    def reasons(self) -> list[Reason]:
        stored = self.setting("reasons")
        listed = USUAL_REASONS if stored is None else [Reason(**each) for each in stored]
        return with_those_used(listed, self.journal.read())

    def save_reasons(self, reasons: Sequence[Reason]) -> None:
        check_reasons(reasons)
        self.save_setting("reasons", [vars(each) for each in reasons])

    def setting(self, name: str, default: Any = None) -> Any:
        with database.transaction(self.folder) as connection:
            found = connection.execute("SELECT value FROM settings WHERE name = ?", (name,))
            return next((json.loads(value) for (value,) in found), default)

    def save_setting(self, name: str, value: Any) -> None:
        with database.transaction(self.folder, write=True) as connection:
            connection.execute("REPLACE INTO settings VALUES (?, ?)", (name, json.dumps(value)))

    def back_up(self, target: Path) -> None:
        """Copy the workspace as it stands, even while it is in use, and verify the copy."""
        backups.back_up(self.folder, target)

    def _despite_others(self, attempt: Callable[[], T]) -> T:
        """Try again if it fails because a record changed meanwhile, and its old table has gone."""
        for _ in range(_ATTEMPTS - 1):
            before = self.records()
            try:
                return attempt()
            except WorkspaceError as error:
                if error.code not in ("outdated", "damaged_table") or self.records() is before:
                    raise
        return attempt()

    def _sweep(self) -> None:
        """Remove tables that no record uses. Tables are written under this same lock."""
        with database.transaction(self.folder, write=True) as connection:
            self._tables.sweep(records.used_files(connection))
            live = connection.execute("SELECT id FROM records WHERE NOT removed")
            self._loader.cache.sweep([number for (number,) in live])

    def _read_catalogue(self) -> tuple[list[Dataset], list[Dataset]]:
        known = self._catalogue
        with database.transaction(self.folder) as connection:
            latest = connection.execute("SELECT max(id) FROM runs").fetchone()[0] or 0
            if latest != known[0]:
                every = records.select(connection, known[1])
                vetted = [each for each in every if not (each.context or each.removed)]
                known = self._catalogue = (latest, every, vetted)
        return known[1], known[2]
