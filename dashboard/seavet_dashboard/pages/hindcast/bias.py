"""The bias over the whole record. A click on it goes to that stretch, or to that time."""

import numpy as np
from bokeh import events

from seavet.detectors.hindcast.bias_history import BiasHistory
from seavet.review.stretches import fault_events, fault_states
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots import canvas
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, new_figure
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.palette import SELECTION
from seavet_dashboard.views import layers
from seavet_dashboard.views.bias_over_time import bias_label, bias_layers, bias_span


class BiasChart:
    def __init__(self, session: Session, station: str, history: BiasHistory, share: float) -> None:
        self._session, self._station, self._history = session, station, history
        observations, self._span = session.review.observations, bias_span(history)
        instants = observations.instants[observations.station_slices[station]]
        plot = new_figure(
            "",
            bias_label(history, observations),
            time_axis=True,
            x_range=fixed_range(layers.padded(instants[[0, -1]].astype(float), share=0.01)),
            y_range=fixed_range(self._span),
            tools="xpan,xwheel_zoom,reset",
        )
        plot.yaxis.ticker.desired_num_ticks = 4
        plot.on_event(events.Tap, guarded(self._click))
        drawn = self._layers()
        self._canvas = canvas.Canvas(plot, drawn)
        self._canvas.add_tips(["stretches"], [("long fault", "@said")])
        reading = "Buoy against hindcast. A shaded stretch is a long fault: click it to review it."
        if not history.faults:
            reading = "Buoy against hindcast. It holds no lasting offset or drift."
        several = len(observations.station_slices) > 1
        reading = f"{station}. {reading}" if several else reading
        self.view = Chart("Bias over time", reading, plot, canvas.legend(drawn), share=share).view

    def refresh(self, change: Change) -> None:
        if change & Change.REVIEW:
            self._canvas.draw(self._layers())
        if change & Change.SELECTION:
            chosen = self._session.review.observations.instants[self._session.selection]
            ends = [chosen.min(), chosen.max()] if len(chosen) else []
            self._canvas.draw([layers.uprights("chosen", np.array(ends), SELECTION)])

    def _layers(self) -> list[layers.Layer]:
        states = fault_states(self._session.review, self._history)
        return bias_layers(self._history, states, self._span)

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
