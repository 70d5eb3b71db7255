"""The hourglass of Lussana and Båserud's Figure 4, for the circle that decided a station."""

from bokeh import models

from seavet.methods.spatial import Explanation
from seavet_dashboard.frame.plots.canvas import legend
from seavet_dashboard.frame.plots.figures import Chart
from seavet_dashboard.frame.session import Session
from seavet_dashboard.pages.network.circle import NO_CASE, CirclePlot, circle_figure
from seavet_dashboard.pages.network.focus import Focus
from seavet_dashboard.text.html import button, tag
from seavet_dashboard.views.layers import Layer, Span
from seavet_dashboard.views.network import (
    RESIDUALS,
    hourglass_labels,
    hourglass_layers,
    hourglass_spans,
)

_READING = "Misfit when used (→) and left out (↑). Shaded: suspect."
_WAIST = "hourglass waist"
# What the legend's entries mean, in its order.
_MEANINGS = (
    "A station that its neighbours make redundant lies here.",
    "A station far from all others lies on this slope.",
    "The usual misfit in the inner circle.",
    "Where the score reaches the threshold.",
    "A station of the inner circle.",
    "A station of the outer circle, which only helps to estimate.",
)


class Hourglass(CirclePlot):
    def __init__(self, session: Session, focus: Focus) -> None:
        self._labels = hourglass_labels(NO_CASE, session.review.observations.unit)
        plot = circle_figure(*self._labels)
        super().__init__(session, focus, plot, *RESIDUALS)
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

    def case_layers(self, case: Explanation) -> list[Layer]:
        return hourglass_layers(case)

    def fit_to(self, case: Explanation) -> tuple[Span, Span] | None:
        labels = hourglass_labels(case, self.session.review.observations.unit)
        if case.hourglass and labels != self._labels:
            self._labels = labels
            for axis, label in zip(self.plot.axis, labels, strict=True):
                axis.axis_label = models.PlainText(text=label)
        return hourglass_spans(case, self._at_waist)

    def _caption(self) -> None:
        entries = legend(self.canvas.layers.values())
        self._chart.caption(
            [tag("span", each, title=why) for each, why in zip(entries, _MEANINGS, strict=True)],
            tag("span", cls="grow"),
            button("Waist", "waist", key="z", cls="quiet small",
                   aria_pressed=str(self._at_waist).lower(),
                   title="Zoom to the curves, or back to every station"),
        )  # fmt: skip
