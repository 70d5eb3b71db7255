"""The buoy against its hindcast, with the 1:1 line, the fit and the threshold band."""

from seavet.detectors.hindcast.pairs import COLUMN_LABELS
from seavet_dashboard.frame.plots.canvas import legend
from seavet_dashboard.frame.plots.density import DensityPlot
from seavet_dashboard.frame.plots.figures import Chart
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.html import select
from seavet_dashboard.views.hindcast import fit_layers, pair_axes
from seavet_dashboard.views.layers import diagonal

_HOW_TO_READ = "Click or lasso to select."


def pairs_plot(session: Session) -> DensityPlot:
    """The pairs with the 1:1 line."""
    observations = session.review.observations
    labels, spans = pair_axes(session.review.findings)
    points = DensityPlot(session, observations.references, observations.values, labels, spans)
    points.canvas.draw([diagonal(spans[0])])
    return points


class PairsChart:
    def __init__(self, session: Session, share: float = 1) -> None:
        self._session, self._colour = session, ""
        self.points = pairs_plot(session)
        self._span = self.points.x_span
        circular = session.review.observations.traits.circular
        self._chart = Chart(
            "Direction against direction" if circular else "Buoy against hindcast",
            _HOW_TO_READ,
            self.points.plot,
            share=share,
            actions={"colour": self._recolour},
        )
        self.view = self._chart.view

    def refresh(self, change: Change) -> None:
        self.points.refresh(change)
        if not change & Change.FINDINGS:
            return
        result = self._session.review.findings.main.result
        layers = fit_layers(result, self._span)
        self.points.canvas.draw(layers)
        if self._colour:
            self.points.colour_by(result.columns.get(self._colour))
        colours = {"": "Colour: crowding"} | {
            name: f"Colour: {name.replace('_', ' ')}"
            for name, values in result.columns.items()
            if name != "expected" and values.dtype.kind == "f"
        }
        cut = any(each.name == "threshold" and each.label for each in layers)
        meaning = COLUMN_LABELS.get(self._colour)
        usual = "The dashed lines are the cut-off. " * cut + _HOW_TO_READ
        self._chart.how_to_read = f"{meaning}." if meaning else usual
        self._chart.caption(
            legend(each for each in layers if each.name != "threshold"),
            len(colours) > 1
            and select(
                "colour", colours, self._colour, cls="small", aria_label="Colour the points by"
            ),
        )

    def _recolour(self, name: str) -> None:
        columns = self._session.review.findings.main.result.columns
        self._colour = name if name in columns else ""
        if not self._colour:
            self.points.colour_by(None)
        self.refresh(Change.FINDINGS)
