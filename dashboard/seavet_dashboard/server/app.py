"""One browser tab: the bar, the open page, the keys, and following the other reviewers."""

from urllib.parse import urlencode

import panel as pn
import panel_material_ui as pmui
from bokeh.document import Document

from seavet.core.errors import InputError, SeavetError
from seavet.workspace import Workspace
from seavet_dashboard.assets import asset
from seavet_dashboard.frame.bridge import Bridge
from seavet_dashboard.frame.feedback import attempt, guarded
from seavet_dashboard.frame.key_list import key_list
from seavet_dashboard.frame.overlays import Overlays
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import down
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages import PAGES
from seavet_dashboard.pages.navigation import Navigation
from seavet_dashboard.pages.needs import NeedsPage
from seavet_dashboard.server.downloads import Downloads
from seavet_dashboard.text.html import muted, tag

_POLL_MILLISECONDS = 700
_HELD_KEYS = ["j", "k", "ArrowDown", "ArrowUp"]
_THEME = {
    "light": {"palette": {"primary": {"main": "#0b6a8f"}}},
    "dark": {
        "palette": {
            "primary": {"main": "#62b8e0"},
            "background": {"default": "#14191e", "paper": "#14191e"},
        }
    },
}
_COMPACT = {
    "& .MuiToolbar-root": {"minHeight": "46px !important", "height": "46px"},
    "& .MuiAppBar-root": {"backgroundColor": "#0b4f6c", "color": "#fff", "boxShadow": "none"},
    "& .header .MuiToolbar-root": {"paddingLeft": "12px"},
    "& .logo": {"height": "28px !important"},
    "& .title": {"fontSize": "19px !important"},
    "& .main": {"padding": "0 !important", "overflow": "hidden"},
}


class App:
    def __init__(
        self,
        workspace: Workspace,
        reviewer: str,
        document: Document,
        downloads: Downloads,
        logout: str | None = None,
    ) -> None:
        session = self._session = Session(workspace, reviewer, document, downloads)
        session.changed, session.go = self._changed, self.go
        self._bridge = Bridge(self._press)
        session.order_browser = self._bridge.order
        self._navigation, overlays = Navigation(session, logout, self._show_keys), Overlays(session)
        session.feedback.changed = overlays.refresh
        pn.config.exception_handler = session.feedback.fail
        self._name = "home"
        self._bound_for: tuple[str, str | None] = self._name, None
        self._page: Page | None = None
        self._slot = down(View(tag("div", muted("Opening…"), cls="padded")))
        self.view = pmui.Page(
            title="seavet",
            site_url="",
            logo=asset("logo.svg"),
            favicon=asset("logo.svg"),
            header=[self._navigation.view],
            main=[down(self._slot, overlays.view, self._bridge, gap=0)],
            busy_indicator=None,
            theme_config=_THEME,
            sx=_COMPACT,
        )
        self._keys = {
            "?": self._show_keys,
            "[": lambda: self._turn_page(-1),
            "]": lambda: self._turn_page(1),
        }
        self._poll_failed = False
        document.add_periodic_callback(self._poll, _POLL_MILLISECONDS)
        document.on_session_destroyed(lambda context: session.jobs.drop())

    def start(self, page: str | None, dataset: str | None, event: str | None) -> None:
        """Open what the address names, or else go on where this reviewer stopped."""
        session = self._session
        names = [each.name for each in session.datasets]
        if dataset is not None and dataset not in names:
            session.feedback.say(f"This workspace has no dataset '{dataset}'.", "error")
            dataset = event = None
        last = session.last_dataset()
        resumed = last in names or len(names) == 1
        if page not in PAGES:
            page = "import" if not names else "review" if dataset or resumed else "home"
        self._navigation.show(page)
        self.go(page, dataset or (last if last in names else next(iter(names), None)), event)

    def go(self, page: str | None, dataset: str | None = None, event: str | None = None) -> None:
        """Open a page, or with None this one again, on another dataset or event if named."""
        session = self._session
        if "open" not in session.jobs.running:  # otherwise the last choice is still on its way
            self._bound_for = self._name, session.dataset.name if session.dataset else None
        page, dataset = page or self._bound_for[0], dataset or self._bound_for[1]
        if page not in PAGES:
            raise InputError(f"There is no page '{page}'.")
        self._bound_for = page, dataset
        opened = session.has_review and session.review.observations.name == dataset
        if dataset is None or opened:
            self._show(page, event)
        elif PAGES[page].opens_dataset:
            session.open(dataset, lambda: self._show(page, event))
        else:
            session.point_at(dataset)  # a page of the whole workspace loads no series
            self._show(page, None)

    def _show(self, name: str, event: str | None) -> None:
        session, entry = self._session, PAGES[name]
        session.jobs.drop(keep=lambda job: job == "settings" or job.startswith("download"))
        self._page = None
        if event and session.has_review:
            session.choose_named(event)
        if entry.fits(session.dataset):
            page = entry.load(session.dataset)(session)
        else:
            page = NeedsPage(session, entry)
        self._name, self._page = name, page
        self._bridge.param.update(keys=[*self._keys, *page.keys], repeating=_HELD_KEYS)
        try:
            self._changed(Change.ALL)
        finally:
            self._slot.objects = [page.view]
            session.feedback.changed()

    def _changed(self, change: Change) -> None:
        session = self._session
        if self._page is None:
            return
        if change & Change.CATALOGUE:
            self._navigation.show(self._name)
        self._page.refresh(change)
        place = {"page": self._name}
        if session.dataset is not None:
            place["dataset"] = session.dataset.name
        if session.event is not None and PAGES[self._name].opens_dataset:
            place["event"] = session.review.events.ids[session.event]
        self._bridge.query = urlencode(place)

    def _press(self, key: str) -> None:
        action = (self._keys | (self._page.keys if self._page else {})).get(key)
        if action is not None and self._session.feedback.question is None:
            action()

    def _show_keys(self) -> None:
        page = self._page or Page(self._session)
        self._session.feedback.ask(key_list([*self._keys, *page.keys], page.key_help))

    def _turn_page(self, by: int) -> None:
        names = [name for name, entry in PAGES.items() if entry.listed]
        place = names.index(self._name) if self._name in names else 0
        self.go(names[(place + by) % len(names)])

    def _poll(self) -> None:
        session = self._session
        try:
            quiet = session.workspace.journal.read() is session.log
            quiet = quiet and session.workspace.datasets() is session.datasets
        except SeavetError as error:
            if not self._poll_failed:
                session.feedback.fail(error)
            self._poll_failed = True
            return
        self._poll_failed = False
        if not quiet:
            guarded(session.catch_up)()


def build(
    workspace: Workspace,
    reviewer: str,
    downloads: Downloads,
    logout: str | None,
    dataset: str | None,
) -> pmui.Page:
    """The page for the tab that is being opened."""
    app = App(workspace, reviewer, pn.state.curdoc, downloads, logout)
    asked = {
        name: values[0].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    attempt(lambda: app.start(asked.get("page"), asked.get("dataset", dataset), asked.get("event")))
    return app.view
