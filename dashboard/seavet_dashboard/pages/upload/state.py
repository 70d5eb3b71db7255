"""From uploaded files and the choices made on the page to the workspace's records."""

import shutil
import zipfile
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from seavet.core.errors import InputError, SeavetError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.detectors import get_detector
from seavet.detectors.recipe import Recipe
from seavet.readers import Preview, ReadOptions, StationData, preview
from seavet.readers.formats.external_links import check_self_contained
from seavet.readers.options import parse_position
from seavet.readers.parsing import size_limits
from seavet.readers.tracks import read_tracks
from seavet.results.writers import import_export, import_log, is_export, is_log
from seavet.workspace import Dataset, Workspace, intake, staging
from seavet.workspace.choosing import Scope
from seavet.workspace.receiving import Mode
from seavet.workspace.staging import Stored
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
REPLACE, LOG_STATION = "replace", "log_station"
CHOICES = (*TYPED_OPTIONS, "method", REPLACE, LOG_STATION)
_PROVENANCE = ".provenance.json"


@dataclass(frozen=True)
class Request:
    """What is asked for at one moment. A job works on this while the page goes on changing."""

    files: Mapping[str, tuple[Path, ...]]  # by role
    choices: Mapping[str, str]  # any of CHOICES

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

    @property
    def mode(self) -> Mode:
        return "replace" if self.choices.get(REPLACE) == "true" else "add"

    def recipe_for(self, observations: Observations, record: Dataset | None) -> Recipe:
        recipe = intake.usual_recipe(observations, record)
        if self.method and not (record and self.method == record.recipe.method):
            recipe = Recipe.of(self.method)
        return replace(recipe, input=self.options())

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
    data: StationData | None = None
    recipe: Recipe | None = None  # of the first variable
    exports: list[Path] = field(default_factory=list)
    logs: list[Path] = field(default_factory=list)
    stations: list[str] = field(default_factory=list)  # that a log could be about
    notes: list[str] = field(default_factory=list)
    effects: list[Note] = field(default_factory=list)  # on records that the workspace has
    problem: str | None = None

    @property
    def variables(self) -> list[str]:
        return list(self.data.variables) if self.data else []

    @property
    def grows(self) -> bool:
        return any(each.code == "delivered" for each in self.effects)


def check(request: Request, workspace: Workspace, progress: Progress) -> Check:
    """A fault of the input is the result's `problem`, beside whatever could be read."""
    found = Check(request)
    try:
        found.exports = _all_or_none(
            map(_unzipped, request.tables), is_export, "an export of seavet"
        )
        if not found.exports:
            found.logs = _all_or_none(request.tables, is_log, "a cleaning log")
        if found.logs:
            found.stations = [
                each for each, (first, *_) in workspace.stations().items() if first.station == each
            ]
            if not workspace.datasets():
                raise InputError("This is a cleaning log. Import its station's data first.")
        elif not found.exports:
            _read(found, workspace, progress)
        for tracks in request.files["tracks"]:
            progress(0.9, tracks.name)
            found.notes += read_tracks(tracks).notes
    except InputError as error:
        found.problem = str(error)
    return found


def bring_in(found: Check, workspace: Workspace, reviewer: str, progress: Progress) -> Stored:
    request = found.request
    if found.problem:
        raise InputError(found.problem)
    if found.data is not None:
        return intake.deliver(
            workspace,
            list(found.data.variables.values()),
            reviewer,
            recipe_for=request.recipe_for,
            options=request.options(),
            mode=request.mode,
            context=list(found.data.context.values()),
            progress=progress,
        )
    names, notes = [], []
    tracks = next(iter(request.files["tracks"]), None)
    zone, order, station = (request.choices.get(e) for e in ("timezone", "date_order", LOG_STATION))
    options = ReadOptions(timezone=zone, date_order=order)
    for path in found.exports:
        restored = import_export(path, workspace, reviewer, tracks, progress, options)
        said = f"Restored {counted(restored.decisions, 'decision')} from {path.name}."
        names += restored.names
        notes += [Note("restored", said), *restored.warnings, *restored.notes]
    for path in found.logs:
        scope = Scope(workspace, stations=[station] if station else ())
        imported = import_log(path, scope, reviewer, options)
        names += imported.names
        notes += [*imported.warnings, *imported.notes]
    return Stored(names, notes)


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
    if method:
        data = intake.alone(intake.read_input(tables, options, method))
    else:
        data = intake.read_unless_narrowed(tables, options)
    found.notes = list(data.notes)
    draft, terms = workspace.draft(""), intake.terms_of(options, request.mode)
    stored = staging.stage(draft, list(data.variables.values()), request.recipe_for, terms)
    known = [each for each in stored.receipts if each.record in draft.base]
    found.effects = [*stored.notes, *intake.receipt_notes(known)]
    found.data, found.recipe = data, draft.records[stored.receipts[0].record].recipe


def _all_or_none(paths: Iterable[Path], is_one: Callable[[Path], bool], what: str) -> list[Path]:
    paths = list(paths)
    found = list(filter(is_one, paths))
    if 0 < len(found) < len(paths):
        raise InputError(
            f"{found[0].name} is {what}, and the other files are not. Import them separately."
        )
    return found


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
