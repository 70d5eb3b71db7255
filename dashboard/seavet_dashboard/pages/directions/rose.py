"""The differences between two directions, on the circle where they live."""

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from seavet.core.arrays import Floats
from seavet.review.states import State
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, key, new_figure
from seavet_dashboard.frame.plots.linked import LinkedPoints
from seavet_dashboard.frame.session import Session
from seavet_dashboard.pages.directions.scatter import Alignment
from seavet_dashboard.text.palette import FIT, GUIDE, LOOKS, MEASURED, THRESHOLD

_RIM, _LABELS, _REACH = 1.06, 1.24, 1.4  # the bars reach 1
_LEAST_COUNT = 0.3  # the count at the centre, so that a single pair has a bar
_FLAGGED = LOOKS[State.OPEN].colour
_TEXT = {"text_color": GUIDE, "text_font_size": "11px", "text_baseline": "middle"}
# Bokeh keeps an aspect only for ranges that follow the data.
_KEEP_ROUND = """
const side = Math.min(plot.inner_width, plot.inner_height)
if (side > 0) for (const [range, pixels] of
    [[plot.x_range, plot.inner_width], [plot.y_range, plot.inner_height]])
  range.setv({start: -reach * pixels / side, end: reach * pixels / side})
"""


class RoseChart:
    def __init__(self, session: Session, share: float = 1) -> None:
        self._shown: Alignment | None = None
        plot = _dial()
        self._rings = models.ColumnDataSource({"radius": [], "x": [], "y": [], "text": []})
        plot.circle(0, 0, "radius", source=self._rings, fill_color=None, color=GUIDE, alpha=0.3)
        self._bars = models.ColumnDataSource(
            {name: [] for name in ("start", "end", "all", "kept", "about", "passed", "flagged")}
        )
        whole, _ = (
            plot.wedge(
                0, 0, radius, "start", "end", source=self._bars, color=colour, fill_alpha=alpha,
                line_color=None, name=radius,
            )
            for radius, colour, alpha in (("all", _FLAGGED, 0.55), ("kept", MEASURED, 1))
        )  # fmt: skip
        tips = [("about", "@about°"), ("kept", "@passed{0,0}"), ("flagged", "@flagged{0,0}")]
        plot.add_tools(models.HoverTool(renderers=[whole], tooltips=tips, visible=False))
        plot.text("x", "y", "text", source=self._rings, text_align="center", **_TEXT)
        self._offset, self._limits = (models.ColumnDataSource({"x": [], "y": []}) for _ in "ab")
        plot.segment(0, 0, "x", "y", source=self._offset, color=FIT, line_width=1.5)
        plot.segment(
            0, 0, "x", "y", source=self._limits, color=THRESHOLD, line_width=1.5, line_dash="dashed"
        )
        nowhere = np.full(len(session.review.observations), np.nan)
        self.points = LinkedPoints(session, plot, nowhere, nowhere, pin=False)
        plot.toolbar.active_drag, plot.toolbar_location = self.points.lasso, None
        self.view = Chart(
            "Differences",
            "Pairs per 5°, on a log scale. Flags sit on the rim.",
            plot,
            key(MEASURED, "kept", "■"),
            key(_FLAGGED, "flagged", "■"),
            share=share,
        ).view

    def show(self, alignment: Alignment) -> None:
        if not alignment.has_pairs_of(self._shown):
            self.points.x, self.points.y = _place(alignment.differences, _RIM).values()
            self.points.redraw()
        self._shown = alignment
        centres, counts = alignment.comparison.histogram(None, alignment.station)
        _, kept = alignment.comparison.histogram(alignment.kept, alignment.station)
        most = max(int(counts.max()), 10)

        def radius(count: np.ndarray) -> Floats:
            return np.log(np.maximum(count / _LEAST_COUNT, 1)) / np.log(most / _LEAST_COUNT)

        middle, half = np.radians(90 - centres), np.pi / len(centres)
        self._bars.data = {
            "start": middle - half,
            "end": middle + half,
            "all": radius(counts),
            "kept": radius(kept),
            "about": centres,
            "passed": kept,
            "flagged": counts - kept,
        }
        decades = 10 ** np.arange(len(str(most)))
        self._rings.data = {
            "radius": radius(decades),
            "text": [f"{count:,}" for count in decades],
            **_place(np.full(len(decades), 202.0), radius(decades)),
        }
        self._offset.data = _place(np.array([alignment.vetted.degrees] if alignment.vetted else []))
        centre = alignment.fitted.degrees if alignment.fitted else np.nan
        self._limits.data = _place(centre + np.array([-1, 1]) * alignment.tolerance)


def _place(degrees: Floats, radius: Floats | float = _RIM) -> dict[str, Floats]:
    """Zero is at the top, and angles run clockwise, as on a compass."""
    angles = np.radians(degrees)
    return {"x": radius * np.sin(angles), "y": radius * np.cos(angles)}


def _dial() -> figure:
    span = (-_REACH, _REACH)
    plot = new_figure("", "", x_range=fixed_range(span), y_range=fixed_range(span), tools="")
    plot.axis.visible = plot.grid.visible = False
    keep_round = models.CustomJS(args={"plot": plot, "reach": _REACH}, code=_KEEP_ROUND)
    for side in ("inner_width", "inner_height"):
        plot.js_on_change(side, keep_round)
    spokes = np.arange(-135.0, 181, 45)
    plot.segment(0, 0, *_place(spokes).values(), color=GUIDE, alpha=0.2)
    plot.circle([0], [0], _RIM, fill_color=None, line_color=GUIDE, line_alpha=0.6)
    names = [f"{angle:+.0f}°" if angle % 180 else f"{angle:.0f}°" for angle in spokes]
    plot.text(*_place(spokes, _LABELS).values(), names, text_align="center", **_TEXT)
    return plot
