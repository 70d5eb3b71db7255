"""Does a station's model fit? Its residuals' autocorrelation and histogram."""

from bokeh import models

from seavet.detectors.series.arima_stations import StationSeries
from seavet_dashboard.frame.plots.canvas import Canvas, legend
from seavet_dashboard.frame.plots.figures import Chart, new_figure
from seavet_dashboard.text.html import tag
from seavet_dashboard.views.records import correlation_layers, residual_label, residual_layers


class ResidualCharts:
    def __init__(self) -> None:
        self._lags = Canvas(new_figure("lag (steps)", "correlation", tools=""))
        self._classes = Canvas(new_figure("residual", "density", tools=""))
        for plot in (self._lags.plot, self._classes.plot):
            plot.toolbar_location = None
            plot.yaxis[0].ticker.desired_num_ticks = 4
        self.acf = Chart(
            "Residual ACF", "A good model keeps 19 bars of 20 in the band.", self._lags.plot
        )
        self.histogram = Chart(
            "Residuals", "Wider tails than the curve mean more flags.", self._classes.plot
        )
        self._shown: StationSeries | None = None

    def show(self, station: str, model: StationSeries, unit: str | None) -> None:
        if model is self._shown:
            return
        self._shown, classes = model, residual_layers(model)
        self._lags.draw(correlation_layers(model))
        self._classes.draw(classes)
        self._classes.plot.xaxis.axis_label = models.PlainText(text=residual_label(model, unit))
        name = tag("span", station if model.outliers else f"{station} has no model", cls="small")
        self.acf.caption(name)
        self.histogram.caption(name, legend(classes))
