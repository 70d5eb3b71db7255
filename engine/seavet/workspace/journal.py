"""The append-only log of decisions, as it is stored."""

import sqlite3
import threading
import uuid
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from seavet.core.errors import InputError, SeavetError
from seavet.review.decisions import Decision, Marks, in_force, replaced_by, reverted_ids
from seavet.review.signoffs import Log, SignOff
from seavet.workspace import stored_marks
from seavet.workspace.database import now, transaction

_FOR_EVER = 2**62
_COLUMNS = (
    *("verdict", "cause", "reviewer", "decided_at", "comment"),
    *("dataset", "subject", "suggested", "reverts", "reason", "source", "step"),
)
_PROGRESS = """SELECT
    (SELECT ifnull(max(id), 0) FROM decisions), (SELECT ifnull(max(rowid), 0) FROM moved_marks),
    (SELECT ifnull(max(rowid), 0) FROM signed_marks), count(*), count(withdrawn_by) FROM signoffs"""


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
        self._log = Log()
        self._moves = 0
        self._signings: tuple[int, ...] = (0, 0, 0)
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

    def record_step(self, drafts_for: Callable[[Log], Sequence[Decision]]) -> list[Decision]:
        """Store the decisions that `drafts_for` returns as one step, which one undo takes back."""
        return self._append(lambda log: _as_step(drafts_for(log)))

    def undo(
        self, reviewer: str, among: Callable[[Decision], bool] | None = None, comment: str = ""
    ) -> Decision:
        """Take back the reviewer's own latest step, and return the decision that was undone."""
        undone = []

        def latest(log: Log) -> list[Decision]:
            for decision in reversed(in_force(log)):
                if decision.reviewer == reviewer and (among is None or among(decision)):
                    undone.append(decision)
                    return _reversals(_step_of(decision, log), reviewer, comment)
            raise InputError(
                f"{reviewer} has no decision here to undo. The history can revert someone else's."
            )

        self._append(latest)
        return undone[0]

    def revert(
        self, number: int, reviewer: str, comment: str = "", *, whole_step: bool = False
    ) -> Decision:
        """Cancel anyone's entry, or all that were stored with it, by adding to the log."""

        def reversal(log: Log) -> list[Decision]:
            target = next((each for each in log if each.id == number), None)
            if target is None:
                raise InputError(f"There is no decision {number}: the log has {len(log)}.")
            if number in reverted_ids(log):
                raise InputError(f"Decision {number} has been reverted already.")
            return _reversals(_step_of(target, log) if whole_step else [target], reviewer, comment)

        return self._append(reversal)[0]

    def restore(self, choose: Callable[[Log], Sequence[Decision]]) -> list[Decision]:
        """Add decisions made elsewhere, with their own times: those that `choose` returns."""
        return self._append(choose)

    def former_marks(self) -> dict[int, list[tuple[Marks, ...]]]:
        """Where each decision lay before its record was renamed, merged or corrected."""
        with transaction(self._folder) as connection:
            return stored_marks.former(connection)

    def sign(self, draft: SignOff) -> SignOff:
        draft = replace(draft, signed_at=draft.signed_at or now())
        with transaction(self._folder, write=True) as connection:
            return stored_marks.insert_signoff(connection, draft)

    def withdraw(self, signoff: SignOff, reviewer: str) -> None:
        with transaction(self._folder, write=True) as connection:
            connection.execute(
                "UPDATE signoffs SET withdrawn_by = ?, withdrawn_at = ? WHERE id = ?",
                (reviewer, now(), signoff.id),
            )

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
        latest, moves, *signings = connection.execute(_PROGRESS).fetchone()
        with self._lock:
            kept = self._log if moves == self._moves else Log()
            known = kept[-1].id if kept else 0
            signed_anew = tuple(signings) != self._signings
            if latest > known or signed_anew:
                added = _select(connection, known)
                spans = np.array([_span(each) for each in added], dtype=np.int64).reshape(-1, 2)
                signoffs = stored_marks.signoffs(connection) if signed_anew else self._log.signoffs
                self._spans = np.concatenate([self._spans[: len(kept)], spans])
                self._log = Log((*kept, *added), signoffs)
                self._moves, self._signings = moves, tuple(signings)
            return self._log


def _span(decision: Decision) -> tuple[int, int]:
    """Its first and last instant. An undo has none of its own, and may bear on any."""
    return (
        min((int(marks.instants[0]) for marks in decision.marks), default=-_FOR_EVER),
        max((int(marks.instants[-1]) for marks in decision.marks), default=_FOR_EVER),
    )


def _as_step(drafts: Sequence[Decision]) -> list[Decision]:
    step = uuid.uuid4().hex[:12] if len(drafts) > 1 else ""
    return [replace(draft, step=step) for draft in drafts]


def _step_of(decision: Decision, log: Log) -> list[Decision]:
    """The decision, and those that were stored with it and still stand."""
    reverted = reverted_ids(log)
    others = [each for each in log if each.step == decision.step and each is not decision]
    return [decision, *(each for each in others if each.step and each.id not in reverted)]


def _reversals(targets: Sequence[Decision], reviewer: str, comment: str) -> list[Decision]:
    return _as_step([_reversal(target, reviewer, comment) for target in targets])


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
    stored_marks.insert(connection, "marks", (number,), draft.marks)
    return replace(draft, id=number or 0)


def _select(connection: sqlite3.Connection, after: int) -> tuple[Decision, ...]:
    marks = stored_marks.current(connection, after)
    decisions = []
    for number, *values in connection.execute(
        f"SELECT id, {', '.join(_COLUMNS)} FROM decisions WHERE id > ? ORDER BY id", (after,)
    ):
        entry = dict(zip(_COLUMNS, values, strict=True))
        entry["suggested"] = bool(entry["suggested"])
        decisions.append(Decision(id=number, marks=marks.get(number, ()), **entry))
    return tuple(decisions)
