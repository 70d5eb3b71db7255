"""The credible regions of a fit, and its return levels."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from bokeh import models

from seavet.core.observations import Observations
from seavet.methods.extremes.regions import Region
from seavet.review.states import State, States
from seavet_dashboard.frame.plots.figures import (
    Chart,
    Span,
    fixed_range,
    key,
    new_figure,
    padded,
    set_range,
)
from seavet_dashboard.pages.extremes.state import AVERAGED, Fit
from seavet_dashboard.text import palette

# method: (its name in a legend, colour, dash, the dash as a symbol)
OVERLAYS = {
    "delta": ("delta", palette.THRESHOLD, "dotted", "┅"),
    "profile": ("profile", palette.SERIES[1], "dashdot", "╾"),
    "bootstrap": ("bootstrap", palette.SERIES[2], "solid", "─"),
    "metropolis": ("Metropolis", palette.SERIES[3], "dashed", "╌"),
    AVERAGED: ("averaged", palette.SELECTION, "dotdash", "╼"),
}
_LEAST_FILLED = 0.7


def follow(axis_range: models.Range1d, span: Span) -> None:
    """Move an axis only when it must, so that it is the curves that are seen to move."""
    start, end = axis_range.reset_start, axis_range.reset_end
    fits = start is not None and start <= span[0] and span[1] <= end
    if not fits or span[1] - span[0] < _LEAST_FILLED * (end - start):
        set_range(axis_range, padded(np.array(span), share=0.07), home=True)


def columns(*names: str) -> models.ColumnDataSource:
    return models.ColumnDataSource({name: [] for name in names})


def clear(*sources: models.ColumnDataSource) -> None:
    for source in sources:
        source.data = {name: [] for name in source.data}


def with_unit(label: str, observations: Observations) -> str:
    return f"{label} ({observations.unit})" if observations.unit else label


def _legend(fit: Fit) -> list[Any]:
    if fit.all_data is None:
        return []
    same = fit.all_data is fit.vetted
    return [
        key(palette.VETTED, "vetted = all data" if same else "vetted"),
        not same and key(palette.ALL_DATA, "all data", "╍"),
    ]


def _lines(regions: Iterable[Region]) -> dict[str, list[np.ndarray]]:
    lines = [line.astype(np.float32) for region in regions for line in region.lines]
    return {
        "xs": [line[:, 0].copy() for line in lines],
        "ys": [line[:, 1].copy() for line in lines],
    }


class RegionChart:
    def __init__(self, observations: Observations) -> None:
        plot = self._plot = new_figure(
            "shape ξ",
            with_unit("scale σ", observations),
            x_range=fixed_range((-1, 1)),
            y_range=fixed_range((0, 1)),
        )
        plot.add_layout(
            models.Span(location=0, dimension="height", line_color=palette.GUIDE, line_alpha=0.6)
        )
        self._sources = {name: columns("xs", "ys") for name in ("all", "vetted", *OVERLAYS)}
        plot.patches(
            "xs", "ys", source=self._sources["vetted"], color=palette.VETTED, fill_alpha=0.13,
            line_color=None,
        )  # fmt: skip
        looks = {"all": (palette.ALL_DATA, "dashed"), "vetted": (palette.VETTED, "solid")}
        looks |= {method: (colour, dash) for method, (_, colour, dash, _) in OVERLAYS.items()}
        for name, (colour, dash) in looks.items():
            plot.multi_line(
                "xs", "ys", source=self._sources[name], color=colour, line_dash=dash,
                line_width=1.7, name=name,
            )  # fmt: skip
        self._chart = Chart("Credible regions", "Where the true ξ and σ lie.", plot)
        self.view = self._chart.view

    def show(self, fit: Fit | None, overlays: Mapping[str, Iterable[Region]]) -> None:
        if fit is None:
            clear(*self._sources.values())
            self._chart.caption()
            return
        every = () if fit.all_data in (None, fit.vetted) else fit.all_data.regions
        drawn = {"all": every, "vetted": fit.vetted.regions, **overlays}
        lines = {name: _lines(drawn.get(name, ())) for name in self._sources}
        for name, source in self._sources.items():
            if lines[name]["xs"] or len(source.data["xs"]):
                source.data = lines[name]
        for axis_range, column in ((self._plot.x_range, "xs"), (self._plot.y_range, "ys")):
            points = [line for each in lines.values() for line in each[column]]
            follow(axis_range, padded(*points, share=0.02))
        percents = [f"{each:.0%}" for each in fit.design.settings.probabilities]
        self._chart.how_to_read = (
            f"Inside out, {', '.join(percents)} sure to hold the true ξ and σ."
        )
        others = [
            key(colour, label, symbol)
            for method, (label, colour, _, symbol) in OVERLAYS.items()
            if lines[method]["xs"]
        ]
        self._chart.caption(_legend(fit), others)


class LevelChart:
    def __init__(self, observations: Observations) -> None:
        plot = self._plot = new_figure(
            "return period (years)",
            observations.label,
            x_axis_type="log",
            x_range=fixed_range((0.2, 200)),
            y_range=fixed_range((0, 1)),
        )
        plot.xaxis.formatter = models.CustomJSTickFormatter(code="return +tick.toPrecision(3) + ''")
        self._vetted, self._all = columns("x", "y", "lower", "upper"), columns("x", "y")
        self._peaks, self._answer = columns("x", "y", "colour", "marker"), columns("x", "y")
        plot.varea("x", "lower", "upper", source=self._vetted, color=palette.VETTED, alpha=0.16)
        plot.vspan("x", source=self._answer, color=palette.GUIDE, line_dash="dotted")
        plot.line(
            "x", "y", source=self._all, color=palette.ALL_DATA, line_dash="dashed", line_width=1.7
        )
        plot.line("x", "y", source=self._vetted, color=palette.VETTED, line_width=2.2)
        peaks = plot.scatter(
            "x", "y", source=self._peaks, color="colour", marker="marker", size=6, name="peaks"
        )
        answer = plot.scatter(
            "x", "y", source=self._answer, marker="diamond", size=13, color=palette.VETTED
        )
        tips = [("period", "@x{0.0} years"), ("value", "@y{0.00}")]
        plot.add_tools(models.HoverTool(renderers=[peaks, answer], tooltips=tips, visible=False))
        reading = "The peaks should follow the line. ◆ is the return value."
        self._chart = Chart("Return levels", reading, plot)
        self.view = self._chart.view

    def show(self, fit: Fit | None, states: States | None) -> None:
        """`states` are those of all observations, where they are under review."""
        if fit is None:
            clear(self._vetted, self._all, self._peaks, self._answer)
            self._chart.caption()
            return
        curve, answer = fit.vetted.curve, fit.design.vetted.return_values[0]
        top = max(answer.predictive, curve.peak_values.max())
        if fit.all_data is None or fit.all_data is fit.vetted:
            clear(self._all)
        else:
            self._all.data = {"x": fit.all_data.curve.periods, "y": fit.all_data.curve.predictive}
            top = max(top, fit.all_data.analysis.return_values[0].predictive)
        self._vetted.data = {
            "x": curve.periods, "y": curve.predictive, "lower": curve.lower, "upper": curve.upper,
        }  # fmt: skip
        rows = fit.design.peak_rows
        looks = [
            palette.LOOKS[State.PASSED if states is None else State(states[row])]
            for row in rows[rows >= 0]
        ]
        self._peaks.data = {
            "x": curve.peak_periods[rows >= 0],
            "y": curve.peak_values[rows >= 0],
            "colour": [look.colour for look in looks],
            "marker": [look.marker for look in looks],
        }
        self._answer.data = {"x": [answer.period], "y": [answer.predictive]}
        # A heavy tail, and even more its band, would flatten the peaks.
        low, high = curve.peak_values.min(), curve.peak_values.max()
        top = max(top, min(curve.upper[-1], top + 0.7 * (top - low)))
        follow(self._plot.y_range, (low, min(top, high + 4 * (high - low or 1.0))))
        set_range(self._plot.x_range, (curve.periods[0] / 1.2, curve.periods[-1]), home=True)
        band = f"{100 * fit.design.settings.credibility:g}% interval"
        self._chart.caption(key(f"{palette.VETTED}55", band, "█"))
