"""A station's work: reading its files, and examining a record. It stores nothing."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from seavet import __version__
from seavet.core.errors import InputError, SeavetError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.detectors.recipe import PATH_INPUTS, Recipe
from seavet.readers.tracks import read_tracks
from seavet.review.findings import find
from seavet.storms.tracks import Tracks
from seavet.workspace import intake
from seavet.workspace.catalogue import summarise
from seavet.workspace.packing import PackedTable, pack_observations, unpack_observations


@dataclass(frozen=True)
class Product:
    table: PackedTable | None = None  # what was read
    summary: tuple[str, bytes] | None = None  # of what the detectors found
    notes: tuple[Note, ...] = ()
    failure: str | None = None


@dataclass(frozen=True)
class Job:
    """Read files, and examine them in case they are all there is of their record."""

    name: str
    files: tuple[Path, ...]
    recipe: Recipe
    fingerprint: str = ""

    @property
    def tracks(self) -> Tracks | None:
        path = self.recipe.input.get("tracks")
        return _tracks(Path(path), _checksum(Path(path))) if path else None

    def __call__(self) -> Product:
        observations = intake.read_input(self.files, self.recipe.input, self.recipe.method)
        try:
            product = _examine(observations, self.recipe, self.tracks)
        except InputError:  # a day may be too short to fit, and its record long enough
            product = Product(notes=observations.notes)
        return replace(product, table=pack_observations(observations))


@dataclass(frozen=True)
class Examination:
    """Examine a record that has grown. The first table is its own; the rest, its station's."""

    tables: Sequence[PackedTable]
    recipe: Recipe
    tracks: Tracks | None

    def __call__(self) -> Product:
        own, *others = (unpack_observations(e.content, e.description) for e in self.tables)
        return _examine(replace(own, companions=tuple(others)), self.recipe, self.tracks)


Task = Callable[[], Product]


def plan_jobs(files: Sequence[Path], recipe: Recipe) -> list[Job]:
    """A job for each file, except that the files of one NDBC station go together."""
    groups: dict[str | Path, list[Path]] = defaultdict(list)
    for file in dict.fromkeys(each.absolute() for each in files):
        groups[intake.ndbc_station(file) or file].append(file)
    return [
        Job(
            intake.station_of(group[0]),
            tuple(sorted(group)),
            replace(recipe, input=intake.for_station(recipe.input, group[0])),
        )
        for group in groups.values()
    ]


def fingerprint(job: Job) -> str:
    """It changes with the content of any input, with the recipe and with seavet's version."""
    settings = job.recipe.as_dict()
    named = [settings["input"].pop(name, []) for name in PATH_INPUTS]
    inputs = [[_checksum(Path(each)) for each in _listed(paths)] for paths in named]
    files = [(file.name, _checksum(file)) for file in job.files]
    text = json.dumps([__version__, settings, inputs, files], sort_keys=True)
    return hashlib.sha256(text.encode()).hexdigest()


def run_task(task: Task) -> Product:
    """Never raises: one station's trouble must not stop the others."""
    try:
        return task()
    except SeavetError as error:
        return Product(failure=str(error))
    except Exception as error:
        return Product(failure=f"It failed unexpectedly ({type(error).__name__}: {error}).")


def _examine(observations: Observations, recipe: Recipe, tracks: Tracks | None) -> Product:
    findings = find(observations, recipe, tracks)
    return Product(summary=summarise(findings), notes=findings.notes)


@lru_cache(maxsize=1)
def _tracks(path: Path, checksum: str) -> Tracks:
    """A worker reads the fleet's tracks once."""
    return read_tracks(path)


def _checksum(path: Path) -> str:
    try:
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None


def _listed(paths: str | Sequence[str]) -> Sequence[str]:
    return [paths] if isinstance(paths, str) else paths
