"""Calibration curves, and the quantiles and storm peaks that judge them."""

from seavet.results.calibration import ALL_DATA, VETTED_DATA, StormPeaks
from seavet_dashboard.frame.plots.canvas import legend
from seavet_dashboard.frame.plots.figures import Chart
from seavet_dashboard.frame.plots.live_chart import LiveChart
from seavet_dashboard.frame.plots.pairs import pairs_plot
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import across, down
from seavet_dashboard.views import calibration


class CalibrationCharts:
    def __init__(self, session: Session) -> None:
        self._points = pairs_plot(session)
        self._points.canvas.draw(calibration.curve_layers({}, 1))
        reading = "Where the curves part, the flags change the calibration."
        self._curves = Chart("Calibration curve", reading, self._points.plot)
        labels = calibration.matching_labels(session.review.observations)
        reading, empty = (
            "A good calibration puts them on the 1:1 line.",
            calibration.storm_layers(None),
        )
        self._quantiles = LiveChart("Quantiles", reading, labels, empty)
        self._storms = LiveChart("Storm peaks", "Design values rest on these.", labels, empty)
        self._storms.view.visible = session.review.observations.has_time
        self.view = across(self._curves.view, down(self._quantiles.view, self._storms.view))

    def refresh(self, change: Change) -> None:
        self._points.refresh(change)

    def show(self, calibrations: calibration.Calibrations, storms: StormPeaks | None) -> None:
        curves = calibration.curve_layers(calibrations, self._points.x_span[1])
        self._points.canvas.draw(curves)
        self._curves.caption(legend(curves))
        vetted = calibrations.get(VETTED_DATA)
        quantiles = calibration.quantile_layers(
            vetted.quantiles if vetted else None, calibrations.get(ALL_DATA)
        )
        for chart, drawn in (
            (self._quantiles, quantiles),
            (self._storms, calibration.storm_layers(storms)),
        ):
            span = calibration.matching_span(drawn)
            chart.draw(drawn, (span, span))
