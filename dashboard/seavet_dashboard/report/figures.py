"""The report's pictures. They are images, so that they print and need no script."""

import base64
import io

import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from seavet.core.arrays import Floats
from seavet.review.states import State
from seavet.review.vetting import Review
from seavet_dashboard.text import palette
from seavet_dashboard.text.html import muted, tag

_MARKERS = {
    "circle": "o", "triangle": "^", "diamond": "D", "star": "*", "square": "s", "x": "x",
    "inverted_triangle": "v", "plus": "P",
}  # fmt: skip


def overview(review: Review) -> Markup:
    """A network on its coordinates; anything else in time."""
    observations = review.observations
    figure, (axes,) = _panels(1)
    if review.findings.main.detector.family == "network":
        x, y = observations.column("longitude"), observations.column("latitude")
        _label(axes, "longitude (°E)", "latitude (°N)")
        caption = "The stations, with every flag in its state."
    else:
        x = observations.instants.astype("datetime64[ms]" if observations.has_time else float)
        y = _pinned(review)
        _label(axes, "time (UTC)" if observations.has_time else "row", observations.label)
        caption = "The record, with every flag in its state. Impossible values sit on the edge."
    _points(axes, review, x, y)
    axes.legend(frameon=False, ncols=6, loc="lower center", bbox_to_anchor=(0.5, 1))
    return _image(figure, caption)


def _pinned(review: Review) -> Floats:
    values, impossible = review.observations.values, review.findings.impossible
    real = values[~impossible & np.isfinite(values)]
    if not len(real):
        return values
    margin = 0.06 * np.ptp(real)
    return np.clip(values, real.min() - margin, real.max() + margin)


def _points(axes: Axes, review: Review, x: np.ndarray, y: Floats, named: bool = True) -> None:
    plain = review.states < State.OPEN
    size = 0.8 if plain.sum() > 20_000 else 2.5
    axes.plot(x[plain], y[plain], ".", color=palette.MEASURED, ms=size, alpha=0.45, mew=0.3)
    for state in State:
        rows, look = review.states == state, palette.LOOKS[state]
        if state >= State.OPEN and rows.any():
            name = state.word if named else None
            axes.plot(x[rows], y[rows], _MARKERS[look.marker], color=look.colour, ms=4, label=name)


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    figure = Figure(figsize=(9, 3 if count == 1 else 3.6), layout="constrained")
    panels = list(figure.subplots(1, count, squeeze=False)[0])
    for axes in panels:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.2)
    return figure, panels


def _label(axes: Axes, x: str, y: str) -> None:
    # Labels quote column names, which Matplotlib would read as TeX between dollar signs.
    axes.set_xlabel(x, parse_math=False)
    axes.set_ylabel(y, parse_math=False)


def _image(figure: Figure, caption: str) -> Markup:
    content = io.BytesIO()
    figure.savefig(content, format="png", dpi=150)
    source = f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
    return tag("figure", tag("img", src=source, alt=caption), tag("figcaption", muted(caption)))
