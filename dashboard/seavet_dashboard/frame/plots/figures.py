"""Figures that look and behave alike, and the caption that says how to read each."""

from collections.abc import Callable
from typing import TYPE_CHECKING, Any

import panel as pn
from bokeh import models
from bokeh.plotting import figure

from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.widgets.layout import down
from seavet_dashboard.frame.widgets.view import Actions, View
from seavet_dashboard.text.html import muted, row, swatch, tag
from seavet_dashboard.text.palette import GUIDE
from seavet_dashboard.views.layers import Span

if TYPE_CHECKING:
    import holoviews as hv

_USUAL_PIXELS = (480, 340)
_REPORT_SIZE = """
clearTimeout(carrier.timer)
carrier.timer = setTimeout(() => {
  if (plot.inner_width > 0) carrier.tags = [plot.inner_width, plot.inner_height]
}, 60)
"""
# Padded with spaces as wide as a digit and as a point.
_STEADY = """
const text = String(+tick.toFixed(9)).replace("-", "−")
const digits = text.replace(".", "").length
return "\\u2007".repeat(Math.max(0, 3 - digits)) + (text.includes(".") ? "" : "\\u2008") + text
"""


def new_figure(x_label: str, y_label: str, *, time_axis: bool = False, **options: Any) -> figure:
    """A figure with pan, wheel zoom and reset. Its ranges follow its data unless they are given."""
    plot = figure(
        x_axis_label=x_label,
        y_axis_label=y_label,
        x_axis_type="datetime" if time_axis else options.pop("x_axis_type", "linear"),
        tools=options.pop("tools", "pan,wheel_zoom,reset"),
        **options,
    )
    return restyle(plot)


def restyle(plot: figure) -> figure:
    """Give any figure the product's look, in colours that hold on both themes."""
    plot.update(
        sizing_mode="stretch_both",
        background_fill_alpha=0,
        border_fill_alpha=0,
        outline_line_width=0,  # Bokeh strokes the last marker again with the outline, as a ghost
        min_border=4,
        min_border_right=10,
        toolbar_location="right",
        title=None,
    )
    plot.toolbar.logo = None
    plot.toolbar.active_scroll = next(
        (tool for tool in plot.toolbar.tools if isinstance(tool, models.WheelZoomTool)), None
    )
    for grid in plot.grid:
        grid.update(grid_line_color=GUIDE, grid_line_alpha=0.15)
    for axis in plot.axis:
        axis.update(
            axis_label_text_font_style="normal",
            axis_label_text_font_size="12px",
            axis_label_standoff=3,
            axis_line_color=None,
            minor_tick_line_color=None,
            major_tick_line_color=GUIDE,
            major_tick_in=0,
            major_tick_out=3,
        )
        # Bokeh would typeset a label that holds TeX delimiters, and labels quote column names.
        axis.axis_label = axis.axis_label and models.PlainText(text=str(axis.axis_label))
        if isinstance(axis, models.DatetimeAxis):
            axis.formatter = models.DatetimeTickFormatter(
                minutes="%H:%M", hours="%H:%M", days="%d %b", months="%b %Y", years="%Y"
            )
    return plot


def steady_labels(axis: models.Axis) -> None:
    """Labels of one width: at each change of it, Bokeh lays the whole page out again."""
    axis.formatter = models.CustomJSTickFormatter(code=_STEADY)


def date_axis(plot: figure) -> None:
    """The first tick of a time axis also gives the day or the year."""
    context = models.DatetimeTickFormatter(
        minutes="%d %b %Y", hours="%d %b %Y", days="%Y", months="", years=""
    )
    plot.xaxis[0].formatter.update(context=context, context_which="start")


def rendered(view: "hv.core.Dimensioned") -> figure:
    """A view as a figure in the product's look. Its legend goes in the chart's heading."""
    import holoviews as hv

    drawn = hv.renderer("bokeh").get_plot(view)
    for part in (drawn.subplots or {}).values():  # named by layer, as on a Canvas
        if "glyph_renderer" in part.handles:
            part.handles["glyph_renderer"].name = part.current_frame.group
    plot = drawn.state
    for place in (plot.center, plot.right):
        place[:] = [each for each in place if not isinstance(each, models.Legend)]
    plot.output_backend = "canvas"  # WebGL is slow where it is drawn in software
    plot.update(width=None, height=None, frame_width=None, frame_height=None, aspect_ratio=None)
    plot.toolbar.tools = [
        tool
        for tool in plot.toolbar.tools
        if not isinstance(tool, models.SaveTool | models.BoxZoomTool)
    ]
    return restyle(plot)


def fixed_range(span: Span) -> models.Range1d:
    return models.Range1d(*span)


def set_range(axis_range: models.Range1d, span: Span, home: bool = False) -> None:
    """Move a range; with `home`, the reset tool returns here too."""
    axis_range.update(start=span[0], end=span[1])
    if home:
        axis_range.update(reset_start=span[0], reset_end=span[1])


def key(colour: str, label: str, symbol: str = "━") -> Any:
    """An entry of a legend, for a chart's heading."""
    return tag("span", swatch(colour, symbol), f" {label}", cls="small", style="white-space:nowrap")


class FrameSize:
    """The size of a figure's plotting area in the browser, which Bokeh itself keeps there.

    `changed` is called when it has changed enough to matter.
    """

    def __init__(self, plot: figure, changed: Callable[[], None]) -> None:
        self.pixels, self._changed = _USUAL_PIXELS, changed
        carrier = models.Range1d()
        report = models.CustomJS(args={"plot": plot, "carrier": carrier}, code=_REPORT_SIZE)
        for side in ("inner_width", "inner_height"):
            plot.js_on_change(side, report)
        carrier.on_change("tags", lambda attr, old, new: guarded(self._reported)(*new))

    def _reported(self, width: int, height: int) -> None:
        pixels = min(max(width, 50), 4000), min(max(height, 50), 4000)
        if any(abs(new / old - 1) > 0.06 for new, old in zip(pixels, self.pixels, strict=True)):
            self.pixels = pixels
            self._changed()


class Chart:
    """A figure under its title, its legend and a line on how to read it."""

    def __init__(
        self,
        title: str,
        how_to_read: str,
        plot: figure | None,
        *legend: Any,
        share: float = 1,
        actions: Actions | None = None,
    ) -> None:
        self.title, self.how_to_read = title, how_to_read
        self._caption = View(actions=actions)
        self.caption(*legend)
        # Without a box of its own, a figure can grow but never shrinks again.
        self.pane = pn.pane.Bokeh(plot, sizing_mode="stretch_both", margin=0, autodispatch=False)
        self.view = down(self._caption, down(self.pane), share=share, gap=2)
        self.view.css_classes = ["chart", title.lower().replace(" ", "-")]

    def caption(self, *legend: Any) -> None:
        heading = row(tag("h2", self.title, style="font-size:14px"), *legend, cls="wrap legend")
        self._caption.show(heading, muted(self.how_to_read))

    def replace(self, plot: figure) -> None:
        """Show another figure. For anything live, change a data source instead: it is quicker."""
        self.pane.object = plot
