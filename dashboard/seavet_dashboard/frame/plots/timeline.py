"""A station's record in time, with its flags and the storms that passed."""

from collections.abc import Sequence

import numpy as np
from bokeh import events, models

from seavet.core.arrays import Integers, Mask
from seavet.review.source_flags import marked
from seavet_dashboard.frame.plots.canvas import Canvas
from seavet_dashboard.frame.plots.figures import (
    Chart,
    date_axis,
    fixed_range,
    key,
    new_figure,
    set_range,
    steady_labels,
)
from seavet_dashboard.frame.plots.linked import LinkedPoints, state_legend
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.html import button, tag
from seavet_dashboard.views.layers import Layer, Span, padded, source_layer
from seavet_dashboard.views.records import step_of, time_label
from seavet_dashboard.views.traces import Line as Line
from seavet_dashboard.views.traces import storm_layers, trace_layers

_CONTEXT_STEPS = 60  # shown on each side of an event


def in_context(first: float, last: float, step: float, whole: Span) -> Span:
    """The stretch of time in which to show an event."""
    margin = max(_CONTEXT_STEPS * step, (last - first) / 2)
    return max(first - margin, whole[0]), min(last + margin, whole[1])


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
        self._step = step_of(observations)
        plot = new_figure(
            time_label(observations),
            y_label,
            time_axis=observations.has_time,
            x_range=x_range or fixed_range(self._whole),
            y_range=fixed_range((0, 1)),
            tools="xpan,xwheel_zoom,reset",
        )
        if observations.has_time:
            date_axis(plot)
        steady_labels(plot.yaxis[0])
        self.canvas = Canvas(plot, storm_layers(None, self._whole, 0))
        self.canvas.draw([*self.underlay(None), *self._traces(slice(0), np.empty(0, dtype=bool))])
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
        set_range(self.plot.x_range, in_context(first, last, self._step, self._whole))
        self.redraw()

    def show_whole(self) -> None:
        set_range(self.plot.x_range, self._whole)
        self.redraw()

    def draw_background(self) -> None:
        instants = self._instants[self._rows]
        start, stop = np.searchsorted(instants, self.x_span) + self._rows.start
        shown = slice(max(start - 1, self._rows.start), min(stop + 1, self._rows.stop))
        traces = self._traces(shown, ~self.session.review.findings.impossible[shown])
        underlay = self.underlay(self.x_span)
        self.canvas.draw([*underlay, *traces])
        unscaled = {f"line {place}" for place, line in enumerate(self.lines) if not line.scales}
        heights = [
            values
            for layer in (*underlay, *traces)
            for name, values in layer.columns.items()
            if name.startswith("y") and layer.name not in unscaled
        ]
        set_range(self.plot.y_range, padded(*heights, share=0.1))
        self.draw_storms()

    def underlay(self, span: Span | None) -> list[Layer]:
        """Layers under the lines, for which the vertical axis makes room. None empties them."""
        return []

    def _traces(self, rows: slice, possible: Mask) -> list[Layer]:
        return trace_layers(self._instants[rows], rows, self.lines, self._step, possible)

    def draw_flags(self) -> None:
        super().draw_flags()
        if own := marked(self.session.review.observations):
            _, x, y = self._visible(np.flatnonzero(own[0] | own[1]))
            self.canvas.draw([source_layer(x, y)])

    def draw_storms(self) -> None:
        passes = self.session.review.findings.passes(self.station)
        if passes is not None:
            self.canvas.draw(storm_layers(passes, self.x_span, self.y_span[1]))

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
