"""The component behind all text, buttons and tables."""

from collections.abc import Callable, Mapping
from typing import Any

import param
from panel.custom import JSComponent

from seavet_dashboard.assets import asset
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.text.html import join

Actions = Mapping[str, Callable[..., object]]
STYLE_SHEET = asset("seavet.css").read_text(encoding="utf-8")


class View(JSComponent):
    """Shows what `components.html` builds, and calls `actions[name](value)` when it is used.

    An action named `name:detail` calls `actions[name](detail, value)`. Unlike Panel's own panes,
    it never takes text for markup, and an update does not lay the whole page out again.
    """

    html = param.String(default="")

    _esm = asset("view.js")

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
        super().__init__(html=str(join(children)), stylesheets=[STYLE_SHEET], **layout)
        self._actions, self._fallback = dict(actions or {}), fallback

    def show(self, *children: Any) -> None:
        self.html = str(join(children))

    def focus(self, action: str) -> None:
        self._send_msg({"focus": action})

    def _handle_msg(self, data: Any) -> None:
        name, colon, detail = str(data.get("action")).partition(":")
        value = str(data.get("value", ""))
        if name in self._actions:
            guarded(self._actions[name])(*([detail] if colon else []), value)
        elif self._fallback is not None:
            guarded(self._fallback)(name, value)
