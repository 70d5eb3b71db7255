"""A record in time with its flags, and the residuals of its model."""

from typing import TYPE_CHECKING

import numpy as np

from seavet.core.observations import Observations
from seavet.core.times import HOUR_MS
from seavet.detectors.series.arima_stations import StationSeries
from seavet.review.findings import Findings
from seavet.review.source_flags import marked
from seavet.review.vetting import Review
from seavet_dashboard.text.palette import FIT, GUIDE, MEASURED, REFERENCE
from seavet_dashboard.views.elements import overlay
from seavet_dashboard.views.layers import (
    Layer,
    band,
    boxes,
    flags,
    line,
    padded,
    pinned,
    source_layer,
)
from seavet_dashboard.views.subjects import as_review, station_rows, title_of
from seavet_dashboard.views.traces import Line, filled_layers, storm_layers, trace_layers

if TYPE_CHECKING:
    import holoviews as hv

MOST_STATIONS = 4
_ZOOMABLE_BINS = 10_000  # a notebook's figure is not drawn again when it is zoomed


def series(subject: object, station: str | None = None) -> "hv.Overlay | hv.Layout":
    """The record in time, with its flags, its reference or model, and the storms that passed.

    `subject` comes from `seavet.detect` or `seavet.open`. Of several stations, the four with most
    flags are stacked, unless `station` names one. Impossible values sit on the edge.
    """
    import holoviews as hv

    review = as_review(subject)
    names = leading_stations(review) if station is None else [station]
    views = [record(review, name, _ZOOMABLE_BINS) for name in names]
    return views[0] if len(views) == 1 else hv.Layout(views).cols(1)


def leading_stations(review: Review) -> list[str]:
    stations = review.observations.station_slices
    return sorted(stations, key=lambda name: -review.queued[stations[name]].sum())[:MOST_STATIONS]


def record(review: Review, station: str, bins: int = 1200) -> "hv.Overlay":
    findings, observations = review.findings, review.observations
    rows = station_rows(observations, station)
    x, impossible = observations.instants[rows].astype(float), findings.impossible[rows]
    traces = trace_layers(x, rows, record_lines(findings), step_of(observations), ~impossible, bins)
    across = padded(x, share=0.01)
    real = observations.values[rows][~impossible]
    up = padded(real, *(each.columns["y"] for each in traces), share=0.08)
    model = findings.main.result.offers_by_station(StationSeries).get(station)
    y, own = pinned(observations.values[rows], impossible, up), marked(observations)
    theirs = (own[0] | own[1])[rows] if own else slice(0)
    layers = [
        *storm_layers(findings.passes(station), across, up[1], (up[1] - up[0]) / 14),
        *filled_layers(model.stretches if model else None, across),
        *traces,
        source_layer(x[theirs], y[theirs]),
        *flags(review.states[rows], x, y),
    ]
    label = observations.label
    if len(observations.station_slices) > 1:
        label = f"{station} ({observations.unit})" if observations.unit else station
    return overlay(
        layers,
        time_label(observations),
        label,
        across,
        up,
        time_axis=observations.has_time,
        title=title_of(observations),
    )


def time_label(observations: Observations) -> str:
    return "time (UTC)" if observations.has_time else "row"


def step_of(observations: Observations) -> float:
    return float(observations.step or (HOUR_MS if observations.has_time else 1))


def turn_of(observations: Observations) -> float | None:
    """A full circle in the values' unit, if they are directions."""
    if not observations.traits.circular:
        return None
    return 360 / observations.traits.units.get(observations.unit or "", (1.0, 0.0))[0]


def record_lines(findings: Findings) -> list[Line]:
    """The values; and beside them the reference, or else what the main detector makes of them."""
    observations, result = findings.observations, findings.main.result
    values, turn = observations.values, turn_of(observations)
    if observations.has_reference:
        names = ("observed", "reference") if turn else ("buoy", "hindcast")
        return [
            Line(names[0], values, MEASURED, turn=turn),
            Line(names[1], observations.references, REFERENCE, "dashed", turn=turn),
        ]
    lines = [Line("observed", values, MEASURED, turn=turn)]
    if result.offers_by_station(StationSeries):
        cleaned = result.columns["cleaned"]
        # Drawn only where it leaves the record, and a little either side.
        apart = np.convolve(np.abs(cleaned - values) > 0, np.ones(5))[2:-2] > 0
        lines.append(Line("cleaned", np.where(apart, cleaned, np.nan), FIT, "dashed"))
    elif "expected" in result.columns:
        lines.append(Line("expected", result.columns["expected"], FIT, "dashed", turn=turn))
    return lines


def correlation_layers(model: StationSeries) -> list[Layer]:
    """The residuals' autocorrelation, and the band that holds 95% of white noise's."""
    lag, correlation, bound = (
        model.acf[name].to_numpy(float) for name in ("lag", "correlation", "bound")
    )
    ends, bound = np.r_[lag[:1] - 1, lag[-1:] + 1], np.repeat(bound[:1], 2)
    return [
        band("noise", ends, -bound, bound, GUIDE),
        boxes("acf", (lag - 0.3, lag + 0.3), (0, correlation), MEASURED, more={"lag": lag}),
    ]


def residual_layers(model: StationSeries) -> list[Layer]:
    classes = model.histogram
    left, right = classes["left"], classes["right"]
    return [
        boxes("histogram", (left, right), (0, classes["density"]), MEASURED, fill_alpha=0.55),
        line("normal", (left + right) / 2, classes["normal"], FIT, "normal", line_width=2),
    ]


def residual_label(model: StationSeries, unit: str | None) -> str:
    scale = "of the logarithm" if model.logarithm else f"({unit})" if unit else ""
    return f"one-step error {scale}".strip()
