"""All the lanes' lines as one glyph, with a tooltip that gives the true values."""

from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure

from seavet_dashboard.pages.station.scales import Scale
from seavet_dashboard.views.lanes import Trace

_LOOKS = ("line_color", "line_width", "line_alpha", "line_dash")
_COLUMNS = ("sensor", "gain", "zero", *_LOOKS)
# Every array is a message of its own, so the lines travel end to end in the first row.
_UNPACK = """
const all = Float64Array.from(this.data[column][0] ?? [])
const stops = this.data.stop
for (const [line, stop] of stops.entries()) yield all.subarray(stops[line - 1] ?? 0, stop)
"""
_VALUE = """
const {gain, zero} = source.data, line = special_vars.index
return String(+(zero[line] + gain[line] * special_vars.snap_y).toPrecision(5))
"""


class Lines:
    def __init__(self, plot: figure, timed: bool) -> None:
        self._source = models.ColumnDataSource({name: [] for name in ("x", "y", "stop", *_COLUMNS)})
        xs, ys = (
            {"expr": models.CustomJSExpr(args={"column": each}, code=_UNPACK)} for each in "xy"
        )
        glyph = models.MultiLine(xs=xs, ys=ys, **{name: {"field": name} for name in _LOOKS})
        renderer = plot.add_glyph(self._source, glyph, name="lines")
        when = ("time", "$snap_x{%F %H:%M}") if timed else ("row", "$snap_x{0}")
        formatters = {"@gain": models.CustomJSHover(args={"source": self._source}, code=_VALUE)}
        plot.add_tools(
            models.HoverTool(
                renderers=[renderer],
                tooltips=[("variable", "@sensor"), when, ("value", "@gain{true}")],
                formatters=formatters | ({"$snap_x": "datetime"} if timed else {}),
                line_policy="nearest",
                limit=1,
                visible=False,
            )
        )

    def draw(self, lanes: Sequence[tuple[Scale, list[Trace]]], picked: Collection[str]) -> None:
        lines = [line for scale, traces in lanes for line in _lines(scale, traces, picked)]
        data: dict[str, Any] = {name: [e[i] for e in lines] for i, name in enumerate(_COLUMNS, 2)}
        for place, name in enumerate("xy"):
            joined = [np.concatenate([each[place] for each in lines])] if lines else []
            data[name] = joined + [None] * (len(lines) - 1)
        data["stop"] = np.cumsum([len(each[0]) for each in lines], dtype=int).tolist()
        self._source.data = data


def _lines(scale: Scale, traces: list[Trace], picked: Collection[str]) -> Iterator[tuple[Any, ...]]:
    """Beside a picked sensor the others in its lane stand back."""
    names = scale.lane.names
    some = 0 < sum(name in picked for name in names) < len(names)
    gain = (scale.heights[1] - scale.heights[0]) / (scale.room[1] - scale.room[0])
    for trace in sorted(traces, key=lambda each: (each.name in picked, not each.is_reference)):
        if len(trace.path[0]):
            own = trace.name in picked and not trace.is_reference
            # A line of one pixel is painted several times faster than a wider one.
            width = 1.8 if own and some else 1.3 if len(trace.points[0]) else 1
            yield (
                *(trace.path[0], scale.place(trace.path[1])),
                f"{trace.name}, reference" if trace.is_reference else trace.name,
                *(gain, scale.heights[0] - gain * scale.room[0]),
                *(trace.colour, width, 0.6 if some and not own else 1),
                "dashed" if trace.is_reference else "solid",
            )
