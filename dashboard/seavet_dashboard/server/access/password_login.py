"""Logging in with a name and a password from the users file."""

import asyncio
import logging
import math
import time
from concurrent.futures import ThreadPoolExecutor
from urllib.parse import urlsplit

from tornado.web import RequestHandler

from seavet.core.errors import SeavetError
from seavet_dashboard.server.access.logins import Logins
from seavet_dashboard.server.access.passwords import Users, is_right, key
from seavet_dashboard.server.access.screens import onward, show
from seavet_dashboard.text import LONGEST_NAME
from seavet_dashboard.text.html import callout, field, muted, tag

TRIES_PER_NAME = 5
TRIES_PER_ADDRESS = 30
WINDOW_SECONDS = 60
# One at a time, off the event loop: logging in must not slow the reviewers who are at work.
_hashing = ThreadPoolExecutor(max_workers=1)
_log = logging.getLogger("seavet")


class Throttle:
    """Counts tries by where they come from, so that a stranger cannot lock a reviewer out."""

    def __init__(self) -> None:
        self._tries: list[tuple[float, str, str]] = []

    def wait(self, address: str, name: str, now: float) -> int:
        """The seconds to wait; or 0, and then this try is counted."""
        self._tries = [each for each in self._tries if each[0] > now - WINDOW_SECONDS]
        from_there = [each for each in self._tries if each[1] == address]
        on_name = [each for each in from_there if each[2] == name]
        for tries, most in ((on_name, TRIES_PER_NAME), (from_there, TRIES_PER_ADDRESS)):
            if len(tries) >= most:
                return math.ceil(tries[0][0] + WINDOW_SECONDS - now)
        self._tries.append((now, address, name))
        return 0

    def forgive(self, address: str, name: str) -> None:
        self._tries = [each for each in self._tries if each[1:] != (address, name)]


class PasswordHandler(RequestHandler):
    def initialize(self, logins: Logins, users: Users, throttle: Throttle, hosts: set[str]) -> None:
        self._logins, self._users, self._throttle, self._hosts = logins, users, throttle, hosts

    def get(self) -> None:
        self._form()

    async def post(self) -> None:
        name = self.get_body_argument("name", "")[:LONGEST_NAME]
        password = self.get_body_argument("password", "", strip=False)
        who = (self.request.remote_ip or "", key(name))
        origin = self.request.headers.get("Origin")
        if origin is not None and urlsplit(origin).hostname not in self._hosts:
            return self._form("That form came from another site. Log in here.", status=403)
        if seconds := self._throttle.wait(*who, time.monotonic()):
            return self._form(f"Too many tries. Wait {seconds} seconds.", name, 429)
        try:
            known = self._users.find(name)
        except SeavetError as error:
            _log.error("%s", error)
            return self._form("The list of users cannot be read. Tell who runs seavet.", name, 503)
        loop = asyncio.get_running_loop()
        hashed = known.hashed if known else None
        right = await loop.run_in_executor(_hashing, is_right, password, hashed)
        if known is None or not right:
            _log.warning("A login as %r from %s failed.", name, who[0])
            return self._form("The name or the password is wrong.", name, 403)
        self._throttle.forgive(*who)
        self._logins.begin(self, known.name, known.looks_only, known.proof)
        return self.redirect(onward(self, self._logins.home), status=303)

    def _form(self, trouble: str = "", name: str = "", status: int = 200) -> None:
        def box(what: str, kind: str, remembered: str, value: str, first: bool) -> object:
            marks = {"autocomplete": remembered, "required": True, "autofocus": first}
            return field(what.title(), tag("input", name=what, type=kind, value=value, **marks))

        form = tag(
            "form",
            box("name", "text", "username", name, not name),
            box("password", "password", "current-password", "", bool(name)),
            tag("button", "Log in", cls="primary"),
            method="post",
            cls="stack roomy",
        )
        alert = trouble and tag("div", callout(trouble, warning=True), role="alert")
        about = muted("Your decisions carry this name. Whoever runs seavet can add you.")
        show(self, "Log in", alert, form, about, status=status)
