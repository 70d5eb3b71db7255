"""Two instruments by time or row: the statistic, their difference, or the directions themselves."""

import numpy as np

from seavet.methods.circular.angles import wrap
from seavet_dashboard.frame.plots.figures import Chart, key
from seavet_dashboard.frame.plots.linked import state_legend
from seavet_dashboard.frame.plots.timeline import Line, Timeline
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.pages.directions.scatter import label_as_compass, tick_in_degrees
from seavet_dashboard.text.html import button, tag
from seavet_dashboard.text.palette import MEASURED, REFERENCE, THRESHOLD

# name: (the vertical axis, how to read it)
_VIEWS = {
    "Statistic": (
        "|COVRATIO − 1|",
        "How much the fit changes without each pair. Stuck runs are put above all others.",
    ),
    "Difference": (
        "difference (°)",
        "The value less the reference. A lasting step means that an instrument was turned.",
    ),
    "Directions": (
        "direction (°)",
        "The axis is centred on the directions in view, so that crossing north is no jump.",
    ),
}


class CompassTimeline(Timeline):
    """Its lines are directions, drawn within half a turn of the middle of those in view."""

    def draw_background(self) -> None:
        columns = self.session.review.findings.main.result.columns
        both = columns["value_degrees"], columns["reference_degrees"]
        left, right = self.x_span
        seen = np.concatenate([each[(self.x >= left) & (self.x <= right)] for each in both])
        sectors = np.bincount((seen[np.isfinite(seen)] // 30).astype(int) % 12, minlength=12)
        cut = 30 * int(sectors.argmin()) + 15 if sectors.min() < sectors.max() / 50 else 0
        turned = [cut + 180 + wrap(each - cut - 180, 360) for each in both]
        self.lines = [
            Line(line.label, values, line.colour, line.dash)
            for line, values in zip(self.lines, turned, strict=True)
        ]
        self.y = turned[0]
        super().draw_background()


class RecordChart:
    def __init__(self, session: Session, share: float = 1) -> None:
        self._session = session
        self._name = str(session.page_state.get("directions", "Statistic"))
        self.timeline = self._timeline()
        actions = {"whole": lambda _: self.show_whole(), "view": self._show}
        self._chart = Chart("Record", "", self.timeline.plot, share=share, actions=actions)
        self.view = self._chart.view

    def refresh(self, change: Change) -> None:
        if change & Change.FINDINGS:
            self.timeline.lines = self._lines()
            self.timeline.y = self.timeline.lines[0].values
            if not change & Change.EVENT:
                self.timeline.redraw()
        self.timeline.refresh(change)
        if change & Change.REVIEW:
            self._caption()

    def show_whole(self) -> None:
        self.timeline.show_whole()

    def show_next(self) -> None:
        names = list(_VIEWS)
        self._show(names[(names.index(self._name) + 1) % len(names)])

    def _show(self, name: str) -> None:
        if name not in _VIEWS or name == self._name:
            return
        self._name = self._session.page_state["directions"] = name
        old, self.timeline = self.timeline, self._timeline()
        self.timeline.show_station(old.station)
        self.timeline.plot.x_range.update(start=old.x_span[0], end=old.x_span[1])
        self.timeline.redraw()
        self._chart.replace(self.timeline.plot)
        self._caption()

    def _timeline(self) -> Timeline:
        kind = CompassTimeline if self._name == "Directions" else Timeline
        timeline = kind(self._session, self._lines(), _VIEWS[self._name][0])
        timeline.y = timeline.lines[0].values
        if self._name != "Statistic":
            style = label_as_compass if kind is CompassTimeline else tick_in_degrees
            style(timeline.plot.yaxis[0])
        return timeline

    def _lines(self) -> list[Line]:
        main = self._session.review.findings.main
        result, observations = main.result, main.observations
        if self._name == "Statistic":
            cutoff = np.full(len(observations), result.cutoff)
            return [Line("", result.score, MEASURED), Line("cut-off", cutoff, THRESHOLD, "dashed")]
        if self._name == "Difference":
            centre = result.model["offset_degrees"]
            return [Line("", centre + wrap(result.columns["difference"] - centre, 360), MEASURED)]
        reference = observations.reference_name or "reference"
        return [
            Line(observations.variable, result.columns["value_degrees"], MEASURED),
            Line(reference, result.columns["reference_degrees"], REFERENCE, "dashed"),
        ]

    def _caption(self) -> None:
        self._chart.how_to_read = _VIEWS[self._name][1]
        views = [
            button(name, "view", name, aria_pressed=str(name == self._name).lower())
            for name in _VIEWS
        ]
        self._chart.caption(
            tag("span", views, tag("kbd", "T", title="T shows the next"), cls="row small"),
            [
                key(line.colour, line.label, "━" if line.dash == "solid" else "╍")
                for line in self.timeline.lines
                if line.label
            ],
            state_legend(self._session),
            tag("span", cls="grow"),
            button("Whole record", "whole", key="w", cls="quiet small"),
        )
