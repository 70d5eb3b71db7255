"""A buoy against its hindcast: the pairs with the fit, and whether that fit's model holds."""

from typing import TYPE_CHECKING, Any

import numpy as np

from seavet.core.errors import InputError
from seavet.detectors.base import Result
from seavet.detectors.hindcast.pairs import Drawable
from seavet.methods.regression.comparison import normal_quantiles
from seavet.review.findings import Findings
from seavet_dashboard.text.palette import FIT, GUIDE, SERIES, THRESHOLD
from seavet_dashboard.views.density import mass_layers
from seavet_dashboard.views.elements import overlay
from seavet_dashboard.views.layers import (
    Layer,
    Span,
    diagonal,
    dots,
    flags,
    levels,
    line,
    padded,
    pinned,
)
from seavet_dashboard.views.subjects import as_review, station_rows, title_of

if TYPE_CHECKING:
    import holoviews as hv

    from seavet.results.calibration import MethodComparison

NORMAL_AXES = ("normal quantile", "residual"), ((-5.0, 5.0), (-10.0, 10.0))
# MCD is left out: its score is a distance, which no normal law describes.
_NORMAL_MARKERS = {"nwls": "circle", "wls": "square", "rwls": "triangle"}
# The model is judged by the bulk of its residuals, which a few huge ones would squash.
_REACH = 3  # cut-offs


def pairs(subject: object, station: str | None = None) -> "hv.Overlay":
    """The values against their reference, with the fit, its threshold and the flags.

    `subject` comes from `seavet.detect` or `seavet.open`. Of several stations, all are drawn, with
    no fit, unless `station` names one. Impossible values sit on the edge.
    """
    review = as_review(subject)
    findings, observations = review.findings, review.observations
    if not observations.has_reference:
        raise InputError(
            f"{observations.name} has no reference to draw {observations.variable} against. "
            "Read it with `reference=` or `hindcast=`, or draw it with views.series()."
        )
    rows = slice(None) if station is None else station_rows(observations, station)
    labels, spans = pair_axes(findings)
    x = observations.references[rows]
    y = pinned(observations.values, findings.impossible, spans[1])[rows]
    plain = ~review.queued[rows]
    layers = [
        *mass_layers(x[plain], y[plain], spans),
        *fit_layers(findings.main.result, spans[0], station),
        *flags(review.states[rows], x, y),
    ]
    return overlay(layers, *labels, *spans, title=title_of(observations))


def pair_axes(findings: Findings) -> tuple[tuple[str, str], tuple[Span, Span]]:
    """The labels, and spans that hold the values that are physically possible."""
    observations = findings.observations
    x, y = observations.references, observations.values
    real = ~findings.impossible & np.isfinite(x) & np.isfinite(y)
    unit = f" ({observations.unit})" if observations.unit else ""
    roles = ("reference", "value") if observations.traits.circular else ("hindcast", "buoy")
    across, up = (
        f"{role}, {name}{unit}" if name and name.lower() != role else f"{role}{unit}"
        for role, name in zip(
            roles, (observations.reference_name, observations.variable), strict=True
        )
    )
    spans = padded(x[real], from_zero=True), padded(y[real], share=0.06, from_zero=True)
    return (across, up), spans


def fit_layers(result: Result, span: Span, station: str | None = None) -> list[Layer]:
    """The 1:1 line; and the fit with its threshold, if the result offers one."""
    fits = result.offers_by_station(Drawable)  # type: ignore[type-abstract]
    fit = next(iter(fits.values())) if len(fits) == 1 else fits.get(station or "")
    outline = fit.outline(result.cutoff, span[1] / 1000, span[1]) if fit else {}

    def drawn(name: str, colour: str, label: str, **look: Any) -> Layer:
        x, y = outline.get(name, ([], []))
        return line(name, x, y, colour, label if name in outline else "", **look)

    return [
        drawn("fit", FIT, fit.equation if fit else "", line_width=2),
        drawn("threshold", THRESHOLD, "cut-off", line_dash="dashed"),
        drawn("classical", GUIDE, "classical ellipse", line_dash="dotdash"),
        diagonal(span),
    ]


def cutoff_layers(result: Result) -> list[Layer]:
    cutoffs = [-result.cutoff, result.cutoff]
    return [
        levels("zero", [0], GUIDE),
        levels("cutoff", cutoffs, THRESHOLD, "cut-off", line_dash="dashed"),
    ]


def score_span(result: Result) -> Span:
    reach = _REACH * result.cutoff
    return padded(np.clip(result.score, -reach, reach), np.array([-result.cutoff, result.cutoff]))


def normal_layers(comparison: "MethodComparison | None") -> list[Layer]:
    """Each regression's residuals against the quantiles of a normal law."""
    layers = [diagonal(NORMAL_AXES[1][0])]
    for (name, marker), colour in zip(_NORMAL_MARKERS.items(), SERIES, strict=False):
        x, y = normal_quantiles(comparison.scores(name)) if comparison else np.empty((2, 0))
        layers.append(dots(name, x, y, colour, name.upper(), marker=marker, size=4, alpha=0.7))
    return layers
