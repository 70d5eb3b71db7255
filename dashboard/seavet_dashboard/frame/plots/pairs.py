"""The buoy against its hindcast, with the 1:1 line, the fit and the threshold band."""

import numpy as np
from bokeh import models

from seavet.detectors.hindcast.pairs import COLUMN_LABELS, Drawable
from seavet_dashboard.frame.plots.density import DensityPlot
from seavet_dashboard.frame.plots.figures import Chart, add_diagonal, key, padded
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.html import select
from seavet_dashboard.text.palette import FIT, GUIDE, THRESHOLD

_LINES = {
    "fit": {"color": FIT, "line_width": 2},
    "threshold": {"color": THRESHOLD, "line_width": 1.5, "line_dash": "dashed"},
    "classical": {"color": GUIDE, "line_width": 1.5, "line_dash": "dotdash"},
}
_HOW_TO_READ = "Points beyond the dashed lines are flagged. Click or lasso to select."


def pairs_plot(session: Session) -> DensityPlot:
    """The pairs with the 1:1 line, scaled to the values that are physically possible."""
    findings = session.review.findings
    observations = findings.observations
    x, y = observations.references, observations.values
    real = ~findings.impossible & np.isfinite(x) & np.isfinite(y)
    unit = f" ({observations.unit})" if observations.unit else ""
    labels = (
        f"hindcast{_column(observations.reference_name, 'hindcast')}{unit}",
        f"buoy{_column(observations.variable, 'buoy')}{unit}",
    )
    spans = padded(x[real], from_zero=True), padded(y[real], share=0.06, from_zero=True)
    points = DensityPlot(session, x, y, labels, spans)
    add_diagonal(points.plot)
    return points


def _column(name: str | None, role: str) -> str:
    return f", {name}" if name and name.lower() != role else ""


class PairsChart:
    def __init__(self, session: Session, share: float = 1) -> None:
        self._session, self._colour = session, ""
        self.points = pairs_plot(session)
        plot, self._span = self.points.plot, self.points.x_span
        self._lines = {name: models.ColumnDataSource({"x": [], "y": []}) for name in _LINES}
        for name, look in _LINES.items():
            plot.line("x", "y", source=self._lines[name], name=name, **look)
        self._chart = Chart(
            "Buoy against hindcast",
            _HOW_TO_READ,
            plot,
            share=share,
            actions={"colour": self._recolour},
        )
        self.view = self._chart.view

    def refresh(self, change: Change) -> None:
        self.points.refresh(change)
        if not change & Change.FINDINGS:
            return
        result = self._session.review.findings.main.result
        fit = next(iter(result.offers_by_station(Drawable).values()), None)  # type: ignore[type-abstract]
        top = self._span[1]
        outline = fit.outline(result.cutoff, top / 1000, top) if fit else {}
        for name, source in self._lines.items():
            source.data = dict(zip("xy", outline.get(name, ([], [])), strict=True))
        if self._colour:
            self._recolour(self._colour)
        colours = {"": "Colour: crowding"} | {
            name: f"Colour: {name.replace('_', ' ')}"
            for name, values in result.columns.items()
            if name != "expected" and values.dtype.kind == "f"
        }
        self._chart.caption(
            fit and key(FIT, fit.equation),
            key(GUIDE, "1:1", "┈"),
            "classical" in outline and key(GUIDE, "classical ellipse", "╌"),
            len(colours) > 1
            and select(
                "colour", colours, self._colour, cls="small", aria_label="Colour the points by"
            ),
        )

    def _recolour(self, name: str) -> None:
        columns = self._session.review.findings.main.result.columns
        changed, self._colour = name != self._colour, name if name in columns else ""
        self.points.colour_by(columns.get(self._colour))
        meaning = COLUMN_LABELS.get(self._colour)
        self._chart.how_to_read = f"{meaning}." if meaning else _HOW_TO_READ
        if changed:
            self.refresh(Change.FINDINGS)
