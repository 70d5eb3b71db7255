"""The bar at the top: the dataset, the pages that apply to it, the reviewer and the keys."""

from collections.abc import Callable
from itertools import groupby

import panel as pn
import param

from seavet.core.errors import InputError
from seavet.workspace.catalogue import by_station
from seavet_dashboard.frame.feedback import Choice, Question, guarded
from seavet_dashboard.frame.rights import REFUSAL
from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages import PAGES, STEPS
from seavet_dashboard.text import LONGEST_NAME, html
from seavet_dashboard.text.html import button, row, tag

_GATHER_MILLISECONDS = 5
_ON_THE_BAR = """
label { position: absolute; opacity: 0; pointer-events: none; }
select.bk-input, .bk-btn.bk-btn-default {
  font: 13px/1.4 var(--font); box-shadow: none;
  color: #fff !important; background-color: transparent !important;
}
select.bk-input:not([multiple]) {
  min-height: 28px; max-width: 230px; padding: 0 4px; border-color: #fff6; text-overflow: ellipsis;
  appearance: auto; background-image: none !important;
}
option { color: var(--text); background: var(--paper); }
.bk-btn.bk-btn-default { border: 0; padding: 5px 9px; }
.bk-btn.bk-btn-default:hover { background-color: #fff2 !important; }
.bk-Menu {
  --menu-width: max-content;
  --color: var(--text); --background-color: var(--paper); --border-color: var(--line);
  --hover-color: var(--tint); --font-size: 13px; --base-font: var(--font);
  color: var(--text); background: var(--paper);
}
"""


class Navigation:
    """`logout` is the address that ends a login; without one, reviewers name themselves."""

    def __init__(self, session: Session, logout: str | None, show_keys: Callable[[], None]) -> None:
        self._session, self._logout = session, logout
        self._page = ""
        self._asked: dict[str, str] = {}
        self._showing = False
        look = {"margin": 0, "align": "center", "stylesheets": [_ON_THE_BAR]}
        self._datasets = pn.widgets.Select(label="Dataset", width=None, **look)
        self._datasets.param.watch(self._dataset_chosen, "value")
        self._more = pn.widgets.MenuButton(label="More", width=None, **look)
        self._more.on_click(guarded(lambda event: self._ask("page", event.new)))
        self._tabs = View(actions={"page": lambda name: self._ask("page", name)}, width=None)
        self._person = View(
            actions={"reviewer": lambda _: self._ask_name(), "help": lambda _: show_keys()}
        )
        self.view = pn.Row(
            self._datasets,
            self._tabs,
            self._more,
            self._person,
            sizing_mode="stretch_width",
            styles={"gap": "4px", "align-items": "center"},
        )

    def offered(self) -> list[str]:
        """The pages that apply to the open data, in the order of the work."""
        session = self._session
        names = [
            name
            for name, entry in PAGES.items()
            if entry.listed and entry.applies(session.dataset, session.datasets)
        ]
        return sorted(names, key=lambda name: STEPS.index(PAGES[name].step))

    def show(self, page: str) -> None:
        session, self._page = self._session, page
        dataset, offered = session.dataset, self.offered()
        first = {name for name in offered if PAGES[name].first_choice(dataset)}
        shown = [name for name in PAGES if name in first or name == page]
        shown.sort(key=lambda name: STEPS.index(PAGES[name].step))
        steps = [
            row([self._tab(name) for name in names], cls="step", role="group", aria_label=step)
            for step, names in groupby(shown, lambda name: PAGES[name].step)
        ]
        self._tabs.show(tag("nav", steps, cls="row bar", style="gap:0"))
        others = [(PAGES[name].title, name) for name in offered if name not in first]
        self._more.param.update(items=others, visible=bool(others))
        names = {"Choose a dataset": ""} if dataset is None else {}
        names |= {
            f"{station} · {each.variable}" if len(group) > 1 else each.name: each.name
            for station, group in by_station(session.datasets).items()
            for each in group
        }
        self._showing = True
        try:
            self._datasets.param.update(
                options=names, value=dataset.name if dataset else "", visible=bool(session.datasets)
            )
        finally:
            self._showing = False
        simulated = dataset is not None and dataset.details["simulated"]
        self._person.show(
            row(
                tag("span", cls="grow"),
                bool(simulated) and html.badge("Simulated data"),
                not session.may_change and tag("span", "Read only", cls="badge", title=REFUSAL),
                button(
                    session.reviewer, "reviewer", cls="clip", title="The name on your decisions"
                ),
                button("?", "help", aria_label="Keys", title="List the keys"),
                cls="bar",
                style="gap:6px",
            )
        )

    def _tab(self, name: str) -> object:
        entry = PAGES[name]
        current = name == self._page and "page"
        return button(entry.title, "page", name, aria_current=current, title=entry.purpose)

    def _dataset_chosen(self, event: param.parameterized.Event) -> None:
        if not self._showing and event.new:
            guarded(self._ask)("dataset", event.new)

    def _ask(self, what: str, name: str) -> None:
        """Clicks made while the browser is busy come together, and only the last page is built."""
        if not self._asked:
            pn.state.curdoc.add_timeout_callback(guarded(self._go), _GATHER_MILLISECONDS)
        self._asked[what] = name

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
            session.reviewer = name.strip()[:LONGEST_NAME]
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
