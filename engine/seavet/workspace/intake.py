"""From files and a recipe to findings, and from there into a workspace."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.detectors import get_detector
from seavet.detectors.recipe import Recipe
from seavet.readers import ReadOptions, read_with
from seavet.readers.tracks import read_tracks
from seavet.review.findings import Findings, find
from seavet.workspace import Dataset, Workspace
from seavet.workspace.importing import earlier_version, recognise, split_buoys

_NDBC_NAME = re.compile(r"\d{5}(?!\d)|[A-Za-z]{4}\d(?=h\d{4})")


@dataclass(frozen=True)
class Stored:
    names: list[str]
    notes: list[Note]


def read_input(
    files: Sequence[Path], options: Mapping[str, Any], method: str | None = None
) -> Observations:
    """Read as a recipe's `input` says. The method steers which columns are taken by default."""
    given: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in for_station(options, files[0]).items()
        if name != "tracks"
    }
    if not isinstance(given.get("missing", ()), tuple):
        given["missing"] = (given["missing"],)
    family = get_detector(method).family if method else None
    return read_with(list(files), ReadOptions(**given), family)


def ndbc_station(file: Path) -> str | None:
    """The NDBC station that a file is named after.

    >>> [ndbc_station(Path(name)) for name in ("42040h2008.txt", "burl1h2008.txt", "buoy1.csv")]
    ['42040', 'BURL1', None]
    """
    match = _NDBC_NAME.match(file.name)
    return match[0].upper() if match else None


def station_of(file: Path) -> str:
    return ndbc_station(file) or Path(file.name.removesuffix(".gz")).stem


def for_station(options: Mapping[str, Any], file: Path) -> dict[str, Any]:
    """The options, with the file's station in the place of `{station}` in the hindcast's path."""
    given = options.get("hindcast", [])
    paths = [given] if isinstance(given, str) else given
    filled = [str(path).replace("{station}", station_of(file)) for path in paths]
    return {**options, **({"hindcast": filled} if filled else {})}


def known_as(observations: Observations, workspace: Workspace) -> Dataset | None:
    """The workspace's dataset that these observations are a version of."""
    datasets = workspace.datasets()
    return earlier_version(recognise(observations, datasets), datasets)


def examine(
    observations: Observations,
    recipe: Recipe,
    workspace: Workspace | None = None,
    progress: Progress = silent,
) -> Findings:
    """Run the recipe. Data that the workspace has seen before keeps its station and tracks."""
    tracks = read_tracks(Path(recipe.input["tracks"])) if "tracks" in recipe.input else None
    if workspace is not None:
        observations = recognise(observations, workspace.datasets())
        earlier = earlier_version(observations, workspace.datasets())
        if earlier is not None:
            observations = replace(observations, name=earlier.name)
            tracks = tracks or workspace.tracks(earlier)
    return find(observations, recipe, tracks, progress)


def store(workspace: Workspace, findings: Findings, reviewer: str) -> Stored:
    """Import the findings, and say what became of the decisions on an earlier version."""
    parts, notes = split_buoys(findings)
    before = {dataset.name: dataset for dataset in workspace.datasets()}
    names = workspace.add(parts, reviewer)
    for name in names:
        if name in before and before[name].file != workspace.dataset(name).file:
            review = workspace.review(name)
            decided = int(np.sum(review.standing.verdict >= 0))
            stale = int(review.standing.stale.sum())
            notes.append(
                Note(
                    "rows_replaced",
                    f"{name} now has {len(review.observations):,} rows in place of "
                    f"{before[name].summary.rows:,}. {decided:,} of them carry a decision; "
                    f"{stale:,} of those have another value now, so their decision is stale.",
                )
            )
    return Stored(names, notes)
