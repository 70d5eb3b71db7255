"""The workspace folder: its datasets, their settings, and its decision log."""

import json
import re
import shutil
import sqlite3
import threading
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from seavet import __version__
from seavet.core.atomic import replacing
from seavet.core.errors import InputError, WorkspaceError, suggest
from seavet.core.progress import Progress, silent
from seavet.review.findings import Findings, find
from seavet.review.vetting import Review
from seavet.storms.tracks import Tracks
from seavet.workspace import database
from seavet.workspace.catalogue import Dataset, summarise
from seavet.workspace.importing import Parcel, insert_parcel
from seavet.workspace.journal import Journal
from seavet.workspace.packing import is_intact, unpack_observations, unpack_tracks

_TABLES = "tables"
_OWN_TABLE = re.compile(r"([0-9a-f]{32}|\.[0-9a-f]{12}\.part)\.parquet")
_OWN_DATABASE = re.compile(r"workspace(\.format\d+)?\.sqlite(-journal)?", re.IGNORECASE)
_KEPT_IN_MEMORY = 8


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
        self._catalogue: tuple[int, list[Dataset]] = (-1, [])
        self._loaded: dict[str, tuple[Dataset, Findings]] = {}
        self._lock = threading.Lock()

    @staticmethod
    def exists(folder: Path) -> bool:
        return (folder / database.DATABASE_NAME).is_file()

    @classmethod
    def open_or_create(cls, folder: Path) -> "Workspace":
        file = folder / database.DATABASE_NAME
        # An empty file with no tables beside it is a creation that was cut short.
        if not file.is_file() or not (file.stat().st_size or (folder / _TABLES).exists()):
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
                        (folder / _TABLES).rmdir()
                    for each in new_folders:
                        each.rmdir()
            raise

    @classmethod
    def owns(cls, path: Path) -> bool:
        """Whether the path is, or would be, among some workspace's own files."""
        path = path.resolve()
        if path.parent.name == _TABLES and cls.exists(path.parent.parent):
            return True
        return cls.exists(path.parent) and bool(_OWN_DATABASE.fullmatch(path.name))

    def datasets(self) -> list[Dataset]:
        """In the order of import. It is the same list for as long as nothing changes."""
        with database.transaction(self.folder) as connection:
            latest = connection.execute("SELECT max(id) FROM runs").fetchone()[0] or 0
            if latest != self._catalogue[0]:
                self._catalogue = (latest, _select(connection, self._catalogue[1]))
        return self._catalogue[1]

    def dataset(self, name: str) -> Dataset:
        datasets = {dataset.name: dataset for dataset in self.datasets()}
        if name not in datasets:
            raise InputError(f"{self.folder} has no dataset '{name}'. {suggest(name, datasets)}")
        return datasets[name]

    def is_whole(self, dataset: Dataset) -> bool:
        """Whether its tables are on disk, and undamaged."""
        return all(is_intact(self._table(file)) for file in dataset.files)

    def tracks(self, dataset: Dataset) -> Tracks | None:
        if dataset.tracks is None:
            return None
        entry = json.loads(dataset.tracks)
        return unpack_tracks(self._table(entry["file"]), entry["description"])

    def findings(self, name: str, progress: Progress = silent) -> Findings:
        """The dataset under its saved settings. Scores are not stored: they are recomputed."""
        dataset = self.dataset(name)
        findings = self.loaded(dataset)
        if findings is None:
            observations = unpack_observations(self._table(dataset.file), dataset.description)
            findings = find(observations, dataset.recipe, self.tracks(dataset), progress)
        elif findings.recipe.to_toml() != dataset.recipe_text:
            findings = findings.with_recipe(dataset.recipe, progress)
        self._remember(dataset, findings)
        return findings

    def loaded(self, dataset: Dataset) -> Findings | None:
        """What is in memory of this version of the data, perhaps under older settings."""
        known, findings = self._loaded.get(dataset.name, (None, None))
        same = known and (known.files, known.description) == (dataset.files, dataset.description)
        return findings if same else None

    def review(self, name: str, progress: Progress = silent) -> Review:
        return Review.of(self.findings(name, progress), self.journal.read())

    def add(self, findings: Sequence[Findings], reviewer: str) -> list[str]:
        """Import datasets, all or none, and return their names."""
        names = self.add_parcels([Parcel.of(each) for each in findings], reviewer)
        for name, each in zip(names, findings, strict=True):
            dataset = self.dataset(name)
            if name == each.observations.name and (each.tracks is None) == (dataset.tracks is None):
                self._remember(dataset, each)
        return names

    def add_parcels(self, parcels: Iterable[Parcel], reviewer: str) -> list[str]:
        names, datasets = [], self.datasets()
        try:
            with database.transaction(self.folder, write=True) as connection:
                for parcel in parcels:
                    self._write_tables(parcel)
                    datasets = _select(connection, datasets)
                    names.append(insert_parcel(connection, parcel, datasets))
                    _log_run(connection, names[-1], parcel.recipe, reviewer)
        finally:
            with suppress(WorkspaceError, OSError):
                self._sweep()
        return names

    def save_settings(self, findings: Findings, reviewer: str) -> None:
        """Make the findings' recipe the dataset's own, for every reviewer and every export."""
        name, recipe = findings.observations.name, findings.recipe.to_toml()
        known = self.loaded(self.dataset(name))
        if known is None or known.observations is not findings.observations:
            # The file may have been imported again meanwhile: sum up what is stored now.
            findings = self.findings(name).with_recipe(findings.recipe)
        summary, flags = summarise(findings)
        with database.transaction(self.folder, write=True) as connection:
            connection.execute(
                "UPDATE datasets SET recipe = ?, summary = ?, flags = ? WHERE name = ?",
                (recipe, summary, flags, name),
            )
            _log_run(connection, name, recipe, reviewer)
        self._remember(self.dataset(name), findings)

    def setting(self, name: str, default: Any = None) -> Any:
        with database.transaction(self.folder) as connection:
            found = connection.execute("SELECT value FROM settings WHERE name = ?", (name,))
            return next((json.loads(value) for (value,) in found), default)

    def save_setting(self, name: str, value: Any) -> None:
        with database.transaction(self.folder, write=True) as connection:
            connection.execute("REPLACE INTO settings VALUES (?, ?)", (name, json.dumps(value)))

    def back_up(self, target: Path) -> None:
        """Copy the workspace as it stands, even while it is in use, to a new folder."""
        if target.exists():
            raise WorkspaceError(f"{target} exists already. Give a new folder for the backup.")
        try:
            (target / _TABLES).mkdir(parents=True)
            # Nobody can commit while this reads, so the tables match the database.
            with database.transaction(self.folder) as connection:
                for dataset in _select(connection, []):
                    for file in dataset.files:
                        shutil.copyfile(self._table(file), target / _TABLES / file)
                with replacing(target / database.DATABASE_NAME) as draft:
                    draft.write_bytes(connection.serialize())
        except OSError as error:
            shutil.rmtree(target, ignore_errors=True)
            raise WorkspaceError(f"Cannot write the backup {target}: {error.strerror}.") from None

    def _table(self, file: str) -> Path:
        return self.folder / _TABLES / Path(file).name

    def _write_tables(self, parcel: Parcel) -> None:
        try:
            (self.folder / _TABLES).mkdir(exist_ok=True)
            for table in filter(None, (parcel.observations, parcel.tracks)):
                path = self._table(table.file)
                if not path.exists() or path.read_bytes() != table.content:
                    with replacing(path) as draft:
                        draft.write_bytes(table.content)
        except OSError as error:
            raise WorkspaceError(
                f"Cannot write to the workspace {self.folder}: {error.strerror}. It is as it was. "
                "Free some space or choose another folder."
            ) from None

    def _sweep(self) -> None:
        """Remove tables that no dataset uses. Tables are written under this same lock."""
        with database.transaction(self.folder, write=True) as connection:
            used = {file for dataset in _select(connection, []) for file in dataset.files}
            for path in (self.folder / _TABLES).glob("*.parquet"):
                if path.name not in used and _OWN_TABLE.fullmatch(path.name):
                    path.unlink()

    def _remember(self, dataset: Dataset, findings: Findings) -> None:
        with self._lock:
            self._loaded.pop(dataset.name, None)
            self._loaded[dataset.name] = (dataset, findings)
            while len(self._loaded) > _KEPT_IN_MEMORY:
                del self._loaded[next(iter(self._loaded))]


def _select(connection: sqlite3.Connection, known: Sequence[Dataset]) -> list[Dataset]:
    """The datasets as stored; those of `known` that are current are not read again."""
    by_run = {dataset.run: dataset for dataset in known}
    query = """SELECT datasets.*, runs.reviewer FROM datasets JOIN runs ON runs.id = run
               WHERE run = ?"""
    return [
        by_run.get(run) or Dataset(*connection.execute(query, (run,)).fetchone())
        for (run,) in connection.execute("SELECT run FROM datasets ORDER BY rowid").fetchall()
    ]


def _log_run(connection: sqlite3.Connection, name: str, recipe: str, reviewer: str) -> None:
    run = connection.execute(
        "INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?)",
        (name, database.now(), reviewer, __version__, recipe),
    ).lastrowid
    connection.execute("UPDATE datasets SET run = ? WHERE name = ?", (run, name))
