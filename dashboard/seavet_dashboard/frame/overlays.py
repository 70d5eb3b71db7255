"""What floats over every page: the latest message, running jobs and the dialog."""

from typing import Any

from seavet_dashboard.frame.session import Session
from seavet_dashboard.frame.widgets.view import View
from seavet_dashboard.text.html import button, row, stack, tag


class Overlays:
    def __init__(self, session: Session) -> None:
        self._feedback, self._jobs = session.feedback, session.jobs
        self.view = View(
            actions={
                "dismiss": lambda _: self._feedback.say(""),
                "cancel": self._jobs.cancel,
                "answer": self._answer,
                "close": lambda _: self._feedback.ask(None),
            },
            fallback=self._in_dialog,
            width=0,
            height=0,
        )

    def refresh(self) -> None:
        self.view.show(
            tag("div", self._notice(), role="status"),
            tag("div", self._running()),
            tag("div", self._dialog()),
        )

    def _notice(self) -> Any:
        feedback = self._feedback
        close = feedback.level != "passing" and button("Dismiss", "dismiss")
        return feedback.message and tag(
            "div",
            tag("span", feedback.message, cls="grow"),
            close,
            cls=f"row roomy notice {feedback.level}",
            data_key=feedback.serial,
        )

    def _running(self) -> Any:
        lines = [
            row(
                tag("progress", value=job.share or None, max=1),
                tag("span", job.label, job.detail and f": {job.detail}", cls="grow"),
                button("Stopping" if job.cancelled else "Cancel", "cancel", name),
            )
            for name, job in self._jobs.running.items()
        ]
        return bool(lines) and stack(lines, cls="notice job")

    def _dialog(self) -> Any:
        question = self._feedback.question
        if question is None:
            return None
        choices = [
            button(
                choice.label,
                f"answer:{self._feedback.asked}",
                place,
                cls=not place and "primary",
                autofocus=not place,
                data_decides=choice.action is not None,
            )
            for place, choice in enumerate(question.choices)
        ]
        content = stack(
            tag("h2", question.title), question.body, row(choices, cls="wrap"), cls="roomy"
        )
        return tag("dialog", content, data_action="close", data_key=question.title)

    def _answer(self, asked: str, place: str) -> None:
        if int(asked) != self._feedback.asked:
            return
        question = self._feedback.question
        self._feedback.ask(None)
        if question is not None and (action := question.choices[int(place)].action):
            action()

    def _in_dialog(self, name: str, value: str) -> None:
        question = self._feedback.question
        if question is not None and name in question.actions:
            question.actions[name](value)
