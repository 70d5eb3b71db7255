"""From uploaded files and the choices made on the page to a dataset in the workspace."""

import shutil
import zipfile
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from seavet.core.errors import InputError, SeavetError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.detectors import get_detector
from seavet.detectors.defaults import default_recipe
from seavet.detectors.recipe import Recipe
from seavet.readers import Preview, ReadOptions, preview
from seavet.readers.formats.external_links import check_self_contained
from seavet.readers.options import parse_position
from seavet.readers.parsing import size_limits
from seavet.readers.tracks import read_tracks
from seavet.results.writers import import_export, is_export
from seavet.workspace import Workspace, intake
from seavet_dashboard.server.uploads import ROLES, Uploads, safe_name
from seavet_dashboard.text.wording import counted

# All that a browser can set. No option that names a file is here: those come from uploads alone.
TYPED_OPTIONS = (
    *("value", "reference", "time", "station", "latitude", "longitude", "elevation"),
    *("hindcast_value", "hindcast_timezone", "max_gap_hours", "lag_hours", "reference_unit"),
    *("timezone", "unit", "quantity", "position", "date_order", "decimal", "encoding", "sheet"),
    *("missing", "name"),
)
_HINDCAST_OPTIONS = ("hindcast_value", "hindcast_timezone", "max_gap_hours")
_PROVENANCE = ".provenance.json"


@dataclass(frozen=True)
class Request:
    """What is asked for at one moment. A job works on this while the page goes on changing."""

    files: Mapping[str, tuple[Path, ...]]  # by role
    choices: Mapping[str, str]  # `method`, and any of TYPED_OPTIONS

    @classmethod
    def of(cls, uploads: Uploads, choices: Mapping[str, str]) -> "Request":
        files = {role: tuple(each.path for each in uploads.of(role)) for role in ROLES}
        return cls(files, dict(choices))

    @property
    def method(self) -> str | None:
        return self.choices.get("method") or None

    @property
    def tables(self) -> list[Path]:
        paths = self.files["observations"]
        return [path for path in paths if not path.name.endswith(_PROVENANCE)] or list(paths)

    def options(self) -> dict[str, Any]:
        """A recipe's `input` table."""
        hindcast = [str(path) for path in self.files["hindcast"]]
        unused = ("reference",) if hindcast else _HINDCAST_OPTIONS
        options = {
            name: _parsed(name, self.choices[name])
            for name in TYPED_OPTIONS
            if self.choices.get(name) and name not in unused
        }
        if hindcast:
            options["hindcast"] = hindcast
        return options | {
            role: str(self.files[role][0]) for role in ("tracks", "stations") if self.files[role]
        }


@dataclass
class Check:
    """What an import would do, as far as can be told without running a detector."""

    request: Request
    table: Preview | None = None
    hindcast: Preview | None = None
    observations: Observations | None = None
    recipe: Recipe | None = None
    exports: list[Path] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    updates: str | None = None  # the dataset that these files are a new version of
    problem: str | None = None


def check(request: Request, workspace: Workspace, progress: Progress) -> Check:
    """A fault of the input is the result's `problem`, beside whatever could be read."""
    found = Check(request)
    try:
        found.exports = _exports(request.tables)
        if not found.exports:
            _read(found, workspace, progress)
        for tracks in request.files["tracks"]:
            progress(0.9, tracks.name)
            found.notes += read_tracks(tracks).notes
    except InputError as error:
        found.problem = str(error)
    return found


def bring_in(
    found: Check, workspace: Workspace, reviewer: str, progress: Progress
) -> intake.Stored:
    if found.problem:
        raise InputError(found.problem)
    if found.observations is not None and found.recipe is not None:
        recipe = found.recipe
        return intake.deliver(
            workspace,
            [found.observations],
            reviewer,
            recipe_for=lambda *_: recipe,
            options=recipe.input,
            progress=progress,
        )
    names, notes = [], []
    tracks = next(iter(found.request.files["tracks"]), None)
    for path in found.exports:
        restored = import_export(path, workspace, reviewer, tracks, progress)
        names += restored.names
        notes += [
            Note(
                "restored", f"Restored {counted(restored.decisions, 'decision')} from {path.name}."
            )
        ]
        notes += [*restored.warnings, *restored.notes]
    return intake.Stored(names, notes)


def _read(found: Check, workspace: Workspace, progress: Progress) -> None:
    request = found.request
    method, tables = request.method, request.tables
    family = get_detector(method).family if method else None
    # The tables are shown even where another option is at fault, so they are read without it.
    words: dict[str, Any] = {
        name: request.choices.get(name) or None
        for name in TYPED_OPTIONS
        if name not in ("position", "max_gap_hours", "lag_hours", "missing")
    }
    progress(0.05, tables[0].name)
    found.table = preview(tables[0], ReadOptions(**words), family)
    found.notes = list(found.table.notes)
    for hindcast in request.files["hindcast"][:1]:
        progress(0.3, hindcast.name)
        found.hindcast = preview(hindcast, ReadOptions(value=words["hindcast_value"]), family)
    progress(0.5, "times and values")
    options = request.options()
    observations = intake.read_input(tables, options, method)
    found.notes = list(observations.notes)
    earlier = intake.known_as(observations, workspace)
    found.updates = earlier.name if earlier else None
    if earlier is not None and method in (None, earlier.recipe.method):
        recipe = earlier.recipe
    else:
        recipe = Recipe.of(method) if method else default_recipe(observations)
    found.observations, found.recipe = observations, replace(recipe, input=options)


def _exports(tables: list[Path]) -> list[Path]:
    unpacked = [_unzipped(path) for path in tables]
    exports = [path for path in unpacked if is_export(path)]
    if 0 < len(exports) < len(tables):
        raise InputError(
            f"{exports[0].name} is an export of seavet, and the other files are not. "
            "Import them separately."
        )
    return exports


def _unzipped(path: Path) -> Path:
    """The CSV inside a download of "CSV and provenance"; any other file as it is."""
    if not zipfile.is_zipfile(path):
        return path
    try:
        with zipfile.ZipFile(path) as archive:
            names = sorted(archive.namelist())
            if len(names) != 2 or names[1] != names[0] + _PROVENANCE:
                return path
            size_limits.check_size(sum(each.file_size for each in archive.infolist()), path.name)
            table = path.parent.with_name("unpacked") / path.name / safe_name(names[0])
            table.parent.mkdir(parents=True, exist_ok=True)
            for name, suffix in zip(names, ("", _PROVENANCE), strict=True):
                target = table.with_name(table.name + suffix)
                with archive.open(name) as packed, target.open("wb") as file:
                    shutil.copyfileobj(packed, file)
            check_self_contained(table)
            return table
    except SeavetError:
        raise
    except Exception as error:  # each kind of compression has errors of its own
        raise InputError(f"{path.name} cannot be unpacked ({error}). Download it again.") from None


def _parsed(name: str, text: str) -> Any:
    if name == "position":
        return parse_position(text)
    if name == "missing":
        return text.split()
    if name in ("max_gap_hours", "lag_hours"):
        try:
            return float(text)
        except ValueError:
            raise InputError(f"`{name}=` is '{text}', but must be a number.") from None
    return text
