"""Layers as HoloViews objects. HoloViews loads on first use, so no review page waits for it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np

from seavet_dashboard.views.layers import Layer, Span

if TYPE_CHECKING:
    import holoviews as hv

_ACROSS = ("x", "x0", "x1")
_PLACES = (*_ACROSS, "y", "y0", "y1")


@dataclass(frozen=True, eq=False)
class Drawing:
    """Layers with their axes, for a page that makes its own legend of them."""

    layers: list[Layer]
    x_label: str
    y_label: str
    x_span: Span | None = None
    y_span: Span | None = None
    options: Mapping[str, Any] = field(default_factory=dict)

    def view(self) -> "hv.Overlay":
        axes = self.x_label, self.y_label, self.x_span, self.y_span
        return overlay(self.layers, *axes, **self.options)


def overlay(
    layers: Iterable[Layer],
    x_label: str,
    y_label: str,
    x_span: Span | None = None,
    y_span: Span | None = None,
    *,
    time_axis: bool = False,
    **options: Any,
) -> "hv.Overlay":
    """One figure. On a `time_axis`, x is in milliseconds since 1970.

    Each element's `group` is its layer's name, and `options` are HoloViews' own, such as `logx`.
    """
    import holoviews as hv
    import holoviews.plotting.bokeh

    axes = hv.Dimension("x", label=x_label or "x"), hv.Dimension("y", label=y_label or "y")
    if axes[0].label == axes[1].label:
        axes = axes[0], hv.Dimension("y", label=f"{y_label} ")
    filled = [each for each in layers if len(next(iter(each.columns.values())))]
    elements = [_element(each, axes, time_axis) for each in filled] or [hv.Curve([], *axes)]
    settings = {"xlabel": x_label, "ylabel": y_label, "title": "", "show_grid": True}
    settings |= {"width": 820, "height": 280} if time_axis else {"width": 560, "height": 420}
    settings |= {"legend_position": "right"}
    if x_span:
        settings["xlim"] = tuple(_times(x_span)) if time_axis else x_span
    if y_span:
        settings["ylim"] = y_span
    return hv.Overlay(elements).opts(backend="bokeh", **settings | options)


def geographic_overlay(layers: Iterable[Layer], across: Span, up: Span) -> "hv.Overlay":
    """A GeoViews map, of layers in longitude and latitude."""
    import geoviews as gv
    import geoviews.plotting.bokeh
    import holoviews as hv
    from cartopy.crs import PlateCarree

    centre = 0.0 if across[0] >= -180 and across[1] <= 180 else round(sum(across) / 2)
    world = PlateCarree(central_longitude=centre)
    kinds = {hv.Polygons: gv.Polygons, hv.Points: gv.Points, hv.Labels: gv.Labels}
    kinds |= {hv.Curve: gv.Path, hv.Segments: gv.Segments}
    shifted = [
        replace(
            layer,
            columns={n: v - centre if n in _ACROSS else v for n, v in layer.columns.items()},
        )
        for layer in layers
    ]
    elements = []
    for flat in overlay(shifted, "longitude", "latitude"):
        data = [flat.array()] if isinstance(flat, hv.Curve) else flat
        element = kinds[type(flat)](data, crs=world, group=flat.group, label=flat.label)
        elements.append(
            element.opts(flat.opts.get(backend="bokeh", defaults=False), backend="bokeh")
        )
    spans = {"xlim": (max(across[0] - centre, -180), min(across[1] - centre, 180)), "ylim": up}
    return hv.Overlay(elements).opts(
        backend="bokeh", projection=world, title="", frame_width=640, frame_height=360, **spans
    )


def _element(layer: Layer, axes: tuple["hv.Dimension", ...], time_axis: bool) -> "hv.Element":
    import holoviews as hv

    (x, y), look = axes, dict(layer.look)
    columns = {
        name: _times(values) if time_axis and name in _ACROSS else values
        for name, values in layer.columns.items()
    }
    more = [name for name in columns if name not in _PLACES]
    ends = [x.clone("x0", label=x.label), y.clone("y0", label=y.label), "x1", "y1"]
    names = {"group": layer.name, "label": layer.label.lstrip("_")}
    match layer.mark:
        case "line":
            element = hv.Curve(columns, x, y, **names)
        case "dots":
            element = hv.Points(columns, [x, y], more, **names)
        case "area":
            element = hv.Polygons(_outlines(columns), [x, y], **names)
        case "band":
            element = hv.Area(columns, x, [y, "y1"], **names)
        case "boxes":
            element = hv.Rectangles(columns, ends, more, **names)
        case "segments":
            element = hv.Segments(columns, ends, more, **names)
        case "words":
            element = hv.Labels(columns, [x, y], more, **names)
            look = {"text_align": "left"} | {k: v for k, v in look.items() if "offset" not in k}
        case "picture":
            cells, left, low, width, height = (each[0] for each in layer.columns.values())
            across = left + width * (np.arange(cells.shape[1]) + 0.5) / cells.shape[1]
            up = low + height * (np.arange(cells.shape[0]) + 0.5) / cells.shape[0]
            element = hv.Image((across, up, cells), [x, y], "crowding", **names)
            look["cmap"] = list(look["cmap"])
        case "strips":
            element = hv.VSpans(columns, [ends[0], "x1"], **names)
        case "uprights":
            element = hv.VLines(columns, x, **names)
        case "levels":
            element = hv.HLines(columns, y, **names)
    return element.opts(backend="bokeh", show_legend=bool(layer.label), **look)


def _outlines(columns: dict[str, Any]) -> list[dict[str, Any]]:
    x, y = columns["x"], columns["y"]
    parts = np.split(np.arange(len(y)), np.flatnonzero(np.isnan(y)))
    rings = [part[~np.isnan(y[part])] for part in parts]
    return [{"x": x[ring], "y": y[ring]} for ring in rings if len(ring) > 2]


def _times(milliseconds: Any) -> np.ndarray:
    return np.asarray(milliseconds, dtype=float).astype("datetime64[ms]")
