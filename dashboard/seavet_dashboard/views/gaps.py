"""The gap experiment's errors: a line for each method, over the length of the gap."""

from typing import TYPE_CHECKING

from seavet_dashboard.text.palette import SERIES
from seavet_dashboard.views import layers
from seavet_dashboard.views.elements import overlay

if TYPE_CHECKING:
    import holoviews as hv

    from seavet.results.filling import GapExperiment

_LOOKS = {
    "window": (SERIES[6], "square"),
    "kalman": (SERIES[0], "triangle"),
    "em": (SERIES[3], "diamond"),
    "combined": (SERIES[1], "circle"),
}


def gap_error_layers(experiment: "GapExperiment") -> list[layers.Layer]:
    drawn = []
    for method, own in experiment.errors.groupby("method", sort=False):
        (colour, marker), points = _LOOKS[method], (own["length"], own["rmse"])
        drawn.append(layers.line(f"{method} line", *points, colour))
        drawn.append(layers.dots(method, *points, colour, method, marker=marker, size=8))
    return drawn


def gap_errors(experiment: "GapExperiment", unit: str | None) -> "hv.Overlay":
    lengths = experiment.errors["length"].unique().tolist()
    return overlay(
        gap_error_layers(experiment),
        f"gap length (steps of {experiment.step})",
        f"RMS error ({unit})" if unit else "RMS error",
        (min(lengths) / 1.3, max(lengths) * 1.3),
        (0, 1.15 * experiment.errors["rmse"].max()),
        logx=True,
        xticks=[(length, str(length)) for length in lengths],
    )
