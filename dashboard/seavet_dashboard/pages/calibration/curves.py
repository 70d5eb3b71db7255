"""Calibration curves, and the quantile–quantile plot that judges them."""

from collections.abc import Mapping

import numpy as np
from bokeh import models

from seavet.methods.regression.calibration import Calibration
from seavet.results.calibration import ALL_DATA, POSSIBLE_DATA, VETTED_DATA
from seavet_dashboard.frame.plots.figures import (
    Chart,
    add_diagonal,
    fixed_range,
    key,
    new_figure,
    padded,
    set_range,
)
from seavet_dashboard.frame.plots.pairs import pairs_plot
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.text import palette

# name: (colour, dash, its symbol in a legend)
CURVES = {
    ALL_DATA: (palette.ALL_DATA, "dashed", "╍"),
    POSSIBLE_DATA: (palette.SERIES[2], "dotdash", "╌"),
    VETTED_DATA: (palette.FIT, "solid", "━"),
}


class CalibrationCharts:
    def __init__(self, session: Session) -> None:
        self._points = pairs_plot(session)
        self._curves = {name: models.ColumnDataSource({"x": [], "y": []}) for name in CURVES}
        for name, (colour, dash, _) in CURVES.items():
            self._points.plot.line(
                "x", "y", source=self._curves[name], color=colour, line_dash=dash, line_width=2.2,
                name=name,
            )  # fmt: skip
        reading = "Where the curves part, the flags change the calibration."
        self.curves = Chart("Calibration curve", reading, self._points.plot)

        label, span = session.review.observations.label, self._points.y_span
        plot = self._plot = new_figure(
            f"hindcast {label}",
            f"buoy {label}",
            x_range=fixed_range(span),
            y_range=fixed_range(span),
        )
        add_diagonal(plot)
        self._quantiles = {
            name: models.ColumnDataSource({"x": [], "y": []}) for name in ("raw", "all", "vetted")
        }
        looks = {
            "raw": ("raw", palette.THRESHOLD, "triangle", "▲"),
            "all": ("all data", palette.ALL_DATA, "square", "■"),
            "vetted": ("vetted", palette.FIT, "circle", "●"),
        }
        for name, (_, colour, marker, _) in looks.items():
            plot.scatter(
                "x", "y", source=self._quantiles[name], color=colour, marker=marker, size=5
            )
        legend = [key(colour, text, symbol) for text, colour, _, symbol in looks.values()]
        reading = "A good calibration puts them on the 1:1 line."
        self.quantiles = Chart("Quantiles", reading, plot, legend)

    def refresh(self, change: Change) -> None:
        self._points.refresh(change)

    def show(self, calibrations: Mapping[str, Calibration]) -> None:
        x = np.linspace(0, self._points.x_span[1], 80)
        for name, source in self._curves.items():
            known = name in calibrations
            source.data = (
                {"x": x, "y": calibrations[name].apply(x)} if known else {"x": [], "y": []}
            )
        self.curves.caption(
            [key(CURVES[name][0], name.lower(), CURVES[name][2]) for name in calibrations]
        )
        if VETTED_DATA in calibrations:
            quantiles = calibrations[VETTED_DATA].quantiles
            every = calibrations.get(ALL_DATA, calibrations[VETTED_DATA])
            across = {
                "raw": quantiles.hindcast,
                "all": every.apply(quantiles.hindcast),
                "vetted": quantiles.calibrated,
            }
            span = padded(quantiles.measured, *across.values(), from_zero=True)
            for axis_range in (self._plot.x_range, self._plot.y_range):
                set_range(axis_range, span, home=True)
            for name, values in across.items():
                self._quantiles[name].data = {"x": values, "y": quantiles.measured}
