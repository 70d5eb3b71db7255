"""Whether the regression model holds: residuals against the hindcast, and against a normal law."""

import numpy as np
from bokeh import models

from seavet.methods.regression.comparison import normal_quantiles
from seavet.results.calibration import MethodComparison
from seavet_dashboard.frame.plots.density import DensityPlot
from seavet_dashboard.frame.plots.figures import (
    Chart,
    add_diagonal,
    fixed_range,
    key,
    new_figure,
    padded,
    set_range,
)
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text.palette import GUIDE, SERIES, THRESHOLD

# MCD is left out: its score is a distance, which no normal law describes.
_QQ_LOOKS = {"nwls": ("circle", "●"), "wls": ("square", "■"), "rwls": ("triangle", "▲")}
# The model is judged by the bulk of its residuals, which a few huge ones would squash.
_REACH = 3  # cut-offs
_QQ_SPANS = (-5.0, 5.0), (-10.0, 10.0)


class ResidualChart:
    def __init__(self, session: Session) -> None:
        self._session = session
        main = session.review.findings.main
        x = main.observations.references
        labels = f"hindcast {main.observations.label}", main.detector.score_label
        self._points = DensityPlot(session, x, main.result.score, labels, (padded(x), self._span()))
        self._points.pins_every_flag = True
        self._limits = [
            models.Span(dimension="width", line_color=THRESHOLD, line_dash="dashed") for _ in "ab"
        ]
        for line in (models.Span(dimension="width", location=0, line_color=GUIDE), *self._limits):
            self._points.plot.add_layout(line)
        reading = "An even band: the model fits. Far flags sit on the edge."
        self.view = Chart(
            "Residuals", reading, self._points.plot, key(THRESHOLD, "cut-off", "╍")
        ).view

    def refresh(self, change: Change) -> None:
        result = self._session.review.findings.main.result
        self._limits[0].location, self._limits[1].location = -result.cutoff, result.cutoff
        if result.score is not self._points.y:
            self._points.y = result.score
            set_range(self._points.plot.y_range, self._span(), home=True)
            self._points.redraw()
        self._points.refresh(change)

    def _span(self) -> tuple[float, float]:
        findings = self._session.review.findings
        cutoff = findings.main.result.cutoff
        scores = np.clip(findings.main.result.score, -_REACH * cutoff, _REACH * cutoff)
        return padded(scores, np.array([-cutoff, cutoff]))


class NormalChart:
    def __init__(self) -> None:
        plot = new_figure(
            "normal quantile",
            "residual",
            x_range=fixed_range(_QQ_SPANS[0]),
            y_range=fixed_range(_QQ_SPANS[1]),
        )
        add_diagonal(plot)
        self._sources = {name: models.ColumnDataSource({"x": [], "y": []}) for name in _QQ_LOOKS}
        self._drawn: dict[str, object] = {}
        legend = []
        for (name, (marker, symbol)), colour in zip(_QQ_LOOKS.items(), SERIES, strict=False):
            plot.scatter(
                "x", "y", source=self._sources[name], color=colour, marker=marker, size=4, alpha=0.7
            )
            legend.append(key(colour, name.upper(), symbol))
        reading = "Tails that leave the line hold more outliers than chance."
        self.view = Chart("Normal QQ", reading, plot, legend).view

    def show(self, comparison: MethodComparison) -> None:
        for name, source in self._sources.items():
            score = comparison.detections[name].result.score
            if self._drawn.get(name) is not score:
                self._drawn[name] = score
                source.data = dict(
                    zip("xy", normal_quantiles(comparison.scores(name)), strict=True)
                )
