"""A map in plain longitude and latitude, which loads its land as it is moved."""

from collections.abc import Callable

from bokeh import events, models
from bokeh.plotting import figure

from seavet.core.arrays import Floats
from seavet.core.geodesy import wrap_longitude
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.canvas import Canvas
from seavet_dashboard.frame.plots.figures import (
    FrameSize,
    fixed_range,
    new_figure,
    set_range,
)
from seavet_dashboard.views.maps import box_round, land_layers, middle_longitude, true_spans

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
        self.centre = middle_longitude(longitudes)
        self.moved: Callable[[], None] = lambda: None
        self._wanted = self._box(latitudes, longitudes, least)
        self._loaded = (0.0, 0.0, 0.0)  # the middle and the reach of the land that is drawn
        self.plot = self._base()
        self.canvas = Canvas(self.plot, land_layers(0, 0, 0))
        self.plot.on_event(events.RangesUpdate, guarded(self._panned))
        self.size = FrameSize(self.plot, self._resized)
        self._fit()

    def longitudes(self, longitudes: Floats) -> Floats:
        return wrap_longitude(longitudes, self.centre)

    def look_at(self, latitudes: Floats, longitudes: Floats, least: float = 2.0) -> None:
        self._wanted = self._box(latitudes, longitudes, least)
        self._fit(home=False)

    def _box(self, latitudes: Floats, longitudes: Floats, least: float) -> tuple[float, ...]:
        return box_round(self.longitudes(longitudes), latitudes, least)

    def _base(self) -> figure:
        plot = new_figure(
            "", "", x_range=fixed_range((0, 1)), y_range=fixed_range((0, 1)), tools=""
        )
        plot.grid.visible = False
        wheel = models.WheelZoomTool(zoom_on_axis=False)
        plot.add_tools(models.PanTool(), wheel, models.ResetTool())
        plot.toolbar.update(active_drag="auto", active_scroll=wheel)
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
        across, up = true_spans(self._wanted, self.size.pixels[0] / self.size.pixels[1])
        set_range(self.plot.x_range, across, home)
        set_range(self.plot.y_range, up, home)
        x, y, *_ = self._wanted
        self._load_land(x, y, max(across[1] - across[0], up[1] - up[0]))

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
        self.canvas.draw(land_layers(x, y, reach))
