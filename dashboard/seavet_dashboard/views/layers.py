"""What a figure is made of: named layers, each some columns and a look.

`elements.overlay` makes a HoloViews object of them. A plot that follows the keys puts the same
layers straight into Bokeh's data sources, since building the elements alone would be too slow.
A look uses Bokeh's style names, as HoloViews does; a value may name one of the layer's columns.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from seavet.core.arrays import Floats
from seavet.review.states import State, States
from seavet_dashboard.text.palette import GUIDE, LOOKS, SOURCE_FLAG

Span = tuple[float, float]
Columns = Mapping[str, Any]
Mark = Literal[
    "line", "dots", "area", "band", "boxes", "segments", "words", "picture", "strips", "uprights",
    "levels",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Layer:
    name: str
    mark: Mark
    columns: Columns
    look: Mapping[str, Any]
    label: str = ""  # its entry in the legend


def line(name: str, x: ArrayLike, y: ArrayLike, colour: str, label: str = "", **look: Any) -> Layer:
    """NaN leaves a gap."""
    return Layer(
        name, "line", _numbers(x=x, y=y), {"color": colour, "line_width": 1.5} | look, label
    )


def dots(
    name: str,
    x: ArrayLike,
    y: ArrayLike,
    colour: str,
    label: str = "",
    more: Columns | None = None,
    **look: Any,
) -> Layer:
    """`more` holds further columns, for the look or for a tooltip."""
    columns = {**_numbers(x=x, y=y), **(more or {})}
    return Layer(name, "dots", columns, {"color": colour, "size": 5} | look, label)


def area(name: str, x: ArrayLike, y: ArrayLike, colour: str, label: str = "", **look: Any) -> Layer:
    """Closed outlines, with NaN between one and the next. Not for a time axis."""
    faint = {"color": colour, "fill_alpha": 0.2, "line_alpha": 0}
    return Layer(name, "area", _numbers(x=x, y=y), faint | look, label)


def band(
    name: str, x: ArrayLike, low: ArrayLike, high: ArrayLike, colour: str, label: str = ""
) -> Layer:
    """Between two lines. NaN in `low` leaves a gap."""
    look = {"color": colour, "fill_alpha": 0.2, "line_alpha": 0.2}
    return Layer(name, "band", _numbers(x=x, y=low, y1=high), look, label)


def boxes(
    name: str,
    across: tuple[ArrayLike, ArrayLike],
    up: tuple[ArrayLike, ArrayLike],
    colour: str,
    label: str = "",
    more: Columns | None = None,
    **look: Any,
) -> Layer:
    """Rectangles from (left, right) and (bottom, top), such as the bars of a histogram."""
    columns = {**_numbers(x0=across[0], y0=up[0], x1=across[1], y1=up[1]), **(more or {})}
    return Layer(name, "boxes", columns, {"color": colour, "line_alpha": 0} | look, label)


def segments(
    name: str,
    start: tuple[ArrayLike, ArrayLike],
    end: tuple[ArrayLike, ArrayLike],
    colour: str,
    label: str = "",
    more: Columns | None = None,
    **look: Any,
) -> Layer:
    columns = {**_numbers(x0=start[0], y0=start[1], x1=end[0], y1=end[1]), **(more or {})}
    return Layer(name, "segments", columns, {"color": colour} | look, label)


def words(
    name: str,
    x: ArrayLike,
    y: ArrayLike,
    text: list[str],
    colour: str = GUIDE,
    more: Columns | None = None,
    **look: Any,
) -> Layer:
    plain = {"text_color": colour, "text_font_size": "11px", "text_baseline": "middle"}
    return Layer(name, "words", {**_numbers(x=x, y=y), "text": text, **(more or {})}, plain | look)


def picture(
    name: str, cells: np.ndarray | None, across: Span, up: Span, palette: tuple[str, ...]
) -> Layer:
    """A grid of numbers whose first row is the lowest. NaN is clear, and None draws nothing."""
    one = {"image": cells, "x": across[0], "y": up[0]}
    one |= {"dw": across[1] - across[0], "dh": up[1] - up[0]}
    columns = {key: [] if cells is None else [value] for key, value in one.items()}
    return Layer(name, "picture", columns, {"cmap": palette})


def strips(name: str, left: ArrayLike, right: ArrayLike, colour: str, label: str = "") -> Layer:
    """Shaded stretches of the horizontal axis, at full height."""
    look = {"color": colour, "fill_alpha": 0.2, "line_alpha": 0.2}
    return Layer(name, "strips", _numbers(x0=left, x1=right), look, label)


def uprights(name: str, x: ArrayLike, colour: str, label: str = "", **look: Any) -> Layer:
    """Lines at full height."""
    return Layer(name, "uprights", _numbers(x=x), {"color": colour} | look, label)


def levels(name: str, y: ArrayLike, colour: str, label: str = "", **look: Any) -> Layer:
    """Lines at full width."""
    return Layer(name, "levels", _numbers(y=y), {"color": colour} | look, label)


def diagonal(span: Span) -> Layer:
    return line("diagonal", span, span, GUIDE, "1:1", line_dash="dotted", line_width=1)


def flags(states: States, x: Floats, y: Floats) -> list[Layer]:
    """A layer for each state of a flag that occurs, in that state's colour and shape."""
    layers = []
    for state in map(State, np.unique(states[states >= State.OPEN])):
        rows, look = states == state, LOOKS[state]
        layers.append(
            dots(state.word, x[rows], y[rows], look.colour, state.word, marker=look.marker, size=7)
        )
    return layers


def source_layer(x: Floats, y: Floats) -> Layer:
    """Boxes round the values that the file's own flags call bad or suspect."""
    look: dict[str, Any] = {"marker": "square", "size": 11, "fill_alpha": 0, "line_width": 1.2}
    return dots("file", x, y, SOURCE_FLAG, "file's flag", **look)


def padded(*arrays: Floats, share: float = 0.05, from_zero: bool = False) -> Span:
    """A span a little wider than the finite values."""
    ends = [
        (finite.min(), finite.max())
        for values in arrays
        if len(finite := values[np.isfinite(values)])
    ]
    low, high = (float(np.min(ends)), float(np.max(ends))) if ends else (0.0, 1.0)
    low = min(low, 0.0) if from_zero else low
    margin = (high - low) * share or 1.0
    return low - margin, high + margin


def pinned(values: Floats, rows: np.ndarray, span: Span) -> Floats:
    """With `rows` moved to the edge of `span`, so a plot of real waves can show one of 78 m."""
    edge = (span[1] - span[0]) * 0.02
    return np.where(rows, np.clip(values, span[0] + edge, span[1] - edge), values)


def _numbers(**columns: ArrayLike) -> dict[str, Floats]:
    """Arrays of one length; a single number stands for a whole column."""
    arrays = [np.atleast_1d(each) for each in columns.values()]
    arrays = [each if each.dtype.kind == "f" else each.astype(float) for each in arrays]
    if len({len(each) for each in arrays}) > 1:
        arrays = [each.copy() for each in np.broadcast_arrays(*arrays)]
    return dict(zip(columns, arrays, strict=True))
