"""The gap experiment's errors: a line for each method, over the length of the gap."""

from bokeh import models

from seavet.results.filling import METHODS, GapExperiment
from seavet_dashboard.frame.plots.figures import Chart, key, new_figure
from seavet_dashboard.text.palette import SERIES

# method: (colour, Bokeh's marker, the same as a character)
_LOOKS = {
    "window": (SERIES[6], "square", "■"),
    "kalman": (SERIES[0], "triangle", "▲"),
    "em": (SERIES[3], "diamond", "◆"),
    "combined": (SERIES[1], "circle", "●"),
}


def method_key(method: str) -> object:
    colour, _, symbol = _LOOKS[method]
    return key(colour, method, symbol)


class ErrorChart:
    def __init__(self, unit: str | None) -> None:
        label = f"RMS error ({unit})" if unit else "RMS error"
        self._plot = new_figure(
            "gap length (steps)", label, x_axis_type="log", tools="",
            x_range=models.Range1d(1, 10), y_range=models.DataRange1d(start=0, range_padding=0.15),
        )  # fmt: skip
        self._plot.toolbar_location = None
        self._ticker = self._plot.xaxis.ticker = models.FixedTicker(ticks=[])
        self._plot.xaxis.formatter = models.BasicTickFormatter()
        self._plot.xgrid.ticker = self._ticker
        self._sources = {}
        for method in METHODS:
            colour, marker, _ = _LOOKS[method]
            source = self._sources[method] = models.ColumnDataSource({"length": [], "rmse": []})
            self._plot.line("length", "rmse", source=source, color=colour, line_width=1.5)
            self._plot.scatter(
                "length", "rmse", source=source, color=colour, marker=marker, size=8, name=method
            )
        self.chart = Chart("Error by gap length", "Lower is better.", self._plot, share=2)

    def show(self, experiment: GapExperiment) -> None:
        errors = experiment.errors
        for method, source in self._sources.items():
            own = errors[errors["method"] == method]
            source.data = {name: own[name].to_numpy(float) for name in ("length", "rmse")}
        lengths = self._ticker.ticks = errors["length"].unique().tolist()
        self._plot.x_range.update(start=min(lengths) / 1.3, end=max(lengths) * 1.3)
        self._plot.xaxis.axis_label = f"gap length (steps of {experiment.step})"
