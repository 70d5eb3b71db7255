"""From a key or a button to a stored decision, and on to the next event."""

from collections.abc import Callable, Sequence

import numpy as np

from seavet.core.arrays import Integers
from seavet.core.errors import InputError
from seavet.review.decisions import Decision
from seavet.review.states import AWAITING
from seavet.workspace import ConflictError
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.html import bullets, callout, stack, table, tag
from seavet_dashboard.text.wording import counted, moment

_PREVIEW_LINES = 200


class Decider:
    """Nothing is shown as decided until the workspace has it on disk."""

    def __init__(self, session: Session) -> None:
        self._session = session
        self.comment = ""  # goes with the next decision
        self.whole_queue = False  # the next decision is for every event that the filter shows
        self.made = 0

    def set_scope(self, whole_queue: bool) -> None:
        self.whole_queue = whole_queue
        self._session.changed(Change.QUEUE)

    def decide(self, verdict: str, cause: str | None = None) -> None:
        """Decide on the current event, the selection, or the whole queue."""
        session = self._session
        if self.whole_queue:  # the preview shows what this is about
            shown = session.filter.events(session.review)
            self.decide_events(shown.index.to_numpy(), verdict, cause)
            return
        session.check_seen()
        review, rows = session.review, session.selection
        if not len(rows):
            raise InputError("Choose an event in the queue, or select points in a plot, first.")
        if session.event is not None:
            self.record(self._draft(rows, verdict, cause, review.events.ids[session.event]))
            return
        flagged = review.queued[rows]
        if verdict == "flag" and not flagged.all():
            rows = rows[~flagged]
        elif verdict == "confirm" and not flagged.any():
            verdict = "flag"  # the reviewer names the cause of something that the detector missed
        draft = self._draft(rows, verdict, cause, "a selection")
        left = len(rows) - draft.count
        aside = f" {counted(left, 'unflagged value')} left alone: F flags them." if left else ""
        self.record(draft, aside=aside)

    def decide_events(
        self,
        events: Integers,
        verdict: str,
        cause: str | None = None,
        suggested: bool = False,
        preview: bool = True,
    ) -> None:
        """One decision, and so one undo, for many events."""
        self._session.check_may_change()
        review = self._session.review
        if not len(events):
            raise InputError("No event matches. Widen the queue's filter first.")
        rows = np.flatnonzero(np.isin(review.events.of_row, events))
        draft = self._draft(rows, verdict, cause, counted(len(events), "event"), suggested)
        if preview:
            self._preview(events, draft)
        else:
            self.record(draft)

    def accept_suggestion(self) -> None:
        self._session.check_seen()
        review, event = self._session.review, self._session.event
        cause = None if event is None else review.evidence.suggestions.causes[event]
        if event is None or cause is None:
            raise InputError("There is no suggestion for this: the evidence is too weak.")
        rows, name = review.events.rows(event), review.events.ids[event]
        self.record(self._draft(rows, "confirm", cause, name, suggested=True))

    def open_with_suggestion(self, cause: str) -> Integers:
        queue = self._session.review.queue
        return np.flatnonzero(AWAITING[queue["state"]] & (queue["suggested_cause"] == cause))

    def undo(self) -> None:
        """Take back this reviewer's latest step in this dataset, and stand on it again."""
        session = self._session
        observations = session.review.observations
        undone = session.workspace.journal.undo(
            session.reviewer, lambda decision: decision.dataset == observations.name
        )

        def where() -> int | None:
            found = session.review.find_event(undone.subject)
            return session.next_open_event() if found is None else found

        session.catch_up(where)
        session.feedback.say(f"Undone: {undone}.")

    def record(self, draft: Decision, replacing: Sequence[Decision] = (), aside: str = "") -> None:
        session = self._session
        seen = session.log[-1].id if session.log else 0
        onward = self._onward(draft)
        try:
            stored = session.workspace.journal.record(draft, seen=seen, replacing=replacing)
        except ConflictError as conflict:
            session.catch_up()
            self._show_conflict(draft, [*replacing, *conflict.theirs])
            return
        self.comment, self.whole_queue = "", False
        self.made += 1
        session.catch_up(onward)
        session.feedback.say(f"Saved: {stored}.{aside}")

    def _draft(
        self, rows: Integers, verdict: str, cause: str | None, about: str, suggested: bool = False
    ) -> Decision:
        return self._session.review.draft(
            rows,
            verdict,
            self._session.reviewer,
            cause=cause,
            comment=self.comment.strip(),
            subject=about,
            suggested=suggested,
        )

    def _onward(self, draft: Decision) -> Callable[[], int | None] | None:
        """How to find the next open event once the draft is stored; None to stay."""
        session = self._session
        about_event = session.event is not None or draft.subject != "a selection"
        if draft.verdict in ("comment", "flag") or not about_event:
            return None
        shown = session.filter.events(session.review).index
        place = shown.get_loc(session.event) if session.event in shown else -1
        # By observation, since a decision can renumber the events. The current one comes last.
        peaks = session.review.events.peak[np.roll(shown.to_numpy(), -place - 1)]

        def onward() -> int | None:
            events = session.review.events.of_row[peaks]
            events = events[events >= 0]
            waiting = events[AWAITING[session.review.event_states[events]]]
            if len(waiting) or len(events):
                return int(waiting[0] if len(waiting) else events[-1])
            return session.next_open_event()

        return onward

    def _preview(self, events: Integers, draft: Decision) -> None:
        review = self._session.review
        chosen = review.queue.iloc[events]
        decided = int((~AWAITING[chosen["state"]]).sum())
        real = draft.verdict == "override" or draft.cause in ("storm", "model")
        impossible = int(chosen["impossible"].sum()) if real else 0
        lines = [
            (
                line.id,
                line.status,
                " ".join(review.evidence.suggestions.reasons(line.Index)[:1]),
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
