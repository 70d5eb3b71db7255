"""Who decided what, when and why. Any entry can be reverted, by adding a new one."""

from collections.abc import Sequence
from typing import Any

import pandas as pd
from markupsafe import Markup

from seavet.core.wording import listed
from seavet.detectors.events import key_ids
from seavet.review.decisions import VERDICTS, Decision, concerning, reverted_ids
from seavet.review.states import state_after
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.layout import frame
from seavet_dashboard.frame.widgets.table import Column, Order, Table
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text import html
from seavet_dashboard.text.html import badge, button, field, muted, row, select, stack, tag
from seavet_dashboard.text.wording import BLANK, counted

_FIELDS = (
    *("id", "decided_at", "reviewer", "verdict", "action", "count", "subject", "comment"),
    *("cause", "reason", "source", "step"),
)
_STANDINGS = {
    "": "Any entry",
    "force": "In force",
    "reverted": "Reverted",
    "suggested": "From a suggestion",
    "comment": "With a comment",
}


class HistoryPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._filters: Any = session.page_state.setdefault("history", {})
        self._log: dict[int, Decision] = {}
        self._entries = _entries(())
        self._table = Table(
            [
                Column("id", "No.", style="number"),
                Column("decided_at", "When (UTC)", _when, "tight"),
                Column("reviewer", "Who", lambda line: _clipped(line.reviewer)),
                Column("dataset", "Of", lambda line: _clipped(line.dataset)),
                Column("action", "What", self._what, "tight"),
                Column("count", "Values", _count, "number"),
                Column("subject", "About", _about, "clip"),
                Column("comment", "Why", style="clip"),
                Column("reverted", "Standing", self._standing, "tight"),
            ],
            self._draw,
            self._open,
            Order("id", descending=True),
            name="history",
        )
        actions: dict[str, Any] = {
            "filter": self._filter,
            "clear": self._clear,
            "revert": self._ask,
            "step": lambda step: self._filter("step", step),
        }
        self._controls = View(actions=actions)
        self._list = View(actions=actions | dict(self._table.actions), sizing_mode="stretch_both")
        self.view = frame(self._list, [self._controls])
        self.keys["/"] = lambda: self._controls.focus("filter:text")

    def refresh(self, change: Change) -> None:
        if not change & Change.DECISIONS:
            return
        log = self.session.log
        if log and self._log.get(log[0].id, log[0]) is not log[0]:  # a record's keys have changed
            self._log = {}
        if added := log[len(self._log) :]:
            known = [self._entries] if self._log else []
            self._entries = pd.concat([*known, _entries(added)])
            self._log |= {each.id: each for each in added}
        self._entries["reverted"] = self._entries.index.isin(list(reverted_ids(log)))
        self._draw()

    def _shown(self) -> pd.DataFrame:
        entries, filters = self._entries, self._filters
        keep = {
            "force": ~entries["reverted"] & (entries["verdict"] != "undo"),
            "reverted": entries["reverted"],
            "suggested": entries["suggested"],
            "comment": entries["comment"] != "",
        }.get(filters.get("standing"), pd.Series(True, entries.index))
        for name in ("reviewer", "verdict", "reason", "step"):
            if filters.get(name):
                keep = keep & (entries[name].str.casefold() == filters[name].casefold())
        if filters.get("dataset"):
            keep = keep & entries.index.isin(self._about_dataset(filters["dataset"]))
        for word in filters.get("text", "").casefold().split():
            keep = keep & entries["words"].str.contains(word, regex=False)
        return entries[keep]

    def _about_dataset(self, name: str) -> list[int]:
        """By what an entry covers, since it may span datasets, and they may have been renamed."""
        named = (each for each in self.session.datasets if each.name == name)
        keys = {(station, each.variable) for each in named for station in each.summary.stations}
        return [each.id for each in concerning(list(self._log.values()), keys)]

    def _draw(self) -> None:
        entries, shown = self._entries, self._shown()
        lines = shown.assign(entries=1) if self._filters.get("step") else _by_step(shown)
        self._controls.show(self._filter_fields())
        total = counted(len(entries), "entry", "entries")
        heading = row(
            tag("h2", "History"),
            tag("b", total if len(shown) == len(entries) else f"{len(shown):,} of {total}"),
            button("Back to all steps", "step", "")
            if self._filters.get("step")
            else muted("A click opens the event. Nothing is ever erased: reverting adds an entry."),
            cls="roomy",
        )
        empty = (
            "No entry matches the filters." if len(entries) else "No decision has been made yet."
        )
        self._list.show(stack(heading, self._table.html(lines, empty=empty), cls="fill history"))

    def _filter_fields(self) -> Markup:
        def choice(name: str, label: str, options: dict[str, str]) -> Markup:
            chosen = self._filters.get(name, "")
            return field(label, select(f"filter:{name}", options, chosen, aria_label=label))

        def named(column: str, anything: str) -> dict[str, str]:
            names = {name.casefold(): name for name in self._entries[column].unique() if name}
            return {"": anything} | {names[key]: names[key] for key in sorted(names)}

        datasets = {each.name: each.name for each in self.session.datasets}
        text = self._filters.get("text", "")
        search = html.text_input(
            "filter:text", text, data_live=True, placeholder="Comment, event, day"
        )
        return stack(
            field("Search", search),
            choice("reviewer", "Reviewer", named("reviewer", "Anyone")),
            choice("dataset", "Of dataset", {"": "Any dataset"} | datasets),
            choice("verdict", "Verdict", {"": "Any verdict"} | {each: each for each in VERDICTS}),
            choice("reason", "Reason", named("reason", "Any reason")),
            choice("standing", "Standing", _STANDINGS),
            button("Clear the filters", "clear", disabled=not any(self._filters.values())),
            cls="roomy",
        )

    def _filter(self, name: str, value: str) -> None:
        self._filters[name] = value
        self._draw()

    def _clear(self, _: str) -> None:
        self._filters.clear()
        self._draw()

    def _what(self, line: Any) -> list[Any]:
        if line.verdict in ("undo", "comment"):
            label = html.join([html.swatch("inherit", "↶" if line.verdict == "undo" else "✎"), " "])
            return [label, line.action]
        label = html.state_label(state_after(self._log[line.id]), line.action)
        return [label, " ", line.suggested and badge("suggested")]

    def _standing(self, line: Any) -> Markup:
        if line.reverted:
            return tag("span", "reverted", cls="badge reverted")
        label, disabled = f"Revert entry {line.id}", not self.session.may_change
        return button(
            "Revert…", "revert", line.id, cls="quiet", aria_label=label, disabled=disabled
        )

    def _open(self, number: str) -> None:
        decision = self._log[int(number)]
        while decision.reverts in self._log:
            decision = self._log[decision.reverts]
        for marks in decision.marks:
            instant = int(marks.instants[0])
            holders = [
                each
                for each in self.session.datasets
                if marks.station in each.summary.stations
                and each.details["variable"] == marks.variable
                and each.summary.first <= instant <= each.summary.last
            ]
            if holders:
                dataset = next((d for d in holders if d.name == decision.dataset), holders[0])
                [event] = key_ids([marks.station], marks.instants[:1], dataset.summary.has_time)
                self.session.go("review", dataset.name, event)
                return
        self.session.feedback.say("No dataset here holds those observations any more.", "lasting")

    def _ask(self, number: str) -> None:
        session, decision = self.session, self._log[int(number)]
        typed, reverted = [""], reverted_ids(list(self._log.values()))
        step = [decision]
        if decision.step and not self._filters.get("step"):
            step = [
                e for e in self._log.values() if e.step == decision.step and e.id not in reverted
            ]
        what = f"entry {decision.id}" if len(step) == 1 else f"the step of {len(step):,} entries"

        def revert(comment: str) -> None:
            session.feedback.ask(None)
            try:
                session.workspace.journal.revert(
                    decision.id, session.reviewer, comment.strip(), whole_step=len(step) > 1
                )
            finally:
                session.catch_up()
            session.feedback.say(f"Saved: {what} is reverted.")

        box = html.text_input("why", data_live=True, data_enter="revert", autofocus=True)
        effect = (
            "The decision that it undid will be in force again."
            if decision.verdict == "undo"
            else "Its values go back to the decision before it, or else to the detector's flag."
        )
        body = stack(
            tag("p", f"{decision}, {_when(decision)} UTC."),
            len(step) > 1 and tag("p", f"And {len(step) - 1:,} more that were stored with it."),
            bool(decision.comment) and tag("p", f"“{decision.comment}”"),
            muted(f"{effect} Later decisions stay as they are."),
            field("Why (optional)", box),
        )
        choices = (Choice("Revert it", lambda: revert(typed[-1])), Choice("Cancel"))
        actions = {"why": typed.append, "revert": revert}
        session.feedback.ask(Question(f"Revert {what}?", body, choices, actions))


def _entries(log: Sequence[Decision]) -> pd.DataFrame:
    columns = {name: [getattr(each, name) for each in log] for name in _FIELDS}
    columns["variables"] = [tuple(dict.fromkeys(e.variable for e in each.marks)) for each in log]
    columns["dataset"] = [
        each.dataset or _covered(names)
        for each, names in zip(log, columns["variables"], strict=True)
    ]
    columns["words"] = [
        " ".join((d.decided_at, d.reviewer, d.dataset, d.action, d.subject, d.comment, *names))
        for d, names in zip(log, columns["variables"], strict=True)
    ]
    texts = dict.fromkeys(("words", "reviewer", "verdict", "reason", "step"), "str")
    entries = pd.DataFrame(columns, index=columns["id"]).astype(texts)
    suggested = pd.array([each.suggested for each in log], dtype=bool)
    return entries.assign(
        words=entries["words"].str.casefold(), suggested=suggested, reverted=False
    )


def _by_step(entries: pd.DataFrame) -> pd.DataFrame:
    """Entries that were stored together, such as a log's, as one line."""
    lines = [entries[entries["step"] == ""].assign(entries=1)]
    for _, step in entries[entries["step"] != ""].groupby("step"):
        line = step.sort_values("reverted", kind="stable").iloc[:1].assign(entries=len(step))
        if len(step) > 1:
            variables = dict.fromkeys(name for names in step["variables"] for name in names)
            alike = {name: step[name].nunique() == 1 for name in ("action", "comment", "dataset")}
            line = line.assign(
                count=step["count"].sum(),
                action=line["action"] if alike["action"] else _kinds(step),
                comment=line["comment"] if alike["comment"] else "",
                dataset=line["dataset"] if alike["dataset"] else _covered(list(variables)),
                subject=line["source"].where(line["source"] != "", line["subject"] + ", …"),
            )
        lines.append(line)
    return pd.concat(lines).sort_index()


def _kinds(step: pd.DataFrame) -> str:
    pairs = dict.fromkeys(zip(step["verdict"], step["cause"].fillna(""), strict=True))
    return listed((f"{verdict} ({cause})" if cause else verdict for verdict, cause in pairs), 2)


def _covered(variables: Sequence[str]) -> str:
    return ", ".join(variables) if len(variables) < 3 else counted(len(variables), "variable")


def _about(line: Any) -> Any:
    if line.entries == 1:
        return tag("span", line.subject, title=", ".join((line.subject, *line.variables)))
    return [button(f"{line.entries:,} entries", "step", line.step, cls="quiet"), " ", line.subject]


def _when(entry: Any) -> str:
    return entry.decided_at[:19].replace("T", " ")


def _count(line: Any) -> str:
    return f"{line.count:,}" if line.count else BLANK


def _clipped(text: str) -> Markup:
    return tag("div", text, cls="clip", style="max-width:11em", title=text)


PAGE = HistoryPage
