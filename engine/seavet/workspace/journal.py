"""The append-only log of decisions, as it is stored."""

import sqlite3
import threading
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from seavet.core.errors import InputError, SeavetError
from seavet.review.decisions import Decision, Marks, in_force, replaced_by, reverted_ids
from seavet.workspace.database import now, transaction

Log = tuple[Decision, ...]
_FOR_EVER = 2**62
_COLUMNS = (
    *("verdict", "cause", "reviewer", "decided_at", "comment"),
    *("dataset", "subject", "suggested", "reverts"),
)


class ConflictError(SeavetError):
    """Someone else has decided on these observations. Nothing was saved."""

    def __init__(self, theirs: Sequence[Decision]) -> None:
        self.theirs = list(theirs)
        more = f", and {len(theirs) - 1} more" if len(theirs) > 1 else ""
        super().__init__(f"Already decided: {theirs[0]} at {theirs[0].decided_at}{more}.")


class Journal:
    """Safe to share between threads, and beside other processes."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._log: Log = ()
        self._spans = np.empty((0, 2), dtype=np.int64)  # row for row with the log
        self._lock = threading.Lock()

    def read(self) -> Log:
        """The whole log. It is the same object for as long as nothing is added."""
        with transaction(self._folder) as connection:
            return self._catch_up(connection)

    def record(
        self, draft: Decision, *, seen: int | None = None, replacing: Sequence[Decision] = ()
    ) -> Decision:
        """Store a decision; when this returns, it is on disk.

        Raises ConflictError where it would replace another reviewer's decision, or one later
        than the entry `seen`, unless the reviewer was shown it and it is among `replacing`.
        """
        accepted = {each.id for each in replacing}

        def checked(log: Log) -> list[Decision]:
            theirs = [
                each
                for each in replaced_by(draft, self._near(draft, log))
                if each.id not in accepted
                and (each.reviewer != draft.reviewer or (seen is not None and each.id > seen))
            ]
            if theirs:
                raise ConflictError(theirs)
            return [draft]

        return self._append(checked)[0]

    def undo(
        self, reviewer: str, among: Callable[[Decision], bool] | None = None, comment: str = ""
    ) -> Decision:
        """Take back the reviewer's own latest step, and return the decision that was undone."""
        undone = []

        def latest(log: Log) -> list[Decision]:
            for decision in reversed(in_force(log)):
                if decision.reviewer == reviewer and (among is None or among(decision)):
                    undone.append(decision)
                    return [_reversal(decision, reviewer, comment)]
            raise InputError(
                f"{reviewer} has no decision here to undo. The history can revert someone else's."
            )

        self._append(latest)
        return undone[0]

    def revert(self, number: int, reviewer: str, comment: str = "") -> Decision:
        """Cancel anyone's entry, by adding a new one."""

        def reversal(log: Log) -> list[Decision]:
            target = next((each for each in log if each.id == number), None)
            if target is None:
                raise InputError(f"There is no decision {number}: the log has {len(log)}.")
            if number in reverted_ids(log):
                raise InputError(f"Decision {number} has been reverted already.")
            return [_reversal(target, reviewer, comment)]

        return self._append(reversal)[0]

    def restore(self, choose: Callable[[Log], Sequence[Decision]]) -> list[Decision]:
        """Add decisions made elsewhere, with their own times: those that `choose` returns."""
        return self._append(choose)

    def _append(self, drafts_for: Callable[[Log], Sequence[Decision]]) -> list[Decision]:
        # The drafts are judged inside the write lock, against all that has been stored.
        with transaction(self._folder, write=True) as connection:
            return [_insert(connection, draft) for draft in drafts_for(self._catch_up(connection))]

    def _near(self, draft: Decision, log: Log) -> list[Decision]:
        """The entries that can bear on the draft, so that a long log is not walked in Python."""
        (first, last), spans = _span(draft), self._spans[: len(log)]
        return [log[i] for i in np.flatnonzero((spans[:, 0] <= last) & (spans[:, 1] >= first))]

    def _catch_up(self, connection: sqlite3.Connection) -> Log:
        # Take SQLite's lock before ours, so that no thread waits for one while holding the other.
        latest = connection.execute("SELECT max(id) FROM decisions").fetchone()[0] or 0
        with self._lock:
            known = self._log[-1].id if self._log else 0
            if latest > known:
                added = _select(connection, known)
                self._spans = np.concatenate([self._spans, [_span(each) for each in added]])
                self._log += added
            return self._log


def _span(decision: Decision) -> tuple[int, int]:
    """Its first and last instant. An undo has none of its own, and may bear on any."""
    return (
        min((int(marks.instants[0]) for marks in decision.marks), default=-_FOR_EVER),
        max((int(marks.instants[-1]) for marks in decision.marks), default=_FOR_EVER),
    )


def _reversal(target: Decision, reviewer: str, comment: str) -> Decision:
    subject = f"decision {target.id}, {target}" if target.marks else f"undo {target.id}"
    return Decision(
        "undo", reviewer, None, comment, dataset=target.dataset, subject=subject, reverts=target.id
    )


def _insert(connection: sqlite3.Connection, draft: Decision) -> Decision:
    draft = replace(draft, decided_at=draft.decided_at or now())
    number = connection.execute(
        f"INSERT INTO decisions ({', '.join(_COLUMNS)}) VALUES ({', '.join('?' * len(_COLUMNS))})",
        [getattr(draft, column) for column in _COLUMNS],
    ).lastrowid
    connection.executemany(
        "INSERT INTO marks VALUES (?, ?, ?, ?, ?)",
        (
            (
                number,
                marks.station,
                marks.variable,
                marks.instants.astype("<i8").tobytes(),
                marks.values.astype("<f8").tobytes(),
            )
            for marks in draft.marks
        ),
    )
    return replace(draft, id=number or 0)


def _select(connection: sqlite3.Connection, after: int) -> Log:
    marks = defaultdict(list)
    for number, station, variable, instants, judged in connection.execute(
        "SELECT decision, station, variable, instants, judged FROM marks WHERE decision > ?",
        (after,),
    ):
        marks[number].append(
            Marks(station, variable, np.frombuffer(instants, "<i8"), np.frombuffer(judged, "<f8"))
        )
    decisions = []
    for number, *values in connection.execute(
        f"SELECT id, {', '.join(_COLUMNS)} FROM decisions WHERE id > ? ORDER BY id", (after,)
    ):
        entry = dict(zip(_COLUMNS, values, strict=True))
        entry["suggested"] = bool(entry["suggested"])
        decisions.append(Decision(id=number, marks=tuple(marks[number]), **entry))
    return tuple(decisions)
