"""One observed thing against another, at any number of points."""

import datashader as ds
import holoviews as hv
import holoviews.plotting.bokeh
import numpy as np
import pandas as pd
from bokeh import models
from bokeh.palettes import Viridis256, interp_palette
from holoviews.operation.datashader import rasterize

from seavet.core.arrays import Floats
from seavet_dashboard.frame.plots.figures import Span, fixed_range, new_figure
from seavet_dashboard.frame.plots.linked import LinkedPoints
from seavet_dashboard.frame.session import Session
from seavet_dashboard.text.palette import MEASURED

DENSITY_PALETTE = interp_palette(("#7f9db3b0", "#4d86abe0", "#1d5f8a"), 64)
_FEW_POINTS = 2500
_CELL_PIXELS = 2


def raster(
    x: Floats,
    y: Floats,
    x_span: Span,
    y_span: Span,
    cells: tuple[int, int],
    colours: Floats | None = None,
) -> np.ndarray:
    """The log of the count in each cell, or the largest of `colours`; NaN where it is empty."""
    columns = {"x": x, "y": y} | ({} if colours is None else {"colour": colours})
    image = rasterize(
        hv.Points(pd.DataFrame(columns, copy=False), ["x", "y"]),
        aggregator=ds.count() if colours is None else ds.max("colour"),
        x_range=x_span,
        y_range=y_span,
        width=cells[0],
        height=cells[1],
        dynamic=False,
        pixel_ratio=1,
    )
    values = image.dimension_values(2, flat=False).astype(np.float32)
    return np.log(np.where(values > 0, values, np.nan)) if colours is None else values


def warm_up() -> None:
    """Datashader compiles on first use: do it before the first visitor comes."""
    raster(np.arange(3.0), np.arange(3.0), (0, 2), (0, 2), (4, 4))


class DensityPlot(LinkedPoints):
    """The mass of points as a picture, and the flags as real glyphs on top."""

    def __init__(
        self,
        session: Session,
        x: Floats,
        y: Floats,
        labels: tuple[str, str],
        spans: tuple[Span, Span],
    ) -> None:
        plot = new_figure(*labels, x_range=fixed_range(spans[0]), y_range=fixed_range(spans[1]))
        self._colours: Floats | None = None
        self._picture = models.ColumnDataSource(_no_picture())
        self._dots = models.ColumnDataSource({"x": [], "y": []})
        self._mapper = models.LinearColorMapper(palette=DENSITY_PALETTE, nan_color="#00000000")
        self._bar = models.ColorBar(
            color_mapper=self._mapper, width=8, padding=2, visible=False, background_fill_alpha=0
        )
        plot.add_layout(self._bar, "right")
        plot.image("image", "x", "y", "dw", "dh", source=self._picture, color_mapper=self._mapper)
        plot.scatter(
            "x", "y", source=self._dots, size=4, color=MEASURED, alpha=0.5, line_color=None
        )
        super().__init__(session, plot, x, y)
        self.rings.level = "guide"  # above the flags, which crowd here
        plot.toolbar.active_drag = self.lasso
        self.draw_background()

    def colour_by(self, values: Floats | None) -> None:
        """Colour each cell by the largest of its `values`, or with None by how crowded it is."""
        self._colours = values
        known = np.empty(0) if values is None else values[np.isfinite(values)]
        low, high = np.percentile(known, [0.1, 99.9]) if len(known) else (None, None)
        palette = DENSITY_PALETTE if values is None else Viridis256
        self._mapper.update(palette=palette, low=low, high=high)
        self._bar.visible = values is not None
        self.draw_background()

    def resized(self) -> None:
        self.draw_background()

    def draw_background(self) -> None:
        (left, right), (low, high) = self.x_span, self.y_span
        inside = (self.x >= left) & (self.x <= right) & (self.y >= low) & (self.y <= high)
        x, y, few = self.x[inside], self.y[inside], inside.sum() <= _FEW_POINTS
        if not len(x) or (few and self._colours is None):
            self._picture.data, self._dots.data = _no_picture(), {"x": x, "y": y}
            return
        colours = None if self._colours is None else self._colours[inside].astype(float)
        width, height = (side // (_CELL_PIXELS * (3 if few else 1)) for side in self.pixels)
        image = raster(x, y, self.x_span, self.y_span, (width, height), colours)
        self._dots.data = {"x": [], "y": []}
        self._picture.data = {
            "image": [image], "x": [left], "y": [low], "dw": [right - left], "dh": [high - low]
        }  # fmt: skip


def _no_picture() -> dict[str, list[object]]:
    return {name: [] for name in ("image", "x", "y", "dw", "dh")}
