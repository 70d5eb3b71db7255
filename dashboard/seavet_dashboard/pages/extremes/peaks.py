"""The peaks that move the return value most. Under review, choosing one selects it."""

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.observations import Observations
from seavet_dashboard.frame.session import NO_ROWS, Change, Session
from seavet_dashboard.frame.widgets.table import Column, Table
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text.html import muted, stack, state_label, tag
from seavet_dashboard.text.return_levels import level_change
from seavet_dashboard.text.wording import moment, number

_WITHOUT = "If its whole storm goes, or for yearly maxima its whole year."


class PeakList:
    """It keeps the last list until the next is there, so that nothing flickers."""

    def __init__(
        self,
        study: Study,
        observations: Observations,
        choose: Callable[[str], object] | None = None,
    ) -> None:
        self._study = study
        self._peaks: pd.DataFrame | None = None
        when = Column("time", "Time (UTC)", lambda line: moment(line.time), "tight")
        columns = [
            when if observations.has_time else Column("row", "Row", style="tight"),
            Column("value", "Value", _value, "number"),
            Column("change", "Without it", self._change, "number", _WITHOUT),
        ]
        if choose is not None:
            status = Column("state", "Status", _status, "tight")
            columns = [status, *columns, Column("storm", "Storm", _storm, "clip")]
        self._table = Table(columns, self._show, choose, name="peaks")
        self.view = View(
            actions=self._table.actions, sizing_mode="stretch_both", styles={"min-height": "170px"}
        )
        self._show()

    @property
    def current(self) -> int | None:
        return None

    def hear(self, news: News) -> None:
        if news & News.PEAKS or (news & News.FIT and self._study.fit is None):
            self._peaks = self._study.peaks
            self._show()

    def _change(self, line: Any) -> str:
        fit = self._study.fit
        return level_change(line.change, fit.design.limits if fit else (-np.inf, np.inf))

    def _show(self) -> None:
        peaks = self._peaks
        hint = "“Without it” is the change in the return value."
        if peaks is None:
            listing = muted("There is no fit." if self._study.error else "Weighing the peaks…")
        else:
            listing = self._table.html(peaks, self.current)
            hint += "" if peaks["used"].all() else " Struck: left out."
        heading = tag("h2", "The peaks that matter most")
        self.view.show(stack(heading, muted(hint), listing, cls="fill dense"))


class ReviewedPeaks(PeakList):
    """Takes the place of the queue: the keys move through it, and decide on its current peak."""

    def __init__(self, session: Session, study: Study) -> None:
        self._session, self._station = session, ""
        self._modelled: int | None = None
        self._stood = NO_ROWS, False  # the selection, and whether it was an event
        super().__init__(study, session.review.observations, lambda row: self._choose(int(row)))

    @property
    def current(self) -> int | None:
        if self._peaks is None:
            return None
        rows = self._peaks.index
        if not len(self._session.selection):
            return self._modelled if self._modelled in rows else None
        return next((int(row) for row in rows[rows.isin(self._session.selection)]), None)

    def refresh(self, change: Change) -> None:
        session = self._session
        self._stood = session.selection, session.event is not None
        if change & Change.SELECTION:
            self._show()

    def hear(self, news: News) -> None:
        super().hear(news)
        fit = self._study.fit
        if news & News.PEAKS and fit is not None and fit.design.station != self._station:
            self._station = fit.design.station
            event = self._session.event
            stretch = event is not None and self._session.review.evidence.long[event]
            if self._peaks is not None and len(self._peaks) and (stretch or self.current is None):
                self._choose(int(self._table.order.apply(self._peaks).index[0]), zoom=False)

    def step(self, by: int, zoom: bool = True) -> None:
        if self._peaks is not None and len(self._peaks):
            rows, current = self._table.order.apply(self._peaks).index, self.current
            place = 0 if current is None else rows.get_loc(current) + by
            self._choose(int(rows[np.clip(place, 0, len(rows) - 1)]), zoom)

    def stay(self) -> None:
        """Go back from the next event of the queue, where a decision leads, to what was decided."""
        session, (rows, was_event) = self._session, self._stood
        events = session.review.events
        index = int(events.of_row[rows].max()) if was_event else -1
        session.event = index if index >= 0 else None
        session.selection = events.rows(index) if index >= 0 else rows

    def explain(self) -> list[str]:
        """Why a decision on the selection may move the return value less than the list says."""
        fit, row = self._study.fit, self.current
        if fit is None or row is None or row < 0 or self._peaks is None:
            return []
        peak, design = self._peaks.loc[row], fit.design
        if not peak["used"]:
            return ["This peak is left out of the vetted fit."]
        rest = np.setdiff1d(design.storm_rows(row), self._session.selection)
        rest = rest[self._session.review.use_for_extremes[rest]]
        if not len(rest):
            return []
        sign = design.vetted.sign
        highest = number(
            sign * (sign * design.observations.values[rest]).max(), 2, design.observations.unit
        )
        return [f"If only this goes, the storm still peaks at {highest}."]

    def _choose(self, row: int, zoom: bool = True) -> None:
        """A flagged peak stands for its event; any other, for its storm's unflagged values.

        Within an event of weeks, it stands for its storm: a verdict on it must not take them all.
        """
        session, fit = self._session, self._study.fit
        if fit is None or self._peaks is None or row not in self._peaks.index:
            return
        if row < 0:  # a peak of the hindcast, on which there is nothing to decide
            self._modelled, session.event, session.selection = row, None, NO_ROWS
            session.changed(Change.SELECTION)
            return
        self._modelled = None
        review = session.review
        event = int(review.events.of_row[row])
        if event >= 0 and review.evidence.long[event]:
            session.event, session.selection = None, fit.design.storm_rows(row)
        elif event >= 0:
            session.event, session.selection = event, review.events.rows(event)
        else:
            rows = fit.design.storm_rows(row)
            session.event, session.selection = None, rows[~review.queued[rows]]
        session.changed(Change.SELECTION | Change.EVENT if zoom else Change.SELECTION)


def _value(line: Any) -> Any:
    if line.lower_bound:
        return tag("span", f"{number(line.value)}+", title="Or beyond: an outage cut it short")
    return number(line.value) if line.used else tag("s", number(line.value), title="Left out")


def _status(line: Any) -> Any:
    return state_label(line.state) if line.state >= 0 else "hindcast"


def _storm(line: Any) -> str:
    return "" if pd.isna(line.storm) else str(line.storm)
