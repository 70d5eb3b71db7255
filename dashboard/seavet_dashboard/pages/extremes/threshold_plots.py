"""The two aids to choosing a threshold: the stability of the fit, and the mean excess."""

import numpy as np
from bokeh import models

from seavet.core.arrays import Floats
from seavet.core.observations import Observations
from seavet_dashboard.frame.plots.figures import Chart, fixed_range, new_figure, padded, set_range
from seavet_dashboard.frame.widgets.layout import across
from seavet_dashboard.pages.extremes.fit_plots import clear, columns, with_unit
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text import palette
from seavet_dashboard.text.html import select

_QUANTITIES = {"shape": "shape ξ", "scale": "adjusted scale σ", "return_value": "return value"}


class _ByThreshold:
    """A line in its band, with the threshold in force."""

    def __init__(self, x_label: str, y_label: str) -> None:
        plot = self.plot = new_figure(
            x_label, y_label, x_range=fixed_range((0, 1)), y_range=fixed_range((0, 1))
        )
        self.source = columns("x", "y", "lower", "upper", "peaks")
        plot.varea("x", "lower", "upper", source=self.source, color=palette.VETTED, alpha=0.16)
        plot.line("x", "y", source=self.source, color=palette.VETTED, line_width=1.7)
        dots = plot.scatter("x", "y", source=self.source, color=palette.VETTED, size=4, name="fits")
        tips = [("threshold", "@x{0.00}"), ("peaks", "@peaks"), ("value", "@y{0.00}")]
        plot.add_tools(models.HoverTool(renderers=[dots], tooltips=tips, visible=False))
        self.chosen = columns("x")
        plot.vspan("x", source=self.chosen, color=palette.THRESHOLD, line_dash="dashed", width=1.5)

    def show(self, x: Floats, y: Floats, lower: Floats, upper: Floats, peaks: np.ndarray) -> None:
        self.source.data = {"x": x, "y": y, "lower": lower, "upper": upper, "peaks": peaks}
        # The highest thresholds leave so few peaks that their band would flatten the rest.
        sure = slice(len(x) // 2 + 1)
        set_range(self.plot.x_range, padded(x, share=0.03), home=True)
        span = padded(y[: 3 * len(x) // 4 + 1], lower[sure], upper[sure], share=0.25)
        set_range(self.plot.y_range, span, home=True)


class ThresholdCharts:
    def __init__(self, study: Study, observations: Observations) -> None:
        self._study, self._observations, self._quantity = study, observations, "shape"
        label = with_unit("threshold", observations)
        self._stability = _ByThreshold(label, _QUANTITIES[self._quantity])
        self._excess = _ByThreshold(label, with_unit("excess", observations))
        self._chart = Chart(
            "Threshold stability",
            "It should be level beyond your dashed threshold.",
            self._stability.plot,
            actions={"quantity": self._choose},
        )
        reading = "It should be straight beyond your dashed threshold."
        excess = Chart("Mean excess", reading, self._excess.plot)
        self.view = across(self._chart.view, excess.view)
        self._choose(self._quantity)

    def hear(self, news: News) -> None:
        fit = self._study.fit
        if news & News.FIT:
            threshold = None if fit is None else fit.design.vetted.threshold
            for panel in (self._stability, self._excess):
                panel.chosen.data = {"x": [] if threshold is None else [threshold]}
                if threshold is None:
                    clear(panel.source)
        if news & News.THRESHOLDS:
            self._draw()

    def _choose(self, quantity: str) -> None:
        if quantity not in _QUANTITIES:
            return
        self._quantity, label = quantity, _QUANTITIES[quantity]
        label = label if quantity == "shape" else with_unit(label, self._observations)
        self._stability.plot.yaxis[0].axis_label = models.PlainText(text=label)
        choice = select(
            "quantity", _QUANTITIES, quantity, aria_label="Stability of", cls="small",
            style="padding-block:0",
        )  # fmt: skip
        self._chart.caption(choice)
        self._draw()

    def _draw(self) -> None:
        if self._study.thresholds is None:
            return
        fits, excess = self._study.thresholds
        self._excess.show(excess.thresholds, excess.mean, excess.lower, excess.upper, excess.peaks)
        middle = "predictive" if self._quantity == "return_value" else "median"
        points = [
            (fit.threshold, getattr(each, middle), each.lower, each.upper, fit.peaks)
            for fit in fits
            for each in [getattr(fit, self._quantity)]
        ]
        self._stability.show(*np.array(points).T.copy())
