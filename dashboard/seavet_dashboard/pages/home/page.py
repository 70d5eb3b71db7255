"""The workspace at a glance: its datasets, what is left to review, and what to do next."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import pandas as pd
from markupsafe import Markup

from seavet.core.errors import SeavetError
from seavet.core.wording import listed
from seavet.detectors import get_detector
from seavet.review.states import SETTLED
from seavet.workspace import Dataset
from seavet.workspace.catalogue import by_station
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages import PAGES
from seavet_dashboard.text.html import badge, button, callout, count, muted, row, stack, tag
from seavet_dashboard.text.options import in_page_words
from seavet_dashboard.text.wording import counted, moment

_KINDS = {
    "hindcast": "Buoy against hindcast",
    "network": "Station network",
    "series": "Record in time",
    "directions": "Two directions",
}
_ONWARD = {
    "hindcast": ("calibration", "extremes"),
    "network": ("tuning",),
    "series": ("gaps", "climate"),
    "directions": ("tuning",),
}


class _Progress(NamedTuple):
    done: int
    total: int
    by_variable: bool = False  # an event that spans variables counts once for each


class HomePage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = View(
            actions={"open": session.go, "page": session.go}, sizing_mode="stretch_both"
        )

    def refresh(self, change: Change) -> None:
        session = self.session
        stations = by_station(session.datasets)
        progress = {name: self._progress(group) for name, group in stations.items()}
        left = sum(total - done for done, total, _ in progress.values())
        content = stack(
            row(
                stack(
                    tag("h1", session.workspace.folder.resolve().name),
                    muted("Every decision is saved in this workspace as you make it."),
                    cls="grow",
                ),
                count(len(session.datasets), "dataset"),
                count(left, "event to review", "events to review"),
                count(len(session.log), "entry in the log", "entries in the log"),
                row(
                    bool(stations) and button("Manage datasets", "page", "datasets"),
                    button("Import files", "page", "import"),
                ),
                cls="roomy",
            ),
            self._next_step(stations, progress),
            tag(
                "div",
                [self._card(name, group, progress[name]) for name, group in stations.items()],
                cls="cards",
            ),
            cls="padded roomy",
        )
        self.view.show(tag("div", content, cls="fill scroll"))

    def _progress(self, group: Sequence[Dataset]) -> _Progress:
        """Which events of its variables are one is known only of the station that is open."""
        session, station = self.session, self.session.station
        if station is not None and group[0].id in [each.id for each in session.group]:
            return _Progress(int(SETTLED[station.queue["state"]].sum()), len(station.events))
        done, total = map(sum, zip(*(each.progress(session.log) for each in group), strict=True))
        return _Progress(done, total, by_variable=len(group) > 1)

    def _next_step(
        self, stations: Mapping[str, Sequence[Dataset]], progress: Mapping[str, _Progress]
    ) -> Markup:
        waiting = [name for name, each in progress.items() if each.done < each.total]
        if not progress:
            words, step = "There is no data here yet.", button("Import files", "page", "import")
        elif waiting:
            current = [name for name in waiting if stations[name] == self.session.group]
            name = (current or waiting)[0]
            done, total, by_variable = progress[name]
            events = "events" if by_variable else counted(total - done, "event")
            words = f"{_title(name, stations[name])} has {events} left to review."
            step = button("Review it", "open:review", stations[name][0].name, cls="primary")
        else:
            words = (
                "Everything is reviewed. The vetted flags and the report are on the review page."
            )
            step = button("Go to the downloads", "page", "review", cls="primary")
        return callout(row(tag("b", "Next:"), tag("span", words, cls="grow"), step))

    def _card(self, name: str, group: Sequence[Dataset], progress: _Progress) -> Markup:
        dataset, summary = group[0], group[0].summary
        variables = listed((each.variable for each in group), 4)
        facts = [f"{counted(max(each.summary.rows for each in group), 'row')} of {variables}"]
        if len(summary.stations) > 1:
            facts.append(counted(len(summary.stations), "station"))
        if summary.has_time:
            ends = min(e.summary.first for e in group), max(e.summary.last for e in group)
            days = [moment(pd.Timestamp(each, unit="ms"))[:10] for each in ends]
            facts.append(" to ".join(dict.fromkeys(days)))
        used = dict.fromkeys(method for each in group for method in each.summary.methods)
        methods = ", ".join(map(_method_title, used))
        kind = _KINDS[summary.family] if len(group) == 1 else f"Station of {len(group)} variables"
        pages = [page for page in ("review", *_ONWARD[summary.family]) if PAGES[page].fits(dataset)]
        warned = [each for each in group if each.summary.warning]
        done, total, by_variable = progress
        reviewed = f"{done:,} of {total:,} reviewed" + ", variable by variable" * by_variable
        return stack(
            row(
                tag("h2", _title(name, group), cls="grow"),
                dataset.details["simulated"] and badge("simulated"),
            ),
            tag("p", f"{kind} · {methods}"),
            muted(" · ".join(facts)),
            [
                callout(
                    f"{e.variable}: " * (len(group) > 1),
                    in_page_words(e.summary.warning),
                    warning=True,
                )
                for e in warned[:1]
            ],
            row(
                tag("progress", value=done if total else 1, max=max(total, 1), cls="grow"),
                reviewed if total else not warned and "Nothing is flagged",
            ),
            row([button(PAGES[page].title, f"open:{page}", dataset.name) for page in pages]),
            cls="card",
        )


def _title(name: str, group: Sequence[Dataset]) -> str:
    return name if len(group) > 1 else group[0].name


def _method_title(method: str) -> str:
    """The workspace may come from someone with a plug-in that is not installed here."""
    try:
        return get_detector(method).title
    except SeavetError:
        return method


PAGE = HomePage
