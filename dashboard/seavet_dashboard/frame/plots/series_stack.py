"""Several stations' records, one above the other on one time axis."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import panel as pn
from bokeh import models

from seavet.core.arrays import Floats, Integers
from seavet.detectors.series.arima_stations import companions
from seavet.methods.series.stretches import Stretches
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, key, set_range
from seavet_dashboard.frame.plots.linked import state_legend
from seavet_dashboard.frame.plots.timeline import Line, Timeline
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import down
from seavet_dashboard.text.html import button, tag
from seavet_dashboard.text.palette import FILLED
from seavet_dashboard.views.layers import Layer, Span, padded, words
from seavet_dashboard.views.traces import filled_layers

MOST_PANELS = 4
_MOST_LABELS = 25
_MOST_LABELLED = 500  # flags in view
_AXIS_PIXELS = 62
_NAME_LOOK: dict[str, Any] = {
    "anchor": "top_left", "text_font_style": "bold", "background_fill_color": "#24323d",
    "background_fill_alpha": 0.8, "padding": (4, 1), "border_radius": 3,
}  # fmt: skip


class StationPanel(Timeline):
    """A timeline with its station's name, its filled stretches and a word beside each flag."""

    def __init__(
        self,
        session: Session,
        lines: Sequence[Line],
        station: str,
        x_range: models.Range1d,
    ) -> None:
        observations = session.review.observations
        alone = len(observations.station_slices) == 1
        label = observations.label if alone else observations.unit or ""
        super().__init__(session, lines, label, station, x_range)
        self.stretches: Mapping[str, Stretches | None] = {}
        self.labels: np.ndarray | None = None  # a word for every observation, or ""
        self._alone = alone
        # Panels are too low for a toolbar each, and equal borders keep their times in line.
        self.pan = self.plot.select_one({"type": models.PanTool})
        self.plot.toolbar.active_drag = self.pan
        self.plot.update(toolbar_location=None, min_border_left=66, min_border_right=16)
        self.plot.yaxis[0].ticker.desired_num_ticks = 6 if alone else 3

    def draw_background(self) -> None:
        super().draw_background()
        if not self._alone:
            corner = [self.x_span[0]], [self.y_span[1]]
            self.canvas.draw([words("station", *corner, [self.station], "white", **_NAME_LOOK)])

    def resized(self) -> None:
        self.draw_flags()
        self.draw_selection()

    def underlay(self, span: Span | None) -> list[Layer]:
        return filled_layers(span and self.stretches.get(self.station), span or (0, 0))

    def draw_flags(self) -> None:
        super().draw_flags()
        if self.labels is None:
            return
        rows, x, y = self._visible(np.flatnonzero(self.session.review.findings.flagged))
        # A word is left out where a later flag, or its word, would lie on it.
        across, up = self._in_pixels(x, y)
        kept = np.arange(len(rows) if len(rows) <= _MOST_LABELLED else 0)
        across, up = across[kept], up[kept]
        near = (across - across[:, None] < 40) & (np.abs(up - up[:, None]) < 12)
        kept = kept[~np.triu(near, 1).any(axis=1)]
        kept = kept[:0] if len(kept) > _MOST_LABELS else kept
        text = self.labels[rows[kept]].tolist()
        self.canvas.draw(
            [words("types", x[kept], y[kept], text, x_offset=9, text_font_style="bold")]
        )

    def _shown_y(self, rows: Integers | slice) -> Floats:
        """In so low a panel, the usual margin would cut a pinned flag in half."""
        y, (low, high) = self.y[rows], self.y_span
        edge = (high - low) * 9 / self.pixels[1]
        pinned = self.session.review.findings.impossible[rows]
        return np.where(pinned, np.clip(y, low + edge, high - edge), y)


class StationStack:
    """Shows every station, or of many the chosen one and those that correlate best with it."""

    def __init__(self, session: Session, lines: Sequence[Line], title: str, selects: bool) -> None:
        observations = session.review.observations
        self._session, self._names = session, list(observations.station_slices)
        self._companions: dict[str, list[str]] = {}
        self._whole = padded(observations.instants.astype(float), share=0.01)
        self._x_range = fixed_range(self._whole)
        self.station = self._names[0]
        self.panels = [
            StationPanel(session, lines, name, self._x_range) for name in self._names[:MOST_PANELS]
        ]
        *upper, lowest = (panel.plot for panel in self.panels)
        actions = {"whole": lambda _: self.show_whole(), "drag": self._choose_drag}
        self._chart = Chart(title, "", lowest, share=5, actions=actions)
        self.view = self._chart.view
        # The lowest panel also holds the time axis, so the others start that much smaller.
        self.view[-1].styles |= {"flex": f"1 1 {_AXIS_PIXELS}px"}
        for place, plot in enumerate(upper, 1):
            plot.xaxis.visible = False
            pane = pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0, autodispatch=False)
            self.view.insert(place, down(pane))
        self._arranged = len(self.panels) == len(self._names)
        self._selects, self._selecting, self._legend = selects, False, list[Any]()

    def choose(self, station: str) -> bool:
        """Whether the panels now hold other stations, and must be drawn again."""
        if len(self._names) <= MOST_PANELS or (self._arranged and station == self.station):
            self.station = station
            return False
        review = self._session.review
        if station not in self._companions:
            possible = ~review.findings.impossible
            self._companions[station] = companions(review.observations, possible, station)
        for panel, name in zip(self.panels, [station, *self._companions[station]], strict=False):
            panel.show_station(name)
        self.station, self._arranged = station, True
        return True

    def load(
        self,
        lines: Sequence[Line],
        stretches: Mapping[str, Stretches | None],
        labels: np.ndarray | None = None,
    ) -> None:
        """Take other numbers for the same lines. They show when the panels are next drawn."""
        for panel in self.panels:
            panel.lines, panel.stretches, panel.labels = list(lines), stretches, labels

    def redraw(self) -> None:
        for panel in self.panels:
            panel.redraw()

    def refresh(self, change: Change) -> None:
        for panel in self.panels:
            panel.refresh(change)

    def show(self, span: Span) -> None:
        set_range(self._x_range, span)
        self.redraw()

    def show_whole(self) -> None:
        self.show(self._whole)

    def caption(self, reading: str, filled: str = "") -> None:
        findings = self._session.review.findings
        if len(self._names) > 1:
            label = findings.observations.label
            reading = f"{label[0].upper()}{label[1:]} at each station. {reading}"
        if len(self._names) > MOST_PANELS:
            reading += f" Below {self.station} are the three that correlate best with it."
        if findings.tracks is not None:
            reading += " Blue shade is a storm."
        if findings.impossible.any():
            reading += " Impossible values are pinned to the edge."
        self._chart.how_to_read = reading
        keys = [
            key(line.colour, line.label, "━" if line.dash == "solid" else "╍")
            for line in self.panels[0].lines
        ]
        self._legend = [
            keys,
            bool(filled) and key(FILLED, filled, "◇"),
            state_legend(self._session),
        ]
        self._show_legend()

    def _choose_drag(self, _: str) -> None:
        self._selecting = not self._selecting
        for panel in self.panels:
            panel.plot.toolbar.active_drag = panel.box if self._selecting else panel.pan
        self._show_legend()

    def _show_legend(self) -> None:
        drag = self._selects and button(
            "Select", "drag", cls="quiet small", aria_pressed=str(self._selecting).lower(),
            title="A drag draws a box round values, in place of moving the time axis",
        )  # fmt: skip
        whole = button("Whole record", "whole", key="w", cls="quiet small")
        self._chart.caption(self._legend, tag("span", cls="grow"), drag, whole)
