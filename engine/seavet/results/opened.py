"""`seavet.open`: a workspace for scripts and notebooks."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import date
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeAlias

import pandas as pd

from seavet.core.notes import Note
from seavet.core.reviewers import reviewer_name
from seavet.results import writers
from seavet.review.decisions import Decision
from seavet.review.vetted_table import vetted_tables
from seavet.review.vetting import Review
from seavet.workspace import Workspace, deciding, listing
from seavet.workspace.choosing import Choice, Scope

if TYPE_CHECKING:
    from seavet.methods.regression.calibration import Calibration
    from seavet.results.design_values import DesignValues

Names: TypeAlias = str | Iterable[str] | None
Moment: TypeAlias = str | date | int | None  # in UTC; a row, where the data has no times


def open(
    workspace: str | PathLike[str],
    *,
    dataset: Names = None,
    station: Names = None,
    variable: Names = None,
    reviewer: str | None = None,
) -> "OpenWorkspace":
    """Open a workspace that exists, or the part of it that is named.

    `reviewer` is who decides, unless a call names someone else. Raises `SeavetError` on bad input.
    """
    whole = OpenWorkspace(Scope(Workspace(Path(workspace).expanduser())), reviewer)
    return whole.select(dataset=dataset, station=station, variable=variable)


class OpenWorkspace:
    """What `seavet.open` returns. It holds nothing open, and each call sees the latest decisions.

    Every method also takes `dataset`, `station` and `variable`, which narrow that one call.
    """

    def __init__(self, scope: Scope, reviewer: str | None = None) -> None:
        self._scope, self._reviewer = scope, reviewer

    def __repr__(self) -> str:
        return f"<OpenWorkspace {self._scope.workspace.folder}>"

    def select(
        self, *, dataset: Names = None, station: Names = None, variable: Names = None
    ) -> "OpenWorkspace":
        """The same workspace, narrowed. Each takes one name or several."""
        given = {"names": dataset, "stations": station, "variables": variable}
        changes: dict[str, Any] = {k: _names(each) for k, each in given.items() if each is not None}
        scope = replace(self._scope, **changes)
        if changes:
            scope.datasets()  # an unknown name is refused here
        return OpenWorkspace(scope, self._reviewer)

    def datasets(self, **within: Names) -> pd.DataFrame:
        """One row for each dataset, with its variable, unit, stations and counts."""
        return pd.DataFrame(
            {"name": each.name}
            | {key: each.details[key] for key in ("variable", "unit")}
            | {
                key: getattr(each.summary, key)
                for key in ("stations", "methods", "rows", "flagged")
            }
            for each in self._within(within).datasets()
        )

    def events(self, *, open: bool = False, new: bool = False, **within: Names) -> pd.DataFrame:
        """Worst first, with the columns of `seavet events --json`.

        `open` keeps those that await a decision, and `new` those since the last sign-off.
        """
        queues = list(listing.queues(self._within(within), open, new))
        _warn(note for each in queues for note in each.warnings)
        found = [each.events for each in queues]
        return pd.concat([each for each in found if len(each)] or found[:1], ignore_index=True)

    def decide(
        self,
        verdict: str,
        *,
        cause: str | None = None,
        reason: str = "",
        comment: str = "",
        event: Names = None,
        start: Moment = None,
        end: Moment = None,
        all_open: bool = False,
        impossible: bool = False,
        suggested: str | None = None,
        reviewer: str | None = None,
        **within: Names,
    ) -> pd.Series:
        """Store one decision, as `seavet decide` does, and return its row of the history."""
        first, last = (None if each is None else str(each) for each in (start, end))
        choice = Choice(
            self._within(within), _names(event), first, last, all_open, impossible, suggested
        )
        reviewer = self._who(reviewer)
        if verdict == "undo":
            return _entry(deciding.undo(choice, reviewer, comment), reverted=True)
        decided = deciding.decide(
            choice, verdict, reviewer, cause=cause, reason=reason, comment=comment
        )
        _warn(decided.notes)
        return _entry(decided.decision)

    def undo(self, *, reviewer: str | None = None, comment: str = "", **within: Names) -> pd.Series:
        """Take back the reviewer's latest step, and return the row of what was undone."""
        undone = deciding.undo(Choice(self._within(within)), self._who(reviewer), comment)
        return _entry(undone, reverted=True)

    def history(
        self,
        *,
        reviewer: str | None = None,
        verdict: str | None = None,
        cause: str | None = None,
        reason: str | None = None,
        **within: Names,
    ) -> pd.DataFrame:
        """The log, oldest first, with the columns of `seavet history --json`."""
        entries = listing.history(
            self._within(within), reviewer=reviewer, verdict=verdict, cause=cause, reason=reason
        )
        return pd.DataFrame(entries, columns=list(listing.LOG_COLUMNS))

    def vetted(self, **within: Names) -> pd.DataFrame:
        """One row for each observation, with the columns of an export."""
        scope = self._within(within)
        table = vetted_tables(list(scope.reviews()))
        return table[scope.at_stations(table["station"])].reset_index(drop=True)

    def export(
        self,
        path: str | PathLike[str],
        *,
        scale: str = "qartod",
        wide: bool | None = None,
        metadata: str | PathLike[str] | None = None,
        **within: Names,
    ) -> Path:
        """Write the vetted flags, as `seavet export` does. The file's name gives the format."""
        exported = writers.export_scope(
            self._within(within),
            Path(path).expanduser(),
            scale=scale,
            wide=wide,
            metadata=None if metadata is None else Path(metadata).expanduser(),
        )
        _warn(exported.warnings)
        return exported.files[0]

    def calibration(
        self,
        *,
        dataset: Names = None,
        station: Names = None,
        variable: Names = None,
        **options: Any,
    ) -> "Calibration":
        """The hindcast's calibration, fitted to the vetted pairs of one dataset."""
        from seavet.results.calibration import vetted_calibration

        scope = self.select(dataset=dataset, station=station, variable=variable)._scope
        review = scope.one(lambda each: each.details["reference_name"] is not None)
        return vetted_calibration(review, **options)

    def return_values(
        self,
        periods: float | Sequence[float] = (),
        *,
        dataset: Names = None,
        station: Names = None,
        variable: Names = None,
        **settings: Any,
    ) -> "DesignValues":
        """Of one dataset's vetted values, for `periods` in years.

        `settings` change those that were last chosen on the Extremes page.
        """
        from seavet.results.design_values import design_values, saved_settings

        scope = self.select(dataset=dataset, station=station, variable=variable)._scope
        review = scope.one()
        chosen = saved_settings(scope.workspace, review.observations.name).changed(settings)
        found = design_values(review, chosen, pd.Series(periods, dtype=float).tolist())
        _warn(found.warnings)
        return found

    @property
    def review(self) -> Review:
        """The one dataset with its decisions, for the views to draw."""
        return self._scope.one()

    def _within(self, within: dict[str, Names]) -> Scope:
        return self.select(**within)._scope

    def _who(self, reviewer: str | None) -> str:
        return reviewer_name(self._reviewer if reviewer is None else reviewer)


def _names(given: Names) -> tuple[str, ...]:
    if given is None:
        return ()
    several = isinstance(given, Iterable) and not isinstance(given, str)
    return tuple(map(str, given if several else [given]))


def _entry(decision: Decision, reverted: bool = False) -> pd.Series:
    return pd.Series(listing.log_entry(decision, {decision.id} if reverted else set()))


def _warn(notes: Iterable[Note]) -> None:
    for note in notes:
        if note.warns:
            warnings.warn(note, stacklevel=3)
