"""The page's link to the browser itself: keys, the address bar, downloads and the clipboard."""

from collections.abc import Callable, Mapping
from typing import Any

import param
from panel.custom import JSComponent

from seavet_dashboard.frame import sight
from seavet_dashboard.frame.feedback import guarded

_ORDERS_KEPT = 4  # several may be given before the browser hears of the first


class Bridge(JSComponent):
    """Calls `handlers[kind](value)` for what the browser tells of: a key, a place and so on."""

    keys = param.List(default=[], doc="The keys that the page answers.")
    repeating = param.List(default=[], doc="Those that may be held down.")
    deciding = param.List(default=[], doc="Those that count once, and only on a good link.")
    sight = param.String(default="", doc="The digest of what a decision would now be about.")
    surprise = param.Boolean(default=False, doc="Whether someone else made that change.")
    address = param.Dict(default={"query": "", "step": 0}, doc="A new step is one for Back.")
    owing = param.Integer(default=0, doc="It rises when lesser plots wait for the next frame.")
    slot = param.Integer(default=0, doc="Which of the pages that are kept is shown.")
    orders = param.List(default=[], doc="The latest, each with its number.")
    heard = param.Integer(default=0, doc="The number of the last message that was acted on.")

    _esm = "export const render = seavet.bridge"

    def __init__(self, handlers: Mapping[str, Callable[[str], object]]) -> None:
        super().__init__(width=0, height=0, margin=0)
        self._handlers = handlers
        self.on_msg(lambda event: guarded(self._receive)(event.data))

    def order(self, order: str, value: str = "") -> None:
        number = self.orders[-1][0] + 1 if self.orders else 1
        self.orders = [*self.orders[1 - _ORDERS_KEPT :], [number, order, value]]

    def _receive(self, message: Any) -> None:
        try:
            with sight.claimed(message.get("sight")):
                for kind in self._handlers.keys() & message.keys():
                    self._handlers[kind](str(message[kind]))
        finally:
            self.heard = int(message["number"])
