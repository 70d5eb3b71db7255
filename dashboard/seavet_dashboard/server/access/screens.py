"""The plain pages in front of the dashboard: logging in, logging out and refusals."""

from typing import Any
from urllib.parse import parse_qsl, quote, urlencode

from markupsafe import Markup
from tornado.web import RequestHandler

from seavet_dashboard.assets import asset
from seavet_dashboard.server.access.logins import Logins
from seavet_dashboard.text.html import stack, tag

_POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:; frame-ancestors 'none'"
_PLACE = ("page", "dataset", "event", "theme")


def show(handler: RequestHandler, title: str, *content: Any, status: int = 200) -> None:
    """Answer with a page that is whole in itself: it runs no script and requests nothing."""
    logo = "data:image/svg+xml," + quote(asset("logo.svg").read_text(encoding="utf-8"))
    sheets = (asset(name).read_text(encoding="utf-8") for name in ("seavet.css", "login.css"))
    head = [
        Markup('<meta charset="utf-8"><meta name="viewport" content="width=device-width">'),
        Markup('<link rel="icon" href="{}">').format(logo),
        tag("title", f"{title} · seavet"),
        tag("style", Markup("".join(sheets))),
    ]
    body = [
        tag("header", tag("img", src=logo, alt=""), "seavet", cls="row"),
        tag("main", stack(tag("h1", title), *content, cls="roomy"), cls="card"),
    ]
    handler.set_status(status)
    handler.set_header("Content-Type", "text/html; charset=utf-8")
    handler.set_header("Content-Security-Policy", _POLICY)
    handler.set_header("Cache-Control", "no-store")
    handler.finish(f"<!doctype html>{tag('html', tag('head', head), tag('body', body), lang='en')}")


def onward(handler: RequestHandler, home: str) -> str:
    """Where to go after the login: the link that was asked for, and never another site."""
    asked = parse_qsl(handler.get_argument("next", "").partition("?")[2])
    query = urlencode([(name, value) for name, value in asked if name in _PLACE])
    return f"{home}?{query}" if query else home


class LogoutHandler(RequestHandler):
    def initialize(self, logins: Logins) -> None:
        self._logins = logins

    def get(self) -> None:
        if self.request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site"):
            show(self, "Log out?", tag("a", "Log out", href="logout"))
            return
        self._logins.end(self)
        again = tag("a", "Log in again", href="login")
        show(self, "You are logged out", tag("p", "Your decisions are saved."), again)
