"""A calibration's curve, and the quantiles and the storm peaks that judge it."""

from collections.abc import Mapping
from typing import TYPE_CHECKING

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.observations import Observations
from seavet.methods.regression.calibration import Quantiles
from seavet.results.calibration import (
    ALL_DATA,
    POSSIBLE_DATA,
    VETTED_DATA,
    AnyCalibration,
    StormPeaks,
    TailCalibration,
)
from seavet.review.vetting import Review
from seavet_dashboard.text import palette
from seavet_dashboard.views import layers
from seavet_dashboard.views.density import mass_layers
from seavet_dashboard.views.elements import overlay
from seavet_dashboard.views.hindcast import pair_axes
from seavet_dashboard.views.layers import Layer, Span, padded

if TYPE_CHECKING:
    import holoviews as hv

Calibrations = Mapping[str, AnyCalibration]
_CURVES = {
    ALL_DATA: (palette.ALL_DATA, "dashed"),
    POSSIBLE_DATA: (palette.SERIES[2], "dotdash"),
    VETTED_DATA: (palette.FIT, "solid"),
}
_NOTHING = np.empty(0)


def curves_figure(review: Review, calibrations: Calibrations) -> "hv.Overlay":
    observations, plain = review.observations, ~review.queued
    labels, spans = pair_axes(review.findings)
    x = observations.references
    y = layers.pinned(observations.values, review.findings.impossible, spans[1])
    drawn = [
        *mass_layers(x[plain], y[plain], spans),
        *layers.flags(review.states, x, y),
        layers.diagonal(spans[0]),
        *curve_layers(calibrations, spans[0][1]),
    ]
    return overlay(drawn, *labels, *spans)


def matching_figure(drawn: list[Layer], observations: Observations) -> "hv.Overlay":
    """Of `quantile_layers` or `storm_layers`."""
    span = matching_span(drawn)
    return overlay(drawn, *matching_labels(observations), span, span)


def matching_labels(observations: Observations) -> tuple[str, str]:
    return f"hindcast {observations.label}", f"buoy {observations.label}"


def matching_span(drawn: list[Layer]) -> Span:
    """For both axes: that of the 1:1 line, which comes first."""
    low, high = drawn[0].columns["x"]
    return float(low), float(high)


def curve_layers(calibrations: Calibrations, top: float) -> list[Layer]:
    """A curve for each choice of pairs, and a faint one for each sector that has its own."""
    x, vetted = np.linspace(0, top, 80), calibrations.get(VETTED_DATA)
    sectors = vetted.sectors if isinstance(vetted, TailCalibration) else ()
    own = [np.r_[each.correction.apply(x), np.nan] for each in sectors if each.correction]
    along, up = np.tile(np.r_[x, np.nan], len(own)), np.concatenate([_NOTHING, *own])
    label = "by sector" * bool(own)
    drawn = [layers.line("sectors", along, up, palette.FIT, label, line_width=1, line_alpha=0.5)]
    for name, (colour, dash) in _CURVES.items():
        found = calibrations.get(name)
        points = (_NOTHING, _NOTHING) if found is None else (x, found.apply(x))
        label = "" if found is None else name.lower()
        drawn.append(layers.line(name, *points, colour, label, line_dash=dash, line_width=2.2))
    return drawn


def quantile_layers(
    quantiles: Quantiles | None, all_data: AnyCalibration | None = None
) -> list[Layer]:
    """With `all_data`, also where that calibration would put the same quantiles."""
    if quantiles is None:
        return _matching(_NOTHING, _NOTHING, _NOTHING, _NOTHING)
    beside = _NOTHING if all_data is None else all_data.apply(quantiles.hindcast)
    return _matching(quantiles.measured, quantiles.hindcast, quantiles.calibrated, beside)


def storm_layers(storms: StormPeaks | None) -> list[Layer]:
    if storms is None:
        return _matching(_NOTHING, _NOTHING, _NOTHING, _NOTHING)
    return _matching(storms.measured, storms.hindcast, storms.calibrated, _NOTHING)


def _matching(measured: Floats, raw: Floats, calibrated: Floats, beside: Floats) -> list[Layer]:
    label = "all data" * bool(len(beside))
    return [
        layers.diagonal(padded(measured, raw, calibrated)),
        layers.dots("raw", raw, measured, palette.THRESHOLD, "raw", marker="triangle"),
        layers.dots(
            "all", beside, measured[: len(beside)], palette.ALL_DATA, label, marker="square"
        ),
        layers.dots("vetted", calibrated, measured, palette.FIT, "calibrated"),
    ]
