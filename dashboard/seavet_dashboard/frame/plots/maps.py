"""A map in plain longitude and latitude, on which pages draw with ordinary glyphs."""

from collections.abc import Callable

import geoviews as gv
import holoviews.plotting.bokeh  # noqa: F401
import numpy as np
from bokeh import events, models
from bokeh.plotting import figure
from cartopy.crs import PlateCarree

from seavet.core.arrays import Floats
from seavet.core.geodesy import wrap_longitude
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.figures import FrameSize, fixed_range, padded, rendered, set_range
from seavet_dashboard.text.palette import LAND
from seavet_dashboard.views.coastlines import outlines

_LEAST_REACH = 4.0  # degrees; the coastlines have no finer detail
_DEGREES = """
if (!wraps && Math.abs(tick) > 90) return ""
const degrees = wraps ? tick - 360 * Math.floor((tick + 180) / 360) : tick
const size = +Math.abs(degrees).toFixed(3)
return `${size}°${size % 180 === 0 ? "" : letters[+(degrees < 0)]}`
"""


class Map:
    """Covers the given points, and at least `least` degrees.

    Pass every longitude through `longitudes()` before drawing, so that the dateline is no seam.
    `moved` is called when the map has changed its own ranges.
    """

    def __init__(self, latitudes: Floats, longitudes: Floats, least: float = 2.0) -> None:
        known = np.radians(longitudes[np.isfinite(longitudes)])
        middle = np.exp(1j * known).mean() if len(known) else 0
        self.centre = float(np.degrees(np.angle(middle))) if abs(middle) > 0.5 else 0.0
        self.moved: Callable[[], None] = lambda: None
        self._wanted = self._box(latitudes, longitudes, least)
        self._land = models.ColumnDataSource({"x": [], "y": []})
        self._loaded = (0.0, 0.0, 0.0)  # the middle and the reach of the land that is drawn
        self.plot = self._base()
        self.plot.on_event(events.RangesUpdate, guarded(self._panned))
        self.size = FrameSize(self.plot, self._resized)
        self._fit()

    def longitudes(self, longitudes: Floats) -> Floats:
        return wrap_longitude(longitudes, self.centre)

    def look_at(self, latitudes: Floats, longitudes: Floats, least: float = 2.0) -> None:
        self._wanted = self._box(latitudes, longitudes, least)
        self._fit(home=False)

    def _box(self, latitudes: Floats, longitudes: Floats, least: float) -> tuple[float, ...]:
        (west, east), (south, north) = padded(self.longitudes(longitudes)), padded(latitudes)
        sizes = max(east - west, least), max(north - south, least)
        return (west + east) / 2, (south + north) / 2, *sizes

    def _base(self) -> figure:
        world = PlateCarree()
        coast = gv.Path([[(0, 0), (1, 1)]], crs=world)  # until `_load_land` gives it the coast
        plot = rendered(
            coast.opts(
                projection=world, color=LAND, line_width=0.8, responsive=True, backend="bokeh"
            )
        )
        plot.update(x_range=fixed_range((0, 1)), y_range=fixed_range((0, 1)), match_aspect=False)
        self._coast = plot.renderers[0].data_source
        plot.toolbar.tools = []
        wheel = models.WheelZoomTool(zoom_on_axis=False)
        plot.add_tools(models.PanTool(), wheel, models.ResetTool())
        plot.toolbar.update(active_drag="auto", active_scroll=wheel)
        plot.patch(
            "x", "y", source=self._land, color=LAND, alpha=0.22, line_color=None, level="image"
        )
        for axis, letters in ((plot.xaxis[0], "EW"), (plot.yaxis[0], "NS")):
            ticks = {"letters": letters, "wraps": letters == "EW"}
            axis.update(
                axis_label=None, formatter=models.CustomJSTickFormatter(args=ticks, code=_DEGREES)
            )
            axis.ticker.desired_num_ticks = 4
        return plot

    def _resized(self) -> None:
        self._fit()
        self.moved()

    def _fit(self, home: bool = True) -> None:
        """Widen the wanted box until a kilometre is as long eastward as northward."""
        x, y, width, height = self._wanted
        ratio = self.size.pixels[0] / self.size.pixels[1] / max(np.cos(np.radians(y)), 0.15)
        width, height = max(width, height * ratio), max(height, width / ratio)
        set_range(self.plot.x_range, (x - width / 2, x + width / 2), home)
        set_range(self.plot.y_range, (y - height / 2, y + height / 2), home)
        self._load_land(x, y, max(width, height))

    def _panned(self, view: events.RangesUpdate) -> None:
        size = max(view.x1 - view.x0, view.y1 - view.y0)
        self._load_land((view.x0 + view.x1) / 2, (view.y0 + view.y1) / 2, size)

    def _load_land(self, x: float, y: float, size: float) -> None:
        """Land round the view, in the detail that suits it, unless that is drawn already."""
        old_x, old_y, old_reach = self._loaded
        reach = max(size, _LEAST_REACH)
        covered = max(abs(x - old_x), abs(y - old_y)) + size / 2 <= old_reach
        if covered and reach > old_reach / 3:
            return
        self._loaded = x, y, reach
        box = (x - min(reach, 400), max(y - reach, -90), x + min(reach, 400), min(y + reach, 90))
        if box[1] >= box[3]:  # beyond a pole
            return
        land, lakes = (outlines(*box, lakes).astype(np.float32) for lakes in (False, True))
        self._land.data = {"x": land[:, 0], "y": land[:, 1]}
        coast = np.concatenate([land, lakes])
        self._coast.data = {"xs": [coast[:, 0]], "ys": [coast[:, 1]]}
