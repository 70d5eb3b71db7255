"""The component behind all text, buttons and tables."""

from collections.abc import Callable, Mapping
from typing import Any

import param
from panel.custom import JSComponent

from seavet_dashboard.frame import sight
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.text.html import join

Actions = Mapping[str, Callable[..., object]]


class View(JSComponent):
    """Shows what `text.html` builds, and calls `actions[name](value)` when it is used.

    An action named `name:detail` calls `actions[name](detail, value)`. Unlike Panel's own panes,
    it never takes text for markup, and an update does not lay the whole page out again.
    """

    html = param.String(default="")
    focused = param.List(default=[0, ""], doc="A count, and the action that is to get the focus.")

    _esm = "export const render = seavet.view"

    def __init__(
        self,
        *children: Any,
        actions: Actions | None = None,
        fallback: Callable[[str, str], object] | None = None,
        **layout: Any,
    ) -> None:
        if "width" not in layout:
            layout.setdefault("sizing_mode", "stretch_width")
        layout.setdefault("margin", 0)
        layout["styles"] = {"position": "relative", "min-width": "0"} | layout.get("styles", {})
        super().__init__(html=str(join(children)), **layout)
        self._actions, self._fallback = dict(actions or {}), fallback
        self.on_msg(lambda event: guarded(self._receive)(event.data))

    def show(self, *children: Any) -> None:
        self.html = str(join(children))

    def add_actions(self, actions: Actions) -> None:
        self._actions |= actions

    def focus(self, action: str) -> None:
        self.focused = [self.focused[0] + 1, action]

    def _receive(self, message: Any) -> None:
        name, colon, detail = str(message.get("action")).partition(":")
        value = str(message.get("value", ""))
        with sight.claimed(message.get("sight")):
            if name in self._actions:
                self._actions[name](*([detail] if colon else []), value)
            elif self._fallback is not None:
                self._fallback(name, value)
