"""From files to the records of a workspace."""

import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.core.wording import counted, listed
from seavet.detectors import get_detector
from seavet.detectors.defaults import default_recipe
from seavet.detectors.recipe import Recipe
from seavet.readers import ReadOptions, StationData, read_station, read_with
from seavet.readers.tracks import read_tracks
from seavet.review.decisions import resolve
from seavet.storms.tracks import Tracks
from seavet.workspace import Dataset, Workspace, staging
from seavet.workspace.catalogue import siblings
from seavet.workspace.draft import Draft
from seavet.workspace.receiving import STATED, Mode, Receipt, Terms
from seavet.workspace.routing import STATION_BY_STATION, RecipeFor
from seavet.workspace.staging import Stored

_NDBC_NAME = re.compile(r"\d{5}(?!\d)|[A-Za-z]{4}\d(?=h\d{4})")


def read_input(
    files: Sequence[Path], options: Mapping[str, Any], method: str | None = None
) -> Observations:
    """Read as a recipe's `input` says. The method steers which columns are taken by default."""
    family = get_detector(method).family if method else None
    return read_with(list(files), _read_options(files, options), family)


def read_all(files: Sequence[Path], options: Mapping[str, Any]) -> StationData:
    """Every recognised variable, the one to show first at their head."""
    data = read_station(list(files), _read_options(files, options))
    return replace(data, variables={data.lead.variable: data.lead} | data.variables)


def read_unless_narrowed(files: Sequence[Path], options: Mapping[str, Any]) -> StationData:
    """The whole station; one variable if an option picks one, or the files hold no station."""
    if not options.keys() & {"value", "quantity"}:
        with suppress(InputError):  # reading one variable says best what is wrong
            data = read_all(files, options)
            lead = data.lead
            one_station = len(lead.station_slices) == 1 and lead.has_time
            if one_station and (lead.quantity or lead.has_reference) and len(data.variables) > 1:
                return data
    return alone(read_input(files, options))


def alone(observations: Observations) -> StationData:
    return StationData({observations.variable: observations}, {}, observations.notes)


def tracks_of(options: Mapping[str, Any]) -> Tracks | None:
    return read_tracks(Path(options["tracks"])) if "tracks" in options else None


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


def saved_recipe(observations: Observations, record: Dataset | None) -> Recipe | None:
    """The record's own settings, unless its first reference arrives and calls for others."""
    if record is None or (observations.has_reference and not record.details["reference_name"]):
        return None
    return replace(record.recipe, input={})


def usual_recipe(observations: Observations, record: Dataset | None) -> Recipe:
    return saved_recipe(observations, record) or default_recipe(observations)


def suits(recipe: Recipe, observations: Observations) -> bool:
    """Whether a recipe that is given for a whole station can run on this variable of it."""
    family, circular = get_detector(recipe.method).family, observations.traits.circular
    if family in STATION_BY_STATION:
        fits = observations.has_reference and circular == (family == "directions")
    else:
        fits = not (circular and recipe.method == "arima")
    return fits and recipe.covers(observations.variable)


def terms_of(options: Mapping[str, Any], mode: Mode = "add", fingerprint: str = "") -> Terms:
    given = {name: options[name] for name in STATED if name in options}
    return Terms(mode, given, fingerprint, name=options.get("name"))


def known_as(observations: Observations, workspace: Workspace) -> Dataset | None:
    """The workspace's dataset that these observations would be added to."""
    draft = workspace.draft("")
    stored = staging.stage(draft, [observations], usual_recipe, Terms("fill"))
    return next(filter(None, (draft.base.get(each.record) for each in stored.receipts)), None)


def deliver(
    workspace: Workspace,
    variables: Sequence[Observations],
    reviewer: str,
    *,
    recipe_for: RecipeFor = usual_recipe,
    options: Mapping[str, Any] | None = None,
    mode: Mode = "add",
    tracks: Tracks | None = None,
    context: Sequence[Observations] = (),
    progress: Progress = silent,
) -> Stored:
    """Add variables that were read together to their records, all or none, and examine those.

    `options` are those that they were read with.
    """
    tracks, terms = tracks or tracks_of(options or {}), terms_of(options or {}, mode)

    def edit(draft: Draft) -> Stored:
        stored = staging.stage(draft, variables, recipe_for, terms, tracks, context)
        stored.notes += _left_behind(draft, stored.receipts, variables[0])
        return _examined(draft, stored, progress)

    stored = workspace.change(edit, reviewer, progress)
    stored.notes += [*receipt_notes(stored.receipts), *stale_notes(workspace, stored.receipts)]
    return stored


def receipt_notes(receipts: Sequence[Receipt]) -> list[Note]:
    """The rows added, unchanged and changed, said once for the records that fared alike."""
    alike: dict[tuple[int, ...], list[Receipt]] = {}
    for each in _by_record(receipts):
        counts = (each.rows, each.added, each.unchanged, each.changed, each.dropped)
        alike.setdefault(counts, []).append(each)
    notes = []
    for first, *others in alike.values():
        stations = {each.station for each in (first, *others)}
        name = first.name + f" and {len(others):,} more, each" * bool(others)
        if others and len(stations) == 1 and first.station:
            name = f"{first.station}, each of {len(others) + 1} variables"
        notes.append(Note("delivered", str(replace(first, name=name))))
    return [*notes, *dict.fromkeys(note for each in receipts for note in each.notes)]


def _by_record(receipts: Sequence[Receipt]) -> list[Receipt]:
    """An export of format 1 brings one record in several pieces."""
    found: dict[int, Receipt] = {}
    for each in receipts:
        before = found.get(each.record, Receipt(each.record, each.name, 0, 0))
        counts = ("added", "unchanged", "changed", "dropped")
        found[each.record] = replace(
            each, **{name: getattr(before, name) + getattr(each, name) for name in counts}
        )
    return list(found.values())


def stale_notes(workspace: Workspace, receipts: Sequence[Receipt]) -> list[Note]:
    log = workspace.journal.read()
    changed = [each.name for each in receipts if each.delivery and log]
    stale = sum(int(resolve(log, workspace.observations(name)).stale.sum()) for name in changed)
    said = f"Decisions are stale on {counted(stale, 'value')} that changed."
    return [Note("decisions_stale", said)] if stale else []


def not_fitted(what: str, why: str) -> Note:
    said = f"{what} could not be fitted, and is not in the workspace. {why}"
    return warning("station_not_fitted", said)


def _left_behind(draft: Draft, receipts: Sequence[Receipt], read: Observations) -> list[Note]:
    """A warning, if the file alters one variable of a station and holds others that it has."""
    served = {each.record for each in receipts}
    left = [
        other.variable
        for each in receipts
        if each.added or each.changed
        for other in siblings(draft.records[each.record], draft.live)
        if other.id not in served and other.variable in read.extras
    ]
    said = (
        f"Only {read.variable} is taken from the file. The station's "
        f"{listed(dict.fromkeys(left), 4)} will follow with `all_variables=`."
    )
    return [warning("variables_left_behind", said)] if left else []


def _with_siblings(draft: Draft) -> list[Dataset]:
    """The changed records, and then the other variables, whose flags may depend on them."""
    due = staging.due_records(draft)
    grown = [e for e in due if e.id not in draft.base or draft.base[e.id].file != e.file]
    others = {e.id: e for each in grown for e in siblings(each, draft.live) if e not in due}
    return [*due, *others.values()]


def _examined(draft: Draft, stored: Stored, progress: Progress) -> Stored:
    """One of several new records that cannot be examined is left out, and the rest go on."""
    due, failures = _with_siblings(draft), set[int]()
    for place, record in enumerate(due):
        try:
            part = staging.share_of(progress, place, len(due), record.name)
            staging.examine_one(draft, record, part)
        except InputError as error:
            if record.id in draft.base or len(failures) == len(stored.receipts) - 1:
                raise
            failures.add(record.id)
            draft.discard(record.id)
            what = record.variable if siblings(record, due) else f"Station {record.name}"
            stored.notes.append(not_fitted(what, str(error)))
    receipts = [each for each in stored.receipts if each.record not in failures]
    return Stored([each.name for each in receipts], stored.notes, receipts)


def _read_options(files: Sequence[Path], options: Mapping[str, Any]) -> ReadOptions:
    given: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value
        for name, value in for_station(options, files[0]).items()
        if name != "tracks"
    }
    if not isinstance(given.get("missing", ()), tuple):
        given["missing"] = (given["missing"],)
    return ReadOptions(**given)
