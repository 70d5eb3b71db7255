"""The event queue, worst first, with its filters and its progress."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from markupsafe import Markup

from seavet.core.arrays import Integers
from seavet.core.errors import InputError
from seavet.review.decisions import CAUSES
from seavet.review.states import AWAITING, State
from seavet_dashboard.frame import sight
from seavet_dashboard.frame.deciding import Decider
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.queue_filter import KIND_FILTERS, STATUS_FILTERS
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.table import Column, Table
from seavet_dashboard.frame.widgets.view import Actions, View
from seavet_dashboard.text import html
from seavet_dashboard.text.html import button, muted, row, select, stack, tag
from seavet_dashboard.text.wording import counted, moment, number


class Queue:
    def __init__(self, session: Session, decider: Decider) -> None:
        self._session, self._decider = session, decider
        self._table = Table(
            self._columns(),
            changed=lambda: session.changed(Change.QUEUE),
            choose=self._choose,
            order=session.filter.order,
            name="queue",
        )
        actions: Actions = {
            "filter": self._filter,
            "impossible": self._confirm_impossible,
            "suggestions": lambda _: self.offer_suggestions(),
        }
        self.view = View(
            actions={**self._table.actions, **actions},
            sizing_mode="stretch_both",
            styles={"min-height": "170px"},
        )

    def refresh(self, change: Change) -> None:
        session = self._session
        review = session.review
        shown = session.filter.events(review)
        touched = set(np.unique(review.events.of_row[session.selection]).tolist())
        empty = "No event matches the filter." if len(review.events) else "Nothing is flagged."
        self.view.show(
            stack(
                self._progress(),
                self._filters(),
                tag("div", self._shortcuts(), cls="row wrap small"),
                self._table.html(shown, session.event, touched, empty),
                cls="fill narrow" if len(review.observations.station_slices) > 1 else "fill",
            )
        )

    def next_status_filter(self) -> None:
        names = list(STATUS_FILTERS)
        self._filter("status", names[(names.index(self._session.filter.status) + 1) % len(names)])

    def offer_suggestions(self) -> None:
        def accept(cause: str) -> None:
            events = self._decider.open_with_suggestion(cause)
            self._decider.decide_events(events, "confirm", cause, suggested=True)

        counts = {cause: len(self._decider.open_with_suggestion(cause)) for cause in CAUSES}
        choices = [
            Choice(f"{counted(count, 'event')} as {cause}…", partial(accept, cause))
            for cause, count in counts.items()
            if count
        ]
        body = muted(
            "Choose a kind. You will see its events and the reasons before anything is decided, "
            "and the log will show that the decision came from a suggestion."
            if choices
            else "No open event has a suggestion."
        )
        self._session.feedback.ask(
            Question("Accept suggestions", body, (*choices, Choice("Close")))
        )

    def _columns(self) -> list[Column]:
        observations = self._session.review.observations
        several = len(observations.station_slices) > 1
        when = Column("start", "Start (UTC)", lambda line: moment(line.start), "tight")
        if not observations.has_time:
            when = Column("first_row", "Row", style="tight")
        return [
            Column("state", "Status", _status, "tight"),
            *([Column("station", "Station", style="clip")] if several else []),
            when,
            Column("count", "n", lambda line: f"{line.count:,}", "number", "Values in the event."),
            Column("score", "Score", lambda line: _score(line.score), "number"),
            Column("suggested_cause", "Hint", _hint, "clip", "The storm, or the suggested cause."),
        ]

    def _progress(self) -> Markup:
        review = self._session.review
        total, deferred = len(review.events), int((review.event_states == State.DEFERRED).sum())
        words = f"{review.reviewed:,} of {total:,} reviewed"
        return row(
            tag("h2", "Events"),
            tag(
                "progress", value=review.reviewed, max=max(total, 1), cls="grow", aria_hidden="true"
            ),
            tag("b", words, cls="progress"),
            bool(deferred) and html.badge(f"{deferred:,} deferred"),
        )

    def _filters(self) -> Markup:
        chosen = self._session.filter
        statuses = {name: label for name, (label, _) in STATUS_FILTERS.items()}
        kinds = {name: label for name, (label, _) in KIND_FILTERS.items()}
        return row(
            select("filter:status", statuses, chosen.status, aria_label="Filter by status"),
            select("filter:kind", kinds, chosen.kind, aria_label="Filter by kind"),
            html.text_input(
                "filter:text",
                chosen.text,
                placeholder="Search",
                title="A station, storm, date or method",
                aria_label="Search the queue",
                data_live=True,
                data_enter="filter:text",
                cls="grow",
            ),
            cls="small",
        )

    def _shortcuts(self) -> list[Any]:
        review = self._session.review
        impossible = int(review.events.counts[review.event_states == State.IMPOSSIBLE].sum())
        suggested = sum(len(self._decider.open_with_suggestion(cause)) for cause in CAUSES)
        return [
            bool(impossible)
            and button(
                html.state_label(State.IMPOSSIBLE, f"Confirm {impossible:,} impossible as sensor"),
                "impossible",
                self._impossible()[1],
                data_decides=True,
                disabled=not self._session.may_change,
                title="Confirm every physically impossible value as a sensor fault",
            ),
            bool(suggested)
            and button(f"{counted(suggested, 'suggestion')}…", "suggestions", key="g"),
        ]

    def _choose(self, index: str) -> None:
        if int(index) < len(self._session.review.events):
            self._session.choose_event(int(index))

    def _impossible(self) -> tuple[Integers, str]:
        """The open events of impossible values, and their digest."""
        review = self._session.review
        events = np.flatnonzero(review.event_states == State.IMPOSSIBLE)
        return events, sight.digest(review, review.events.peak[events]) + str(
            review.events.counts[events].sum()
        )

    def _confirm_impossible(self, offered: str) -> None:
        events, digest = self._impossible()
        if offered != digest:
            raise InputError("Nothing was saved: the impossible values have changed meanwhile.")
        self._decider.decide_events(events, "confirm", "sensor", preview=False)

    def _filter(self, name: str, value: str) -> None:
        session = self._session
        allowed = {"status": STATUS_FILTERS, "kind": KIND_FILTERS, "text": [value]}
        if value not in allowed.get(name, ()):
            return
        setattr(session.filter, name, value)
        # The keys must never decide on an event that the queue does not show.
        if (
            session.event is not None
            and session.event in session.filter.events(session.review).index
        ):
            session.changed(Change.QUEUE)
        else:
            session.choose_event(session.next_open_event())


def _status(line: Any) -> Markup:
    return html.state_label(line.state, "stale" if line.stale else None)


def _score(score: float) -> str:
    return f"{score:.2g}" if 0 < score < 1 or score >= 1e5 else number(score, 1)


def _hint(line: Any) -> str:
    if not pd.isna(line.storm):
        return line.storm
    offered = AWAITING[line.state] and not pd.isna(line.suggested_cause)
    return f"{line.suggested_cause}?" if offered else ""
