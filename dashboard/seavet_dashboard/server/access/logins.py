"""Who is logged in. A browser holds only a random token, so it has no name to tamper with."""

import secrets
import time
from collections.abc import Callable
from dataclasses import dataclass
from weakref import WeakKeyDictionary

from bokeh.document import Document
from bokeh.server.auth_provider import AuthProvider
from tornado.web import RequestHandler
from tornado.websocket import WebSocketHandler

from seavet.core.errors import SeavetError

LIFETIME_SECONDS = 24 * 3600


@dataclass(frozen=True)
class Login:
    name: str
    proof: str  # what it rests on: the role and the hash of the password, at the time
    ends: float
    looks_only: bool


class Logins(AuthProvider):
    """Bokeh asks `get_user` about the page, its websocket and each download.

    `holds(name, proof)` says whether a login is still good: its user may have been removed.
    """

    def __init__(self, prefix: str, holds: Callable[[str, str], bool]) -> None:
        self.home = f"{prefix}/"
        self._holds = holds
        # Cookies take no notice of ports, so two servers on one host need two names.
        self._cookie = f"seavet_login_{secrets.token_hex(4)}"
        self._logins: dict[str, Login] = {}
        self._sockets: WeakKeyDictionary[WebSocketHandler, str] = WeakKeyDictionary()
        super().__init__()

    @property
    def get_user(self) -> Callable[[RequestHandler], str | None]:
        return self._user_of

    @property
    def login_url(self) -> str:
        return "/login"

    def begin(self, handler: RequestHandler, name: str, looks_only: bool, proof: str = "") -> None:
        token, now = secrets.token_urlsafe(32), time.time()
        self._logins = {key: each for key, each in self._logins.items() if each.ends > now}
        self._logins[token] = Login(name, proof, now + LIFETIME_SECONDS, looks_only)
        handler.set_cookie(
            self._cookie,
            token,
            path=self.home,
            max_age=LIFETIME_SECONDS,
            httponly=True,
            samesite="Lax",
            secure=handler.request.protocol == "https",
        )

    def end(self, handler: RequestHandler) -> None:
        self._logins.pop(handler.get_cookie(self._cookie) or "", None)
        handler.clear_cookie(self._cookie, path=self.home)

    def close_ended(self) -> None:
        """Disconnect the open tabs of logins that have ended."""
        for socket, token in list(self._sockets.items()):
            if socket.ws_connection is not None and self._current(token) is None:
                del self._sockets[socket]
                socket.close(1008, "The login has ended")

    def _user_of(self, handler: RequestHandler) -> str | None:
        token = handler.get_cookie(self._cookie) or ""
        login = handler.request.seavet_login = self._current(token)  # type: ignore[attr-defined]
        if login is not None and isinstance(handler, WebSocketHandler):
            self._sockets[handler] = token
        return login.name if login else None

    def _current(self, token: str) -> Login | None:
        login = self._logins.get(token)
        try:
            good = login and login.ends > time.time() and self._holds(login.name, login.proof)
        except SeavetError:  # a damaged users file lets nobody in
            return None
        return login if good else None


def login_of(document: Document) -> Login:
    """The login of the request that opened this tab."""
    return document.session_context.request.seavet_login
