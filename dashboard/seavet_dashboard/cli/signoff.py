"""`seavet signoff`: record that a station is vetted up to a time."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated

import typer

from seavet.core.errors import InputError
from seavet.core.wording import counted
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import Reviewer, Stations, WorkspaceFolder, reviewer_name

if TYPE_CHECKING:
    from seavet.workspace import Workspace


def signoff(
    folder: WorkspaceFolder,
    end: Annotated[
        str | None,
        typer.Option(
            "--to", metavar="T", help="Up to and including this time or day. Default: all."
        ),
    ] = None,
    stations: Stations = None,
    reviewer: Reviewer = None,
    force: Annotated[bool, typer.Option("--force", help="Even while events are open.")] = False,
    undo: Annotated[bool, typer.Option("--undo", help="Take back your last sign-off.")] = False,
) -> None:
    """Record that you have vetted a station up to a time."""
    from seavet.core.times import format_time
    from seavet.workspace import Workspace
    from seavet.workspace.choosing import instant
    from seavet_dashboard.cli.choosing import chosen_datasets

    workspace, reviewer, named = Workspace(folder), reviewer_name(reviewer), stations or ()
    chosen = {each.id for each in chosen_datasets(workspace, (), named)}
    if undo:
        _undo(workspace, reviewer, named)
        return
    drafts = []
    for name, [first, *_] in workspace.stations().items():
        summary = first.summary
        until = None if end is None else instant(end, "end", summary.has_time)
        if first.id in chosen and (until is None or summary.first <= until):
            with console.progress(f"Loading {name}") as progress:
                station = workspace.station(name, progress)
            own = [each for each in named if each in summary.stations]
            drafts.append((station.sign_off(reviewer, until, force, own), summary.has_time))
    if not drafts:
        raise InputError(f"There are no values up to {end}. Give a later time with --to.")
    for draft, has_time in drafts:  # only now, so that one refusal signs off nothing
        when = f"{format_time(draft.until)} UTC" if has_time else f"row {draft.until}"
        if not draft.marks:
            console.result(f"{draft.station} is signed off by {reviewer} up to {when} already.")
            continue
        workspace.journal.sign(draft)
        values = counted(draft.count, "value")
        console.result(f"Signed off {draft.station} up to {when} by {reviewer}: {values}.")
        if draft.open_events:
            console.warn(
                f"{counted(draft.open_events, 'event is', 'events are')} still open there."
            )


def _undo(workspace: "Workspace", reviewer: str, stations: Sequence[str]) -> None:
    for each in reversed(workspace.journal.read().signoffs):
        there = not stations or any(marks.station in stations for marks in each.marks)
        if each.reviewer == reviewer and there:
            workspace.journal.withdraw(each, reviewer)
            console.result(f"Took back the sign-off of {each.station} made at {each.signed_at}.")
            return
    raise InputError(f"{reviewer} has no sign-off here to take back.")
