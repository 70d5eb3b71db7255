"""Whether the regression model holds: residuals against the hindcast, and against a normal law."""

from seavet.results.calibration import MethodComparison
from seavet_dashboard.frame.plots.canvas import Canvas, legend
from seavet_dashboard.frame.plots.density import DensityPlot
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, new_figure, set_range
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.views.hindcast import NORMAL_AXES, cutoff_layers, normal_layers, score_span
from seavet_dashboard.views.layers import padded


class ResidualChart:
    def __init__(self, session: Session) -> None:
        self._session = session
        main = session.review.findings.main
        x, result = main.observations.references, main.result
        labels = f"hindcast {main.observations.label}", main.detector.score_label
        spans = padded(x), score_span(result)
        self._points = DensityPlot(session, x, result.score, labels, spans)
        self._points.pins_every_flag = True
        reading = "An even band: the model fits. Far flags sit on the edge."
        self.view = Chart(
            "Residuals", reading, self._points.plot, legend(cutoff_layers(result))
        ).view

    def refresh(self, change: Change) -> None:
        result = self._session.review.findings.main.result
        self._points.canvas.draw(cutoff_layers(result))
        if result.score is not self._points.y:
            self._points.y = result.score
            set_range(self._points.plot.y_range, score_span(result), home=True)
            self._points.redraw()
        self._points.refresh(change)


class NormalChart:
    def __init__(self) -> None:
        (labels, spans), layers = NORMAL_AXES, normal_layers(None)
        plot = new_figure(*labels, x_range=fixed_range(spans[0]), y_range=fixed_range(spans[1]))
        self._canvas = Canvas(plot, layers)
        self._scores: list[object] = []
        reading = "Tails that leave the line hold more outliers than chance."
        self.view = Chart("Normal QQ", reading, plot, legend(layers)).view

    def show(self, comparison: MethodComparison) -> None:
        scores: list[object] = [each.result.score for each in comparison.detections.values()]
        if list(map(id, scores)) != list(map(id, self._scores)):
            self._scores = scores
            self._canvas.draw(normal_layers(comparison))
