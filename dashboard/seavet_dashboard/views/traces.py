"""Values in time at screen size: lines, filled stretches and the storms that passed."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask, true_runs
from seavet.methods.series.stretches import Stretches
from seavet_dashboard.text.palette import FILLED, STORM_NAME, STORM_SHADE
from seavet_dashboard.views.layers import Layer, Span, band, dots, line, strips, words

FEW_POINTS = 400  # up to which each value has its dot
_GAP_STEPS = 3  # a line is broken where more than this is missing
_BINS = 700
_MOST_STORM_NAMES = 14
_NAME_LINES = 3
_LINE_PIXELS = 12
_LETTER_SHARE = 1 / 85  # of the width of a narrow plot

Points = tuple[Floats, Floats]


@dataclass(frozen=True, eq=False)
class Line:
    label: str
    values: Floats  # one for every observation; NaN leaves a gap
    colour: str
    dash: str = "solid"
    scales: bool = True  # whether the vertical axis makes room for it
    turn: float | None = None  # a full circle, if the values are directions


def trace_layers(
    x: Floats, rows: slice, lines: Sequence[Line], step: float, possible: Mask, bins: int = _BINS
) -> list[Layer]:
    """`rows` of the lines, at the instants `x`. The first lies on top, where `possible`."""
    layers = []
    for place, each in enumerate(lines):
        y = each.values[rows] if place else np.where(possible, each.values[rows], np.nan)
        path, points = traced(x, y, step, each.turn, bins)
        look: dict[str, Any] = {"line_dash": each.dash, "line_width": 1.3}
        if not place or each.turn:
            layers.append(dots(f"dots {place}", *points, each.colour, size=3, line_alpha=0))
        layers.append(line(f"line {place}", *path, each.colour, each.label, **look))
    return layers[::-1]


def traced(
    x: Floats, y: Floats, step: float, turn: float | None = None, bins: int = _BINS
) -> tuple[Points, Points]:
    """A line, and the values that get a dot.

    A direction's line is broken where it crosses north. Many directions are a sample of dots,
    since the highest and lowest of each bin would fill the plot.
    """
    nothing = x[:0], y[:0]
    if turn and len(x) > 2 * bins:
        every = -(-len(x) // bins)
        return nothing, (x[::every], y[::every])
    along, up = thinned(x, y, step, bins)
    if turn:
        crossings = np.flatnonzero(np.abs(np.diff(up)) > turn / 2) + 1
        along, up = np.insert(along, crossings, along[crossings]), np.insert(up, crossings, np.nan)
    return (along, up), (x, y) if len(x) <= FEW_POINTS else nothing


def thinned(x: Floats, y: Floats, step: float, bins: int = _BINS) -> Points:
    """A line that looks the same at screen size: each bin's lowest and highest, gaps left open."""
    if len(x) > 2 * bins:
        starts, step = _bins(x, step, bins)
        y = np.c_[np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)].ravel()
        x = np.repeat(x[starts], 2)
    x, (y,) = _with_gaps(x, y[None], step)
    return x, y


def averaged(x: Floats, y: Floats, step: float, bins: int) -> tuple[Floats, Floats]:
    """Each bin's instant; and its mean, lowest and highest, as three rows with gaps left open.

    >>> averaged(np.arange(5.0), np.array([1, 3, np.nan, 5, 9]), 1, 2)[1].tolist()
    [[2.0, 7.0], [1.0, 5.0], [3.0, 9.0]]
    """
    (starts, step), known = _bins(x, step, bins), np.isfinite(y)
    with np.errstate(invalid="ignore", over="ignore"):
        total = np.add.reduceat(y if known.all() else np.where(known, y, 0), starts)
        mean = total / np.add.reduceat(known, starts, dtype=np.int32)
    rows = np.array([mean, np.fmin.reduceat(y, starts), np.fmax.reduceat(y, starts)])
    return _with_gaps((x[starts] + x[np.r_[starts[1:], 0] - 1]) / 2, rows, step)


def _bins(x: Floats, step: float, count: int) -> tuple[Integers, float]:
    """Where each bin that holds anything starts, and the usual distance between them.

    A view takes in one value beyond each edge. Across a gap of years it must not stretch the bins.

    >>> _bins(np.array([-1000.0, 0, 1, 2, 3, 1000]), 1, 2)[0].tolist()
    [0, 1, 3, 5]
    """
    first, last = 0, len(x) - 1
    if len(x) > 3:
        first += int(x[1] - x[0] > _GAP_STEPS * step)
        last -= int(x[-1] - x[-2] > _GAP_STEPS * step)
    edges = np.linspace(x[first], x[last], count, endpoint=False)
    starts = np.r_[0, np.searchsorted(x, edges), np.arange(last + 1, len(x))]
    return np.unique(starts), max(step, edges[1] - edges[0])


def _with_gaps(x: Floats, rows: Floats, step: float) -> tuple[Floats, Floats]:
    known = np.isfinite(rows[0])
    x, rows = x[known], rows[:, known]
    breaks = np.flatnonzero(np.diff(x) > _GAP_STEPS * step) + 1
    with np.errstate(over="ignore"):  # values such as 1e300
        rows = np.insert(rows, breaks, np.nan, axis=1).astype(np.float32)
    return np.insert(x, breaks, x[breaks]), rows


def storm_layers(
    passes: pd.DataFrame | None, span: Span, top: float, line_height: float = 0.0
) -> list[Layer]:
    """A shaded stretch for each storm in view, and their names while they are few.

    HoloViews cannot lower a single name by pixels, so its figures give a `line_height` in values.
    """
    enters, leaves = pass_spans(passes)
    shown = (leaves >= span[0]) & (enters <= span[1])
    enters, leaves = enters[shown], leaves[shown]
    names = [] if passes is None else passes["name"][shown].tolist()
    few = len(names) <= _MOST_STORM_NAMES
    lines = name_lines(leaves.tolist(), names, span[1] - span[0]) if few else []
    named = [place for place, each in enumerate(lines) if each is not None]
    drops = np.array([2 + _LINE_PIXELS * each for each in lines if each is not None])
    heights = top - line_height * (drops // _LINE_PIXELS)
    return [
        strips("storms", enters, leaves, STORM_SHADE),
        words(
            "storm names", leaves[named], heights, [names[i] for i in named],
            STORM_NAME, {"drop": drops}, x_offset=3, y_offset="drop", text_font_style="bold",
            text_baseline="top",
        ),
    ]  # fmt: skip


def pass_spans(passes: pd.DataFrame | None) -> Points:
    """When each storm came within the radius and left it, in milliseconds."""
    if passes is None:
        return np.empty(0), np.empty(0)
    enters, leaves = (passes[end].to_numpy("datetime64[ms]") for end in ("enters", "leaves"))
    return enters.astype(float), leaves.astype(float)


def name_lines(starts: Sequence[float], names: Sequence[str], width: float) -> list[int | None]:
    """The highest line on which each name runs into no earlier one; None where all are taken."""
    ends = [-np.inf] * _NAME_LINES
    lines: list[int | None] = [None] * len(names)
    for place in np.argsort(starts):
        free = next((each for each, end in enumerate(ends) if end <= starts[place]), None)
        if free is not None:
            ends[free] = starts[place] + (len(names[place]) + 1) * _LETTER_SHARE * width
        lines[place] = free
    return lines


def filled_layers(stretches: Stretches | None, span: Span) -> list[Layer]:
    """A line through the estimates of each gap, inside their band."""
    runs: list[Floats] = []
    marks = np.empty((2, 0))
    if stretches is not None:
        first, stop = np.searchsorted(stretches.instants, span)
        shown = slice(max(first - 1, 0), stop + 1)
        steps = np.array([stretches.instants, stretches.values, *stretches.band])[:, shown]
        filled = stretches.filled[shown]
        if len(filled) <= FEW_POINTS:
            marks = steps[:2, filled]
        runs = _joined(steps, filled) if len(filled) <= 2 * _BINS else _binned(steps, filled)
    apart = [np.c_[run, [run[0, -1], np.nan, np.nan, np.nan]] for run in runs]
    x, value, low, high = np.hstack([np.empty((4, 0)), *apart])
    return [
        band("band", x, low, high, FILLED),
        line("estimates", x, value, FILLED, line_width=1.3),
        dots("filled", marks[0], marks[1], FILLED, marker="diamond", size=6, fill_alpha=0),
    ]


def _joined(steps: Floats, filled: np.ndarray) -> list[Floats]:
    """Each filled run, with the observed value on either side of it."""
    runs = zip(*true_runs(filled), strict=True)
    return [steps[:, max(start - 1, 0) : stop + 1] for start, stop in runs]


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
