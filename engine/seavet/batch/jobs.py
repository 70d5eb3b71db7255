"""A station's work: from its files to parcels. It runs in any process, and stores nothing."""

import hashlib
import json
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from pathlib import Path

from seavet import __version__
from seavet.core.errors import InputError, SeavetError
from seavet.core.notes import Note
from seavet.detectors.recipe import PATH_INPUTS, Recipe
from seavet.readers.tracks import read_tracks
from seavet.review.findings import find
from seavet.storms.tracks import Tracks
from seavet.workspace import Dataset, intake
from seavet.workspace.importing import Parcel, recognise, split_buoys


@dataclass(frozen=True)
class Job:
    name: str
    files: tuple[Path, ...]
    recipe: Recipe
    fingerprint: str = ""
    # Datasets whose files are gone: this job's may be one of them under a new name.
    strays: tuple[Dataset, ...] = ()


@dataclass(frozen=True)
class Product:
    parcels: tuple[Parcel, ...] = ()
    notes: tuple[Note, ...] = ()
    failure: str | None = None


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


def run_job(job: Job) -> Product:
    """Never raises: one station's trouble must not stop the others."""
    try:
        recipe = job.recipe
        observations = intake.read_input(job.files, recipe.input, recipe.method)
        tracks = Path(recipe.input["tracks"]) if "tracks" in recipe.input else None
        storms = _tracks(tracks, _checksum(tracks)) if tracks else None
        findings = find(recognise(observations, job.strays), recipe, storms)
        parts, left_out = split_buoys(findings)
        parcels = tuple(Parcel.of(each, job.fingerprint) for each in parts)
        return Product(parcels, (*findings.notes, *left_out))
    except SeavetError as error:
        return Product(failure=str(error))
    except Exception as error:
        return Product(failure=f"It failed unexpectedly ({type(error).__name__}: {error}).")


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
