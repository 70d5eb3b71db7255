"""The charts of the Extremes page. Each draws a view, and follows the study."""

from bokeh import models

from seavet.core.observations import Observations
from seavet_dashboard.frame.plots.live_chart import LiveChart
from seavet_dashboard.frame.widgets.layout import across
from seavet_dashboard.pages.extremes.state import News, Study
from seavet_dashboard.text.html import select
from seavet_dashboard.views import calibration, extremes, extremes_thresholds
from seavet_dashboard.views.extremes import with_unit
from seavet_dashboard.views.extremes_thresholds import STABLE


class FitCharts:
    def __init__(self, study: Study, observations: Observations) -> None:
        self._study = study
        labels = extremes.region_labels(observations.unit)
        self._regions = LiveChart("Credible regions", "", labels, extremes.region_layers(None))
        self._levels = LiveChart(
            "Return levels",
            "The peaks should follow the line. ◆ is the return value.",
            (extremes.PERIOD_LABEL, observations.label),
            extremes.level_layers(None),
            x_axis_type="log",
        )
        self._levels.plot.xaxis.formatter = models.CustomJSTickFormatter(
            code="return +tick.toPrecision(3) + ''"
        )
        tips = [("period", "@x{0.0} years"), ("value", "@y{0.00}")]
        self._levels.canvas.add_tips(["peaks", "answer"], tips)
        self.view = across(self._levels.view, self._regions.view, share=1.15)

    def hear(self, news: News) -> None:
        if not news & (News.FIT | News.OTHERS):
            return
        fit, others = self._study.fit, self._study.shown_others
        drawn = (
            extremes.region_layers(fit.vetted, fit.all_data, others)
            if fit
            else extremes.region_layers(None)
        )
        if fit is not None:
            percents = ", ".join(f"{each:.0%}" for each in fit.design.settings.probabilities)
            marks = " ▼▲: the paper's interval." * (fit.design.vetted.threshold is not None)
            self._regions.how_to_read = f"{percents} sure to hold ξ and σ.{marks}"
        self._regions.draw(drawn, extremes.line_spans(drawn) if fit else None)
        self._levels.draw(
            extremes.level_layers(fit, others), extremes.level_spans(fit) if fit else None
        )


class ThresholdCharts:
    def __init__(self, study: Study, observations: Observations) -> None:
        self._study, self._unit, self._quantity = study, observations.unit, "shape"
        label = with_unit("threshold", self._unit)
        self._stability = LiveChart(
            "Threshold stability",
            "Level beyond the dashed threshold?",
            (label, STABLE[self._quantity]),
            extremes_thresholds.stability_layers(None, self._quantity),
            {"quantity": self._choose},
        )
        self._excess = LiveChart(
            "Mean excess",
            "Straight beyond the dashed threshold?",
            (label, with_unit("excess", self._unit)),
            extremes_thresholds.excess_layers(None),
        )
        self._regions = LiveChart(
            "Regions by threshold",
            "They should overlap.",
            extremes.region_labels(self._unit, STABLE["scale"]),
            extremes_thresholds.threshold_region_layers(None),
        )
        tips = [("threshold", "@x{0.00}"), ("peaks", "@peaks"), ("value", "@y{0.00}")]
        for chart in (self._stability, self._excess):
            chart.canvas.add_tips(["fits"], tips)
        self.view = across(self._stability.view, self._excess.view, self._regions.view)
        self._draw()

    def hear(self, news: News) -> None:
        if news & News.THRESHOLDS or (news & News.FIT and self._study.fit is None):
            self._draw()

    def _choose(self, quantity: str) -> None:
        if quantity in STABLE:
            self._quantity = quantity
            label = extremes_thresholds.stability_label(quantity, self._unit)
            self._stability.plot.yaxis[0].axis_label = models.PlainText(text=label)
            self._draw()

    def _draw(self) -> None:
        scan = self._study.thresholds
        choice = select(
            "quantity", STABLE, self._quantity, aria_label="Stability of", cls="small",
            style="padding-block:0",
        )  # fmt: skip
        drawn = extremes_thresholds.stability_layers(scan, self._quantity)
        self._stability.draw(drawn, extremes_thresholds.band_spans(drawn) if scan else None, choice)
        drawn = extremes_thresholds.excess_layers(scan)
        self._excess.draw(drawn, extremes_thresholds.band_spans(drawn) if scan else None)
        drawn = extremes_thresholds.threshold_region_layers(scan)
        self._regions.draw(
            drawn, extremes_thresholds.threshold_region_spans(drawn) if scan else None
        )


class CorrectionCharts:
    """The corrected hindcast, and the pairs that corrected it."""

    def __init__(self, study: Study, observations: Observations) -> None:
        self._study, self._drawn = study, False
        self._series = LiveChart(
            "Corrected hindcast",
            "The boxed peaks are fitted.",
            ("", observations.label),
            extremes.series_layers(None),
            time_axis=True,
        )
        labels = with_unit("hindcast", observations.unit), with_unit("buoy", observations.unit)
        reading, empty = "They should lie on the 1:1 line.", calibration.storm_layers(None)
        self._quantiles = LiveChart("Quantiles", reading, labels, empty)
        self._storms = LiveChart("Storm peaks", reading, labels, empty)
        self.view = across(self._series.view, self._quantiles.view, self._storms.view)

    def hear(self, news: News) -> None:
        fit = self._study.fit
        corrected = fit.design.fit.corrected if fit else None
        if not news & News.FIT or not (corrected or self._drawn):
            return
        self._drawn = bool(corrected)
        drawn = extremes.series_layers(fit.design if fit and corrected else None)
        self._series.draw(drawn, extremes.line_spans(drawn) if corrected else None)
        for chart, drawn in (
            (
                self._quantiles,
                calibration.quantile_layers(corrected.quantiles if corrected else None),
            ),
            (self._storms, calibration.storm_layers(corrected.storms if corrected else None)),
        ):
            span = calibration.matching_span(drawn)
            chart.draw(drawn, (span, span) if corrected else None)
