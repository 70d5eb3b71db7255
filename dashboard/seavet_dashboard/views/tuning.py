"""The scores under the cut-off; and flags, precision, recall and cost against the threshold."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seavet.core.arrays import Floats
from seavet_dashboard.text.palette import MEASURED, SELECTION, SERIES, THRESHOLD
from seavet_dashboard.views.layers import Layer, boxes, dots, line, uprights

# The second is hollow, so that it never hides the first.
_SHAPES = (("circle", 4, 1), ("square", 7, 0))


def count_height(counts: ArrayLike) -> Floats:
    """Logarithmic, but with room for zero."""
    return np.log10(1 + 2 * np.asarray(counts, dtype=float))


def score_layer(bins: pd.DataFrame) -> Layer:
    """`bins` has `left`, `right` and `count`."""
    bars = (bins["left"], bins["right"]), (0, count_height(bins["count"]))
    return boxes("bars", *bars, MEASURED, "", {"count": bins["count"].to_numpy()}, fill_alpha=0.7)


def mark_layers(places: Sequence[float]) -> list[Layer]:
    """Upright lines at what is in force and, if there is a second place, at what is tried."""
    return [
        uprights("in force", places[:1], THRESHOLD, "in force", line_dash="dashed", line_width=2),
        uprights("tried", places[1:2], SELECTION, "tried", line_width=2),
    ]


def curve_layers(
    places: Floats, thresholds: Floats, curves: Mapping[str, Floats], shares: bool
) -> list[Layer]:
    """One or two named curves of `shares` or of counts, with the `thresholds` at these `places`."""
    shown = [100 * values if shares else values for values in curves.values()]
    tips = {f"value{index}": values for index, values in enumerate(shown)}
    tips["threshold"] = np.array([f"{each:g}" for each in thresholds], dtype=object)
    layers = []
    for name, values, (marker, size, fill), colour in zip(
        curves, shown, _SHAPES, SERIES, strict=False
    ):
        y = values if shares else count_height(values)
        layers += [
            line(f"{name} line", places, y, colour, line_width=1.8),
            dots(name, places, y, colour, name, tips, marker=marker, size=size, fill_alpha=fill),
        ]
    return layers
