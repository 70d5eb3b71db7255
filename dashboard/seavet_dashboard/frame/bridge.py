"""The page's link to the browser itself: keys, the address bar, downloads and the clipboard."""

from collections.abc import Callable
from typing import Any

import param
from panel.custom import JSComponent

from seavet_dashboard.assets import asset
from seavet_dashboard.frame.feedback import guarded
from seavet_dashboard.frame.widgets.view import STYLE_SHEET


class Bridge(JSComponent):
    keys = param.List(default=[], doc="The keys that the page answers.")
    repeating = param.List(default=[], doc="Those that may be held down.")
    query = param.String(default="", doc="What the address bar shows after the question mark.")

    _esm = asset("bridge.js")

    def __init__(self, on_key: Callable[[str], None]) -> None:
        super().__init__(width=0, height=0, margin=0, stylesheets=[STYLE_SHEET])
        self._on_key = on_key

    def order(self, order: str, value: str = "") -> None:
        self._send_msg({"order": order, "value": value})

    def _handle_msg(self, data: Any) -> None:
        guarded(self._on_key)(str(data.get("key")))
