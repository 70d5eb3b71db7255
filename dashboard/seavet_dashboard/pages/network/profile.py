"""A circle's values against elevation, with the background and the chosen station's ranges."""

import numpy as np

from seavet.methods.spatial import Explanation
from seavet_dashboard.frame.plots.figures import Chart, key
from seavet_dashboard.frame.session import Session
from seavet_dashboard.pages.network.circle import CirclePlot, circle_figure
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.text.html import tag
from seavet_dashboard.text.palette import FIT, GUIDE, SELECTION, THRESHOLD
from seavet_dashboard.views.layers import Layer, Span
from seavet_dashboard.views.network import profile_layers, profile_spans

_READING = "An estimate within the valid range clears the value."


class Profile(CirclePlot):
    """Where the network has no elevations, distance from the circle's centre stands in."""

    def __init__(self, session: Session, focus: Focus) -> None:
        observations = session.review.observations
        title, label, self._across = "Elevation", "elevation (m)", "elevation"
        if not np.isfinite(observations.column("elevation")).any():
            title, label, self._across = "Distance", "distance from the centre (km)", "distance_km"
        plot = circle_figure(label, observations.label)
        super().__init__(session, focus, plot, self._across, "value")
        self._chart = Chart(title, _READING, plot)
        self.view = self._chart.view

    def case_layers(self, case: Explanation) -> list[Layer]:
        return profile_layers(case, self._across)

    def fit_to(self, case: Explanation) -> tuple[Span, Span] | None:
        self._chart.caption(
            key(FIT, "background"),
            key(THRESHOLD, "estimate", "◇"),
            tag("span", style="flex-basis:100%"),  # two lines, like the hourglass's legend
            key(SELECTION, f"valid{_extent(case.valid_range, case)}", "▮"),
            key(GUIDE, f"admissible{_extent(case.admissible_range, case)}", "│"),
        )
        return profile_spans(case, self._across)


def _extent(span: Span, case: Explanation) -> str:
    if case.box_cox != 1 and np.isfinite(span).all():  # it is not symmetric about the value
        return f" {span[0]:.3g} to {span[1]:.3g}"
    half = (span[1] - span[0]) / 2
    return f" ±{float(f'{half:.3g}'):g}" if np.isfinite(half) else ""
