"""How a fit of extremes depends on its threshold."""

from typing import TYPE_CHECKING

import numpy as np

from seavet.core.arrays import Floats
from seavet.results.design_values import ThresholdScan
from seavet_dashboard.text import palette
from seavet_dashboard.views import layers
from seavet_dashboard.views.elements import overlay
from seavet_dashboard.views.extremes import outline, region_labels, with_unit
from seavet_dashboard.views.layers import Layer, Span, padded

if TYPE_CHECKING:
    import holoviews as hv

STABLE = {"shape": "shape ξ", "scale": "adjusted scale σ", "return_value": "return value"}
# From dark to light as the threshold rises. An average has this many by default.
_RISING = ("#1d4f91", "#1a7fc4", "#2aa5a0", "#5fb54a", "#c2a617", "#e08214")


def stability_figure(scan: ThresholdScan, quantity: str, unit: str | None) -> "hv.Overlay":
    drawn, label = stability_layers(scan, quantity), stability_label(quantity, unit)
    return overlay(drawn, with_unit("threshold", unit), label, *band_spans(drawn))


def excess_figure(scan: ThresholdScan, unit: str | None) -> "hv.Overlay":
    drawn, labels = excess_layers(scan), (with_unit(n, unit) for n in ("threshold", "excess"))
    return overlay(drawn, next(labels), next(labels), *band_spans(drawn))


def threshold_regions_figure(scan: ThresholdScan, unit: str | None) -> "hv.Overlay":
    drawn = threshold_region_layers(scan)
    return overlay(drawn, *region_labels(unit, STABLE["scale"]), *threshold_region_spans(drawn))


def stability_label(quantity: str, unit: str | None) -> str:
    return with_unit(STABLE[quantity], None if quantity == "shape" else unit)


def stability_layers(scan: ThresholdScan | None, quantity: str) -> list[Layer]:
    """One of `STABLE` by threshold. The return value has its average over thresholds beside it."""
    is_level = quantity == "return_value"
    rows = [
        (
            fit.threshold,
            getattr(e, "predictive" if is_level else "median"),
            e.lower,
            e.upper,
            fit.peaks,
        )
        for fit in (scan.fits if scan else ())
        for e in [getattr(fit, quantity)]
    ]
    average = [scan.average.return_values[0].predictive] if scan and is_level else []
    label = "averaged" * len(average)
    return [
        *_in_band(*np.reshape(rows, (-1, 5)).T.copy(), scan=scan),
        layers.levels("averaged", average, palette.SELECTION, label, line_dash="dotdash"),
    ]


def excess_layers(scan: ThresholdScan | None) -> list[Layer]:
    if scan is None:
        return _in_band(*np.empty((5, 0)), scan=None)
    each = scan.excess
    return _in_band(
        each.thresholds, each.mean, each.lower, each.upper, each.peaks.astype(float), scan=scan
    )


def band_spans(drawn: list[Layer]) -> tuple[Span, Span]:
    """The last thresholds leave so few peaks that their band would flatten the rest."""
    band, middle = drawn[0].columns, drawn[1].columns["y"]
    sure = slice(len(middle) // 2 + 1)
    shown = middle[: 3 * len(middle) // 4 + 1], band["y"][sure], band["y1"][sure]
    return padded(band["x"], share=0.03), padded(*shown, share=0.25)


def threshold_region_layers(scan: ThresholdScan | None) -> list[Layer]:
    """Each threshold's widest region, and that of their average, with σ at the first threshold."""
    fits, drawn = scan.average.by_threshold if scan else (), []
    for place, colour in enumerate(_RISING):
        regions = fits[place].regions[-1:] if place < len(fits) else ()
        label = f"{fits[place].threshold:.3g}" if regions else ""
        drawn.append(layers.line(f"threshold {place}", *outline(regions), colour, label))
    average = outline(scan.average.regions[-1:] if scan else ())
    x, y, colour = *average, palette.SELECTION
    mean = layers.line("averaged", x, y, colour, "averaged", line_dash="dotdash", line_width=2.2)
    return [*drawn, mean]


def threshold_region_spans(drawn: list[Layer]) -> tuple[Span, Span]:
    """Those of the average: the region of a few peaks is so large that it would hide the rest."""
    average = drawn[-1].columns
    return padded(average["x"], share=0.15), padded(average["y"], share=0.15)


def _in_band(*columns: Floats, scan: ThresholdScan | None) -> list[Layer]:
    x, y, lower, upper, peaks = columns
    chosen = [scan.threshold] if scan else []
    return [
        layers.band("interval", x, lower, upper, palette.VETTED),
        layers.line("middle", x, y, palette.VETTED, line_width=1.7),
        layers.dots("fits", x, y, palette.VETTED, more={"peaks": peaks}, size=4),
        layers.uprights("chosen", chosen, palette.THRESHOLD, line_dash="dashed", line_width=1.5),
    ]
