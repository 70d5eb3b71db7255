"""The workspace at a glance: its datasets, what is left to review, and what to do next."""

from typing import Any

import pandas as pd
from markupsafe import Markup

from seavet.detectors import get_detector
from seavet.workspace import Dataset
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.pages import PAGES
from seavet_dashboard.text.html import badge, button, callout, count, muted, row, stack, tag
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


class HomePage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.view = View(
            actions={"open": session.go, "page": session.go}, sizing_mode="stretch_both"
        )

    def refresh(self, change: Change) -> None:
        session = self.session
        progress = {each.name: each.progress(session.log) for each in session.datasets}
        left = sum(total - done for done, total in progress.values())
        content = stack(
            row(
                stack(
                    tag("h1", session.workspace.folder.resolve().name),
                    muted("Every decision is saved in this workspace as you make it."),
                    cls="grow",
                ),
                count(len(progress), "dataset"),
                count(left, "event to review", "events to review"),
                count(len(session.log), "entry in the log", "entries in the log"),
                button("Import files", "page", "import"),
                cls="roomy",
            ),
            self._next_step(progress),
            tag(
                "div",
                [self._card(each, *progress[each.name]) for each in session.datasets],
                cls="cards",
            ),
            cls="padded roomy",
        )
        self.view.show(tag("div", content, cls="fill scroll"))

    def _next_step(self, progress: dict[str, tuple[int, int]]) -> Markup:
        waiting = {name: total - done for name, (done, total) in progress.items() if done < total}
        if not progress:
            words, step = "There is no data here yet.", button("Import files", "page", "import")
        elif waiting:
            current = self.session.dataset.name if self.session.dataset else ""
            name = current if current in waiting else next(iter(waiting))
            words = f"{name} has {counted(waiting[name], 'event')} left to review."
            step = button("Review it", "open:review", name, cls="primary")
        else:
            words = (
                "Everything is reviewed. The vetted flags and the report are on the review page."
            )
            step = button("Go to the downloads", "page", "review", cls="primary")
        return callout(row(tag("b", "Next:"), tag("span", words, cls="grow"), step))

    def _card(self, dataset: Dataset, done: int, total: int) -> Markup:
        summary = dataset.summary
        facts: list[Any] = [f"{counted(summary.rows, 'row')} of {dataset.details['variable']}"]
        if len(summary.stations) > 1:
            facts.append(counted(len(summary.stations), "station"))
        if summary.has_time:
            days = [
                moment(pd.Timestamp(each, unit="ms"))[:10] for each in (summary.first, summary.last)
            ]
            facts.append(" to ".join(dict.fromkeys(days)))
        methods = ", ".join(get_detector(method).title for method in summary.methods)
        pages = [name for name in ("review", *_ONWARD[summary.family]) if PAGES[name].fits(dataset)]
        return stack(
            row(
                tag("h2", dataset.name, cls="grow"),
                dataset.details["simulated"] and badge("simulated"),
            ),
            tag("p", f"{_KINDS[summary.family]} · {methods}"),
            muted(" · ".join(facts)),
            row(
                tag("progress", value=done if total else 1, max=max(total, 1), cls="grow"),
                f"{done:,} of {total:,} reviewed" if total else "Nothing is flagged",
            ),
            row([button(PAGES[name].title, f"open:{name}", dataset.name) for name in pages]),
            cls="card",
        )


PAGE = HomePage
