"""The team's own words for what went wrong: buttons with keys, and their dialog."""

from functools import partial
from typing import Any

from seavet.core.errors import InputError
from seavet.review.decisions import CAUSES
from seavet.workspace.reasons import KEYS, Reason
from seavet_dashboard.frame.deciding import Decider
from seavet_dashboard.frame.feedback import Choice, Question
from seavet_dashboard.frame.session import Change, Session
from seavet_dashboard.frame.widgets.view import Actions
from seavet_dashboard.text.html import button, muted, row, select, stack, tag, text_input

_BUTTONS = 4
_LONGEST = 40


class Reasons:
    def __init__(self, session: Session, decider: Decider) -> None:
        self._session, self._decider = session, decider
        self._listed = session.workspace.reasons()
        self.keys = {key: partial(self._press, key) for key in KEYS}
        self.actions = {"reason": self._give, "reasons": lambda _: self.offer()}

    def refresh(self, change: Change) -> None:
        if change & Change.DECISIONS:
            self._listed = self._session.workspace.reasons()

    def buttons(self, idle: bool) -> Any:
        return row(
            tag("span", "Reason", cls="muted"),
            [self._button(each, idle, "clip") for each in self._listed[:_BUTTONS]],
            button("…", "reasons", aria_label="All reasons", title="All reasons, and new ones"),
            cls="small",
            style="gap:4px",
        )

    def offer(self) -> None:
        session, typed = self._session, {"name": "", "cause": "sensor"}
        self._listed = session.workspace.reasons()
        used = {each.reason.casefold() for each in session.log}

        def save(reasons: list[Reason]) -> None:
            session.workspace.save_reasons(reasons)
            self.offer()
            session.changed(Change.QUEUE)

        def add(_: str = "") -> None:
            listed = session.workspace.reasons()
            free = next((key for key in KEYS if key not in {each.key for each in listed}), "")
            save([*listed, Reason(typed["name"].strip()[:_LONGEST], free, typed["cause"])])

        def give(name: str) -> None:
            session.feedback.ask(None)
            self._give(name)

        lines = [
            row(
                self._button(each, False, ""),
                tag("span", f"confirms as {each.cause}", cls="muted grow"),
                each.name.casefold() not in used
                and button("Remove", "remove", each.name, aria_label=f"Remove {each.name}"),
            )
            for each in self._listed
        ]
        new = row(
            text_input(
                "name", aria_label="New reason", placeholder="New reason", cls="grow",
                data_live=True, data_enter="add", data_key=len(lines),
            ),
            select("cause", {each: each for each in CAUSES}, "sensor", aria_label="Its cause"),
            button("Add", "add"),
        )  # fmt: skip
        about = muted("A reason stands beside the cause in the log, the export and the report.")
        actions: Actions = {
            "name": partial(typed.__setitem__, "name"),
            "cause": partial(typed.__setitem__, "cause"),
            "add": add,
            "reason": give,
            "remove": lambda name: save([each for each in self._listed if each.name != name]),
        }
        body = stack(about, tag("div", lines, cls="stack scroll"), new)
        session.feedback.ask(Question("Reasons", body, (Choice("Close"),), actions))

    def _button(self, reason: Reason, idle: bool, cls: str) -> Any:
        return button(
            *(reason.name, "reason", reason.name, reason.key),
            title=f"Confirm as {reason.cause}, with the reason {reason.name}",
            cls=f"reason {cls}",
            data_decides=True,
            disabled=idle or not self._session.may_change,
        )

    def _press(self, key: str) -> None:
        name = next((each.name for each in self._listed if each.key == key), None)
        if name is None:
            raise InputError(f"No reason has the key {key}. The … beside the reasons adds one.")
        self._give(name)

    def _give(self, name: str) -> None:
        for each in self._listed:
            if each.name == name:
                self._decider.decide("confirm", each.cause, each.name)
                return
