"""Records and their deliveries, as rows of the database."""

import json
import sqlite3
from collections.abc import Sequence
from dataclasses import replace

from seavet import __version__
from seavet.core.errors import WorkspaceError
from seavet.workspace import stored_marks
from seavet.workspace.catalogue import Aliases, Dataset
from seavet.workspace.database import now
from seavet.workspace.deliveries import Delivery
from seavet.workspace.draft import Draft


class OutdatedError(WorkspaceError):
    code = "outdated"

    def __init__(self, name: str) -> None:
        super().__init__(f"Someone else has just changed {name}, so nothing was saved. Try again.")


def select(connection: sqlite3.Connection, known: Sequence[Dataset] = ()) -> list[Dataset]:
    """Every record, oldest first. Those of `known` that are current are not read again."""
    by_run = {dataset.run: dataset for dataset in known}
    return [
        by_run.get(run) or _read(connection, number)
        for number, run in connection.execute("SELECT id, run FROM records ORDER BY id").fetchall()
    ]


def used_files(connection: sqlite3.Connection) -> set[str]:
    query = """SELECT file FROM records UNION SELECT file FROM deliveries
               UNION SELECT json_extract(tracks, '$.file') FROM records WHERE tracks NOT NULL"""
    return {file for (file,) in connection.execute(query)}


def store(connection: sqlite3.Connection, draft: Draft, numbers: Sequence[int]) -> None:
    """Write these records of the draft, with their tables, and move their decisions."""
    _check_current(select(connection, list(draft.base.values())), draft, numbers)
    changed = [draft.records[number] for number in numbers]
    for file in {file for each in changed for file in each.stored_files} & draft.unsaved.keys():
        draft.tables.write(file, draft.unsaved[file])
    for number in numbers:  # first, since one may take the name of another
        connection.execute("DELETE FROM deliveries WHERE record = ?", (number,))
        connection.execute("DELETE FROM records WHERE id = ?", (number,))
    runs = [_insert(connection, each, draft.reviewer, draft.actions[each.id]) for each in changed]
    if moves := [move for number, move in draft.moves if number in numbers]:
        stored_marks.move(connection, moves, runs[-1])


def _check_current(stored: Sequence[Dataset], draft: Draft, numbers: Sequence[int]) -> None:
    changed = [draft.records[number] for number in numbers]
    for theirs in stored:
        base = draft.base.get(theirs.id)
        if base is not None and base.run == theirs.run:
            continue
        arrived = base is None or base.version != theirs.version
        for own in changed:
            related = not set(own.summary.stations).isdisjoint(theirs.summary.stations)
            if own.id == theirs.id or own.name == theirs.name or (arrived and related):
                raise OutdatedError(own.name)


def _insert(connection: sqlite3.Connection, dataset: Dataset, reviewer: str, action: str) -> int:
    """Returns the number of the run that the change is logged as."""
    run = log_run(connection, dataset.name, dataset.recipe_text, reviewer, action)
    connection.execute(
        "INSERT INTO records VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)",
        (
            *(dataset.id, dataset.name, dataset.file, dataset.description, dataset.tracks),
            *(dataset.recipe_text, dataset.summary_text, dataset.flags),
            *(json.dumps(vars(dataset.aliases)), dataset.context, dataset.removed, run),
        ),
    )
    connection.executemany(
        "INSERT INTO deliveries VALUES (?, ?, ?, ?, ?)",
        ((dataset.id, *each.as_row()) for each in dataset.deliveries),
    )
    return run


def log_run(
    connection: sqlite3.Connection, name: str, recipe: str, reviewer: str, action: str
) -> int:
    values = (name, now(), reviewer, __version__, recipe, action)
    return (
        connection.execute("INSERT INTO runs VALUES (NULL, ?, ?, ?, ?, ?, ?)", values).lastrowid
        or 0
    )


def _read(connection: sqlite3.Connection, number: int) -> Dataset:
    query = """SELECT records.*, runs.reviewer FROM records JOIN runs ON runs.id = run
               WHERE records.id = ?"""
    *plain, aliases, context, removed, run, reviewer = connection.execute(
        query, (number,)
    ).fetchone()
    deliveries = connection.execute(
        "SELECT id, file, description, facts FROM deliveries WHERE record = ? ORDER BY id",
        (number,),
    )
    return replace(
        Dataset(*plain),
        aliases=Aliases(**json.loads(aliases)),
        context=bool(context),
        removed=bool(removed),
        deliveries=tuple(Delivery.from_row(*row) for row in deliveries),
        run=run,
        changed_by=reviewer,
    )
