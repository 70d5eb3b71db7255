"""Views as images, which print and need no script. HoloViews draws them with Matplotlib."""

import base64
import io
from collections.abc import Mapping
from importlib import import_module
from threading import Lock
from typing import Any

import holoviews as hv
import holoviews.plotting.mpl
import matplotlib as mpl
import numpy as np
from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, ConciseDateFormatter, date2num
from matplotlib.figure import Figure
from matplotlib.ticker import FormatStrFormatter

from seavet_dashboard.text.html import muted, tag

_WIDTH_INCHES = 9
_POINTS_PER_PIXEL = 0.7
_MARKERS = {
    "circle": "o", "triangle": "^", "diamond": "D", "star": "*", "square": "s", "x": "X",
    "inverted_triangle": "v", "plus": "P", "hex": "H",
}  # fmt: skip
_DASHES = {"dashed": "--", "dotted": ":", "dotdash": "-.", "dashdot": "-."}
_AXIS_OPTIONS = ("xlim", "ylim", "logx", "logy", "xticks", "yticks", "projection")
# Labels quote column names, which Matplotlib would read as TeX between dollar signs.
_SETTINGS: Any = {"text.parse_math": False, "font.size": 9}
_ONE_AT_A_TIME = Lock()  # those settings belong to the whole process


def picture(caption: str, *views: hv.Overlay | hv.Element, stacked: bool = False) -> Markup:
    """One or more views, side by side or `stacked` on one horizontal axis, over a caption."""
    count, content = len(views), io.BytesIO()
    height = max(3, 1.35 * count + 0.5) if stacked else 3.6
    with _ONE_AT_A_TIME, mpl.rc_context(_SETTINGS):
        figure = Figure(figsize=(_WIDTH_INCHES, height), layout="constrained")
        for place, view in enumerate(views, 1):
            grid = (count, 1) if stacked else (1, count)
            axes = figure.add_subplot(*grid, place, projection=_options(view).get("projection"))
            _draw(view, axes)
            if stacked:
                axes.label_outer()
        figure.savefig(content, format="png", dpi=150)
    source = f"data:image/png;base64,{base64.b64encode(content.getvalue()).decode()}"
    return tag("figure", tag("img", src=source, alt=caption), tag("figcaption", muted(caption)))


def _options(view: hv.Overlay | hv.Element) -> Mapping[str, Any]:
    return view.opts.get("plot", backend="bokeh", defaults=False).kwargs


def _draw(view: hv.Overlay | hv.Element, axes: Axes) -> None:
    options = _options(view)
    if on_map := "projection" in options:
        import_module("geoviews.plotting.mpl")
    kept = {name: options[name] for name in _AXIS_OPTIONS if name in options}
    elements = view.traverse(specs=[hv.Element])
    timed = any(map(_time_columns, elements))
    if timed and "xlim" in kept:
        kept["xlim"] = tuple(date2num(kept["xlim"]))
    printed = hv.Overlay([_for_print(each) for each in elements]).opts(
        backend="matplotlib", aspect="auto", title="", show_legend=False, **kept
    )
    renderer = hv.Store.renderers["matplotlib"]
    first = axes.figure.axes[0]
    labels = first.get_xlabel(), first.get_ylabel()
    plot = renderer.get_plot(printed, fig=axes.figure, axis=axes)
    first.set(xlabel=labels[0], ylabel=labels[1])  # HoloViews relabels it for any line or span
    axes.set(**{name: options[name] for name in ("xlabel", "ylabel") if name in options})
    if on_map:
        axes.set(xlim=kept["xlim"], ylim=kept["ylim"], xticks=[], yticks=[], xlabel="", ylabel="")
        axes.set_aspect(1 / max(np.cos(np.radians(np.mean(kept["ylim"]))), 0.15))
        axes.gridlines(draw_labels=["left", "bottom"], alpha=0.3)  # type: ignore[attr-defined]
    else:
        axes.spines[["top", "right"]].set_visible(False)
        axes.grid(alpha=0.2)
        axes.set_aspect(options.get("data_aspect") or "auto", adjustable="datalim")
    if kept.get("logx"):
        axes.xaxis.set_major_formatter(FormatStrFormatter("%g"))
    if timed:
        axes.xaxis.set_major_locator(dates := AutoDateLocator())
        axes.xaxis.set_major_formatter(ConciseDateFormatter(dates))
    entries = {
        each.current_frame.label: _sample(each.handles)
        for each in plot.subplots.values()
        if each.current_frame is not None and each.current_frame.label
    }
    if entries:
        wide = axes.get_gridspec().ncols == 1  # type: ignore[union-attr]
        axes.legend(
            entries.values(), entries, frameon=False, ncols=9 if wide else 3, loc="lower center",
            bbox_to_anchor=(0.5, 1), fontsize=8, columnspacing=1, handletextpad=0.4, borderpad=0,
        )  # fmt: skip


def _sample(handles: Mapping[str, Any]) -> Any:
    """What stands for an element in the legend, which cannot show a collection of patches."""
    artist = handles.get("artist") or handles["annotations"][0]
    if isinstance(artist, mpl.collections.PatchCollection):
        colour: Any = artist.get_facecolor()[0]
        return mpl.patches.Patch(facecolor=colour, linewidth=0)
    return artist


def _for_print(element: hv.Element) -> hv.Element:
    """The element with its look, which is written for Bokeh, in Matplotlib's words."""
    look = element.opts.get("style", backend="bokeh", defaults=False).kwargs
    colour = look.get("color") or look.get("text_color") or look.get("line_color") or "black"
    by_column = isinstance(colour, str) and colour in element.vdims
    width = look.get("line_width", 1)
    style = {
        "linewidth": (hv.dim(width) if isinstance(width, str) else width) * _POINTS_PER_PIXEL,
        "linestyle": _DASHES.get(look.get("line_dash", ""), "-"),
        "alpha": look.get("alpha", 1),
        "color": colour,
    }
    if isinstance(element, hv.Image):
        style = {"cmap": mpl.colors.ListedColormap(look["cmap"]), "interpolation": "nearest"}
    elif isinstance(element, hv.Labels):
        style = {"color": colour, "size": 8, "horizontalalignment": look.get("text_align", "left")}
        style["verticalalignment"] = "top" if look.get("text_baseline") == "top" else "center"
    elif isinstance(element, hv.Points | hv.Scatter):
        style["marker"] = _MARKERS.get(look.get("marker", ""), "o")
        style["s"] = (look.get("size", 5) * _POINTS_PER_PIXEL) ** 2
        if look.get("fill_alpha") == 0 and not by_column:
            style |= {"color": "none", "edgecolors": colour}
        else:
            style["linewidth"] = 0
    elif isinstance(element, hv.Polygons | hv.Rectangles | hv.VSpans | hv.Area | hv.Histogram):
        opacity = look.get("fill_alpha", look.get("alpha", 1))
        style = {"facecolor": colour, "alpha": opacity, "linewidth": 0}
    options = hv.Store.options(backend="matplotlib")[type(element).__name__].groups["style"]
    allowed = {name: value for name, value in style.items() if name in options.allowed_keywords}
    if times := _time_columns(element):  # HoloViews gives Matplotlib no dates for a span
        columns = element.columns()
        element = element.clone(columns | {name: date2num(columns[name]) for name in times})
    return element.opts(backend="matplotlib", clone=True, **allowed)


def _time_columns(element: hv.Element) -> list[str]:
    if isinstance(element, hv.Annotation | hv.Path | hv.Image):
        return []
    return [name for name, each in element.columns().items() if np.asarray(each).dtype.kind == "M"]
