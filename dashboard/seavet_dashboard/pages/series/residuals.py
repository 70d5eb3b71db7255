"""Does a station's model fit? Its residuals' autocorrelation and histogram."""

from bokeh import models

from seavet.detectors.series.arima_stations import StationSeries
from seavet_dashboard.frame.plots.figures import Chart, key, new_figure
from seavet_dashboard.text.html import tag
from seavet_dashboard.text.palette import FIT, GUIDE, MEASURED


class ResidualCharts:
    def __init__(self) -> None:
        self._lags = models.ColumnDataSource({"lag": [], "correlation": [], "bound": []})
        self._bound = models.BoxAnnotation(
            bottom=0, top=0, fill_color=GUIDE, fill_alpha=0.25, line_color=None, level="underlay"
        )
        acf = new_figure("lag (steps)", "correlation", tools="")
        acf.add_layout(self._bound)
        acf.vbar("lag", 0.6, "correlation", source=self._lags, color=MEASURED, name="acf")
        self._classes = models.ColumnDataSource(
            {"left": [], "right": [], "density": [], "normal": [], "middle": []}
        )
        histogram = new_figure("residual", "density", tools="")
        histogram.quad(
            "left", "right", "density", 0, source=self._classes, color=MEASURED, alpha=0.55,
            line_color=None, name="histogram",
        )  # fmt: skip
        histogram.line("middle", "normal", source=self._classes, color=FIT, line_width=2)
        for plot in (acf, histogram):
            plot.toolbar_location = None
            plot.yaxis[0].ticker.desired_num_ticks = 4
        self._axis = histogram.xaxis[0]
        self.acf = Chart("Residual ACF", "A good model keeps 19 bars of 20 in the band.", acf)
        self.histogram = Chart(
            "Residuals", "Wider tails than the curve mean more flags.", histogram
        )
        self._shown: StationSeries | None = None

    def show(self, station: str, series: StationSeries, unit: str | None) -> None:
        if series is self._shown:
            return
        self._shown, acf, classes = series, series.acf, series.histogram
        classes = classes.assign(middle=(classes["left"] + classes["right"]) / 2)
        for source, frame in ((self._lags, acf), (self._classes, classes)):
            source.data = {name: frame[name].to_numpy() for name in frame}
        bound = float(acf["bound"].iloc[0]) if len(acf) else 0.0
        self._bound.update(bottom=-bound, top=bound)
        scale = "of the logarithm" if series.logarithm else f"({unit})" if unit else ""
        self._axis.axis_label = models.PlainText(text=f"one-step error {scale}")
        name = tag("span", station if series.outliers else f"{station} has no model", cls="small")
        self.acf.caption(name)
        self.histogram.caption(name, key(FIT, "normal"))
