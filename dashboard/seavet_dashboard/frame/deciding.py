"""From a key or a button to a stored decision, and on to the next event."""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
import panel as pn

from seavet.core.arrays import Integers
from seavet.core.errors import InputError
from seavet.review.decisions import Decision
from seavet.review.states import AWAITING, State
from seavet.review.station import Selection, draft_across
from seavet.workspace import ConflictError
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.session import NO_ROWS, Change, Session
from seavet_dashboard.text.html import bullets, callout, stack, table, tag
from seavet_dashboard.text.wording import counted, moment

_PREVIEW_LINES = 200
_SELECTION, _INTERVAL = "a selection", "an interval"


class Suggestion(NamedTuple):
    cause: str
    reason: str = ""

    def __str__(self) -> str:
        return f"{self.cause}, {self.reason}" if self.reason else self.cause


class Decider:
    """Nothing is shown as decided until the workspace has it on disk."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.comment = ""  # goes with the next decision
        self.whole_queue = False  # the next decision is for every event that the filter shows
        self.made = 0
        self.goes_ahead = True  # to the next event, while a decision is being written
        self.is_ahead = False

    def set_scope(self, whole_queue: bool) -> None:
        self.whole_queue = whole_queue
        self._session.changed(Change.QUEUE)

    def decide(self, verdict: str, cause: str | None = None, reason: str = "") -> None:
        """Decide on the current event, the interval, the selection, or the whole queue."""
        session = self._session
        if self.whole_queue:  # the preview shows what this is about
            self.decide_events(session.shown.index.to_numpy(), verdict, cause, reason=reason)
            return
        session.check_seen()
        picked = session.picked
        if not any(map(len, picked.values())):
            raise InputError("Choose an event in the queue, or select points in a plot, first.")
        if session.event_name is not None:
            self._settle(self._draft(picked, verdict, cause, reason, session.event_name))
            return
        reviews, interval = session.scope.reviews, session.interval is not None
        unflagged = {
            name: rows[~reviews[name].queued[rows] & (reviews[name].states[rows] != State.MISSING)]
            for name, rows in picked.items()
        }
        missed = sum(map(len, unflagged.values()))
        any_flag = any(reviews[name].queued[rows].any() for name, rows in picked.items())
        if verdict == "flag" and missed:
            picked = unflagged
        elif verdict == "confirm" and missed and (interval or not any_flag):
            verdict = "flag"  # the reviewer names the cause of something that the detector missed
        draft = self._draft(picked, verdict, cause, reason, _INTERVAL if interval else _SELECTION)
        left = missed if verdict not in ("flag", "comment") else 0
        aside = f" {counted(left, 'unflagged value')} left alone: F flags them." if left else ""
        self.record(draft, aside=aside)

    def decide_events(
        self,
        events: Integers,
        verdict: str,
        cause: str | None = None,
        suggested: bool = False,
        preview: bool = True,
        reason: str = "",
    ) -> None:
        """One decision, and so one undo, for many events."""
        self._session.check_may_change()
        if not len(events):
            raise InputError("No event matches. Widen the queue's filter first.")
        rows, about = self._session.scope.rows_of(events), counted(len(events), "event")
        draft = self._draft(rows, verdict, cause, reason, about, suggested)
        if preview:
            self._preview(events, draft)
        else:
            self.record(draft)

    def suggestion(self, event: int) -> Suggestion | None:
        queue = self._session.scope.queue
        cause, reason = (
            queue[name].iloc[event] for name in ("suggested_cause", "suggested_reason")
        )
        return None if pd.isna(cause) else Suggestion(cause, "" if pd.isna(reason) else reason)

    def accept_suggestion(self) -> None:
        session = self._session
        session.check_seen()
        offered = None if session.event is None else self.suggestion(session.event)
        if offered is None or session.event_name is None:
            raise InputError("There is no suggestion for this: the evidence is too weak.")
        self._settle(self._draft(session.picked, "confirm", *offered, session.event_name, True))

    def open_suggestions(self) -> dict[Suggestion, Integers]:
        """The open events, by what is suggested for them."""
        queue = self._session.scope.queue
        waiting = queue[AWAITING[queue["state"]] & queue["suggested_cause"].notna()]
        groups = waiting.groupby(
            [waiting["suggested_cause"], waiting["suggested_reason"].fillna("")]
        )
        return {Suggestion(*each): events.to_numpy() for each, events in groups.groups.items()}

    def undo(self) -> None:
        """Take back this reviewer's latest step on these variables, and stand on it again."""
        session = self._session
        reviews = session.scope.reviews
        stations = session.review.observations.station_slices

        def is_here(decision: Decision) -> bool:
            return any(m.variable in reviews and m.station in stations for m in decision.marks)

        undone = session.workspace.journal.undo(session.reviewer, is_here)

        def where() -> int | None:
            found = session.scope.find(undone.subject)
            if found is None and undone.subject == _INTERVAL:
                first = min(marks.instants[0] for marks in undone.marks)
                last = max(marks.instants[-1] for marks in undone.marks)
                variables = {marks.variable for marks in undone.marks} & reviews.keys()
                covered = session.scope.interval(first, last, variables, {})
                found = min(session.scope.touched(covered), default=None)
            return session.next_open_event() if found is None else found

        session.catch_up(where)
        session.feedback.say(f"Undone: {undone}.")

    def record(self, draft: Decision, replacing: Sequence[Decision] = (), aside: str = "") -> None:
        self._store(draft, self._onward(draft), replacing, aside)

    def _settle(self, draft: Decision) -> None:
        """Decide on the current event. The browser draws the next one while the disk is written."""
        session, onward = self._session, self._onward(draft)
        here, shown = session.event, session.shown.index
        order = np.roll(shown.to_numpy(), -shown.get_loc(here))[1:] if here in shown else NO_ROWS
        waiting = order[AWAITING[session.scope.states[order]]]
        if onward is None or not self.goes_ahead or not len(waiting):
            self._store(draft, onward)
            return
        self.is_ahead = True
        try:
            with pn.io.immediate_dispatch():
                session.choose_event(int(waiting[0]))
        finally:
            self.is_ahead = False
        self._store(draft, None, back=lambda: session.choose_event(here))

    def _store(
        self,
        draft: Decision,
        onward: Callable[[], int | None] | None,
        replacing: Sequence[Decision] = (),
        aside: str = "",
        back: Callable[[], None] = lambda: None,
    ) -> None:
        session = self._session
        seen = session.log[-1].id if session.log else 0
        try:
            stored = session.workspace.journal.record(draft, seen=seen, replacing=replacing)
        except ConflictError as conflict:
            back()
            session.catch_up()
            self._show_conflict(draft, [*replacing, *conflict.theirs])
            return
        except Exception:
            back()
            raise
        self.comment, self.whole_queue = "", False
        self.made += 1
        session.catch_up(onward)
        session.feedback.say(f"Saved: {stored}.{aside}")

    def _draft(
        self,
        picked: Selection,
        verdict: str,
        cause: str | None,
        reason: str,
        about: str,
        suggested: bool = False,
    ) -> Decision:
        return draft_across(
            self._session.scope.reviews,
            picked,
            verdict,
            self._session.reviewer,
            cause=cause,
            reason=reason,
            comment=self.comment.strip(),
            subject=about,
            suggested=suggested,
        )

    def _onward(self, draft: Decision) -> Callable[[], int | None] | None:
        """How to find the next open event once the draft is stored; None to stay."""
        session = self._session
        old, shown, here = session.scope, session.shown.index, session.event
        if draft.subject == _INTERVAL:  # it goes on only from an event that was widened or trimmed
            here = min(old.touched(session.picked), default=None)
        settles = draft.verdict != "comment" and (draft.verdict != "flag" or draft.cause)
        if not settles or (here is None and draft.subject in (_SELECTION, _INTERVAL)):
            return None
        place = shown.get_loc(here) if here in shown else -1
        # What is left of a trimmed event comes first, and otherwise the current one comes last.
        order = np.roll(shown.to_numpy(), -place - (place < 0 or draft.subject != _INTERVAL))

        def onward() -> int | None:
            new, events = session.scope, order
            if new.grouping is not old.grouping:  # a decision can renumber the events
                found = (new.event_at(*old.anchor(event)) for event in order)
                events = np.array([event for event in found if event is not None], dtype=int)
            waiting = events[AWAITING[new.states[events]]]
            if len(waiting) or len(events):
                return int(waiting[0] if len(waiting) else events[-1])
            return session.next_open_event()

        return onward

    def _preview(self, events: Integers, draft: Decision) -> None:
        scope = self._session.scope
        chosen = scope.queue.iloc[events]
        decided = int((~AWAITING[chosen["state"]]).sum())
        real = draft.verdict == "override" or draft.cause in ("storm", "model")
        impossible = int(chosen["impossible"].sum()) if real else 0
        lines = [
            (
                line.id,
                line.status,
                " ".join(scope.reasons(line.Index)[:1]),
                f"{line.count:,}",
            )
            for line in chosen.head(_PREVIEW_LINES).itertuples()
        ]
        body = stack(
            f"This decides {counted(draft.count, 'value')} at once. One undo takes it back.",
            bool(decided) and callout(f"{decided:,} are decided already.", warning=True),
            bool(impossible)
            and callout(f"{impossible:,} hold physically impossible values.", warning=True),
            tag("div", table(("Event", "Status", "Evidence", "Values"), lines, 3), cls="scroll"),
            len(chosen) > len(lines) and f"… and {len(chosen) - len(lines):,} more.",
        )
        title = f"{draft.action.capitalize()}: {draft.subject}"
        choices = (Choice(f"Decide {draft.subject}", lambda: self.record(draft)), Choice("Cancel"))
        self._session.feedback.ask(Question(title, body, choices))

    def _show_conflict(self, draft: Decision, theirs: list[Decision]) -> None:
        body = stack(
            bullets(
                f"{each}, {moment(each.decided_at)} UTC" + (each.comment and f": “{each.comment}”")
                for each in theirs[:10]
            ),
            len(theirs) > 10 and f"… and {len(theirs) - 10:,} more.",
            f"Yours, {draft.action}, has not been saved.",
        )
        choices = (
            Choice("Keep theirs"),
            Choice("Replace with mine", lambda: self.record(draft, theirs)),
        )
        self._session.feedback.ask(Question("Someone has already decided this", body, choices))
