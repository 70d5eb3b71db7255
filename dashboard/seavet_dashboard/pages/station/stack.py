"""The lanes in view, with their flags, the storms that passed and what is picked."""

from collections.abc import Callable
from typing import Any

import numpy as np
from bokeh import events, models

from seavet.review.station import Station
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.canvas import Canvas
from seavet_dashboard.frame.plots.figures import (
    FrameSize,
    date_axis,
    fixed_range,
    new_figure,
    set_range,
)
from seavet_dashboard.frame.plots.linked import MOST_GLYPHS, add_flags, add_rings
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.pages.station.lines import Lines
from seavet_dashboard.pages.station.scales import HEADING_PIXELS, Scale, slots
from seavet_dashboard.pages.station.window import Window
from seavet_dashboard.text.palette import GUIDE, REFERENCE, SELECTION, SENSORS
from seavet_dashboard.views.density import uncrowded
from seavet_dashboard.views.lanes import (
    Marks,
    Sensor,
    Trace,
    extremes_layer,
    flag_marks,
    joined,
    lane_traces,
    marks_at,
    source_marks,
)
from seavet_dashboard.views.layers import Layer, Span, boxes, dots, levels, source_layer, uprights
from seavet_dashboard.views.traces import storm_layers

BORDERS = {"left": 46, "right": 14, "top": 2, "bottom": 38}  # pixels, which the headings rely on
_OWN_WEIGHT = 1.5  # of the height of a lane that holds the event
_BINS = 350
_MOST_DOTS = 700
_MOST_RINGS = 6  # a longer event is marked well enough by its shade
_CROWD = 200  # flags in view, beyond which they are drawn smaller
_COLOURS = (*SENSORS, REFERENCE)


class Stack:
    def __init__(self, session: Session, window: Window) -> None:
        self._session, self._window = session, window
        self.scales: list[Scale] = []
        self._traces: list[list[Trace]] = []
        self._drawn: tuple[Any, ...] = ()
        self._tall: set[str] = set()
        timed = session.review.observations.has_time
        self.plot = plot = new_figure(
            "", "", time_axis=timed, x_range=fixed_range(window.span), y_range=fixed_range((0, 1)),
            tools="xpan,xwheel_zoom",
        )  # fmt: skip
        plot.update(toolbar_location=None, **{f"min_border_{k}": v for k, v in BORDERS.items()})
        plot.select_one({"type": models.WheelZoomTool}).zoom_on_axis = False
        if timed:
            date_axis(plot)
        self._ticks = models.ColumnDataSource({"place": [], "name": []})
        plot.yaxis[0].update(
            ticker=models.FixedTicker(ticks=[]),
            major_label_text_font_size="10px",
            formatter=models.CustomJSTickFormatter(
                args={"known": self._ticks},
                code='return known.data.name[known.data.place.indexOf(tick)] ?? ""',
            ),
        )
        nothing = np.empty(0)
        self._canvas = Canvas(plot, [*storm_layers(None, window.span, 1), *self._frames()])
        self._canvas.draw([*self._shade(), source_layer(nothing, nothing)])
        self._flags = add_flags(plot)
        self._lines = Lines(plot, timed)
        self._canvas.draw([self._dots()])
        palette = models.LinearColorMapper(palette=_COLOURS, low=0, high=len(_COLOURS))
        self._canvas.renderers["values"].glyph.fill_color = {
            "field": "colour",
            "transform": palette,
        }
        self._rings = add_rings(plot)
        self.size = FrameSize(plot, window.moved)
        plot.on_event(events.RangesUpdate, guarded(self._panned))

    def refresh(self, change: Change) -> None:
        """Each part is drawn again only if what it rests on has changed."""
        window, picked = self._window, self._session.picked
        if change & Change.EVENT:  # lanes keep their height under a drag
            self._tall = set(picked)
        lanes, findings = window.shown, [each.findings for each in window.station.reviews.values()]
        basis = (window.span, lanes, {*window.hidden}, {*self._tall}, self.size.pixels, findings)
        fresh, self._drawn = basis != self._drawn, basis
        if fresh:
            self._lay_out()
        if fresh or change & Change.REVIEW:
            self._draw_flags()
        if fresh or change & Change.SELECTION:
            self._lines.draw(list(zip(self.scales, self._traces, strict=True)), picked)
            self._canvas.draw([self._dots()])
            self._draw_picked()

    def averages(self, scale: Scale) -> bool:
        return any(each.extremes for each in self._traces[self.scales.index(scale)])

    def visible(self, scale: Scale) -> list[Sensor]:
        return [each for each in scale.lane.sensors if each.name not in self._window.hidden]

    def edges(self) -> Span | None:
        """Those of what is picked, as they are drawn: half a step beyond its values."""
        span, half = self._session.span, self._window.step / 2
        return span and (span[0] - half, span[1] + half)

    def _lay_out(self) -> None:
        window, height = self._window, self.size.pixels[1]
        lanes, span = window.shown, window.span
        weights = [_OWN_WEIGHT if self._tall & set(lane.names) else 1 for lane in lanes]
        self.scales, self._traces = [], []
        for lane, (slot, room) in zip(lanes, slots(weights, height), strict=True):
            traces, heights = lane_traces(lane, window.station, span, _BINS, window.hidden)
            self.scales.append(Scale(lane, slot, room, heights))
            self._traces.append(traces)
        set_range(self.plot.x_range, span)
        ticks = {place: name for each in self.scales for place, name in each.ticks(height).items()}
        self._ticks.data = {"place": list(ticks), "name": list(ticks.values())}
        self.plot.yaxis[0].ticker.ticks = sorted(ticks)
        passes = window.station.lead.findings.passes(window.site)
        under_heading = 1 - HEADING_PIXELS / height
        self._canvas.draw([*storm_layers(passes, span, under_heading), *self._frames()])

    def _frames(self) -> list[Layer]:
        extremes = extremes_layer(
            (trace.path[0], scale.place(trace.extremes[0]), scale.place(trace.extremes[1]))
            for scale, traces in zip(self.scales, self._traces, strict=True)
            for trace in traces
            if trace.extremes
        )
        return [levels("floors", [e.slot[0] for e in self.scales], GUIDE, alpha=0.55), extremes]

    def _dots(self) -> Layer:
        """Each value while they are few, or else the picked sensors' and those with no line."""
        drawn = [
            (s, t) for s, traces in zip(self.scales, self._traces, strict=True) for t in traces
        ]
        if sum(len(trace.points[0]) for _, trace in drawn) > _MOST_DOTS:
            picked = self._session.picked
            drawn = [(s, t) for s, t in drawn if t.name in picked or not len(t.path[0])]
        x = np.hstack([[], *(trace.points[0] for _, trace in drawn)])
        y = np.hstack([np.empty(0, np.float32), *(s.place(t.points[1]) for s, t in drawn)])
        colours = np.array([_COLOURS.index(trace.colour) for _, trace in drawn], dtype=np.int8)
        colours, known = np.repeat(colours, [len(t.points[0]) for _, t in drawn]), np.isfinite(y)
        more = {"colour": colours[known]}
        return dots(
            "values", x[known], y[known], GUIDE, "", more, marker="square", size=2.4, line_alpha=0
        )

    def _draw_flags(self) -> None:
        ours, theirs = (self._gather(find) for find in (flag_marks, source_marks))
        self._flags.data_source.data = {"x": ours.x, "y": ours.y, "state": ours.states}
        self._flags.glyph.size = 5 if len(ours.x) > _CROWD else 8
        self._canvas.draw([source_layer(theirs.x, theirs.y)])

    def _draw_picked(self) -> None:
        picked = self._session.picked

        def ringed(sensor: Sensor, station: Station, _: Span, heights: Span) -> Marks:
            rows = picked.get(sensor.name, np.empty(0, dtype=np.int64))
            few = len(rows) <= _MOST_RINGS and self._session.interval is None
            here = few & (rows >= sensor.rows.start) & (rows < sensor.rows.stop)
            return marks_at(sensor, station, rows[here], heights)

        rings = self._gather(ringed)
        self._rings.data_source.data = {"x": rings.x, "y": rings.y}
        self._canvas.draw(self._shade())

    def _shade(self) -> list[Layer]:
        """What is picked, in the lanes of its variables; and its two ends, which can be dragged."""
        edges, picked = self.edges() or (), self._session.picked
        own = [each.slot for each in self.scales if edges and picked.keys() & set(each.lane.names)]
        across = [np.full(len(own), each) for each in edges or (0, 0)]
        up = [each[0] for each in own], [each[1] for each in own]
        grips = np.tile(edges, len(own)), np.repeat([sum(each) / 2 for each in own], 2)
        return [
            boxes("picked", (across[0], across[1]), up, SELECTION, fill_alpha=0.11),
            uprights("ends", edges, SELECTION, alpha=0.8),
            dots(
                "grips", *grips, SELECTION, marker="dash", angle=np.pi / 2, size=22, line_width=3.5
            ),
        ]

    def _gather(self, find: Callable[..., Marks]) -> Marks:
        """The marks of every sensor in view, in place, and no more than can be told apart."""
        station, span, found = self._window.station, self._window.span, []
        for scale in self.scales:
            own = joined([find(each, station, span, scale.heights) for each in self.visible(scale)])
            found.append(Marks(own.x, scale.place(own.y), own.states))
        marks, (width, height) = joined(found), self.size.pixels
        inside = np.flatnonzero((marks.x >= span[0]) & (marks.x <= span[1]) & np.isfinite(marks.y))
        across = (marks.x[inside] - span[0]) * (width / (span[1] - span[0]))
        kept = inside[
            uncrowded(across, marks.y[inside] * height, marks.states[inside], MOST_GLYPHS)
        ]
        return Marks(marks.x[kept], marks.y[kept], marks.states[kept])

    def _panned(self, event: events.RangesUpdate) -> None:
        self._drawn = ()  # the browser has moved, even if the window cannot
        self._window.show((event.x0, event.x1))
