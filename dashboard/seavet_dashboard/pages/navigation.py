"""The bar at the top: the dataset, the pages, the reviewer and the list of keys."""

from collections.abc import Callable

import panel as pn

from seavet.core.errors import InputError
from seavet_dashboard.frame.feedback import Choice, Question, guarded
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages import PAGES
from seavet_dashboard.text import html
from seavet_dashboard.text.html import button, row, select, tag

_LONGEST_NAME = 80
_GATHER_MILLISECONDS = 40


class Navigation:
    """`logout` is the address that ends a login; without one, reviewers name themselves."""

    def __init__(self, session: Session, logout: str | None, show_keys: Callable[[], None]) -> None:
        self._session, self._logout = session, logout
        self._page = ""
        self._asked: dict[str, str] = {}
        self._choices = 0
        actions: dict[str, Callable[[str], object]] = {
            "page": lambda name: self._ask("page", name),
            "dataset": lambda name: self._ask("dataset", name),
            "reviewer": lambda _: self._ask_name(),
            "help": lambda _: show_keys(),
        }
        self.view = View(actions=actions, align="center", margin=(0, 0, 0, 14))

    def show(self, page: str) -> None:
        session, self._page = self._session, page
        dataset = session.dataset
        names = {each.name: each.name for each in session.datasets}
        tabs = [
            button(
                entry.title,
                "page",
                name,
                aria_current=name == page and "page",
                cls=not entry.fits(dataset) and "unfit",
                title=entry.purpose,
            )
            for name, entry in PAGES.items()
            if entry.listed
        ]
        chosen = {"": "Choose a dataset"} if dataset is None else {}
        self.view.show(
            row(
                bool(names)
                and select(
                    "dataset",
                    chosen | names,
                    dataset.name if dataset else "",
                    aria_label="Dataset",
                    data_choices=self._choices,
                ),
                tag("nav", tabs, cls="row", style="gap:0"),
                tag("span", cls="grow"),
                dataset is not None
                and dataset.details["simulated"]
                and html.badge("Simulated data"),
                button(
                    session.reviewer, "reviewer", cls="clip", title="The name on your decisions"
                ),
                button("?", "help", aria_label="Keys", title="List the keys"),
                cls="bar",
            )
        )

    def _ask(self, what: str, name: str) -> None:
        """Clicks made while the browser is busy come together, and only the last page is built."""
        if not self._asked:
            pn.state.curdoc.add_timeout_callback(guarded(self._go), _GATHER_MILLISECONDS)
        self._asked[what] = name
        self._choices += 1  # so that the menu is drawn again if its choice fails

    def _go(self) -> None:
        asked, self._asked = self._asked, {}
        self._session.go(asked.get("page"), asked.get("dataset"))

    def _ask_name(self) -> None:
        session = self._session
        if self._logout is not None:
            body = tag(
                "p", "Your decisions carry this name. ", tag("a", "Log out", href=self._logout)
            )
            session.feedback.ask(Question(f"Logged in as {session.reviewer}", body))
            return
        typed = [session.reviewer]

        def rename(name: str) -> None:
            session.feedback.ask(None)
            if not name.strip():
                raise InputError("Your decisions need a name.")
            session.reviewer = name.strip()[:_LONGEST_NAME]
            session.order_browser("remember", session.reviewer)
            self.show(self._page)

        box = html.text_input(
            "name", session.reviewer, data_live=True, data_enter="rename", autofocus=True
        )
        session.feedback.ask(
            Question(
                "Who is reviewing?",
                html.field("Your name", box, "It is stored with each decision that you make."),
                (Choice("Use this name", lambda: rename(typed[-1])), Choice("Cancel")),
                {"name": typed.append, "rename": rename},
            )
        )
