"""Deciding on a choice, and undoing, with nobody there to ask."""

from collections.abc import Sequence
from dataclasses import dataclass

from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.wording import counted, listed
from seavet.review.decisions import Decision, combined, marks_of, overlap
from seavet.review.states import State
from seavet.workspace.choosing import Choice
from seavet.workspace.journal import ConflictError

_REPLACEMENTS_SHOWN = 5


@dataclass(frozen=True)
class Decided:
    decision: Decision
    notes: list[Note]


def decide(
    choice: Choice,
    verdict: str,
    reviewer: str,
    *,
    cause: str | None = None,
    reason: str = "",
    comment: str = "",
) -> Decided:
    """Store one decision on all that is chosen. It replaces others', and a warning names them."""
    workspace, reason, notes = choice.scope.workspace, reason.strip(), []
    if reason and cause is None and verdict in ("confirm", "flag"):
        known = (each for each in workspace.reasons() if each.name.casefold() == reason.casefold())
        cause = next((each.cause for each in known), None)
    if verdict == "confirm" and cause is None:
        cause = choice.suggested or "unknown"
        if not choice.suggested:
            said = "No `cause=` is given, so it is unknown: the values stay suspect."
            notes.append(Note("cause_unknown", said))
    accepted = verdict == "confirm" and cause == choice.suggested
    blank = Decision(verdict, reviewer, cause, comment, suggested=accepted, reason=reason)
    draft = _draft(choice, blank, notes)
    replacing: list[Decision] = []
    while True:
        try:
            stored = workspace.journal.record(draft, replacing=replacing)
            break
        except ConflictError as conflict:
            replacing += conflict.theirs
    for noun in ("station", "variable"):
        covered = {getattr(marks, noun) for marks in stored.marks}
        if len(covered) > 1 and not getattr(choice.scope, f"{noun}s"):
            said = f"It covers {counted(len(covered), noun)}. `{noun}=` narrows a decision."
            notes.append(Note("wide_decision", said))
    return Decided(stored, [*notes, *replacement_notes("This REPLACES", replacing)])


def undo(choice: Choice, reviewer: str, comment: str = "") -> Decision:
    """Take back the reviewer's latest step that touches the choice, and return its decision."""
    if choice.all_open:
        raise InputError("Undo takes back one step, so it does not go with `all_open=`.")
    journal = choice.scope.workspace.journal
    if not (choice.events or choice.has_period or choice.scope.narrowed):
        return journal.undo(reviewer, None, comment)
    marks = [each for review, rows in choice.rows() for each in marks_of(review.observations, rows)]
    return journal.undo(reviewer, lambda decision: overlap(decision.marks, marks), comment)


def replacement_notes(lead: str, theirs: Sequence[Decision]) -> list[Note]:
    texts = [
        f"{lead} decision {each.id}, {each} at {each.decided_at}."
        for each in theirs[:_REPLACEMENTS_SHOWN]
    ]
    if rest := [each.id for each in theirs[_REPLACEMENTS_SHOWN:]]:
        texts.append(f"{lead} {counted(len(rest), 'more decision')}: {listed(rest, 30)}.")
    notes = [warning("decision_replaced", text) for text in texts]
    return notes + [Note("kept_in_history", "An undo brings back what was replaced.")] * bool(
        theirs
    )


def _draft(choice: Choice, blank: Decision, notes: list[Note]) -> Decision:
    if not (choice.events or choice.has_period or choice.all_open):
        raise InputError("Say what to decide on: `event=`, `start=` and `end=`, or `all_open=`.")
    if choice.all_open and blank.verdict == "flag":
        raise InputError("Open events are flagged already. To flag, give `start=` and `end=`.")
    drafts, impossible, present = [], 0, 0
    refusal = InputError(f"Nothing matches {choice}. `seavet events` lists the events.")
    for review, rows in choice.rows():
        try:
            drafts.append(
                review.draft(
                    rows,
                    blank.verdict,
                    blank.reviewer,
                    cause=blank.cause,
                    reason=blank.reason,
                    comment=blank.comment,
                    subject=str(choice),
                    suggested=blank.suggested,
                )
            )
        except InputError as error:  # another dataset may still have something in the period
            refusal = error
        impossible += int(review.findings.impossible[rows].sum())
        present += int((review.states[rows] != State.MISSING).sum())
    if not drafts:
        raise refusal
    draft = combined(drafts)
    if draft.verdict == "confirm" and (left := present - draft.count) > 0:
        said = f"{counted(left, 'unflagged value is', 'unflagged values are')} left alone."
        notes.append(Note("unflagged_left", f"{said} The verdict flag covers those too."))
    if impossible and (draft.verdict == "override" or draft.cause in ("storm", "model")):
        notes.append(
            warning(
                "impossible_called_real",
                f"This calls physically impossible values real ({impossible:,} of them), so they "
                "now count in the extremes. An undo takes it back.",
            )
        )
    return draft
