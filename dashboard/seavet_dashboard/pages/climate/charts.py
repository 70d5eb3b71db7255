"""A station's climate: its months, its yearly and daily cycles, and its distribution."""

import calendar

import numpy as np
import pandas as pd
from bokeh import models
from bokeh.plotting import figure

from seavet.core.times import DAY_MS
from seavet.methods.series.climate import Climate
from seavet_dashboard.frame.plots.figures import Chart, key, new_figure
from seavet_dashboard.text.palette import GUIDE, MEASURED, SERIES, THRESHOLD

# distribution: (colour, dash, the same as a character)
CURVES = {
    "Weibull": (THRESHOLD, "solid", "━"),
    "lognormal": (SERIES[2], "dashed", "╍"),
    "beta": (SERIES[3], "dotted", "┉"),
    "mixture": (SERIES[1], "dashdot", "┅"),
}


def _source(*names: str) -> models.ColumnDataSource:
    return models.ColumnDataSource({name: [] for name in names})


def _load(source: models.ColumnDataSource, table: pd.DataFrame) -> None:
    source.data = {name: table[name].to_numpy() for name in source.data}


def _still(x_label: str, y_label: str) -> figure:
    plot = new_figure(x_label, y_label, tools="")
    plot.toolbar_location = None
    return plot


class MonthlyChart:
    def __init__(self, label: str) -> None:
        self._months = _source("month", "mean", "sd", "low", "high", "max", "count", "missing")
        plot = new_figure("month", label, time_axis=True, tools="xpan,xwheel_zoom,reset")
        plot.x_range.default_span = 90 * DAY_MS  # for a single month
        plot.segment(
            "month", "low", "month", "high", source=self._months, color=MEASURED, alpha=0.35,
            line_width=3,
        )  # fmt: skip
        plot.line("month", "mean", source=self._months, color=MEASURED)
        means = plot.scatter("month", "mean", source=self._months, color=MEASURED, name="means")
        plot.scatter("month", "max", source=self._months, color=THRESHOLD, marker="triangle")
        tips = [("month", "@month{%b %Y}"), ("mean", "@mean{0.00}"), ("sd", "@sd{0.00}")]
        tips += [("largest", "@max{0.00}"), ("values", "@count"), ("missing", "@missing")]
        hover = models.HoverTool(
            renderers=[means], tooltips=tips, formatters={"@month": "datetime"}, visible=False
        )
        plot.add_tools(hover)
        legend = key(MEASURED, "mean", "●"), key(THRESHOLD, "largest", "▲")
        self.chart = Chart("Months", "A bar is one standard deviation each way.", plot, *legend)

    def show(self, climate: Climate, station: str) -> None:
        own = climate.monthly[climate.monthly["station"] == station]
        _load(self._months, own.assign(low=own["mean"] - own["sd"], high=own["mean"] + own["sd"]))


class CycleChart:
    """The mean by "month" or by "hour"."""

    def __init__(self, title: str, part: str, label: str) -> None:
        self._part, self._own, self._others = (
            part,
            _source(part, "mean", "q1", "q3"),
            _source("x", "y"),
        )
        plot = self._plot = _still(part, label)
        plot.multi_line("x", "y", source=self._others, color=GUIDE, alpha=0.7, line_dash="dashed")
        plot.vbar(part, 0.7, "q3", "q1", source=self._own, color=MEASURED, alpha=0.2, line_alpha=0)
        plot.line(part, "mean", source=self._own, color=MEASURED, line_width=2)
        plot.scatter(part, "mean", source=self._own, color=MEASURED, name="means")
        if part == "month":
            plot.xaxis.ticker = list(range(1, 13))
            plot.xaxis.major_label_overrides = {n: calendar.month_abbr[n][0] for n in range(1, 13)}
        else:
            plot.xaxis.ticker = list(range(0, 24, 3))
        self.chart = Chart(title, "A bar holds the middle half of the values.", plot)

    def show(self, cycle: pd.DataFrame, station: str, zone: str) -> None:
        own = cycle["station"] == station
        _load(self._own, cycle[own])
        others = [table for _, table in cycle[~own].groupby("station")]
        self._others.data = {
            "x": [table[self._part].to_numpy() for table in others],
            "y": [table["mean"].to_numpy() for table in others],
        }
        if self._part == "hour":
            self._plot.xaxis.axis_label = models.PlainText(text=f"hour ({zone})")
        self.chart.caption(
            key(MEASURED, "mean"), bool(others) and key(GUIDE, "other stations", "╍")
        )
        self.chart.view.visible = not cycle.empty


class DistributionChart:
    def __init__(self, label: str, unit: str | None) -> None:
        self._classes = _source("left", "right", "density")
        self._curves = {name: _source("speed", "density") for name in CURVES}
        plot = self._plot = new_figure(
            label, f"density (per {unit})" if unit else "density", tools="xpan,xwheel_zoom,reset",
            y_range=models.Range1d(0, 1),
        )  # fmt: skip
        plot.quad(
            "left", "right", "density", 0, source=self._classes, color=MEASURED, alpha=0.3,
            line_alpha=0.1, name="histogram",
        )  # fmt: skip
        for name, (colour, dash, _) in CURVES.items():
            source = self._curves[name]
            plot.line(
                "speed", "density", source=source, color=colour, line_dash=dash, line_width=2,
                name=name,
            )  # fmt: skip
        legend = [key(colour, name, symbol) for name, (colour, _, symbol) in CURVES.items()]
        self.chart = Chart("Distribution", "Bars are the values above calm.", plot, legend)

    def show(self, climate: Climate, station: str) -> None:
        classes, curves = (
            table[table["station"] == station] for table in (climate.histogram, climate.curves)
        )
        _load(self._classes, classes)
        for name, source in self._curves.items():
            _load(source, curves[curves["distribution"] == name])
        # A fitted density can be unbounded at zero, so the bars set the scale.
        top = 1.25 * float(np.max(classes["density"].to_numpy(float), initial=0.0)) or 1.0
        self._plot.y_range.update(end=top, reset_end=top)
