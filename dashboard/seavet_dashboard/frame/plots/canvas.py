"""A view's layers in Bokeh's own data sources, for plots that must follow the keys."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
from bokeh import models
from bokeh.plotting import figure
from markupsafe import Markup

from seavet.core.arrays import true_runs
from seavet_dashboard.frame.plots.figures import key
from seavet_dashboard.text.palette import LOOKS
from seavet_dashboard.views.layers import Columns, Layer

_CORNERS = {"left": "x0", "bottom": "y0", "right": "x1", "top": "y1"}
# mark: (glyph, its coordinates by column)
_GLYPHS = {
    "line": (models.Line, {"x": "x", "y": "y"}),
    "dots": (models.Scatter, {"x": "x", "y": "y"}),
    "area": (models.Patch, {"x": "x", "y": "y"}),
    "band": (models.Patch, {"x": "x", "y": "y"}),
    "boxes": (models.Quad, _CORNERS),
    "segments": (models.Segment, {name: name for name in _CORNERS.values()}),
    "words": (models.Text, {name: name for name in ("x", "y", "text")}),
    "picture": (models.Image, {name: name for name in ("image", "x", "y", "dw", "dh")}),
    "strips": (models.VStrip, {"x0": "x0", "x1": "x1"}),
    "uprights": (models.VSpan, {"x": "x"}),
    "levels": (models.HSpan, {"y": "y"}),
}
_SHORT = 24
DASHES = {"solid": "━", "dashed": "╍", "dotted": "┈", "dotdash": "┅", "dashdot": "┅"}
_SHAPES = {look.marker: look.symbol for look in LOOKS.values()}


class Canvas:
    """Layers lie in the order in which they are first drawn, and are known by their names."""

    def __init__(self, plot: figure, layers: Iterable[Layer] = ()) -> None:
        self.plot = plot
        self.renderers: dict[str, models.GlyphRenderer] = {}
        self.layers: dict[str, Layer] = {}
        self.draw(layers)

    def draw(self, layers: Iterable[Layer]) -> None:
        """Only what has changed goes to the browser. Other layers stay as they are."""
        for layer in layers:
            old, self.layers[layer.name] = self.layers.get(layer.name), layer
            if old is None:
                self._add(layer)
                continue
            renderer = self.renderers[layer.name]
            if not _alike(old.columns, layer.columns):
                renderer.data_source.data = compact(_data(layer))
            if old.look != layer.look and layer.mark == "picture":
                renderer.glyph.color_mapper.palette = layer.look["cmap"]
            elif old.look != layer.look:
                renderer.glyph.update(**_style(layer))

    def add_tips(self, names: Iterable[str], tips: list[tuple[str, str]], **options: Any) -> None:
        """A tooltip on these layers. Bokeh shows its labels and values as text."""
        renderers = [self.renderers[name] for name in names]
        self.plot.add_tools(
            models.HoverTool(renderers=renderers, tooltips=tips, visible=False, limit=1, **options)
        )

    def _add(self, layer: Layer) -> None:
        glyph, coordinates = _GLYPHS[layer.mark]
        self.renderers[layer.name] = add_glyph(
            self.plot, glyph(**coordinates, **_style(layer)), _data(layer), layer.name
        )


def compact(data: dict[str, Any]) -> dict[str, Any]:
    """Short columns as lists, since each array takes two websocket frames of its own."""
    return {
        name: each.tolist() if isinstance(each, np.ndarray) and each.size < _SHORT else each
        for name, each in data.items()
    }


def add_glyph(
    plot: figure, glyph: models.Glyph, data: dict[str, Any], name: str
) -> models.GlyphRenderer:
    """With as few models as can be, since each one costs about 3 ms of a page's first paint."""
    first = next((each for each in plot.renderers if isinstance(each, models.GlyphRenderer)), None)
    policy = first.data_source.selection_policy if first else models.UnionRenderers()
    renderer = models.GlyphRenderer(
        data_source=models.ColumnDataSource(compact(data), selection_policy=policy),
        view=models.CDSView(filter=first.view.filter if first else models.AllIndices()),
        glyph=glyph,
        name=name,
    )
    plot.renderers.append(renderer)
    return renderer


def legend(layers: Iterable[Layer]) -> list[Markup]:
    """The labelled layers, for a chart's heading."""
    return [key(each.look["color"], each.label, _symbol(each)) for each in layers if each.label]


def _symbol(layer: Layer) -> str:
    if layer.mark == "dots":
        marker = layer.look.get("marker", "circle")
        hollow = {"circle": "○", "diamond": "◇", "square": "□"}
        return (hollow if layer.look.get("fill_alpha") == 0 else _SHAPES).get(marker, "●")
    if layer.mark in ("area", "band", "boxes", "strips"):
        return "■"
    return DASHES.get(layer.look.get("line_dash", "solid"), "━")


def _data(layer: Layer) -> dict[str, Any]:
    if layer.mark != "band":
        return dict(layer.columns)
    x, low, high = layer.columns.values()
    rings = [
        [np.r_[x[a:b], x[a:b][::-1], np.nan], np.r_[low[a:b], high[a:b][::-1], np.nan]]
        for a, b in zip(*true_runs(np.isfinite(low)), strict=True)
    ]
    return dict(zip("xy", np.hstack([np.empty((2, 0)), *rings]), strict=True))


def _style(layer: Layer) -> Mapping[str, Any]:
    if layer.mark == "picture":
        mapper = models.LinearColorMapper(palette=layer.look["cmap"], nan_color="#00000000")
        return {"color_mapper": mapper}
    known, look = _GLYPHS[layer.mark][0].properties(), dict(layer.look)
    for both in ("color", "alpha"):
        if both in look:
            value = look.pop(both)
            look = {f"{part}_{both}": value for part in ("line", "fill")} | look
    return {name: value for name, value in look.items() if name in known}


def _alike(old: Columns, new: Columns) -> bool:
    def same(one: Any, other: Any) -> bool:
        if len(one) != len(other):
            return False
        if isinstance(one, np.ndarray) and isinstance(other, np.ndarray):
            return np.array_equal(one, other, equal_nan=one.dtype.kind == other.dtype.kind == "f")
        return all(
            a is b or (isinstance(a, str) and a == b) for a, b in zip(one, other, strict=True)
        )

    return old.keys() == new.keys() and all(same(old[name], new[name]) for name in old)
