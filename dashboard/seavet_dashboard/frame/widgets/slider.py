"""A slider with a box for the exact value."""

import math
from collections.abc import Callable

import panel as pn

from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text.html import muted, row, tag, text_input

_LOOK = """
.bk-slider-title { position: absolute; opacity: 0; pointer-events: none; }
.noUi-target { height: 4px !important; border: 0; box-shadow: none; background: var(--line); }
.noUi-target.noUi-horizontal { margin: 10px 0; }
.noUi-connect { background: var(--accent) !important; }
.noUi-target.noUi-horizontal .noUi-handle {
  width: 14px; height: 14px; top: -5px; right: -7px; border: 0; border-radius: 50%;
  box-shadow: none; background: var(--accent); cursor: grab;
}
.noUi-handle::before, .noUi-handle::after { display: none; }
"""
# In place of Panel's own report, which would queue up ahead of this one.
_REPORT = "cb_obj.setv({syncable: false}, {sync: false}); seavet.slide(box, cb_obj.value)"


class Slider:
    """Calls `changed(value, final)`: not final while it is dragged. Typed text is passed as is."""

    def __init__(
        self,
        label: str,
        span: tuple[float, float],
        changed: Callable[[float | str, bool], object],
        *,
        help: str = "",
        unit: str = "",
        logarithmic: bool = False,
        step: float | None = None,
    ) -> None:
        self._label, self._help, self._unit = label, help, unit
        self._changed, self._logarithmic = changed, logarithmic
        self._dragging = False
        self._in_force = span[0]
        self._moved_to: float | None = None
        start, end = (self._position(value) for value in span)
        step = step or 10.0 ** math.floor(math.log10((end - start) / 50))
        self._heading = View(
            actions={"exact": lambda text: changed(text, True), "slide": self._moved}
        )
        self._slider = pn.widgets.FloatSlider(
            start=start,
            end=end,
            step=step,
            value=start,
            show_value=False,
            tooltips=False,
            sizing_mode="stretch_width",
            margin=(0, 2),
            stylesheets=[_LOOK],
        )
        self._slider.jscallback(args={"box": self._heading.name}, value=_REPORT)
        foot = [View(muted(help))] if help else []
        self.view = pn.Column(self._heading, self._slider, *foot, sizing_mode="stretch_width")

    def show(self, value: float) -> None:
        """Show the value that is in force, without calling back."""
        self._in_force = value
        self._show_box(f"{value:g}")
        if not self._dragging:
            self._set(value=min(max(self._position(value), self._slider.start), self._slider.end))

    def show_automatic(self, value: float | None) -> None:
        """The box is empty, with what the data chose in grey."""
        if value is not None:
            self.show(value)
        grey = "auto" if value is None else f"{value:g}"
        self._show_box("", placeholder=grey, title="Chosen from the data")

    def set_span(self, span: tuple[float, float], value: float) -> None:
        step = 10.0 ** math.floor(math.log10((span[1] - span[0] or 1.0) / 20))
        start, end = math.floor(span[0] / step) * step, (math.floor(span[1] / step) + 1) * step
        self._set(start=start, end=end, step=step, value=min(max(value, start), end))

    def _show_box(self, text: str, **attributes: str) -> None:
        style = "width:62px;padding-inline:5px"
        box = text_input("exact", text, aria_label=self._label, style=style, **attributes)
        self._heading.show(row(tag("b", self._label, cls="grow"), box, self._unit))

    def _set(self, **values: float) -> None:
        if self._moved_to is not None:  # Panel has not heard of that move
            self._slider.value, self._moved_to = self._moved_to, None
        self._slider.param.update(**values)

    def _position(self, value: float) -> float:
        return math.log10(max(value, 1e-300)) if self._logarithmic else value

    def _moved(self, stage: str, position: str) -> None:
        at = self._moved_to = float(position)
        value = float(f"{10**at:.2g}" if self._logarithmic else f"{at:.6g}")
        self._dragging = True
        try:
            self._changed(value, stage == "final")
        except Exception:
            self._dragging = False
            self.show(self._in_force)
            raise
        finally:
            self._dragging = False
