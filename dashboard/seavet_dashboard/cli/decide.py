"""`seavet decide` and `adopt`: record decisions without a browser."""

from typing import Annotated

import typer

from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import (
    DatasetNames,
    Reviewer,
    Stations,
    Variables,
    WorkspaceFolder,
    reviewer_name,
)


def decide(
    folder: WorkspaceFolder,
    verdict: Annotated[
        str, typer.Option(metavar="V", help="confirm, override, flag, defer, comment or undo.")
    ],
    cause: Annotated[
        str | None, typer.Option(metavar="C", help="storm, model, sensor or unknown.")
    ] = None,
    reason: Annotated[
        str, typer.Option(metavar="TEXT", help="Your word for it: icing.", show_default=False)
    ] = "",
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
    variables: Variables = None,
    datasets: DatasetNames = None,
    reviewer: Reviewer = None,
    comment: Annotated[str, typer.Option(metavar="TEXT", help="Why.", show_default=False)] = "",
) -> None:
    """Confirm, override, add or defer flags, or undo your last step."""
    from seavet.workspace import deciding
    from seavet.workspace.choosing import Choice
    from seavet_dashboard.cli.choosing import scope_of

    reviewer, scope = reviewer_name(reviewer), scope_of(folder, datasets, stations, variables)
    choice = Choice(scope, events or (), start, end, everything, impossible, suggested)
    if verdict == "undo":
        undone = deciding.undo(choice, reviewer, comment)
        others = ", and the rest of its step" * bool(undone.step)
        console.result(f"Undid decision {undone.id}: {undone}{others}.")
        return
    done = deciding.decide(choice, verdict, reviewer, cause=cause, reason=reason, comment=comment)
    console.result(f"Saved decision {done.decision.id}: {done.decision}.")
    console.tell(*done.notes)


def adopt(
    folder: WorkspaceFolder,
    bad: Annotated[
        list[str] | None,
        typer.Option(metavar="FLAG", help="This flag means a wrong value. Repeatable. Default: 4."),
    ] = None,
    suspect: Annotated[
        list[str] | None,
        typer.Option(metavar="FLAG", help="This flag means a suspect one. Repeatable. Default: 3."),
    ] = None,
    stations: Stations = None,
    variables: Variables = None,
    datasets: DatasetNames = None,
    reviewer: Reviewer = None,
) -> None:
    """Take the source files' own quality flags as your decisions."""
    from seavet.workspace.adopting import adopt_flags
    from seavet_dashboard.cli.choosing import scope_of

    scope = scope_of(folder, datasets, stations, variables)
    adopted = adopt_flags(scope, reviewer_name(reviewer), bad or (), suspect or ())
    console.tell(*adopted.notes)
    console.result(str(adopted))
