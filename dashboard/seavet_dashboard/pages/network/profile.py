"""A circle's values against elevation, with the background and the chosen station's ranges."""

import numpy as np
from bokeh import models

from seavet.methods.spatial import Explanation
from seavet_dashboard.frame.plots.figures import Chart, Span, key, padded
from seavet_dashboard.frame.session import Session
from seavet_dashboard.pages.network.circle import CirclePlot, circle_figure
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.text.html import tag
from seavet_dashboard.text.palette import FIT, GUIDE, SELECTION, THRESHOLD

_READING = "An estimate within the valid range clears the value."
_RANGES = {"admissible": (GUIDE, 1.5, 1.0), "valid": (SELECTION, 20, 0.3)}  # colour, width, alpha


class Profile(CirclePlot):
    """Where the network has no elevations, distance from the circle's centre stands in."""

    def __init__(self, session: Session, focus: Focus) -> None:
        observations = session.review.observations
        title, label, self._across = "Elevation", "elevation (m)", "elevation"
        if not np.isfinite(observations.column("elevation")).any():
            title, label, self._across = "Distance", "distance from the centre (km)", "distance_km"
        plot = circle_figure(label, observations.label)
        names = [*_RANGES, "profile", "background", "estimate"]
        self._lines = {name: models.ColumnDataSource({"x": [], "y": []}) for name in names}
        for name, (colour, width, alpha) in _RANGES.items():
            plot.line(
                "x", "y", source=self._lines[name], color=colour, line_width=width, alpha=alpha,
                name=name,
            )  # fmt: skip
        plot.line("x", "y", source=self._lines["profile"], color=FIT, line_width=2, name="profile")
        plot.scatter("x", "y", source=self._lines["background"], marker="dash", size=9, color=FIT)
        super().__init__(session, focus, plot, self._across, "value")
        plot.scatter(
            "x", "y", source=self._lines["estimate"], marker="diamond", size=13, color=THRESHOLD,
            fill_alpha=0, line_width=1.8, name="estimate",
        )  # fmt: skip
        self._chart = Chart(title, _READING, plot)
        self.view = self._chart.view

    def draw_case(self, case: Explanation) -> tuple[Span, Span] | None:
        neighbours = case.neighbours
        x, background = (neighbours[name].to_numpy(float) for name in (self._across, "background"))
        own = x[neighbours["row"].to_numpy() == case.row]
        order, fitted = np.argsort(x), len(case.profile) > 0
        drawn = {
            "admissible": (np.repeat(own, 2), np.tile(case.admissible_range, len(own))),
            "valid": (np.repeat(own, 2), np.tile(case.valid_range, len(own))),
            "profile": (x[order], background[order]) if fitted else ([], []),
            "background": ([], []) if fitted else (x, background),
            "estimate": (own, np.full(len(own), case.estimate)),
        }
        for name, (across, up) in drawn.items():
            self._lines[name].data = {"x": across, "y": up}
        self._chart.caption(
            key(FIT, "background"),
            key(THRESHOLD, "estimate", "◇"),
            tag("span", style="flex-basis:100%"),  # two lines, like the hourglass's legend
            key(SELECTION, f"valid{_half_width(case.valid_range)}", "▮"),
            key(GUIDE, f"admissible{_half_width(case.admissible_range)}", "│"),
        )
        if not len(own):
            return None
        # The admissible range is so wide that making room for it would flatten everything else.
        marks = np.array([*case.valid_range, case.estimate])
        values = neighbours["value"].to_numpy(float)
        return padded(x, share=0.07), padded(values, background, marks, share=0.1)


def _half_width(span: Span) -> str:
    half = (span[1] - span[0]) / 2
    return f" ±{float(f'{half:.3g}'):g}" if np.isfinite(half) else ""
