"""Serving a workspace. It listens on this machine alone unless its gate says otherwise."""

import errno
import gc
import logging
import signal
import sys
import threading
import warnings
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from urllib.parse import unquote

import panel as pn
from bokeh.document import Document
from bokeh.server.server import BaseServer
from panel.io.application import build_applications
from panel.io.server import get_static_routes
from panel.io.state import set_curdoc
from tornado.web import StaticFileHandler
from tornado.websocket import WebSocketClosedError

from seavet.core.errors import InputError, SeavetError
from seavet.workspace import Workspace
from seavet.workspace.catalogue import siblings
from seavet_dashboard.assets import asset
from seavet_dashboard.frame import rights
from seavet_dashboard.pages import PAGES
from seavet_dashboard.server import app, window
from seavet_dashboard.server.access.gate import NAME_COOKIE, Gate
from seavet_dashboard.server.access.logins import login_of
from seavet_dashboard.server.downloads import ROUTE, DownloadHandler, Downloads
from seavet_dashboard.text import LONGEST_NAME

DEFAULT_PORT = 5006
CLOSED_TAB_MILLISECONDS = 15_000  # how long the server waits for a tab to connect, or come back
_PORTS_TRIED = 20


def serve(
    workspace: Workspace,
    reviewer: str,
    gate: Gate,
    port: int | None,
    open_browser: bool,
    announce: Callable[[str], None],
    dataset: str | None = None,
) -> None:
    """Serve until interrupted. With no port, take the first free one from 5006.

    `dataset` is what a tab opens on, unless its address names another.
    """
    downloads = Downloads()
    logging.getLogger("bokeh").setLevel(logging.ERROR)
    logging.getLogger("tornado.access").setLevel(logging.ERROR)
    logging.getLogger("asyncio").addFilter(_is_news)
    # The browser may still speak of a model of the page that it has just left.
    warnings.filterwarnings("ignore", "reference already known")
    pn.config.browser_info = False

    def page() -> pn.Template:
        document = pn.state.curdoc
        if gate.logins:
            login = login_of(document)
            name, logout = login.name, "logout"
            if login.looks_only:
                rights.restrict(document)
        else:
            remembered = unquote(pn.state.cookies.get(NAME_COOKIE, "")).strip()[:LONGEST_NAME]
            name, logout = remembered or reviewer, None
        _free_when_closed(document)
        return app.build(workspace, name, downloads, logout, dataset)

    server, port = _listen(page, gate, downloads, port)
    threading.Thread(target=_load_early, args=(workspace, dataset), daemon=True).start()
    prepare()
    address = f"http://{gate.policy.own_host}:{port}{gate.policy.prefix}/"
    server.start()
    announce(address)
    sys.stdout.flush()
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
    loop = server.io_loop.asyncio_loop
    with suppress(ValueError):  # only the main thread may
        signal.signal(signal.SIGINT, lambda *_: loop.call_soon_threadsafe(loop.stop))
    server.io_loop.start()


def prepare() -> None:
    """What a process does once, before its first visitor."""
    gc.freeze()  # or each full collection walks all the libraries, and stalls a key press


class _Scripts(StaticFileHandler):
    def set_extra_headers(self, path: str) -> None:
        self.set_header("Cache-Control", "no-cache")  # or old scripts would outlive an upgrade

    def get_content_type(self) -> str:
        """Windows may call a script plain text, which a browser will not run as a module."""
        is_script = str(self.absolute_path).endswith(".js")
        return "text/javascript" if is_script else super().get_content_type()


def _listen(
    page: Callable[[], pn.Template], gate: Gate, downloads: Downloads, port: int | None
) -> tuple[BaseServer, int]:
    pages = build_applications({"/": page}, title="seavet", location=False)
    routes = [
        (ROUTE, DownloadHandler, {"downloads": downloads}),
        (r"/web/((?:modules/)?\w+\.(?:js|css|svg))", _Scripts, {"path": asset("logo.svg").parent}),
        (window.ROUTE, window.BeginHandler),
        *get_static_routes({}),
    ]
    for candidate in range(DEFAULT_PORT, DEFAULT_PORT + _PORTS_TRIED) if port is None else [port]:
        try:
            server = gate.listen(
                pages,
                routes,
                candidate,
                unused_session_lifetime_milliseconds=CLOSED_TAB_MILLISECONDS,
                check_unused_sessions_milliseconds=CLOSED_TAB_MILLISECONDS // 3,
            )
            return server, candidate
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise InputError(
                    f"Cannot listen on {gate.policy.address}, port {candidate}: {error.strerror}. "
                    "Check --address and --port."
                ) from None
    raise InputError(f"Port {candidate} is in use. Choose another with --port.")


def _load_early(workspace: Workspace, dataset: str | None) -> None:
    """Spare the first visitor the wait for the dataset that a tab opens on, if that is known."""
    with suppress(SeavetError):  # the page will say what is wrong
        stations = list(workspace.stations().values())
        if dataset or len(stations) == 1:
            first = workspace.dataset(dataset) if dataset else stations[0][0]
            PAGES["review"].load(first, bool(siblings(first, workspace.datasets())))
            workspace.station(first.name)


def _free_when_closed(document: Document) -> None:
    """Cut the link by which Panel's globals would keep every closed tab in memory."""

    def forget(_: object) -> None:
        with set_curdoc(document):
            pn.config.exception_handler = None

    document.on_session_destroyed(forget)


def _is_news(record: logging.LogRecord) -> bool:
    """A tab that is closed while a message is on its way is no fault."""
    return not (record.exc_info and isinstance(record.exc_info[1], WebSocketClosedError))
