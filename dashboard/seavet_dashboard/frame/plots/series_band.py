"""Filled stretches on a time axis: a line through the estimates, inside their band."""

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from seavet.core.arrays import Floats
from seavet.methods.series.stretches import Stretches
from seavet_dashboard.frame.plots.figures import Span
from seavet_dashboard.text.palette import SERIES

FILLED = SERIES[2]
_BINS = 500
_FEW_POINTS = 400


class FilledBand:
    def __init__(self, plot: figure) -> None:
        self._band, self._line, self._dots = (
            models.ColumnDataSource({"x": [], "y": []}) for _ in range(3)
        )
        look = {"color": FILLED, "level": "underlay"}
        plot.patch("x", "y", source=self._band, alpha=0.25, line_width=0.6, name="band", **look)
        plot.line("x", "y", source=self._line, line_width=1.3, **look)
        plot.scatter(
            "x", "y", source=self._dots, marker="diamond", size=6, fill_alpha=0, name="filled",
            **look,
        )  # fmt: skip

    def draw(self, stretches: Stretches | None, span: Span) -> Floats:
        """Returns the heights drawn, so that the axis can make room for them."""
        outline: list[Floats] = []
        line: list[Floats] = []
        dots = np.empty((2, 0))
        if stretches is not None:
            first, stop = np.searchsorted(stretches.instants, span)
            shown = slice(max(first - 1, 0), stop + 1)
            steps = np.array([stretches.instants, stretches.values, *stretches.band])[:, shown]
            filled = stretches.filled[shown]
            if len(filled) <= _FEW_POINTS:
                dots = steps[:2, filled]
            runs = _joined(steps, filled) if len(filled) <= 2 * _BINS else _binned(steps, filled)
            for x, value, low, high in runs:
                outline.append(np.array([[*x, *x[::-1], np.nan], [*low, *high[::-1], np.nan]]))
                line.append(np.array([[*x, np.nan], [*value, np.nan]]))
        for source, parts in ((self._band, outline), (self._line, line), (self._dots, [dots])):
            x, y = np.hstack([np.empty((2, 0)), *parts])
            if len(x) or len(source.data["x"]):
                source.data = {"x": x, "y": y}
        return np.asarray(self._band.data["y"], dtype=float)


def _joined(steps: Floats, filled: np.ndarray) -> list[Floats]:
    """Each filled run, with the observed value on either side of it."""
    edges = np.flatnonzero(np.diff(filled, prepend=False, append=False)).reshape(-1, 2)
    return [steps[:, max(start - 1, 0) : stop + 1] for start, stop in edges]


def _binned(steps: Floats, filled: np.ndarray) -> list[Floats]:
    """The runs at screen size: each bin's first and last estimate, and the band's extremes."""
    places = np.flatnonzero(filled)
    if not len(places):
        return []
    bins, (x, value, low, high) = places * _BINS // len(filled), steps[:, places]
    starts = np.flatnonzero(np.diff(bins, prepend=-1))
    least, most = np.minimum.reduceat, np.maximum.reduceat
    low, high = least(low, starts), most(high, starts)
    firsts = [least(x, starts), value[starts], low, high]
    lasts = [most(x, starts), value[np.r_[starts[1:], 0] - 1], low, high]
    corners = np.stack([firsts, lasts], axis=-1).reshape(4, -1)
    apart = np.flatnonzero(places[starts[1:]] - places[starts[1:] - 1] > 1) + 1
    return np.split(corners, 2 * apart, axis=1)
