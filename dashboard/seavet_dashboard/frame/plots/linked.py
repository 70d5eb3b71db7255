"""The part that every plot of observations shares: flags by state, the selection, and picking."""

import numpy as np
import shapely
from bokeh import events, models
from bokeh.plotting import figure

from seavet.core.arrays import Floats, Integers
from seavet.review.states import State
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.plots.canvas import add_glyph, compact
from seavet_dashboard.frame.plots.figures import FrameSize
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.html import state_label, tag
from seavet_dashboard.text.palette import LOOKS, SELECTION
from seavet_dashboard.views.density import uncrowded
from seavet_dashboard.views.layers import Span, pinned

_COLOURS = [LOOKS[state].colour for state in State]
_MARKERS = [LOOKS[state].marker for state in State]
_CLICK_PIXELS = 12
MOST_GLYPHS = 500  # more lie on one another, and each takes the browser 0.03 ms to paint


class LinkedPoints:
    """Draws the flags and the selection on `plot`; a click, box or lasso makes a selection.

    `x` and `y` hold a coordinate for every observation, NaN where it is not in this plot. The
    figure needs `Range1d` ranges. A flag above or below the view is pinned to its edge, so the
    plot can be scaled to the real data and still show a 78 m wave.
    """

    pins_every_flag = False  # and not only the impossible values

    def __init__(
        self, session: Session, plot: figure, x: Floats, y: Floats, *, pin: bool = True
    ) -> None:
        self.session, self.plot, self.x, self.y, self._pin = session, plot, x, y, pin
        self._size = FrameSize(plot, self.resized)
        self.rings, flags = add_rings(plot), add_flags(plot)
        self._chosen, self._flags = self.rings.data_source, flags.data_source
        # The selection is ours, by observation: Bokeh only reports the shape that was drawn.
        shapes = [
            tool(renderers=[], continuous=False, persistent=False)
            for tool in (models.LassoSelectTool, models.BoxSelectTool)
        ]
        plot.add_tools(*shapes)
        self.lasso, self.box = shapes
        plot.on_event(events.SelectionGeometry, guarded(self._enclose))
        plot.on_event(events.Tap, guarded(self._click))
        plot.on_event(events.RangesUpdate, guarded(self._moved))
        plot.on_event(events.Reset, guarded(self._reset))

    def refresh(self, change: Change) -> None:
        if change & Change.REVIEW:
            self.draw_flags()
        if change & Change.SELECTION:
            self.draw_selection()

    def redraw(self) -> None:
        """Call this after changing the ranges, `x` or `y`."""
        self.draw_background()
        self.draw_flags()
        self.draw_selection()

    def draw_background(self) -> None:
        """Whatever lies under the flags and depends on the view."""

    def resized(self) -> None:
        """For a background that is drawn pixel by pixel."""

    def draw_flags(self) -> None:
        states = self.session.review.states
        rows, x, y = self._visible(np.flatnonzero(states >= State.OPEN), states)
        self._flags.data = compact({"x": x, "y": y, "state": states[rows]})

    def draw_selection(self) -> None:
        _, x, y = self._visible(self.session.selection)
        self._chosen.data = compact({"x": x, "y": y})

    @property
    def x_span(self) -> Span:
        return float(self.plot.x_range.start), float(self.plot.x_range.end)

    @property
    def y_span(self) -> Span:
        return float(self.plot.y_range.start), float(self.plot.y_range.end)

    @property
    def pixels(self) -> tuple[int, int]:
        return self._size.pixels

    def _shown_y(self, rows: Integers | slice) -> Floats:
        if not self._pin:
            return self.y[rows]
        findings = self.session.review.findings
        outside = findings.flagged if self.pins_every_flag else findings.impossible
        return pinned(self.y[rows], outside[rows], self.y_span)

    def _in_pixels(self, x: Floats, y: Floats) -> tuple[Floats, Floats]:
        (left, right), (low, high), (width, height) = self.x_span, self.y_span, self.pixels
        return (x - left) * (width / (right - left)), (y - low) * (height / (high - low))

    def _visible(
        self, rows: Integers, kinds: np.ndarray | None = None
    ) -> tuple[Integers, Floats, Floats]:
        """The rows in view. Of many that would be drawn on one another, one of each kind stays."""
        x, y = self.x[rows], self._shown_y(rows)
        across, up = self._in_pixels(x, y)
        width, height = self.pixels
        kept = np.flatnonzero((across >= 0) & (across <= width) & (up >= 0) & (up <= height))
        if kinds is None:
            kept = kept[uncrowded(across[kept], up[kept], None, MOST_GLYPHS)]
        else:
            kept = kept[uncrowded(across[kept], up[kept], kinds[rows[kept]], MOST_GLYPHS)]
        return rows[kept], x[kept], y[kept]

    def _moved(self, event: events.RangesUpdate) -> None:
        self.plot.x_range.update(start=event.x0, end=event.x1)
        self.plot.y_range.update(start=event.y0, end=event.y1)
        self.redraw()

    def _reset(self, event: events.Reset) -> None:
        """A subclass may go further than Bokeh's own reset."""

    def _enclose(self, event: events.SelectionGeometry) -> None:
        rows = enclosed(event, self.x, self._shown_y(slice(None)))
        if rows is not None:
            self.session.select(rows)

    def _click(self, event: events.Tap) -> None:
        across, up = self._in_pixels(self.x, self._shown_y(slice(None)))
        at_x, at_y = self._in_pixels(np.array(event.x), np.array(event.y))
        distance = np.hypot(across - at_x, up - at_y)
        near = np.flatnonzero(distance <= _CLICK_PIXELS)
        flagged = near[self.session.review.states[near] >= State.OPEN]
        # A flag is drawn larger than its neighbours, so a click on its glyph means the flag.
        near = flagged if len(flagged) and distance[flagged].min() <= 6 else near
        if len(near):
            self.session.select(near[[np.argmin(distance[near])]], zoom=True)


def add_rings(plot: figure) -> models.GlyphRenderer:
    """For the selection: its source takes `x` and `y`."""
    look = {"fill_color": SELECTION, "line_color": SELECTION, "fill_alpha": 0.12, "line_width": 1.5}
    return add_glyph(plot, models.Scatter(size=14, **look), _no_points(), "selection")


def add_flags(plot: figure) -> models.GlyphRenderer:
    """Its source takes `x`, `y` and `state`."""
    colour = _by_state(_COLOURS)
    glyph = models.Scatter(
        size=7.5, marker=_by_state(_MARKERS), fill_color=colour, line_color=colour,
        fill_alpha=0.8, line_width=1.3,
    )  # fmt: skip
    return add_glyph(plot, glyph, _no_points("state"), "flags")


def enclosed(event: events.SelectionGeometry, x: Floats, y: Floats) -> Integers | None:
    """The points inside a finished box or lasso; None if the event is anything else."""
    shape = event.geometry
    if not event.final or shape["type"] not in ("rect", "poly"):
        return None
    if shape["type"] == "rect":
        outline = shapely.box(shape["x0"], shape["y0"], shape["x1"], shape["y1"])
    elif len(shape["x"]) >= 3:
        outline = shapely.Polygon(np.c_[shape["x"], shape["y"]])
    else:
        return None
    left, low, right, high = outline.bounds
    near = np.flatnonzero((x >= left) & (x <= right) & (y >= low) & (y <= high))
    return near[shapely.contains_xy(outline, x[near], y[near])]


def state_legend(session: Session) -> list[object]:
    """The states that occur in the open dataset."""
    present = np.unique(session.review.states[session.review.queued])
    labels = [state_label(state) for state in present if state >= State.OPEN]
    return [tag("span", label, cls="small", style="white-space:nowrap") for label in labels]


def _no_points(*more: str) -> dict[str, np.ndarray]:
    return {name: np.empty(0) for name in ("x", "y", *more)}


def _by_state(values: list[str]) -> dict[str, object]:
    """Look the state up in the browser, so that only a byte a flag is sent."""
    lookup = models.CustomJSTransform(
        args={"values": values}, v_func="return Array.from(xs, (state) => values[state])"
    )
    return {"field": "state", "transform": lookup}
