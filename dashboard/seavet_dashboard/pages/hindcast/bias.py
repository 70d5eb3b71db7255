"""The bias over the whole record. A click on it goes to that stretch, or to that time."""

import numpy as np
from bokeh import events

from seavet.core.times import DAY_MS
from seavet.detectors.hindcast.bias_history import BiasHistory
from seavet.review.states import State
from seavet.review.stretches import fault_events, fault_states
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots import canvas
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, new_figure, set_range
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.palette import SELECTION
from seavet_dashboard.views import layers
from seavet_dashboard.views.bias_over_time import bias_label, bias_layers, bias_span


class BiasChart:
    """Of several stations it shows the one that is selected."""

    def __init__(self, session: Session, histories: dict[str, BiasHistory], share: float) -> None:
        self._session, self._histories = session, histories
        self._station, self._history = next(iter(histories.items()))
        self._plot = plot = new_figure(
            "",
            bias_label(self._history, session.review.observations),
            time_axis=True,
            x_range=fixed_range((0, 1)),
            y_range=fixed_range((0, 1)),
            tools="xpan,xwheel_zoom,reset",
        )
        plot.yaxis.ticker.desired_num_ticks = 4
        plot.on_event(events.Tap, guarded(self._click))
        self._canvas = canvas.Canvas(plot)
        self._chart = Chart("Bias over time", "", plot, share=share)
        self.view = self._chart.view
        self._show(self._station)
        self._canvas.add_tips(["stretches"], [("long fault", "@said")])

    def refresh(self, change: Change) -> None:
        observations, rows = self._session.review.observations, self._session.selection
        if change & Change.SELECTION:
            station = observations.table["station"].iloc[rows[0]] if len(rows) else None
            if station != self._station and station in self._histories:
                self._show(station)
            chosen = observations.instants[rows]
            ends = [chosen.min(), chosen.max()] if station == self._station else []
            self._canvas.draw([layers.uprights("chosen", np.array(ends), SELECTION)])
        if change & Change.REVIEW and self._states() != self._drawn:
            self._draw()

    def _states(self) -> list[State]:
        return fault_states(self._session.review, self._history)

    def _show(self, station: str) -> None:
        self._station, self._history = station, self._histories[station]
        self._span, days = bias_span(self._history), self._history.days
        set_range(
            self._plot.x_range, layers.padded((days * DAY_MS).astype(float), share=0.01), home=True
        )
        set_range(self._plot.y_range, self._span, home=True)
        reading = "It holds no lasting offset or drift."
        if self._history.faults:
            reading = "A shaded stretch is an offset or a drift: click it."
        subject = station if len(self._histories) > 1 else "The buoy"
        self._chart.how_to_read = f"{subject} against its hindcast. {reading}"
        self._chart.caption(canvas.legend(self._draw()))

    def _draw(self) -> list[layers.Layer]:
        self._drawn = self._states()
        drawn = bias_layers(self._history, self._drawn, self._span)
        self._canvas.draw(drawn)
        return drawn

    def _click(self, event: events.Tap) -> None:
        session, review = self._session, self._session.review
        if event.x is None:
            return
        found = zip(self._history.faults, fault_events(review, self._history), strict=True)
        for fault, index in found:
            if fault.start <= event.x <= fault.end and index is not None:
                session.choose_event(index)
                return
        rows = review.observations.station_slices[self._station]
        row = rows.start + np.searchsorted(review.observations.instants[rows], event.x)
        session.select(np.array([min(row, rows.stop - 1)]), zoom=True)
