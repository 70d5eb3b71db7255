"""`seavet decide`: record a decision without a browser."""

from collections.abc import Sequence
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

import typer

from seavet.core.errors import InputError
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import (
    DatasetNames,
    Reviewer,
    Stations,
    WorkspaceFolder,
    reviewer_name,
)

if TYPE_CHECKING:
    from seavet.review.decisions import Decision
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import Choice

_CONFLICTS_SHOWN = 5


def decide(
    folder: WorkspaceFolder,
    verdict: Annotated[
        str, typer.Option(metavar="V", help="confirm, override, flag, defer, comment or undo.")
    ],
    cause: Annotated[
        str | None, typer.Option(metavar="C", help="storm, model, sensor or unknown.")
    ] = None,
    events: Annotated[
        list[str] | None, typer.Option("--event", metavar="ID", help="This event. Repeatable.")
    ] = None,
    start: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="T", help="From this time (UTC), or row if there is no time."
        ),
    ] = None,
    end: Annotated[
        str | None,
        typer.Option("--to", metavar="T", help="Up to and including this time, day or row."),
    ] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every event that is open.")] = False,
    impossible: Annotated[
        bool, typer.Option("--impossible", help="With --all: only physically impossible values.")
    ] = False,
    suggested: Annotated[
        str | None,
        typer.Option(metavar="C", help="With --all: only where this cause is suggested."),
    ] = None,
    stations: Stations = None,
    datasets: DatasetNames = None,
    reviewer: Reviewer = None,
    comment: Annotated[str, typer.Option(metavar="TEXT", help="Why.", show_default=False)] = "",
) -> None:
    """Confirm, override, add or defer flags, or undo your last step."""
    from seavet.review.decisions import Decision
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import Choice

    reviewer = reviewer_name(reviewer)
    choice = Choice(
        events or (), start, end, everything, impossible, suggested, stations or (), datasets or ()
    )
    if verdict == "confirm" and cause is None:
        cause = suggested or "unknown"
        if not suggested:
            console.note("No --cause is given, so it is unknown: the values stay suspect.")
    accepted = verdict == "confirm" and cause == suggested
    blank = Decision(verdict, reviewer, cause, comment, suggested=accepted)
    workspace = Workspace(folder)
    if verdict == "undo":
        _undo(workspace, blank, choice)
    else:
        _record(workspace, blank, choice)


def _undo(workspace: "Workspace", blank: "Decision", choice: "Choice") -> None:
    from seavet.review.decisions import marks_of, overlap

    among = None
    if choice.everything:
        raise InputError("Undo takes back one step, so it does not go with --all.")
    if not choice.empty:
        chosen = choice.rows(workspace)
        marks = [each for review, rows in chosen for each in marks_of(review.observations, rows)]
        among = lambda decision: overlap(decision.marks, marks)  # noqa: E731
    undone = workspace.journal.undo(blank.reviewer, among, blank.comment)
    console.result(f"Undid decision {undone.id}: {undone}.")


def _record(workspace: "Workspace", blank: "Decision", choice: "Choice") -> None:
    from seavet.workspace import ConflictError

    draft, impossible = _draft(workspace, blank, choice)
    replacing: list[Decision] = []
    while True:
        try:
            stored = workspace.journal.record(draft, replacing=replacing)
            break
        except ConflictError as conflict:
            replacing += conflict.theirs
    console.result(f"Saved decision {stored.id}: {stored}.")
    if len(stations := {marks.station for marks in stored.marks}) > 1:
        console.note(f"It covers {len(stations):,} stations. --station narrows a decision.")
    _warn_of_replacing(replacing)
    if impossible and (draft.verdict == "override" or draft.cause in ("storm", "model")):
        console.warn(
            f"This calls physically impossible values real ({impossible:,} of them), so they now "
            "count in the extremes. `--verdict undo` takes it back."
        )


def _draft(workspace: "Workspace", blank: "Decision", choice: "Choice") -> "tuple[Decision, int]":
    """One decision over all that was chosen, and how many of its values are impossible."""
    if not choice.events and not choice.has_period and not choice.everything:
        raise InputError("Say what to decide on: --event ID, --from T --to T, or --all.")
    if choice.everything and blank.verdict == "flag":
        raise InputError("Open events are flagged already. To flag, give --from T --to T.")
    drafts, impossible = [], 0
    refusal = InputError(f"Nothing matches {choice}. `seavet events` lists the events.")
    for review, rows in choice.rows(workspace):
        try:
            drafts.append(
                review.draft(
                    rows,
                    blank.verdict,
                    blank.reviewer,
                    cause=blank.cause,
                    comment=blank.comment,
                    subject=str(choice),
                    suggested=blank.suggested,
                )
            )
        except InputError as error:  # another dataset may still have something in the period
            refusal = error
        impossible += int(review.findings.impossible[rows].sum())
    if not drafts:
        raise refusal
    marks = tuple(marks for draft in drafts for marks in draft.marks)
    dataset = drafts[0].dataset if len(drafts) == 1 else ""
    return replace(drafts[0], marks=marks, dataset=dataset), impossible


def _warn_of_replacing(theirs: "Sequence[Decision]") -> None:
    for each in theirs[:_CONFLICTS_SHOWN]:
        console.warn(f"This REPLACES decision {each.id} of {each.decided_at}: {each}.")
    if len(theirs) > _CONFLICTS_SHOWN:
        console.warn(f"It replaces {len(theirs) - _CONFLICTS_SHOWN:,} more of others' decisions.")
    if theirs:
        console.note("They stay in the history, and `--verdict undo` brings them back.")
