"""The hourglass of Lussana and Båserud's Figure 4, for the circle that decided a station."""

import numpy as np
from bokeh import models

from seavet.core.arrays import Floats
from seavet.methods.spatial import Explanation
from seavet_dashboard.frame.plots.figures import Chart, Span, key
from seavet_dashboard.frame.session import Session
from seavet_dashboard.pages.network.circle import CirclePlot, circle_figure
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.text.html import button, tag
from seavet_dashboard.text.palette import FIT, GUIDE, MEASURED, THRESHOLD

_READING = "Misfit when used (→) and left out (↑). Shaded: suspect."
_NO_CURVE = np.empty((0, 2))
_WAIST = "hourglass waist"
# curve: (colour, dash, width)
_CURVES = {
    "redundant": (GUIDE, "dotted", 1.2),
    "isolated": (MEASURED, "solid", 1),
    "typical": (FIT, "solid", 2),
    "t_plus": (THRESHOLD, "solid", 2),
    "t_minus": (THRESHOLD, "solid", 2),
}
_LEGEND = {
    "A station that its neighbours make redundant lies here.": key(GUIDE, "1:1", "┄"),
    "A station far from all others lies on this slope.": key(MEASURED, "1+1/ε²", "─"),
    "The usual misfit in the inner circle.": key(FIT, "χ = μ"),
    "Where the score reaches the threshold.": key(THRESHOLD, "threshold"),
    "A station of the inner circle.": key(MEASURED, "inner", "●"),
    "A station of the outer circle, which only helps to estimate.": key(MEASURED, "outer", "○"),
}


class Hourglass(CirclePlot):
    def __init__(self, session: Session, focus: Focus) -> None:
        unit = session.review.observations.unit
        suffix = f" ({unit})" if unit else ""
        plot = circle_figure(f"analysis residual{suffix}", f"cv residual{suffix}")
        self._sources = {
            name: models.ColumnDataSource({"x": [], "y": []}) for name in [*_CURVES, "suspect"]
        }
        plot.patch(
            "x", "y", source=self._sources["suspect"], color=THRESHOLD, alpha=0.12, line_color=None
        )
        super().__init__(session, focus, plot, "analysis_residual", "cv_residual")
        for name, (colour, dash, width) in _CURVES.items():
            plot.line(
                "x", "y", source=self._sources[name], color=colour, line_dash=dash,
                line_width=width, name=name,
            )  # fmt: skip
        actions = {"waist": lambda _: self.toggle_waist()}
        self._chart = Chart("Hourglass", _READING, plot, actions=actions)
        self._caption()
        self.view = self._chart.view

    @property
    def _at_waist(self) -> bool:
        return bool(self.session.page_state.get(_WAIST))

    def toggle_waist(self) -> None:
        """A gross error lies so far out that it shrinks the curves and its neighbours to a dot."""
        self.session.page_state[_WAIST] = not self._at_waist
        self._caption()
        self.show_case()

    def draw_case(self, case: Explanation) -> tuple[Span, Span] | None:
        curves = case.hourglass and case.hourglass | {"suspect": _suspect_area(case.hourglass)}
        for name, source in self._sources.items():
            x, y = curves.get(name, _NO_CURVE).T
            source.data = {"x": x.copy(), "y": y.copy()}
        if not curves:
            return None
        shown = np.vstack([curves["t_plus"], curves["t_minus"]])
        if not self._at_waist:
            shown = np.vstack([shown, case.neighbours[["analysis_residual", "cv_residual"]]])
        width, height = (1.15 * reach or 1.0 for reach in np.abs(shown).max(axis=0))
        return (-width, width), (-height, height)

    def _caption(self) -> None:
        self._chart.caption(
            [tag("span", entry, title=meaning) for meaning, entry in _LEGEND.items()],
            tag("span", cls="grow"),
            button("Waist", "waist", key="z", cls="quiet small",
                   aria_pressed=str(self._at_waist).lower(),
                   title="Zoom to the curves, or back to every station"),
        )  # fmt: skip


def _suspect_area(curves: dict[str, Floats]) -> Floats:
    """Both ends of the hourglass, from each threshold curve outwards."""
    ends = []
    for side, name in enumerate(("t_minus", "t_plus")):
        far = [curves["isolated"][side], curves["redundant"][side]]
        ends += [curves[name], *far, [np.nan, np.nan]]
    return np.vstack(ends[:-1])
