"""A vetted record with its gaps filled, and how well each method fills them."""

from typing import Any

import numpy as np
import pandas as pd

from seavet.core.progress import Progress
from seavet.results.filling import METHODS, Filling, fill, series_parameters
from seavet.results.writers import write_table
from seavet_dashboard.frame.feedback import explain
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.plots.series_stack import StationStack
from seavet_dashboard.frame.plots.timeline import Line
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import down, frame
from seavet_dashboard.frame.widgets.table import Column, Table
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages.gaps.experiment import Experiment
from seavet_dashboard.text import html
from seavet_dashboard.text.html import button, callout, field, headline, muted, stack, tag
from seavet_dashboard.text.palette import MEASURED, REFERENCE
from seavet_dashboard.text.wording import counted, moment, number

_METHOD_WORDS = {
    "window": "The mean of the values either side of the gap.",
    "kalman": "The station's own model, smoothed from both sides.",
    "em": "What the other stations, or the hindcast, read at that time.",
    "combined": "The other stations, or the hindcast, together with the station's own model.",
}
_CONTEXT_STEPS = 30


class GapsPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._method = str(session.page_state.get("gaps", "combined"))
        self._filling: Filling | None = None
        self._problem = ""
        self._asked: tuple[Any, ...] = ()
        self._gap: int | None = None
        self._stack = StationStack(session, self._lines(), "Filled record", selects=False)
        experiment = Experiment(session, lambda: self._stack.station)
        self._controls = View(
            actions={"method": self._choose_method, "station": self._choose_station}
        )
        self._foot = View(actions={"download": self._download, "again": lambda _: self._fill()})
        self._notes = View()
        self._table = Table(self._columns(), self._show_gaps, self._choose_gap, name="gaps")
        self._list = View(actions=self._table.actions, sizing_mode="stretch_both")
        self.keys |= {"w": self._stack.show_whole}
        self.keys |= dict.fromkeys(("j", "ArrowDown"), lambda: self._step(1))
        self.keys |= dict.fromkeys(("k", "ArrowUp"), lambda: self._step(-1))
        self.key_help = {"j ArrowDown": "Next gap", "k ArrowUp": "Previous gap"}
        self.view = frame(
            down(self._stack.view, experiment.view),
            [self._controls, experiment.controls, self._notes],
            [self._list],
            foot=self._foot,
        )

    def refresh(self, change: Change) -> None:
        if change & Change.REVIEW:
            self._show_controls()
            if self._asked != self._question():
                self._stack.choose(self._stack.station)
                self._fill()
            else:
                self._stack.refresh(Change.DECISIONS)

    def _question(self) -> tuple[Any, ...]:
        """All that the filling depends on."""
        review = self.session.review
        usable = np.packbits(review.use_for_extremes).tobytes()
        return self._method, usable, series_parameters(review.findings)

    def _fill(self) -> None:
        review, method, self._asked = self.session.review, self._method, self._question()

        def work(progress: Progress) -> Filling:
            parameters = series_parameters(review.findings)
            return fill(review.observations, review.use_for_extremes, method, parameters, progress)

        self._show(None)
        self.session.jobs.run(
            "fill", "Gaps", work, self._show, lambda error: self._show(None, explain(error))
        )

    def _show(self, filling: Filling | None, problem: str = "") -> None:
        self._filling, self._problem = filling, problem
        self._stack.load(self._lines(), filling.stations if filling else {})
        if filling and len(filling.gaps) and self._gap not in filling.gaps.index:
            self._choose_gap("0")
        else:
            self._stack.redraw()
            self._show_controls()
            self._show_gaps()
        download = button(
            "Download filled CSV", "download", cls="primary", disabled=filling is None
        )
        self._foot.show(stack(button("Try again", "again") if problem else download))
        notes = (
            tag("summary", "How it was filled"),
            filling and html.bullets(filling.notes, "small"),
        )
        self._notes.show(filling and tag("details", *notes))

    def _lines(self) -> list[Line]:
        review = self.session.review
        observations = review.observations
        kept = np.where(review.use_for_extremes, observations.values, np.nan)
        lines = [Line("observed", kept, MEASURED)]
        if observations.has_reference:
            lines.append(Line("hindcast", observations.references, REFERENCE, "dashed"))
        return lines

    def _show_controls(self) -> None:
        self._stack.caption("The band should hold 19 true values of 20.", "filled")
        review, filling = self.session.review, self._filling
        methods = html.select("method", {name: name for name in METHODS}, self._method)
        names = {name: name for name in review.observations.station_slices}
        stations = html.select("station", names, self._stack.station)
        waiting = len(review.events) - review.reviewed
        counts = filling and [
            html.row(
                headline(f"{filling.table['filled'].sum():,}", "values filled"),
                headline(f"{len(filling.gaps):,}", "gaps"),
                cls="roomy",
            ),
            muted(
                f"Of {len(filling.table):,} steps of {filling.step}. "
                f"{counted(filling.table['rejected'].count(), 'wrong value')} replaced.",
                bool(waiting) and f" Values in {counted(waiting, 'unreviewed event')} stand.",
            ),
        ]
        self._controls.show(
            stack(
                field("Method", methods, _METHOD_WORDS[self._method]),
                self._problem and callout(self._problem, warning=True),
                counts,
                len(names) > 1 and field("Station", stations),
            )
        )

    def _columns(self) -> list[Column]:
        unit = self.session.review.observations.unit
        return [
            Column("station", "Station", style="clip"),
            Column("start", "Start (UTC)", lambda gap: moment(_time(gap.start)), "tight"),
            Column("steps", "Steps", lambda gap: f"{gap.steps:,}", "number"),
            Column(
                "uncertainty",
                f"± {unit or 'sd'}",
                lambda gap: number(gap.uncertainty),
                "number",
                "The largest standard deviation in the gap.",
            ),
            Column(
                "may_hide_peak",
                "Peak?",
                lambda gap: "maybe" * gap.may_hide_peak,
                "tight",
                "The gap may hide a storm peak, which the filled values would understate.",
            ),
        ]

    def _show_gaps(self) -> None:
        if self._filling is None:
            content = [muted("Nothing is filled." if self._problem else "Filling…")]
        else:
            empty = "The record has no gaps."
            content = [
                muted("Longest first. J and K step through them."),
                self._table.html(self._filling.gaps, self._gap, empty=empty),
            ]
        self._list.show(stack(tag("h2", "Gaps"), content, cls="fill"))

    def _choose_gap(self, index: str) -> None:
        if self._filling is None or int(index) not in self._filling.gaps.index:
            return
        self._gap = int(index)
        gap = self._filling.gaps.loc[self._gap]
        step = np.ptp(self._filling.stations[gap["station"]].instants[:2])
        margin = max(_CONTEXT_STEPS * step, (gap["end"] - gap["start"]) / 2)
        self._stack.choose(gap["station"])
        self._stack.show((float(gap["start"] - margin), float(gap["end"] + margin)))
        self._show_controls()
        self._show_gaps()

    def _step(self, by: int) -> None:
        if self._filling is not None and len(self._filling.gaps):
            shown = self._table.order.apply(self._filling.gaps).index
            place = shown.get_loc(self._gap) + by if self._gap in shown else 0
            self._choose_gap(str(shown[np.clip(place, 0, len(shown) - 1)]))

    def _choose_method(self, method: str) -> None:
        if method in METHODS:
            self._method = self.session.page_state["gaps"] = method
            self._fill()

    def _choose_station(self, station: str) -> None:
        if station in self.session.review.observations.station_slices:
            self._stack.choose(station)
            self._stack.redraw()
            self._show_controls()

    def _download(self, _: str) -> None:
        filling = self._filling
        if filling is not None:
            name = f"{self.session.review.observations.name}-filled.csv"
            self.session.download(name, lambda path, _: write_table(filling.table, path))


def _time(instant: int) -> pd.Timestamp:
    return pd.Timestamp(instant, unit="ms")


PAGE = GapsPage
