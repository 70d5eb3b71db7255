"""Direction against direction, unrolled so that north is no edge between the two."""

import numpy as np
from bokeh import models

from seavet_dashboard.frame.plots.canvas import legend
from seavet_dashboard.frame.plots.density import DensityPlot
from seavet_dashboard.frame.plots.figures import Chart, set_range
from seavet_dashboard.frame.session import Session
from seavet_dashboard.views.directions import TURN, Alignment, offset_layers, unrolled
from seavet_dashboard.views.layers import padded


class DirectionsChart:
    def __init__(self, session: Session, share: float = 1) -> None:
        self._session = session
        self._shown: Alignment | None = None
        observations = session.review.observations
        nowhere = np.full(len(observations), np.nan)
        labels = (
            f"{observations.reference_name or 'reference'} (°)",
            f"{observations.variable} (°)",
        )
        self.points = DensityPlot(session, nowhere, nowhere, labels, ((-8, 368), (-180, 540)))
        plot = self.points.plot
        for axis in plot.axis:
            label_as_compass(axis)
        reading = "The vertical axis runs on past north, so 1° lies next to 359°."
        self._chart = Chart("Direction against direction", reading, plot, share=share)
        self.view = self._chart.view

    def show(self, alignment: Alignment) -> None:
        points = self.points
        if not alignment.has_pairs_of(self._shown):
            columns = self._session.review.findings.main.result.columns
            points.x, points.y = unrolled(alignment, columns["reference_degrees"])
            span = padded(points.y, TURN + alignment.centre, share=0.04)
            set_range(points.plot.y_range, span, home=True)
            points.redraw()
        self._shown, layers = alignment, offset_layers(alignment)
        points.canvas.draw(layers)
        self._chart.caption(legend(layers))


def label_as_compass(axis: models.Axis) -> None:
    """Ticks that name the direction, however many turns the axis has made."""
    tick_in_degrees(axis)
    axis.formatter = models.CustomJSTickFormatter(
        code="""const angle = +(((tick % 360) + 360) % 360).toFixed(2)
        return angle + ({0: " N", 90: " E", 180: " S", 270: " W"}[angle] ?? "")"""
    )


def tick_in_degrees(axis: models.Axis) -> None:
    axis.ticker = models.CompositeTicker(
        tickers=[
            models.AdaptiveTicker(max_interval=10, num_minor_ticks=0),
            *(models.SingleIntervalTicker(interval=each) for each in (30, 90)),
        ]
    )
