"""Axes for tuning: thresholds on the scale that suits them, and counts that may be zero."""

from dataclasses import dataclass

import numpy as np
from bokeh import models
from bokeh.plotting import figure
from numpy.typing import ArrayLike

from seavet.core.arrays import Floats
from seavet.results.tuning.sweeps import Scale
from seavet_dashboard.frame.plots.figures import set_range
from seavet_dashboard.views.layers import padded
from seavet_dashboard.views.tuning import count_height

_MOST_TICKS = 8
_TINY = 1e-300


@dataclass(frozen=True)
class ThresholdAxis:
    """A linear axis of places, on which a confidence level lies by its distance from 1."""

    scale: Scale

    def place(self, thresholds: ArrayLike) -> Floats:
        values = np.asarray(thresholds, dtype=float)
        if self.scale == "level":
            return -np.log10(np.maximum(1 - values, _TINY))
        return np.log10(np.maximum(values, _TINY)) if self.scale == "log" else values

    def threshold(self, place: float) -> float:
        """Rounded to the digits that a click can mean."""
        if self.scale == "level":
            return round(1 - float(f"{10**-place:.2g}"), 12)
        return float(f"{10**place if self.scale == 'log' else place:.2g}")

    def mark(self, plot: figure, left: float, right: float) -> None:
        set_range(plot.x_range, (left, right))
        if self.scale == "linear":
            return
        sign = -1 if self.scale == "level" else 1
        low, high = sorted((sign * left, sign * right))
        for multiples in (range(1, 10), (1, 2, 5), (1,)):
            ticks = np.add.outer(np.arange(np.floor(low), high + 1), np.log10(multiples)).ravel()
            ticks = ticks[(ticks >= low) & (ticks <= high)]
            if len(ticks) <= _MOST_TICKS:
                break
        places = sign * ticks[:: -(-len(ticks) // _MOST_TICKS) or 1]
        _label(plot.xaxis[0], {each: f"{self.threshold(each):g}" for each in places.tolist()})


def mark_counts(plot: figure, least: float, most: float) -> None:
    """Make the vertical axis span these counts, with round ones as its ticks."""
    most = max(most, 1.5 * least, 5)
    low, high = padded(count_height([least, most]), share=0.06)
    set_range(plot.y_range, (low, high))
    for multiples in ((1, 1.5, 2, 3, 4, 5, 6, 8), (1, 2, 5), (1,)):
        counts = np.r_[0, np.outer(10.0 ** np.arange(len(f"{most:.0f}")), multiples).ravel()]
        heights = count_height(counts)
        shown = (heights >= low) & (heights <= high) & (counts % 1 == 0)
        if shown.sum() <= _MOST_TICKS:
            break
    names = [f"{each:,.0f}" for each in counts[shown]]
    _label(plot.yaxis[0], dict(zip(heights[shown].tolist(), names, strict=True)))


def _label(axis: models.Axis, names: dict[float, str]) -> None:
    places = sorted(names)
    if not isinstance(axis.ticker, models.FixedTicker) or list(axis.ticker.ticks) != places:
        axis.ticker = models.FixedTicker(ticks=places)
        axis.formatter = models.CustomJSTickFormatter(
            args={"places": places, "names": [names[each] for each in places]},
            code='return names[places.indexOf(tick)] ?? ""',
        )
