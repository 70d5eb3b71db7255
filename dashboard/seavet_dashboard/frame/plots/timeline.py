"""A station's record in time, with its flags and the storms that passed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from bokeh import events, models

from seavet.core.arrays import Floats, Integers
from seavet.core.times import HOUR_MS
from seavet_dashboard.frame.plots.figures import (
    Chart,
    fixed_range,
    key,
    new_figure,
    padded,
    set_range,
)
from seavet_dashboard.frame.plots.linked import LinkedPoints, state_legend
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.html import button, tag
from seavet_dashboard.text.palette import STORM_SHADE

_CONTEXT_STEPS = 60  # shown on each side of an event
_GAP_STEPS = 3  # a line is broken where more than this is missing
_BINS = 700
_FEW_POINTS = 400
_MOST_STORM_NAMES = 14
_NAME_LINES = 3
_LINE_PIXELS = 12
_LETTER_SHARE = 1 / 85  # of the width of a narrow plot


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    values: Floats  # one for every observation; NaN leaves a gap
    colour: str
    dash: str = "solid"
    scales: bool = True  # whether the vertical axis makes room for it


def thinned(x: Floats, y: Floats, step: float, bins: int = _BINS) -> tuple[Floats, Floats]:
    """A line that looks the same at screen size: each bin's lowest and highest, gaps left open."""
    known = np.isfinite(y)
    x, y = x[known], y[known]
    if len(x) > 2 * bins:
        width = (x[-1] - x[0]) / bins
        starts = np.flatnonzero(np.diff((x - x[0]) // width, prepend=-1))
        y = np.c_[np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)].ravel()
        x, step = np.repeat(x[starts], 2), max(step, width)
    breaks = np.flatnonzero(np.diff(x) > _GAP_STEPS * step) + 1
    return np.insert(x, breaks, x[breaks]), np.insert(y, breaks, np.nan).astype(np.float32)


def name_lines(starts: Sequence[float], names: Sequence[str], width: float) -> list[int | None]:
    """The highest line on which each name runs into no earlier one; None where all are taken."""
    ends = [-np.inf] * _NAME_LINES
    lines: list[int | None] = [None] * len(names)
    for place in np.argsort(starts):
        line = next((line for line, end in enumerate(ends) if end <= starts[place]), None)
        if line is not None:
            ends[line] = starts[place] + (len(names[place]) + 1) * _LETTER_SHARE * width
        lines[place] = line
    return lines


class Timeline(LinkedPoints):
    """Shows one station, and zooms to each chosen event. The first line holds the flags.

    With no `station` it follows the selection from station to station. Rows stand in for times
    where the data has none.
    """

    def __init__(
        self,
        session: Session,
        lines: Sequence[Line],
        y_label: str,
        station: str | None = None,
        x_range: models.Range1d | None = None,
    ) -> None:
        observations = session.review.observations
        self.lines, self._follows = list(lines), station is None
        self._instants = observations.instants.astype(float)
        self._whole = padded(self._instants, share=0.01)
        self._step = float(observations.step or (HOUR_MS if observations.has_time else 1))
        plot = new_figure(
            "time (UTC)" if observations.has_time else "row",
            y_label,
            time_axis=observations.has_time,
            x_range=x_range or fixed_range(self._whole),
            y_range=fixed_range((0, 1)),
            tools="xpan,xwheel_zoom,reset",
        )
        if observations.has_time:
            plot.xaxis[0].formatter.update(context=models.DatetimeTickFormatter(
                minutes="%d %b %Y", hours="%d %b %Y", days="%Y", months="", years="",
            ), context_which="start")  # fmt: skip
        self._storms = models.ColumnDataSource(
            {"left": [], "right": [], "name": [], "top": [], "drop": []}
        )
        plot.vstrip("left", "right", source=self._storms, color=STORM_SHADE, alpha=0.2)
        plot.text(
            "right", "top", "name", source=self._storms, text_color="#2f8fd0", x_offset=3,
            y_offset="drop", text_font_size="11px", text_font_style="bold", text_baseline="top",
        )  # fmt: skip
        self._sources = [models.ColumnDataSource({"x": [], "y": []}) for _ in lines]
        for line, source in reversed(list(zip(lines, self._sources, strict=True))):
            plot.line(
                "x", "y", source=source, color=line.colour, line_dash=line.dash, line_width=1.3
            )
        self._dots = models.ColumnDataSource({"x": [], "y": []})
        plot.scatter("x", "y", source=self._dots, size=3, color=lines[0].colour, line_color=None)
        super().__init__(session, plot, self._instants, observations.values)
        self.show_station(station or next(iter(observations.station_slices)))

    def show_station(self, station: str) -> None:
        self.station, self._rows = station, self.session.review.observations.station_slices[station]
        self.x = np.full(len(self._instants), np.nan)
        self.x[self._rows] = self._instants[self._rows]

    def refresh(self, change: Change) -> None:
        selection = self.session.selection
        if change & Change.SELECTION and len(selection) and self._follows:
            station = self.session.review.observations.table["station"].iloc[selection[0]]
            if station != self.station:
                self.show_station(station)
                change |= Change.EVENT
        if change & Change.EVENT:
            self.zoom_to(selection)
        elif change & Change.FINDINGS:
            self.draw_storms()
            super().refresh(change)
        else:
            super().refresh(change)

    def zoom_to(self, rows: Integers) -> None:
        """Show these observations in their context; with none, the whole record."""
        if not len(rows):
            self.show_whole()
            return
        first, last = self._instants[rows].min(), self._instants[rows].max()
        margin = max(_CONTEXT_STEPS * self._step, (last - first) / 2)
        start, end = self._whole
        set_range(self.plot.x_range, (max(first - margin, start), min(last + margin, end)))
        self.redraw()

    def show_whole(self) -> None:
        set_range(self.plot.x_range, self._whole)
        self.redraw()

    def draw_background(self) -> None:
        instants = self._instants[self._rows]
        start, stop = np.searchsorted(instants, self.x_span) + self._rows.start
        shown = slice(max(start - 1, self._rows.start), min(stop + 1, self._rows.stop))
        x, possible = self._instants[shown], ~self.session.review.findings.impossible[shown]
        drawn = [line.values[shown] for line in self.lines]
        drawn[0] = np.where(possible, drawn[0], np.nan)
        thin = [thinned(x, y, self._step) for y in drawn]
        for source, (thin_x, thin_y) in zip(self._sources, thin, strict=True):
            source.data = {"x": thin_x, "y": thin_y}
        few = len(x) <= _FEW_POINTS
        self._dots.data = {"x": x if few else [], "y": drawn[0] if few else []}
        scaled = [y for (_, y), line in zip(thin, self.lines, strict=True) if line.scales]
        set_range(self.plot.y_range, padded(*scaled, share=0.1))
        self.draw_storms()

    def draw_storms(self) -> None:
        passes = self.session.review.findings.passes(self.station)
        if passes is None:
            return
        enters, leaves = (
            passes[end].dt.as_unit("ms").astype("int64").to_numpy(float)
            for end in ("enters", "leaves")
        )
        shown = (leaves >= self.x_span[0]) & (enters <= self.x_span[1])
        names, rights = passes["name"][shown].tolist(), leaves[shown].tolist()
        lines: list[int | None] = [None] * len(names)
        if len(names) <= _MOST_STORM_NAMES:
            lines = name_lines(rights, names, self.x_span[1] - self.x_span[0])
        data = {
            "left": enters[shown].tolist(),
            "right": rights,
            "name": ["" if line is None else name for name, line in zip(names, lines, strict=True)],
            "drop": [2 + _LINE_PIXELS * (line or 0) for line in lines],
            "top": [self.y_span[1]] * len(names),
        }
        if data != self._storms.data:
            self._storms.data = data

    def _moved(self, event: events.RangesUpdate) -> None:
        set_range(self.plot.x_range, (event.x0, event.x1))
        self.redraw()

    def _reset(self, event: events.Reset) -> None:
        self.show_whole()


class TimelineChart:
    """A timeline under its legend, with the button that shows the whole record."""

    def __init__(self, session: Session, timeline: Timeline, share: float = 1) -> None:
        self._session, self.timeline = session, timeline
        reading = "The chosen event is ringed."
        if session.review.findings.tracks is not None:
            reading += " A shaded stretch is a storm within the radius."
        if session.review.findings.impossible.any():
            reading += " Impossible values are pinned to the edge."
        actions = {"whole": lambda _: timeline.show_whole()}
        self._chart = Chart("Record", reading, timeline.plot, share=share, actions=actions)
        self.view = self._chart.view

    def refresh(self, change: Change) -> None:
        self.timeline.refresh(change)
        if change & Change.REVIEW:
            self._chart.caption(
                [
                    key(line.colour, line.label, "━" if line.dash == "solid" else "╍")
                    for line in self.timeline.lines
                ],
                state_legend(self._session),
                tag("span", cls="grow"),
                button("Whole record", "whole", key="w", cls="quiet small"),
            )
