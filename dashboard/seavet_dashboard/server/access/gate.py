"""A policy, applied to the web server."""

import re
import secrets
from pathlib import Path
from typing import Any

from bokeh.server.server import BaseServer
from bokeh.server.tornado import BokehTornado
from tornado.httpserver import HTTPServer
from tornado.httputil import HTTPHeaders
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.web import Application, ErrorHandler, OutputTransform, RequestHandler
from tornado.websocket import WebSocketHandler

from seavet_dashboard.server.access.logins import Logins
from seavet_dashboard.server.access.password_login import PasswordHandler, Throttle
from seavet_dashboard.server.access.passwords import Users
from seavet_dashboard.server.access.policy import Policy
from seavet_dashboard.server.access.screens import LogoutHandler, show
from seavet_dashboard.text.html import tag

NAME_COOKIE = "seavet_reviewer"
_LARGEST_REQUEST = 65_536  # the login form is the only one with a body
_RECHECK_MILLISECONDS = 1000


class Gate:
    """Raises `InputError` if the login cannot work, so that no server starts without it."""

    def __init__(self, policy: Policy, workspace: Path) -> None:
        self.policy = policy
        self.logins: Logins | None = None
        self.routes: list[tuple[Any, ...]] = []
        if policy.login == "password":
            users = Users(policy.users_file)
            users.check_for(workspace)
            self.logins = Logins(policy.prefix, lambda name, proof: users.proof(name) == proof)
            needs = {"logins": self.logins, "users": users, "throttle": Throttle()}
            self.routes.append(("/login", PasswordHandler, needs | {"hosts": policy.hosts()}))
        elif policy.login:
            from seavet_dashboard.server.access.oauth import check_environment, oauth_handler

            check_environment(policy.login, policy.tenant)
            self.logins = Logins(policy.prefix, lambda name, proof: True)
            handler = oauth_handler(policy.login, self.logins, policy.allowed_users, policy.viewers)
            self.routes.append(("/login", handler))
        if self.logins:
            self.routes.append(("/logout", LogoutHandler, {"logins": self.logins}))

    def listen(
        self, pages: dict[str, Any], routes: list[Any], port: int, **options: Any
    ) -> BaseServer:
        """A server that has its port, and has yet to be started."""
        policy = self.policy
        application = _Application(
            pages,
            prefix=policy.prefix,
            extra_websocket_origins=policy.websocket_origins(port),
            extra_patterns=[*routes, *self.routes],
            cookie_secret=secrets.token_urlsafe(32),
            sign_sessions=True,
            secret_key=secrets.token_bytes(32),
            # Bokeh copies these into the page's source, where the login's cookie must not be.
            include_cookies=[] if self.logins else [NAME_COOKIE],
            include_headers=[],
            **({"auth_provider": self.logins} if self.logins else {}),
            **options,
        )
        server = HTTPServer(
            application, xheaders=policy.behind_proxy, max_body_size=_LARGEST_REQUEST
        )
        server.listen(port, policy.address)
        self._guard(application)
        return BaseServer(IOLoop.current(), application, server)

    def _guard(self, application: Application) -> None:
        """Put the checks ahead of every route. The Host check defeats DNS rebinding."""
        known = "|".join(map(re.escape, sorted(self.policy.hosts())))
        prefix = self.policy.prefix
        application.add_handlers(f"(?!(?:{known})$).*", [(".*", _UnknownHost)])
        # Bokeh's routes for embedding in other sites.
        rules: list[Any] = [
            (rf"{prefix}/(?:autoload.js|metadata)", ErrorHandler, {"status_code": 404})
        ]
        if prefix:
            rules.append((f"(?:{prefix}|/)", _Home, {"home": f"{prefix}/"}))
        application.add_handlers(".*", rules)
        application.add_transform(_Headers)
        if self.logins:
            PeriodicCallback(self.logins.close_ended, _RECHECK_MILLISECONDS).start()


class _Application(BokehTornado):
    def log_request(self, handler: RequestHandler) -> None:
        """A message is several small frames, and TCP would hold each back for up to 40 ms."""
        super().log_request(handler)
        if isinstance(handler, WebSocketHandler):
            IOLoop.current().add_callback(_send_at_once, handler)


def _send_at_once(socket: WebSocketHandler) -> None:
    if socket.ws_connection is not None and socket.ws_connection.stream is not None:
        socket.set_nodelay(True)


class _UnknownHost(RequestHandler):
    def prepare(self) -> None:
        option = tag("code", f"--allow-origin {self.request.host}")
        words = tag("p", "If this name is right, start seavet with ", option, ".")
        show(self, "seavet does not answer to this name", words, status=403)


class _Home(RequestHandler):
    def initialize(self, home: str) -> None:
        self._home = home

    def get(self) -> None:
        self.redirect(f"{self._home}?{self.request.query}".removesuffix("?"))


class _Headers(OutputTransform):
    def transform_first_chunk(
        self, status_code: int, headers: HTTPHeaders, chunk: bytes, finishing: bool
    ) -> tuple[int, HTTPHeaders, bytes]:
        headers["X-Frame-Options"] = "DENY"  # another site must not borrow a reviewer's clicks
        headers["Referrer-Policy"] = "same-origin"
        return status_code, headers, chunk
