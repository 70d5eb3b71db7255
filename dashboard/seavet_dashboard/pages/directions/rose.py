"""The differences between two directions, on the circle where they live."""

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from seavet_dashboard.frame.plots.canvas import Canvas, legend
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, new_figure
from seavet_dashboard.frame.plots.linked import LinkedPoints
from seavet_dashboard.frame.session import Session
from seavet_dashboard.views.directions import Alignment, dial_layers, on_dial

_REACH = 1.4  # of the plot, in which the bars reach 1
# Bokeh keeps an aspect only for ranges that follow the data.
_KEEP_ROUND = """
const side = Math.min(plot.inner_width, plot.inner_height)
if (side > 0) for (const [range, pixels] of
    [[plot.x_range, plot.inner_width], [plot.y_range, plot.inner_height]])
  range.setv({start: -reach * pixels / side, end: reach * pixels / side})
"""


class RoseChart:
    def __init__(self, session: Session, alignment: Alignment, share: float = 1) -> None:
        self._shown: Alignment | None = None
        plot, layers = _dial(), dial_layers(alignment)
        self._canvas = Canvas(plot, layers)
        tips = [("about", "@about°"), ("kept", "@passed{0,0}"), ("flagged", "@flagged{0,0}")]
        self._canvas.add_tips(["sectors"], tips)
        nowhere = np.full(len(session.review.observations), np.nan)
        self.points = LinkedPoints(session, plot, nowhere, nowhere, pin=False)
        plot.toolbar.active_drag, plot.toolbar_location = self.points.lasso, None
        reading = "Pairs per 5°, on a log scale. Flags sit on the rim."
        self.view = Chart("Differences", reading, plot, legend(layers[::-1]), share=share).view

    def show(self, alignment: Alignment) -> None:
        if not alignment.has_pairs_of(self._shown):
            self.points.x, self.points.y = on_dial(alignment.differences)
            self.points.redraw()
        self._shown = alignment
        self._canvas.draw(dial_layers(alignment))


def _dial() -> figure:
    span = (-_REACH, _REACH)
    plot = new_figure("", "", x_range=fixed_range(span), y_range=fixed_range(span), tools="")
    plot.axis.visible = plot.grid.visible = False
    keep_round = models.CustomJS(args={"plot": plot, "reach": _REACH}, code=_KEEP_ROUND)
    for side in ("inner_width", "inner_height"):
        plot.js_on_change(side, keep_round)
    return plot
