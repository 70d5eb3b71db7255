"""`seavet history`: who decided what, when and why."""

from typing import Annotated

import typer

from seavet.core.errors import InputError, suggest
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import (
    AsJson,
    DatasetNames,
    Stations,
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
    stations: Stations = None,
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
    import pandas as pd

    from seavet.results.writers.provenance import log_entry
    from seavet.review.decisions import CAUSES, VERDICTS, concerning, reverted_ids
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import chosen_datasets, instant

    workspace = Workspace(folder)
    if revert is not None:
        entry = workspace.journal.revert(revert, reviewer_name(reviewer), comment)
        console.result(f"Saved entry {entry.id}, which reverts {entry.subject}.")
        return
    for word, kind, known in ((verdict, "verdict", VERDICTS), (cause, "cause", CAUSES)):
        if word is not None and word not in known:
            raise InputError(f"'{word}' is no {kind}. {suggest(word, known)}")
    log = workspace.journal.read()
    reverted = reverted_ids(log)
    if stations or datasets:
        chosen = chosen_datasets(workspace, datasets or (), stations or ())
        keys = {
            (station, each.details["variable"])
            for each in chosen
            for station in each.summary.stations
            if not stations or station in stations
        }
        log = tuple(concerning(log, keys))
    first = pd.Timestamp(instant(since, "--since"), unit="ms").isoformat() if since else ""
    shown = [
        each
        for each in log
        if reviewer in (None, each.reviewer)
        and verdict in (None, each.verdict)
        and cause in (None, each.cause)
        and each.decided_at >= first
        and search.casefold() in f"{each.subject}\n{each.comment}".casefold()
    ]
    if as_json:
        console.print_json({"decisions": [log_entry(each, reverted) for each in shown]})
    elif shown:
        rows = (
            (
                *(each.id, each.decided_at, each.reviewer),
                each.action
                + ", as suggested" * each.suggested
                + ", reverted" * (each.id in reverted),
                *(f"{each.count:,}" if each.marks else None, each.subject, each.comment),
            )
            for each in shown
        )
        console.print_table(_HEADINGS, rows, right=("id", "values"))
    else:
        console.note("No decision matches." if workspace.journal.read() else "No decisions yet.")
