"""`seavet history`: who decided what, when and why."""

from typing import Annotated, Any

import typer

from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import (
    AsJson,
    DatasetNames,
    Stations,
    Variables,
    WorkspaceFolder,
    reviewer_name,
)

_HEADINGS = ("id", "when", "who", "what", "values", "about", "comment")


def history(
    folder: WorkspaceFolder,
    reviewer: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Only this reviewer's. With --revert: who you are."),
    ] = None,
    verdict: Annotated[str | None, typer.Option(metavar="V", help="Only this verdict.")] = None,
    cause: Annotated[str | None, typer.Option(metavar="C", help="Only this cause.")] = None,
    reason: Annotated[str | None, typer.Option(metavar="TEXT", help="Only this reason.")] = None,
    stations: Stations = None,
    variables: Variables = None,
    datasets: DatasetNames = None,
    since: Annotated[
        str | None, typer.Option(metavar="T", help="Only those made since this date or time (UTC).")
    ] = None,
    search: Annotated[
        str, typer.Option(metavar="TEXT", help="Only with this in the comment or subject.")
    ] = "",
    revert: Annotated[
        int | None, typer.Option(metavar="N", help="Cancel anyone's decision N, by a new entry.")
    ] = None,
    comment: Annotated[str, typer.Option(metavar="TEXT", help="With --revert: why.")] = "",
    as_json: AsJson = False,
) -> None:
    """List the decisions, oldest first, or revert one."""
    from seavet.workspace import listing
    from seavet_dashboard.cli.choosing import scope_of

    scope = scope_of(folder, datasets, stations, variables)
    journal = scope.workspace.journal
    if revert is not None:
        entry = journal.revert(revert, reviewer_name(reviewer), comment)
        console.result(f"Saved entry {entry.id}, which reverts {entry.subject}.")
        return
    filters = {"reviewer": reviewer, "verdict": verdict, "cause": cause, "reason": reason}
    shown = listing.history(scope, **filters, since=since, search=search)
    if as_json:
        console.print_json({"decisions": shown})
    elif shown:
        console.print_table(_HEADINGS, map(_line, shown), right=("id", "values"))
    else:
        console.note("No decision matches." if journal.read() else "No decisions yet.")


def _line(entry: dict[str, Any]) -> tuple[object, ...]:
    why = ", ".join(filter(None, (entry["cause"], entry["reason"])))
    what = entry["verdict"] + f" ({why})" * bool(why)
    what += ", as suggested" * entry["suggested"] + ", reverted" * entry["reverted"]
    count = f"{entry['count']:,}" if entry["count"] else None
    who = entry["id"], entry["decided_at"], entry["reviewer"]
    return *who, what, count, entry["subject"], entry["comment"]
