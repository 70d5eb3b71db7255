"""A slider with a box for the exact value."""

import math
from collections.abc import Callable

import panel as pn
import panel_material_ui as pmui
import param

from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text.html import muted, row, tag, text_input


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
        self._showing = self._dragging = self._used = False
        start, end = (self._position(value) for value in span)
        step = step or 10.0 ** math.floor(math.log10((end - start) / 50))
        self._slider = self._widget(start=start, end=end, step=step, value=start)
        self._heading = View(actions={"exact": lambda text: changed(text, True)})
        foot = [View(muted(help))] if help else []
        self.view = pn.Column(self._heading, self._slider, *foot, sizing_mode="stretch_width")

    def show(self, value: float) -> None:
        """Show the value that is in force, without calling back."""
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

    def _widget(self, **values: float) -> pmui.FloatSlider:
        slider = pmui.FloatSlider(
            label="Slide to change the value above",
            sx={"& .MuiFormLabel-root": {"display": "none"}},  # it is there for screen readers
            show_value=False,
            tooltips=False,
            size="small",
            sizing_mode="stretch_width",
            margin=(0, 6),
            **values,
        )
        slider._debounce = 5  # Panel otherwise waits 50 ms for further changes
        slider.param.watch(guarded(self._moved), "value")
        slider.param.watch(guarded(self._moved), "value_throttled", onlychanged=False)
        return slider

    def _set(self, **values: float) -> None:
        old = {name: getattr(self._slider, name) for name in ("start", "end", "step", "value")}
        if not self._used and old | values != old:
            # A widget misses a change that reaches the browser while it is first being drawn.
            self._slider = self.view[1] = self._widget(**old | values)
            return
        self._showing = True
        try:
            self._slider.param.update(**values)
        finally:
            self._showing = False

    def _position(self, value: float) -> float:
        return math.log10(max(value, 1e-300)) if self._logarithmic else value

    def _moved(self, event: param.parameterized.Event) -> None:
        if self._showing:
            return
        value = float(f"{10**event.new:.2g}" if self._logarithmic else f"{event.new:.6g}")
        self._dragging = self._used = True
        try:
            self._changed(value, event.name == "value_throttled")
        finally:
            self._dragging = False
