"""One browser tab: the bar, the open page, the keys, and following the other reviewers."""

from functools import partial
from urllib.parse import parse_qsl, urlencode

import panel as pn
from bokeh.document import Document
from panel.viewable import Viewable

from seavet.core.errors import InputError, SeavetError
from seavet.workspace import Workspace
from seavet_dashboard.frame.bridge import Bridge
from seavet_dashboard.frame.key_list import key_list
from seavet_dashboard.frame.overlays import Overlays
from seavet_dashboard.frame.page import NUDGE_KEYS, Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.stage import Stage
from seavet_dashboard.pages import PAGES
from seavet_dashboard.pages.navigation import Navigation
from seavet_dashboard.pages.needs import NeedsPage
from seavet_dashboard.server.downloads import Downloads
from seavet_dashboard.server.window import Window

_HELD_KEYS = ["j", "k", "ArrowDown", "ArrowUp", *NUDGE_KEYS]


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
        self._bridge = Bridge(
            {"key": self._press, "place": self._return_to, "rest": self._rest, "poll": self._poll}
        )
        session.order_browser = self._bridge.order
        self._navigation = Navigation(session, logout, self._show_keys)
        self._overlays = Overlays(session)
        session.feedback.changed = self._overlays.refresh
        pn.config.exception_handler = session.feedback.fail
        self._bound_for: tuple[str, str | None] = session.page_name, None
        self._stage = Stage()
        self._built_on: tuple[object, ...] = ()
        self._keys = {
            "?": self._show_keys,
            "[": lambda: self._turn_page(-1),
            "]": lambda: self._turn_page(1),
        }
        self._polling = self._poll_failed = False
        document.on_session_destroyed(lambda context: session.jobs.close())

    @property
    def roots(self) -> dict[str, Viewable]:
        roots = {f"slot{place}": slot for place, slot in enumerate(self._stage.slots)}
        overlays = pn.Row(self._overlays.view, self._bridge)
        return roots | {"bar": self._navigation.view, "overlays": overlays}

    def start(self, page: str | None, dataset: str | None, event: str | None) -> None:
        """Open what the address names, or else go on where this reviewer stopped."""
        session = self._session
        names = [each.name for each in session.datasets]
        try:
            dataset = dataset and session.workspace.dataset(dataset).name  # it may be a former name
        except InputError:
            session.feedback.say(f"This workspace has no dataset '{dataset}'.", "error")
            dataset = event = None
        last = session.last_dataset()
        resumed = last in names or len(session.workspace.stations()) == 1
        if page not in PAGES:
            page = "import" if not names else "review" if dataset or resumed else "home"
        self._navigation.show(page)
        self.go(page, dataset or (last if last in names else next(iter(names), None)), event)

    def go(self, page: str | None, dataset: str | None = None, event: str | None = None) -> None:
        """Open a page, or with None build this one again, on another dataset or event if named."""
        session = self._session
        if "open" not in session.jobs.running:  # otherwise the last choice is still on its way
            self._bound_for = session.page_name, session.dataset.name if session.dataset else None
        if page is None:
            self._stage.forget()
        page, dataset = page or self._bound_for[0], dataset or self._bound_for[1]
        if page not in PAGES:
            raise InputError(f"There is no page '{page}'.")
        self._bound_for = page, dataset
        if dataset is None or session.is_open(dataset):
            self._show(page, event)
        elif PAGES[page].opens_dataset:
            session.open(dataset, lambda: self._show(page, event))
        else:
            session.point_at(dataset)  # a page of the whole workspace loads no series
            self._show(page, None)

    def _show(self, name: str, event: str | None) -> None:
        session, stage, entry = self._session, self._stage, PAGES[name]
        cut_short = session.jobs.drop(lambda job: job == "settings" or job.startswith("download"))
        if cut_short or not PAGES[session.page_name].opens_dataset:
            stage.forget(session.page_name)
        if (basis := session.basis) != self._built_on:
            stage.forget()
            self._built_on = basis

        def build() -> Page:
            fits = entry.fits(session.dataset)
            return (
                entry.load(session.dataset, session.whole)(session)
                if fits
                else NeedsPage(session, entry)
            )

        stage.leave()
        # A network is judged on its map, one variable at a time.
        mapped = session.dataset is not None and session.dataset.summary.family == "network"
        if entry.opens_dataset and session.take_whole(bool(entry.station_module) and not mapped):
            stage.note(Change.SELECTION | Change.EVENT | Change.QUEUE)
        if event and session.has_review:
            try:
                session.choose_named(event)
            except InputError as error:
                session.feedback.fail(error)
        missed = stage.enter(name, build)
        page, session.page_name = stage.page, name
        assert page is not None
        self._bridge.param.update(
            keys=[*self._keys, *page.keys],
            repeating=_HELD_KEYS,
            deciding=sorted(page.deciding_keys & page.keys.keys()),
        )
        try:
            self._navigation.show(name)
            if missed:
                page.refresh(missed)
        finally:
            self._bridge.slot = stage.slot
            stage.reveal()
            self._tell_place(step=True)
            session.feedback.changed()

    def _changed(self, change: Change) -> None:
        self._stage.note(change)
        page = self._stage.page
        if page is None:
            return
        if change & Change.CATALOGUE:
            self._navigation.show(self._session.page_name)
        page.refresh(change)
        self._tell_place(step=Change.EVENT in change and Change.FINDINGS not in change)

    def _tell_place(self, step: bool) -> None:
        session, bridge = self._session, self._bridge
        place = {"page": session.page_name}
        if session.dataset is not None:
            place["dataset"] = session.dataset.name
        if session.event_name is not None and PAGES[session.page_name].opens_dataset:
            place["event"] = session.event_name
        if (query := urlencode(place)) != bridge.address["query"]:
            bridge.address = {"query": query, "step": bridge.address["step"] + step}
        if self._stage.page and self._stage.page.owing:
            bridge.owing += 1
        if (sight := session.sight) != bridge.sight:
            bridge.param.update(sight=sight, surprise=self._polling)

    def _rest(self, _: str) -> None:
        for part in self._stage.page.owing if self._stage.page else ():
            part.settle()

    def _return_to(self, query: str) -> None:
        """The browser's Back or Forward button has changed the address."""
        session, place = self._session, dict(parse_qsl(query))
        session.feedback.ask(None)
        self._bridge.address = self._bridge.address | {"query": query}
        self.go(place.get("page", "home"), place.get("dataset"), place.get("event"))

    def _press(self, key: str) -> None:
        page = self._stage.page
        action = (self._keys | (page.keys if page else {})).get(key)
        if action is not None and self._session.feedback.question is None:
            action()

    def _show_keys(self) -> None:
        page = self._stage.page or Page(self._session)
        self._session.feedback.ask(key_list([*self._keys, *page.keys], page.key_help))

    def _turn_page(self, by: int) -> None:
        names, name = self._navigation.offered(), self._session.page_name
        place = names.index(name) if name in names else 0
        self.go(names[(place + by) % len(names)])

    def _poll(self, _: str) -> None:
        """The browser asks a few times a second, and so learns that the link is good."""
        if self._session.jobs.writing:  # its own change is no news, and it catches up at its end
            return
        self._polling = True
        try:
            self._session.catch_up()
            self._poll_failed = False
        except SeavetError as error:
            if not self._poll_failed:
                self._session.feedback.fail(error)
            self._poll_failed = True
        finally:
            self._polling = False


def build(
    workspace: Workspace,
    reviewer: str,
    downloads: Downloads,
    logout: str | None,
    dataset: str | None,
) -> pn.Template:
    """The page for the tab that is being opened."""
    app = App(workspace, reviewer, pn.state.curdoc, downloads, logout)
    asked = {
        name: values[0].decode(errors="replace") for name, values in pn.state.session_args.items()
    }
    start = partial(app.start, asked.get("page"), asked.get("dataset", dataset), asked.get("event"))
    return Window(app.roots, pn.state.curdoc, start)
