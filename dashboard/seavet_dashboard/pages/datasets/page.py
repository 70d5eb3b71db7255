"""Each record with its deliveries: rename, merge, remove and restore, as `seavet datasets` does."""

from collections.abc import Callable, Sequence
from typing import Any

from markupsafe import Markup

from seavet.core.errors import InputError
from seavet.workspace import editing
from seavet.workspace.draft import Draft
from seavet.workspace.overview import Entry, overview
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text import html
from seavet_dashboard.text.html import badge, button, callout, field, muted, row, stack, table, tag
from seavet_dashboard.text.wording import counted

_DELIVERY_HEADINGS = (
    "No.",
    "File",
    "Period (UTC)",
    "Delivered",
    "",
    "Added",
    "Unchanged",
    "Changed",
    "",
)
_HELP = {
    "Take back": "The record goes back to what it would be without this file.",
    "Use again": "This file's values stand again, over those of later files.",
}
_LATEST_SHOWN = 12


class DatasetsPage(Page):
    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self._unfolded: set[str] = set()
        actions: dict[str, Callable[..., object]] = {
            "rename": self._ask_name,
            "merge": self._ask_target,
            "remove": self._ask_to_remove,
            "restore": lambda name: self._change(editing.restore, name),
            "withdraw": lambda number, name: self._change(editing.remove, name, int(number)),
            "redeliver": lambda number, name: self._change(editing.restore, name, int(number)),
            "unfold": self._unfold,
            "page": session.go,
        }
        self.view = View(actions=actions, sizing_mode="stretch_both")

    def refresh(self, change: Change) -> None:
        if change & (Change.CATALOGUE | Change.DECISIONS):
            self._draw()

    def _draw(self) -> None:
        workspace = self.session.workspace
        listing = overview(workspace.records(), workspace.journal.read())
        heading = stack(
            tag("h1", "Datasets"),
            muted(
                "Each file adds to its station's record, and the newer of two values stands. "
                "Nothing here deletes data or decisions, and every step can be taken back."
            ),
            cls="grow",
        )
        content = stack(
            row(heading, button("Import files", "page", "import"), cls="roomy"),
            [self._card(name, entries, listing) for name, entries in _stations(listing).items()]
            or callout("There is no data here yet."),
            bool(listing["removed"]) and self._removed(listing["removed"]),
            cls="padded roomy",
        )
        self.view.show(tag("div", content, cls="fill scroll"))

    def _card(self, name: str, entries: Sequence[Entry], listing: dict[str, list[Entry]]) -> Markup:
        first = entries[0]
        stations = first["stations"]
        context = [each["variable"] for each in listing["context"] if each["stations"] == stations]
        where = stations[0] if len(stations) == 1 else counted(len(stations), "station")
        deliveries: dict[object, list[Entry]] = {}
        for each in entries:  # variables that came in the same files share a table
            key = tuple((*d["files"], d["delivered_at"], d["status"]) for d in each["deliveries"])
            deliveries.setdefault(key, []).append(each)
        return stack(
            row(
                tag("h2", name),
                first["simulated"] and badge("simulated"),
                tag("span", where != name and f"at {where}", cls="muted grow"),
                self._button("Rename…", "rename", name),
                len(listing["datasets"]) > len(entries) and self._button("Merge…", "merge", name),
                self._button("Remove…", "remove", name),
            ),
            self._variables(entries),
            bool(context) and muted(f"Context, not vetted: {', '.join(context)}."),
            [self._deliveries(each, len(deliveries) > 1) for each in deliveries.values()],
            cls="card",
        )

    def _variables(self, entries: Sequence[Entry]) -> Markup:
        lines = [
            (
                [each["variable"], each["unit"] and f" ({each['unit']})"],
                _period(each),
                [_minute(each["signed_off_to"]), each["warning"] and muted(f"⚠ {each['warning']}")],
                f"{each['rows']:,}",
                f"{each['reviewed']:,} of {each['events']:,}",
                len(entries) > 1 and self._button("Remove…", "remove", each["own_name"], "quiet"),
            )
            for each in entries
        ]
        return table(
            ("Variable", "Period (UTC)", "Signed off to", "Rows", "Reviewed", ""), lines, 3
        )

    def _deliveries(self, entries: Sequence[Entry], several: bool) -> Markup:
        name, deliveries = entries[0]["own_name"], entries[0]["deliveries"]
        shown = deliveries if name in self._unfolded else deliveries[-_LATEST_SHOWN:]
        standing = [each for each in deliveries if each["status"] != "taken back"]

        def actions(each: Entry) -> list[Any]:
            number, last = each["number"], each is standing[-1]
            return [
                each["status"] == "in force"
                and len(standing) > 1
                and self._button("Take back", f"withdraw:{number}", name, "quiet", number),
                not last
                and self._button("Use again", f"redeliver:{number}", name, "quiet", number),
            ]

        lines = [
            (
                *(each["number"], ", ".join(each["files"]) or "–", _period(each)),
                f"{_minute(each['delivered_at'])} by {each['reviewer']}",
                each["remark"] and badge(each["remark"]),
                *(f"{each[count]:,}" for count in ("added", "unchanged", "changed")),
                actions(each),
            )
            for each in shown
        ]
        of = f" of {', '.join(each['variable'] for each in entries)}" * several
        earlier = counted(len(deliveries) - len(shown), "earlier one")
        return stack(
            row(
                tag("h3", "Deliveries"),
                tag("span", of, cls="muted small"),
                len(shown) < len(deliveries)
                and button(f"Show {earlier}", "unfold", name, cls="quiet"),
                style="margin-top:10px",
            ),
            table(_DELIVERY_HEADINGS, lines, 5),
        )

    def _removed(self, entries: Sequence[Entry]) -> Markup:
        lines = [
            (
                *(each["name"], each["variable"], _period(each)),
                f"merged into {each['merged_into']}" if each["merged_into"] else "removed",
                f"{each['rows']:,}",
                self._button("Restore", "restore", each["name"], "quiet"),
            )
            for each in entries
        ]
        headings = ("Dataset", "Variable", "Period (UTC)", "", "Rows", "")
        return stack(tag("h2", "Removed or merged"), table(headings, lines, 4), cls="card")

    def _button(self, label: str, action: str, name: str, cls: str = "", number: int = 0) -> Markup:
        what = f"delivery {number} of {name}" if number else name
        return button(
            *(label, action, name),
            cls=cls,
            title=_HELP.get(label),
            aria_label=f"{label.rstrip('…')} {what}",
            data_decides=not label.endswith("…"),
            disabled=not self.session.may_change,
        )

    def _unfold(self, name: str) -> None:
        self._unfolded.add(name)
        self._draw()

    def _ask_name(self, name: str) -> None:
        typed = [name]

        def rename(new: str) -> None:
            self._change(editing.rename, name, new)

        box = html.text_input("typed", name, data_live=True, data_enter="rename", autofocus=True)
        body = stack(field("New name", box), muted("The old name goes on working."))
        choices = (Choice("Rename it", lambda: rename(typed[-1])), Choice("Cancel"))
        actions = {"typed": typed.append, "rename": rename}
        self.session.feedback.ask(Question(f"Rename {name}", body, choices, actions))

    def _ask_target(self, name: str) -> None:
        workspace = self.session.workspace
        listing = overview(workspace.records(), workspace.journal.read())
        stations = _stations(listing)
        others = {other: other for other in stations if other != name}
        if not others:
            raise InputError(f"There is no other station to merge {name} into.")
        chosen = [next(iter(others))]
        body = stack(
            field("Into", html.select("chosen", others, chosen[0], aria_label="Into")),
            muted(
                "Its rows and decisions join that record. Where both have a value, the newer "
                "delivery stands. Restoring it parts them again."
            ),
        )
        merge = Choice("Merge them", lambda: self._change(editing.merge, name, chosen[-1]))
        actions = {"chosen": chosen.append}
        self.session.feedback.ask(
            Question(f"Merge {name}", body, (merge, Choice("Cancel")), actions)
        )

    def _ask_to_remove(self, name: str) -> None:
        body = (
            "It leaves the review and the exports. Its decisions are kept, and it can be restored."
        )
        choices = (
            Choice("Remove it", lambda: self._change(editing.remove, name)),
            Choice("Cancel"),
        )
        self.session.feedback.ask(Question(f"Remove {name}?", body, choices))

    def _change(self, edit: Callable[..., str], *arguments: Any) -> None:
        session, reviewer = self.session, self.session.reviewer
        session.feedback.ask(None)
        session.check_may_change()

        def edited(draft: Draft) -> str:
            return edit(draft, *arguments)

        def done(said: str) -> None:
            current, left = session.dataset, session.workspace.datasets()
            same = [each.name for each in left if current and each.id == current.id]
            if session.page_name == "datasets":
                # Not reopened now: that would draw this page again, with its message gone.
                session.point_at(next(iter(same or [each.name for each in left]), None))
            session.catch_up()
            session.feedback.say(said, "lasting")

        session.jobs.write(
            "Changing the record",
            lambda progress: session.workspace.change(edited, reviewer, progress),
            done,
        )


def _stations(listing: dict[str, list[Entry]]) -> dict[str, list[Entry]]:
    """The entries that belong together, under the name by which all of them are changed."""
    groups: dict[str, list[Entry]] = {}
    for each in listing["datasets"]:
        groups.setdefault(each["group"], []).append(each)
    return {
        name if len(entries) > 1 else entries[0]["name"]: entries
        for name, entries in groups.items()
    }


def _period(entry: Entry) -> str:
    return f"{_minute(entry['start'])} to {_minute(entry['end'])}" if entry["start"] else "no times"


def _minute(time: str | None) -> str:
    return time[:16].replace("T", " ") if time else "–"


PAGE = DatasetsPage
