"""A linked plot of any number of points."""

from collections.abc import Sequence

import numpy as np
from bokeh import models

from seavet.core.arrays import Floats
from seavet_dashboard.frame.plots.canvas import Canvas
from seavet_dashboard.frame.plots.figures import fixed_range, new_figure
from seavet_dashboard.frame.plots.linked import LinkedPoints
from seavet_dashboard.frame.session import Session
from seavet_dashboard.views.density import mass_layers
from seavet_dashboard.views.layers import Span


class DensityPlot(LinkedPoints):
    """The mass of points as a picture, and the flags as real glyphs on top."""

    def __init__(
        self, session: Session, x: Floats, y: Floats, labels: Sequence[str], spans: Sequence[Span]
    ) -> None:
        plot = new_figure(*labels, x_range=fixed_range(spans[0]), y_range=fixed_range(spans[1]))
        self._colours: Floats | None = None
        self._bar: models.ColorBar | None = None
        self.canvas = Canvas(plot, mass_layers(x[:0], y[:0], (spans[0], spans[1])))
        super().__init__(session, plot, x, y)
        self.rings.level = "guide"  # above the flags, which crowd here
        plot.toolbar.active_drag = self.lasso
        self.draw_background()

    def colour_by(self, values: Floats | None) -> None:
        """Colour each cell by the largest of its `values`, or with None by how crowded it is."""
        self._colours = values
        known = np.empty(0) if values is None else values[np.isfinite(values)]
        low, high = np.percentile(known, [0.1, 99.9]) if len(known) else (None, None)
        mapper = self.canvas.renderers["mass"].glyph.color_mapper
        mapper.update(low=low, high=high)
        if self._bar is None:
            self._bar = models.ColorBar(
                color_mapper=mapper, width=8, padding=2, background_fill_alpha=0
            )
            self.plot.add_layout(self._bar, "right")
        self._bar.visible = values is not None
        self.draw_background()

    def resized(self) -> None:
        self.draw_background()

    def draw_background(self) -> None:
        spans = self.x_span, self.y_span
        self.canvas.draw(mass_layers(self.x, self.y, spans, self.pixels, self._colours))
