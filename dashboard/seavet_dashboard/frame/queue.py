"""The event queue, worst first, with its filters and its progress."""

from contextlib import nullcontext
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import panel as pn
from markupsafe import Markup

from seavet.core.arrays import Integers
from seavet.core.errors import InputError
from seavet.review.states import AWAITING, SETTLED, State
from seavet_dashboard.frame import sight
from seavet_dashboard.frame.deciding import Decider, Suggestion
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.signing import offer_sign_off
from seavet_dashboard.frame.widgets.sections import Sections
from seavet_dashboard.frame.widgets.table import Column, Table
from seavet_dashboard.frame.widgets.view import Actions
from seavet_dashboard.text import html
from seavet_dashboard.text.html import button, muted, row, select, tag
from seavet_dashboard.text.wording import counted, moment, number


class Queue:
    def __init__(self, session: Session, decider: Decider, sections: Sections) -> None:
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
            "sign": lambda _: offer_sign_off(session),
        }
        self._tally = sections.add("tally", {})
        self.view = sections.add("queue", {**self._table.actions, **actions})

    def refresh(self, change: Change) -> None:
        if self._decider.is_ahead:  # it is drawn in a moment, with the decision
            return
        session = self._session
        # A new threshold's count goes out with its flags, before the evidence has been weighed.
        recut = Change.FINDINGS in change and change != Change.ALL
        with pn.io.immediate_dispatch() if recut else nullcontext():
            self._tally.show(self._progress())
        self._table.order = session.filter.order
        queue = session.scope.queue
        empty = "No event matches the filter." if len(queue) else "Nothing is flagged."
        touched = session.scope.touched(session.picked)
        self.view.show(
            self._filters(),
            tag("div", self._shortcuts(), cls="row wrap small"),
            self._table.html(session.shown, session.event, touched, empty),
        )

    def next_status_filter(self) -> None:
        chosen = self._session.filter
        names = list(chosen.options(self._session.scope.queue)["status"])
        self._filter("status", names[(names.index(chosen.status) + 1) % len(names)])

    def offer_suggestions(self) -> None:
        def accept(offered: Suggestion) -> None:
            events = self._decider.open_suggestions().get(offered, np.empty(0, dtype=int))
            self._decider.decide_events(
                events, "confirm", offered.cause, suggested=True, reason=offered.reason
            )

        choices = [
            Choice(f"{counted(len(events), 'event')} as {offered}…", partial(accept, offered))
            for offered, events in self._decider.open_suggestions().items()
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
        whole = self._session.whole
        count = Column("count", "n", lambda line: f"{line.count:,}", "number", "Values in it.")
        columns = [
            Column("state", "Status", _status, "tight"),
            several and Column("station", "Station", style="clip"),
            whole and Column("variable", "Variable", _variables, "clip"),
            when,
            not (several or whole) and count,
            not whole and Column("score", "Score", lambda line: _score(line.score), "number"),
            Column("kind", "Kind", _kind, "clip", "What it looks like."),
            not (several and whole)
            and Column("suggested_cause", "Hint", _hint, "clip", "A storm, a reason or a cause."),
        ]
        return [column for column in columns if column]

    def _progress(self) -> Markup:
        states = self._session.scope.states
        total, done = len(states), int(SETTLED[states].sum())
        deferred = int((states == State.DEFERRED).sum())
        due = done == total and self._session.scope.queue["new"].any()
        words = f"{done:,} of {total:,} reviewed"
        return row(
            tag("h2", "Events"),
            tag("progress", value=done, max=max(total, 1), cls="grow", aria_hidden="true"),
            tag("b", words, cls="progress"),
            bool(deferred) and html.badge(f"{deferred:,} deferred"),
            button(
                "Sign off…",
                "sign",
                cls="small primary" if due else "small quiet",
                title="Record that you have vetted this station up to a time",
                disabled=not self._session.may_change,
            ),
        )

    def _filters(self) -> Markup:
        chosen = self._session.filter
        menus = [
            select(f"filter:{name}", options, getattr(chosen, name), aria_label=f"Filter by {name}")
            for name, options in chosen.options(self._session.scope.queue).items()
            if len(options) > 1
        ]
        return row(
            menus,
            html.text_input(
                "filter:text",
                chosen.text,
                placeholder="Search",
                title="A station, variable, storm, date, kind, reason or method",
                aria_label="Search the queue",
                data_live=True,
                data_enter="filter:text",
                cls="grow",
            ),
            cls="small filters",
        )

    def _shortcuts(self) -> list[Any]:
        session = self._session
        queue, waiting = session.scope.queue, AWAITING[session.scope.states]
        events, digest = self._impossible()
        impossible = int(queue["count"].to_numpy()[events].sum())
        suggested = int((queue["suggested_cause"].notna().to_numpy() & waiting).sum())
        return [
            bool(impossible)
            and button(
                html.state_label(State.IMPOSSIBLE, f"Confirm {impossible:,} impossible as sensor"),
                "impossible",
                digest,
                data_decides=True,
                disabled=not self._session.may_change,
                title="Confirm every physically impossible value as a sensor fault",
            ),
            bool(suggested)
            and button(f"{counted(suggested, 'suggestion')}…", "suggestions", key="g"),
        ]

    def _choose(self, index: str) -> None:
        if int(index) < len(self._session.scope.queue):
            self._session.choose_event(int(index))

    def _impossible(self) -> tuple[Integers, str]:
        """The open events of impossible values, and their digest."""
        scope = self._session.scope
        events = np.flatnonzero(scope.states == State.IMPOSSIBLE)
        return events, sight.digest(scope.reviews, scope.rows_of(events) if len(events) else {})

    def _confirm_impossible(self, offered: str) -> None:
        events, digest = self._impossible()
        if offered != digest:
            raise InputError("Nothing was saved: the impossible values have changed meanwhile.")
        self._decider.decide_events(events, "confirm", "sensor", preview=False)

    def _filter(self, name: str, value: str) -> None:
        session = self._session
        allowed = session.filter.options(session.scope.queue)
        if name != "text" and value not in allowed.get(name, ()):
            return
        setattr(session.filter, name, value)
        # The keys must never decide on an event that the queue does not show.
        if session.event is not None and session.event in session.shown.index:
            session.changed(Change.QUEUE)
        else:
            session.choose_event(session.next_open_event())


def _status(line: Any) -> Markup:
    return html.state_label(line.state, "stale" if line.stale else None)


def _variables(line: Any) -> str:
    return line.variable + f" +{len(line.variables) - 1}" * (len(line.variables) > 1)


def _kind(line: Any) -> str:
    return "" if pd.isna(line.kind) else line.kind


def _score(score: float) -> str:
    return f"{score:.2g}" if 0 < score < 1 or score >= 1e5 else number(score, 1)


def _hint(line: Any) -> str:
    waiting = AWAITING[line.state]
    if line.reason:
        return f"{line.reason}?" if waiting else line.reason
    if not pd.isna(line.storm):
        return line.storm
    return f"{line.suggested_cause}?" if waiting and not pd.isna(line.suggested_cause) else ""
