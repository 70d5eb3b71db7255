"""The stations that fail again and again, each of which can be decided at once."""

from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.detectors.network.sct import rank_stations
from seavet.review.states import SETTLED, State
from seavet_dashboard.frame.deciding import Decider
from seavet_dashboard.frame.inspector import VERDICT_KEYS
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.table import Column, Table
from seavet_dashboard.frame.widgets.view import Actions, View
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.text.html import button, muted, row, stack, state_label, tag
from seavet_dashboard.text.wording import BLANK, counted

_AGAIN = 2  # failures
_OFFERED_KEYS = ("x", "o")


class Ranking:
    def __init__(self, session: Session, decider: Decider, focus: Focus) -> None:
        self._session, self._decider, self._focus = session, decider, focus
        self._ranking = pd.DataFrame()
        columns = [
            Column("station", "Station", _station, "tight"),
            Column("failures", "Fails", _failures, "number", "Of the times that it was tested."),
            Column("bias", "Bias", _bias, "number", "The median of value less estimate."),
        ]
        self._table = Table(columns, self._show, self._choose, name="ranking")
        actions: Actions = {"decide": self._decide, "next": lambda _: self.choose_next()}
        self.view = View(actions={**self._table.actions, **actions})

    def refresh(self, change: Change) -> None:
        review = self._session.review
        if change & Change.FINDINGS:
            ranking = rank_stations(review.findings.main, _AGAIN)
            self._ranking = ranking.set_index("station", drop=False).rename_axis(None)
        if change & Change.REVIEW:
            # Open states come first, so a station is open while any of its events is.
            states = review.queue.groupby("station")["state"].min()
            self._ranking["state"] = states.reindex(self._ranking.index)
        if change & (Change.REVIEW | Change.SELECTION):
            self._show()

    def choose_next(self) -> None:
        """Go down the ranking to the next station that is not settled, or else to any."""
        ranking, current = self._table.order.apply(self._ranking), self._current()
        if len(ranking):
            place = ranking.index.get_loc(current) if current in ranking.index else -1
            onward = np.roll(np.arange(len(ranking)), -place - 1)
            settled = SETTLED[ranking["state"].to_numpy()[onward]]
            self._choose(ranking.index[onward[np.argmin(settled)]])

    def _current(self) -> str | None:
        case = self._focus.case
        return None if case is None else self._focus.names(np.array([case.row]))[0]

    def _events(self, station: str) -> Integers:
        """The station's events that are not settled, so that earlier verdicts stand; or all."""
        review = self._session.review
        events = np.flatnonzero(review.queue["station"] == station)
        waiting = events[~SETTLED[review.event_states[events]]]
        return waiting if len(waiting) else events

    def _choose(self, station: str) -> None:
        session, events = self._session, self._events(station)
        if len(events) == 1:
            session.choose_event(int(events[0]))
        else:
            session.select(np.flatnonzero(np.isin(session.review.events.of_row, events)), zoom=True)

    def _decide(self, key: str, station: str) -> None:
        _, verdict, cause, _, _ = VERDICT_KEYS[key]
        self._decider.decide_events(self._events(station), verdict, cause)

    def _show(self) -> None:
        current, ranking = self._current(), self._ranking
        heading = row(
            tag("b", f"Repeated failures ({len(ranking):,})", cls="grow clip"),
            bool(len(ranking))
            and button("", "next", key="r", cls="quiet", aria_label="Next station in the ranking",
                       title="Next station in the ranking"),
        )  # fmt: skip
        if not len(ranking):
            self.view.show(heading, muted("No station fails more than once."))
            return
        listing = tag(
            "div",
            self._table.html(ranking, current),
            cls="stack small dense",
            style="max-height:clamp(124px, 100vh - 620px, 320px)",
        )
        self.view.show(stack(heading, listing, self._offer(current), cls="ranking"))

    def _offer(self, station: str | None) -> Any:
        if station is None or station not in self._ranking.index:
            return muted("Choose a station, to decide on all its flags at once.")
        buttons = [
            button(state_label(state, label), f"decide:{key}", station, title=help, cls="grow")
            for key, (label, _, _, state, help) in VERDICT_KEYS.items()
            if key in _OFFERED_KEYS
        ]
        counts = self._session.review.queue["count"].iloc[self._events(station)]
        flags = counted(int(counts.sum()), "flag")
        return [muted(f"Decide on {flags} of {station}:"), row(buttons, cls="small")]


def _station(line: Any) -> Any:
    hint = f"{line.station}: {State(line.state).word}"
    label = state_label(line.state, line.station)
    return tag("div", label, title=hint, cls="clip", style="max-width:clamp(104px, 8.6vw, 150px)")


def _failures(line: Any) -> str:
    """An impossible value fails without being tested, so failures can outnumber tests."""
    tested = line.failures <= line.evaluated
    return f"{line.failures:,}/{line.evaluated:,}" if tested else f"{line.failures:,}"


def _bias(line: Any) -> str:
    return f"{line.bias:+z.1f}" if np.isfinite(line.bias) else BLANK
