"""The window goes out empty, and its page is built while the browser runs its scripts.

Building blocks the server, so it must not begin before those scripts are served. The window's last
request, for a hidden image, says that they are.
"""

import secrets
from collections.abc import Callable
from functools import cache

import jinja2
import panel as pn
from bokeh.document import Document
from markupsafe import Markup
from panel.io.state import set_curdoc
from panel.viewable import Viewable
from tornado.web import RequestHandler

from seavet_dashboard.assets import asset
from seavet_dashboard.frame.feedback import attempt, guarded

ROUTE = r"/begin/([\w-]+)"
_LAST_BYTES_MILLISECONDS = 25  # for the scripts that are still being sent
_waiting: dict[str, Callable[[], None]] = {}


class Window(pn.Template):
    """Calls `start` once: when the browser has its scripts, or at the latest when it is ready."""

    def __init__(
        self, roots: dict[str, Viewable], document: Document, start: Callable[[], None]
    ) -> None:
        super().__init__(_template(), items=roots)
        token = secrets.token_urlsafe(12)
        self.add_variable("token", token)

        def begin() -> None:
            if _waiting.pop(token, None):
                connected = document.session_context.session.connection_count
                with set_curdoc(document):
                    guarded(start)() if connected else attempt(start)

        _waiting[token] = lambda: document.add_timeout_callback(begin, _LAST_BYTES_MILLISECONDS)
        pn.state.onload(lambda: document.add_next_tick_callback(begin))
        document.on_session_destroyed(lambda _: _waiting.pop(token, None))

    def __repr__(self) -> str:
        return "Window"  # Panel describes every root again for each one that is added


class BeginHandler(RequestHandler):
    def get(self, token: str) -> None:
        if token in _waiting:
            _waiting[token]()
        self.set_status(204)


@cache
def _template() -> jinja2.Template:
    template = jinja2.Template(asset("page.html").read_text(encoding="utf-8"))
    template.globals["sheet"] = Markup(asset("seavet.css").read_text(encoding="utf-8"))
    template.globals["modules"] = [each.name for each in asset("modules").glob("*.js")]
    return template
