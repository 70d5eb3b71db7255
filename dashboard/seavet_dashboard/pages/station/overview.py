"""The strip above the lanes: the whole record, variable by variable. A click goes there."""

from typing import Any

import numpy as np
from bokeh import events, models

from seavet.review.states import SETTLED
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.canvas import Canvas, legend
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, new_figure, set_range
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.pages.station.storms import StormGuide
from seavet_dashboard.pages.station.window import Window
from seavet_dashboard.text.palette import SELECTION
from seavet_dashboard.text.wording import counted, instant
from seavet_dashboard.views.coverage import BINS, coverage_layers, pass_layer
from seavet_dashboard.views.layers import Layer, boxes

_ROW_PIXELS = 11
_MOST_ROWS = 22  # at their full height
_AROUND_PIXELS = 66  # the caption and the time axis
_CLICK_BINS = 2.5
_LONGEST_NAME = 16
_VISIT_STEPS = 400  # in view after a click, if the whole record was


class Overview:
    def __init__(self, session: Session, window: Window, storms: StormGuide) -> None:
        self._session, self._window, self._storms = session, window, storms
        timed = session.review.observations.has_time
        self._plot = plot = new_figure(
            "",
            "",
            time_axis=timed,
            x_range=fixed_range((0, 1)),
            y_range=fixed_range((0, 1)),
            tools="",
        )
        plot.toolbar_location, plot.ygrid.visible = None, False
        plot.xaxis.major_label_text_font_size = "10px"
        plot.yaxis[0].update(major_tick_out=0, major_label_standoff=3)
        self._canvas, self._site = Canvas(plot), ""
        self._chart = Chart("Overview", "", plot)
        self.view = self._chart.view
        rows = min(max(len(window.sensors), 4), _MOST_ROWS)
        self.height = _AROUND_PIXELS + rows * _ROW_PIXELS
        plot.on_event(events.Tap, guarded(self._click))

    def refresh(self, change: Change) -> None:
        window = self._window
        moved_site, self._site = self._site != window.site, window.site
        if moved_site:
            self._label_rows()
        if moved_site or change & Change.REVIEW:
            passes = window.station.lead.findings.passes(window.site)
            layers = coverage_layers(window.sensors, window.station, window.whole)
            layers.insert(0, pass_layer(passes, window.whole, len(window.sensors)))
            self._canvas.draw(layers)
            self._chart.how_to_read = self._standing()
            self._chart.caption(legend([*layers[1:], layers[0]]))
        self._canvas.draw([self._in_view()])

    def _label_rows(self) -> None:
        names, axis = [each.name for each in self._window.sensors], self._plot.yaxis[0]
        short = [
            e if len(e) <= _LONGEST_NAME else f"{e[: _LONGEST_NAME - 7]}…{e[-6:]}" for e in names
        ]
        every = -(-len(names) // _MOST_ROWS)  # more rows are too low for a name each
        axis.update(
            ticker=models.FixedTicker(ticks=list(range(0, -len(names), -every))),
            formatter=models.CustomJSTickFormatter(
                args={"names": short}, code="return names[-tick]"
            ),
            major_label_text_font_size="10px",
            major_label_policy=models.AllLabels(),
        )
        set_range(self._plot.x_range, self._window.whole)
        set_range(self._plot.y_range, (0.4 - len(names), 0.6))

    def _in_view(self) -> Layer:
        (left, right), whole = self._window.span, self._window.whole
        spare = max(2 * (whole[1] - whole[0]) / BINS - (right - left), 0) / 2
        up = [0.45 - len(self._window.sensors)], [0.55]
        look: dict[str, Any] = {"fill_alpha": 0.07, "line_alpha": 0.9}
        return boxes("in view", ([left - spare], [right + spare]), up, SELECTION, **look)

    def _standing(self) -> str:
        """The page's answer: how far the review has come."""
        station = self._window.station
        waiting, events = int((~SETTLED[self._session.scope.states]).sum()), len(station.events)
        text = f"{counted(len(station.reviews), 'variable')}, with "
        if waiting:
            text += f"{waiting:,} of {counted(events, 'event')} to review."
        else:
            text += f"{'every event reviewed' if events else 'nothing flagged'}."
        if signoffs := station.signoffs:
            until = max(each.until for each in signoffs)
            return f"{text} Signed off up to {instant(until, station.lead.observations.has_time)}."
        return f"{text} Click anywhere to go there."

    def _click(self, event: events.Tap) -> None:
        """To the event under the pointer; or the storm; or else to that time."""
        window, sensors = self._window, self._window.sensors
        if event.x is None or not window.whole[0] <= event.x <= window.whole[1]:
            return
        name = sensors[int(np.clip(round(-event.y), 0, len(sensors) - 1))].name
        within = _CLICK_BINS * (window.whole[1] - window.whole[0]) / BINS
        if self._session.go_to(event.x, name, within, window.site):
            return
        if self._storms.go_near(event.x, within / 2):
            return
        width = window.span[1] - window.span[0]
        width = min(width, max(_VISIT_STEPS * window.step, 4 * within))
        self._session.select(np.empty(0, dtype=np.int64))  # so that nothing is decided out of sight
        window.show((event.x - width / 2, event.x + width / 2), [name])
