"""One observed thing against another, at any number of points."""

import numpy as np
import pandas as pd
from bokeh.palettes import Viridis256, interp_palette

from seavet.core.arrays import Floats, Integers
from seavet_dashboard.text.palette import MEASURED
from seavet_dashboard.views.layers import Layer, Span, dots, picture

CROWDING = interp_palette(("#7f9db3b0", "#4d86abe0", "#1d5f8a"), 64)
_FEW_POINTS = 2500
_CELL_PIXELS = 2


def mass_layers(
    x: Floats,
    y: Floats,
    spans: tuple[Span, Span],
    pixels: tuple[int, int] = (480, 380),
    colours: Floats | None = None,
) -> list[Layer]:
    """Few points as dots, and many as a picture of how crowded they are, or of their `colours`."""
    (left, right), (low, high) = spans
    inside = np.flatnonzero((x >= left) & (x <= right) & (y >= low) & (y <= high))
    few, cells = len(inside) <= _FEW_POINTS, None
    if len(inside) and (colours is not None or not few):
        width, height = (side // (_CELL_PIXELS * (3 if few else 1)) for side in pixels)
        shades = None if colours is None else colours[inside]
        cells = raster(x[inside], y[inside], spans, (width, height), shades)
        inside = inside[:0]
    return [
        picture("mass", cells, *spans, CROWDING if colours is None else Viridis256),
        dots("points", x[inside], y[inside], MEASURED, size=4, alpha=0.5, line_alpha=0),
    ]


def uncrowded(across: Floats, up: Floats, kinds: np.ndarray | None, most: int) -> Integers:
    """Of points in pixels that would be drawn on one another, one of each kind stays.

    >>> uncrowded(np.array([0, 0.5, 1, 50]), np.zeros(4), np.array([3, 3, 4, 3]), 3).tolist()
    [0, 2, 3]
    """
    kept, size = np.arange(len(across)), 2.0
    kinds = np.zeros(len(across), dtype=np.int8) if kinds is None else kinds
    while len(kept) > most:
        x, y = ((each[kept] * (1 / size)).astype(np.int64) for each in (across, up))
        cells = (x * (y.max() + 1) + y) * (int(kinds.max()) + 1) + kinds[kept]
        kept, size = kept[~pd.Index(cells).duplicated()], size * 1.4
    return kept


def raster(
    x: Floats, y: Floats, spans: tuple[Span, Span], size: tuple[int, int], colours: Floats | None
) -> np.ndarray:
    """The log of the count in each cell, or the largest of `colours`; NaN where it is empty.

    >>> x = np.array([0.1, 0.2, 0.9])
    >>> raster(x, x, ((0, 1), (0, 1)), (2, 2), np.array([3.0, 5.0, 1.0])).tolist()
    [[5.0, nan], [nan, 1.0]]
    """
    across, up = (
        np.minimum(((values - low) * (count / (high - low))).astype(np.int32), count - 1)
        for values, (low, high), count in zip((x, y), spans, size, strict=True)
    )
    cell, cells = up * size[0] + across, np.full(size[0] * size[1], np.nan, dtype=np.float32)
    if colours is None:
        counts = np.bincount(cell, minlength=len(cells))
        np.log(counts, out=cells, where=counts > 0, casting="unsafe")
    else:
        np.fmax.at(cells, cell, colours.astype(np.float32))
    return cells.reshape(size[::-1])
