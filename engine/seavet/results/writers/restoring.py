"""Importing an export again, with its decisions, its sign-offs and any edits."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.errors import InputError, SeavetError
from seavet.core.notes import Note, warning
from seavet.core.observations import Source
from seavet.core.progress import Progress, silent
from seavet.core.wording import counted
from seavet.detectors.recipe import Recipe
from seavet.readers.options import ReadOptions
from seavet.readers.tracks import read_tracks
from seavet.results.writers.as_written import differing, examples, rows_of
from seavet.results.writers.edits import edits_of, made_elsewhere
from seavet.results.writers.entries import Entry, Stamps, entries_in
from seavet.results.writers.loading import is_export, load_export
from seavet.results.writers.merging import signoffs_in, unknown_to
from seavet.results.writers.parts import Part, parts_of
from seavet.results.writers.provenance import EXPORT_FORMAT, Provenance, checksum, logged_decisions
from seavet.review.decisions import Decision, Marks, in_force, marks_of, replaced_by
from seavet.storms.tracks import Tracks
from seavet.workspace import Workspace, intake
from seavet.workspace.deciding import replacement_notes
from seavet.workspace.receiving import Receipt


@dataclass(frozen=True)
class Imported:
    names: list[str]  # the workspace's datasets that the file is about
    decisions: int  # entries added to the log
    notes: list[Note]
    warnings: list[Note]

    @classmethod
    def of(cls, names: Sequence[str], decisions: int, notes: Sequence[Note]) -> "Imported":
        said = list(dict.fromkeys(notes))
        warnings = [each for each in said if each.warns and each.code != "no_provenance"]
        return cls(list(names), decisions, [e for e in said if e not in warnings], warnings)


@dataclass
class _Arrival:
    """An export, read and checked before anything is stored."""

    parts: list[Part]
    provenance: Provenance | None
    logged: list[Decision]
    entries: list[Entry]
    notes: list[Note]
    label: str
    places: dict[tuple[str, str], Callable[[Marks], Marks]] = field(default_factory=dict)

    def placed(self, marks: Sequence[Marks]) -> tuple[Marks, ...]:
        """On the workspace's records, which may have been renamed or corrected since."""
        return tuple(self.places.get((e.station, e.variable), lambda m: m)(e) for e in marks)


def import_export(
    path: Path,
    workspace: Workspace,
    reviewer: str,
    tracks: Path | None = None,
    progress: Progress = silent,
    options: ReadOptions | None = None,
) -> Imported:
    """Bring in the rows, decisions and sign-offs that the workspace lacks.

    What was edited in the file becomes decisions by `reviewer`. A second import changes nothing.
    No path that the export names is ever opened.
    """
    arrival = _read(path, workspace, options)
    storms = read_tracks(tracks) if tracks else None
    by_stations: dict[tuple[str, ...], list[Part]] = {}
    for part in arrival.parts:
        by_stations.setdefault(tuple(part.observations.station_slices), []).append(part)
    names = []
    for stations, parts in by_stations.items():
        for group in [parts] if len(stations) == 1 else [[each] for each in parts]:
            for part, receipt in _deliver(group, workspace, reviewer, storms, arrival, progress):
                names.append(receipt.name)
                _compare(part, receipt, workspace, arrival)
    added = _restore_log(arrival, workspace) + _store_edits(arrival, workspace, reviewer)
    _restore_signoffs(arrival, workspace)
    return Imported.of(list(dict.fromkeys(names)), added, arrival.notes)


def _read(path: Path, workspace: Workspace, options: ReadOptions | None) -> _Arrival:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    if not is_export(path):
        raise InputError(
            f"{path} is not an export of seavet or a cleaning log, or is damaged. From a "
            "spreadsheet, save it as .xlsx or CSV with its headings; .ods and .xls need "
            "seavet[formats]. To bring in observations, use `seavet detect` or `seavet review`."
        )
    try:
        loaded = load_export(path, options)
        provenance, notes = loaded.provenance, list(loaded.notes)
        if provenance and provenance["format"] > EXPORT_FORMAT:
            raise InputError(f"It has format {provenance['format']}: upgrade seavet.")
        if loaded.table.empty:
            raise InputError("It has no rows.")
        source = Source(str(path.resolve()), checksum(path))
        parts = parts_of(loaded.table, provenance, source, workspace.datasets())
        if provenance and not any(each.about for each in parts):
            provenance = None
            said = f"The provenance beside {path.name} is that of other data, and is not used."
            notes.append(warning("no_provenance", said))
        logged = logged_decisions(provenance) if provenance else []
        notes += [note for part in parts for note in part.notes]
        entries = [entry for part in parts for entry in entries_in(part, logged, notes)]
    except SeavetError as error:
        raise InputError(f"Cannot import {path}. {error}") from None
    except Exception as error:  # four formats' libraries, each with errors of its own
        raise InputError(
            f"Cannot import {path}: it is damaged, or was changed in another program "
            f"({type(error).__name__}: {str(error)[:200]}). Export it again."
        ) from error
    return _Arrival(parts, provenance, logged, entries, notes, f"{path.name} ({source.sha256[:8]})")


def _deliver(
    parts: Sequence[Part],
    workspace: Workspace,
    reviewer: str,
    tracks: Tracks | None,
    arrival: _Arrival,
    progress: Progress,
) -> list[tuple[Part, Receipt]]:
    """One station's variables, or one network."""
    recipes = {each.observations.variable: each.recipe for each in parts}

    def deliver() -> intake.Stored:
        return intake.deliver(
            workspace,
            [each.observations for each in parts],
            reviewer,
            recipe_for=lambda observations, _: recipes[observations.variable],
            mode="fill",
            tracks=tracks,
            progress=progress,
        )

    try:
        stored = deliver()
    except InputError as error:
        # A parameter may name a column of the source file, which an export does not carry.
        for name, recipe in recipes.items():
            recipes[name] = replace(recipe, detectors=Recipe.of(*recipe.detectors).detectors)
        stored = deliver()
        said = f"{stored.names[0]} runs with default parameters, as its own cannot be used. {error}"
        arrival.notes.append(Note("default_parameters", said))
    arrival.notes += stored.notes
    if tracks is None and any(e.had_tracks for e in parts) and stored.receipts[0].is_whole:
        said = "An export holds no storm tracks. `tracks=` ties events to storms again."
        arrival.notes.append(Note("no_tracks", said))
    if len(parts) in (1, len(stored.receipts)):
        return list(zip([*parts] * len(stored.receipts), stored.receipts, strict=False))
    by_variable = {each.observations.variable.casefold(): each for each in parts}
    found = ((workspace.dataset(e.name).variable.casefold(), e) for e in stored.receipts)
    return [(by_variable[name], receipt) for name, receipt in found if name in by_variable]


def _compare(part: Part, receipt: Receipt, workspace: Workspace, arrival: _Arrival) -> None:
    """Say how the file stands to the record, and keep the way from the one to the other."""
    record, observations = workspace.dataset(receipt.name), part.observations
    stations = list(observations.station_slices)
    for station in stations if len(stations) == 1 else {*stations} & {*record.summary.stations}:
        arrival.places[station, observations.variable] = receipt.place
    if receipt.is_whole:
        if part.about and record.summary.rows == part.about["rows"]:
            arrival.notes += _flag_count(record.name, record.summary.flagged, part.about["flagged"])
        return
    if receipt.unchanged or receipt.changed:
        said = "What the workspace has already keeps its data and settings."
        arrival.notes.append(Note("dataset_kept", said))
    if not receipt.changed:
        return
    kept = workspace.observations(record.name)
    for marks in marks_of(observations, np.arange(len(observations))):
        shown = receipt.place(marks)
        rows = rows_of(shown, kept)
        known = np.where(rows >= 0, kept.values[rows], shown.values)
        changed = differing(shown.values, known)
        if changed.any():
            arrival.notes.append(
                warning(
                    "values_differ",
                    f"The file and {record.name} differ in {counted(int(changed.sum()), 'value')}: "
                    f"{examples(shown, known, changed, kept.has_time)}. The workspace keeps its "
                    "own, and the file's decisions on those rows are stale. To correct data, "
                    "deliver a corrected file.",
                )
            )
        unrounded = np.where(changed, shown.values, known)
        arrival.places[marks.station, marks.variable] = _unrounding(receipt.place, shown, unrounded)


def _unrounding(
    place: Callable[[Marks], Marks], shown: Marks, unrounded: Floats
) -> Callable[[Marks], Marks]:
    """Where a spreadsheet has only rounded a value, a verdict on it is one on the record's."""

    def placed(marks: Marks) -> Marks:
        marks = place(marks)
        rows = np.minimum(np.searchsorted(shown.instants, marks.instants), len(unrounded) - 1)
        as_shown = (shown.instants[rows] == marks.instants) & (shown.values[rows] == marks.values)
        return replace(marks, values=np.where(as_shown, unrounded[rows], marks.values))

    return placed


def _flag_count(name: str, now: int, exported: int) -> list[Note]:
    said = (
        f"The detectors now flag {now:,} values of {name}, where the export has {exported:,}. "
        "The decisions are unaffected."
    )
    return [Note("flags_differ", said)] if now != exported else []


def _restore_log(arrival: _Arrival, workspace: Workspace) -> int:
    """Add the decisions that were made elsewhere, with their own reviewers and times."""
    logged = [(each, arrival.placed(each.marks)) for each in arrival.logged]
    arrival.entries = [replace(e, marks=arrival.placed(e.marks)) for e in arrival.entries]
    former, replaced = workspace.journal.former_marks(), []

    def missing(log: Sequence[Decision]) -> list[Decision]:
        new = unknown_to(log, logged, former)
        stamps = Stamps(log)
        told = filter(None, (made_elsewhere(entry, stamps) for entry in arrival.entries))
        new += sorted(told, key=lambda each: each.decided_at)
        for decision in in_force([*log, *new]) if log else ():
            if not 0 < decision.id <= log[-1].id:
                replaced.extend(replaced_by(decision, [*log, *(e for e in new if e.reverts)]))
        return new

    added = workspace.journal.restore(missing)
    lead = "The export's decisions replace"
    arrival.notes += replacement_notes(lead, list(dict.fromkeys(replaced)))
    return len(added)


def _store_edits(arrival: _Arrival, workspace: Workspace, reviewer: str) -> int:
    unseen: list[Decision] = []

    def edits(log: Sequence[Decision]) -> list[Decision]:
        drafts = []
        for draft, seen in edits_of(arrival.entries, log, reviewer, arrival.label):
            drafts.append(draft)
            stamp = seen and (seen.reviewer, seen.decided_at, seen.action)
            theirs = replaced_by(draft, log)
            unseen.extend(e for e in theirs if (e.reviewer, e.decided_at, e.action) != stamp)
        return drafts

    stored = workspace.journal.record_step(edits) if arrival.entries else []
    if stored:
        rows = counted(sum(each.count for each in stored), "edited row")
        said = f"{rows}: {counted(len(stored), 'new decision')} by {reviewer}, as one step."
        arrival.notes.append(Note("edits_stored", said))
    lead = "Conflict: the file does not show, and its edits replace,"
    arrival.notes += replacement_notes(lead, list(dict.fromkeys(unseen)))
    return len(stored)


def _restore_signoffs(arrival: _Arrival, workspace: Workspace) -> None:
    known = workspace.journal.read().signoffs
    for signoff in signoffs_in(arrival.parts, arrival.provenance, arrival.placed, known):
        workspace.journal.sign(signoff)
        said = f"{signoff.station} is signed off by {signoff.reviewer}, as in the export."
        arrival.notes.append(Note("signoff_restored", said))
