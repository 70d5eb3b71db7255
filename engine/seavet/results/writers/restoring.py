"""Importing an export again, with its decisions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.errors import InputError, SeavetError
from seavet.core.notes import Note, warning
from seavet.core.observations import NUMBER_COLUMNS, Observations, Source
from seavet.core.progress import Progress, silent
from seavet.core.quantities import QUANTITIES
from seavet.detectors import method_names
from seavet.detectors.defaults import fitting_method
from seavet.detectors.recipe import Recipe
from seavet.readers.columns.names import meaning
from seavet.readers.tracks import read_tracks
from seavet.results.writers.loading import is_export, load_export
from seavet.results.writers.merging import decisions_in_columns, not_standing, unknown_to
from seavet.results.writers.provenance import (
    DESCRIPTION,
    EXPORT_FORMAT,
    Provenance,
    checksum,
    logged_decisions,
)
from seavet.review.decisions import Decision, in_force, replaced_by
from seavet.review.findings import Findings, find
from seavet.storms.tracks import Tracks
from seavet.workspace import Workspace, intake


@dataclass(frozen=True)
class Imported:
    names: list[str]  # the workspace's datasets that the export is about
    decisions: int  # entries added to the log
    notes: list[Note]
    warnings: list[Note]


@dataclass(frozen=True, eq=False)
class _Part:
    observations: Observations
    recipe: Recipe
    flagged: int  # by the detectors, when it was exported
    had_tracks: bool = False
    decisions: Sequence[Decision] = ()  # from its columns, where there is no provenance


def import_export(
    path: Path,
    workspace: Workspace,
    reviewer: str,
    tracks: Path | None = None,
    progress: Progress = silent,
) -> Imported:
    """Bring in the datasets that the workspace lacks, and the decisions that it lacks.

    A second import changes nothing. No path that the export names is ever opened.
    """
    parts, logged, notes = _read(path)
    storms = read_tracks(tracks) if tracks else None
    names, fresh = [], []
    for part in parts:
        known = intake.known_as(part.observations, workspace)
        if known is None:
            fresh.append(_examine(part, storms, notes, progress))
        else:
            names.append(known.name)
            notes.append(
                Note(
                    "dataset_kept",
                    f"The workspace has {known.name} already, and keeps its data and settings.",
                )
            )
    names += workspace.add(fresh, reviewer) if fresh else []
    replaced: list[Decision] = []

    def missing(log: Sequence[Decision]) -> list[Decision]:
        standing = [decision for part in parts for decision in part.decisions]
        new = unknown_to(log, logged) + not_standing(log, standing)
        for decision in in_force([*log, *new]) if log else ():
            if not 0 < decision.id <= log[-1].id:
                replaced.extend(replaced_by(decision, [*log, *(e for e in new if e.reverts)]))
        return new

    added = workspace.journal.restore(missing)
    warnings = [
        warning(
            "decision_replaced",
            f"The export's decisions replace decision {each.id}, {each} at {each.decided_at}.",
        )
        for each in dict.fromkeys(replaced)
    ]
    return Imported(names, len(added), list(dict.fromkeys(notes)), warnings)


def _read(path: Path) -> tuple[list[_Part], list[Decision], list[Note]]:
    if not path.is_file():
        raise InputError(f"{path}: there is no such file.")
    if not is_export(path):
        raise InputError(
            f"{path} is not an export of seavet, or is damaged. "
            "To bring in observations, use `seavet detect` or `seavet review`."
        )
    try:
        loaded = load_export(path)
        provenance, table = loaded.provenance, loaded.table
        if provenance and provenance["format"] > EXPORT_FORMAT:
            raise InputError(f"It has format {provenance['format']}: upgrade seavet.")
        if table.empty:
            raise InputError("It has no rows.")
        source = Source(str(path.resolve()), checksum(path))
        groups = table.groupby("dataset", sort=False) if "dataset" in table else [(None, table)]
        parts = [_part(rows, name, provenance, source) for name, rows in groups]
        return parts, logged_decisions(provenance) if provenance else [], list(loaded.notes)
    except SeavetError as error:
        raise InputError(f"Cannot import {path}. {error}") from None
    except Exception as error:  # four formats' libraries, each with errors of its own
        raise InputError(
            f"Cannot import {path}: it is damaged, or was changed in another program "
            f"({type(error).__name__}: {str(error)[:200]}). Export it again."
        ) from error


def _part(table: pd.DataFrame, name: Any, provenance: Provenance | None, source: Source) -> _Part:
    if provenance:
        about = next(each for each in provenance["datasets"] if name in (None, each["name"]))
        description = {key: about[key] for key in DESCRIPTION}
    else:
        description = _describe(table, str(name or Path(source.path).stem))
    if description["quantity"] not in (None, *QUANTITIES):
        raise InputError(f"This seavet knows no quantity '{description['quantity']}': upgrade it.")
    columns = {key: table[key] for key in ("row", "time", *NUMBER_COLUMNS) if key in table}
    columns["station"] = table["station"].to_numpy(object)
    notes = (Note("read", f"Read {len(table):,} rows from the export {Path(source.path).name}."),)
    # The table goes along as extras, so that it is sorted with the observations.
    observations = Observations.build(columns, table, **description, sources=(source,), notes=notes)
    table = observations.extras
    observations = replace(observations, extras=table.filter(["source_qc"]))
    repeated = (np.diff(observations.instants) == 0) & (np.diff(observations.station_codes) == 0)
    undated = observations.has_time and observations.table["time"].hasnans
    if repeated.any() or undated or table["station"].hasnans:
        raise InputError("Some rows are repeated, or have lost their station or time.")
    if provenance:
        recipe = Recipe.from_dict(about["recipe"] | {"input": {}})
        had_tracks = any(each["role"] == "tracks" for each in about["inputs"])
        return _Part(observations, recipe, int(about["flagged"]), had_tracks)
    raised = table["flagged_by"].dropna().astype(str)
    used = {method for text in raised.unique() for method in text.split("+")}
    # The main detector is the one whose score has no column under its own name.
    methods = sorted(
        filter(used.__contains__, method_names()), key=lambda each: f"{each}_score" in table
    )
    return _Part(
        observations,
        Recipe.of(*methods or [fitting_method(observations)]),
        int((raised != "reviewer").sum()),
        bool(table["storm"].notna().any()),
        decisions_in_columns(observations, table),
    )


def _describe(table: pd.DataFrame, name: str) -> dict[str, Any]:
    variable, unit = str(table["variable"].iloc[0]), table["unit"].iloc[0]
    return {
        "name": name,
        "variable": variable,
        "quantity": meaning(variable, "" if pd.isna(unit) else str(unit)).quantity,
        "unit": None if pd.isna(unit) else str(unit),
        "reference_name": "reference" if table["reference"].notna().any() else None,
        "simulated": "simulated" in table and bool((table["simulated"] == 1).any()),
    }


def _examine(part: _Part, tracks: Tracks | None, notes: list[Note], progress: Progress) -> Findings:
    name = part.observations.name
    try:
        findings = find(part.observations, part.recipe, tracks, progress)
    except InputError as error:
        # A parameter may name a column of the source file, which an export does not carry.
        defaults = replace(part.recipe, detectors=Recipe.of(*part.recipe.detectors).detectors)
        findings = find(part.observations, defaults, tracks, progress)
        notes.append(
            Note(
                "default_parameters",
                f"{name} runs with default parameters, as its own cannot be used. {error}",
            )
        )
    if (flagged := int(findings.flagged.sum())) != part.flagged:
        notes.append(
            Note(
                "flags_differ",
                f"The detectors now flag {flagged:,} values of {name}, where the export has "
                f"{part.flagged:,}. The decisions are unaffected.",
            )
        )
    if part.had_tracks and tracks is None:
        notes.append(
            Note(
                "no_tracks",
                "An export holds no storm tracks. `tracks=` ties events to storms again.",
            )
        )
    return findings
