"""The observations under each decision and sign-off, and how they move with their record."""

import sqlite3
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from seavet.review.decisions import Marks
from seavet.review.signoffs import SignOff

# Where marks lie after a change to a record. Those that it leaves alone come back as they are.
Move = Callable[[Marks], list[Marks]]
_FIELDS = "station, variable, instants, judged"
_OWNERS = {"marks": "decision", "moved_marks": "decision, run", "signed_marks": "signoff"}


def insert(
    connection: sqlite3.Connection, table: str, owner: tuple[Any, ...], marked: Iterable[Marks]
) -> None:
    places = ", ".join("?" * (len(owner) + 4))
    connection.executemany(
        f"INSERT INTO {table} ({_OWNERS[table]}, {_FIELDS}) VALUES ({places})",
        (
            (
                *(*owner, marks.station, marks.variable),
                marks.instants.astype("<i8").tobytes(),
                marks.values.astype("<f8").tobytes(),
            )
            for marks in marked
        ),
    )


def current(connection: sqlite3.Connection, after: int = 0) -> dict[int, tuple[Marks, ...]]:
    """The marks of each decision later than `after`, where they lie now."""
    return {number: places[-1] for number, places in _places(connection, after).items()}


def former(connection: sqlite3.Connection) -> dict[int, list[tuple[Marks, ...]]]:
    return {number: places[:-1] for number, places in _places(connection, 0).items() if places[1:]}


def signoffs(connection: sqlite3.Connection) -> list[SignOff]:
    marks = defaultdict(list)
    for number, *fields in connection.execute(f"SELECT signoff, {_FIELDS} FROM signed_marks"):
        marks[number].append(_marks(*fields))
    return [
        SignOff(station, until, reviewer, tuple(marks[number]), open_events, number, signed_at)
        for number, station, until, reviewer, open_events, signed_at in connection.execute(
            """SELECT id, station, until, reviewer, open_events, signed_at FROM signoffs
               WHERE withdrawn_by IS NULL ORDER BY id"""
        )
    ]


def insert_signoff(connection: sqlite3.Connection, draft: SignOff) -> SignOff:
    number = connection.execute(
        "INSERT INTO signoffs VALUES (NULL, ?, ?, ?, ?, ?, NULL, NULL)",
        (draft.station, draft.until, draft.reviewer, draft.open_events, draft.signed_at),
    ).lastrowid
    insert(connection, "signed_marks", (number,), draft.marks)
    return replace(draft, id=number or 0)


def move(connection: sqlite3.Connection, moves: Sequence[Move], run: int) -> None:
    """Apply the moves, in order, to every decision and sign-off."""
    for number, marks in current(connection).items():
        if (moved := _moved(marks, moves)) != marks:
            insert(connection, "moved_marks", (number, run), moved)
    for signoff in signoffs(connection):
        if (moved := _moved(signoff.marks, moves)) != signoff.marks:
            connection.execute("DELETE FROM signed_marks WHERE signoff = ?", (signoff.id,))
            insert(connection, "signed_marks", (signoff.id,), moved)
            if len(stations := {marks.station for marks in moved}) == 1:
                connection.execute(
                    "UPDATE signoffs SET station = ? WHERE id = ?", (*stations, signoff.id)
                )


def _moved(marked: tuple[Marks, ...], moves: Sequence[Move]) -> tuple[Marks, ...]:
    for each in moves:
        marked = tuple(moved for marks in marked for moved in each(marks))
    return marked


def _places(connection: sqlite3.Connection, after: int) -> dict[int, list[tuple[Marks, ...]]]:
    """For each decision, its marks as they were made and after each move."""
    found: dict[int, dict[int, list[Marks]]] = defaultdict(lambda: defaultdict(list))
    for table, run in (("marks", "0"), ("moved_marks", "run")):
        query = f"SELECT decision, {run}, {_FIELDS} FROM {table} WHERE decision > ? ORDER BY rowid"
        for number, moved_in, *fields in connection.execute(query, (after,)):
            found[number][moved_in].append(_marks(*fields))
    return {number: [tuple(marks) for marks in runs.values()] for number, runs in found.items()}


def _marks(station: str, variable: str, instants: bytes, judged: bytes) -> Marks:
    return Marks(station, variable, np.frombuffer(instants, "<i8"), np.frombuffer(judged, "<f8"))
