"""What the page tells its reviewer, and the guard that turns a failure into a message."""

import logging
import threading
from collections.abc import Callable, Mapping
from contextlib import nullcontext
from dataclasses import dataclass, field
from functools import partial, wraps
from typing import Any, Literal, ParamSpec

import panel as pn
from panel.io.state import set_curdoc

from seavet.core.errors import SeavetError
from seavet_dashboard.frame import rights
from seavet_dashboard.text.options import in_page_words

P = ParamSpec("P")
_log = logging.getLogger("seavet")
_thread = threading.local()


@dataclass(frozen=True)
class Choice:
    label: str
    action: Callable[[], object] | None = None  # None only closes the dialog


@dataclass(frozen=True)
class Question:
    """A dialog. Its first choice has the focus, so Enter takes it; Escape closes it."""

    title: str
    body: Any  # text, or what `text.html` builds
    choices: tuple[Choice, ...] = (Choice("Close"),)
    actions: Mapping[str, Callable[..., object]] = field(default_factory=dict)  # for the body


@dataclass
class Feedback:
    """`changed` redraws the notice, the running jobs and the dialog."""

    changed: Callable[[], None] = lambda: None
    message: str = ""
    level: Literal["passing", "lasting", "error"] = "passing"
    serial: int = 0
    question: Question | None = None
    asked: int = 0  # so that an answer is never taken for that to a later question

    def say(self, message: str, level: Literal["passing", "lasting", "error"] = "passing") -> None:
        self.message, self.level = message, level
        self.serial += 1
        self.changed()

    def fail(self, error: BaseException) -> None:
        self.say(explain(error), "error")

    def ask(self, question: Question | None) -> None:
        self.question = question
        self.asked += 1
        self.changed()


def explain(error: BaseException) -> str:
    if isinstance(error, SeavetError):
        return in_page_words(str(error))
    _log.error("A page action failed", exc_info=error)
    return (
        f"That did not work ({type(error).__name__}: {error}). Saved decisions are safe; "
        "the terminal that runs seavet has the details."
    )


def guarded(callback: Callable[P, object]) -> Callable[P, None]:
    """Wrap any callback: its changes reach the browser together, and a failure is shown.

    One that comes while the tab is still loading waits for it, since Panel would lose its changes.
    """

    @wraps(callback)
    def run(*args: P.args, **kwargs: P.kwargs) -> None:
        action, document = partial(callback, *args, **kwargs), pn.state.curdoc

        def later() -> None:
            with set_curdoc(document):
                attempt(action)

        if pn.state.loaded or getattr(_thread, "attempting", False):
            attempt(action)
        else:
            pn.state.onload(lambda: document.add_next_tick_callback(later))

    return run


def attempt(action: Callable[[], object]) -> None:
    """As `guarded`, but at once: for building the page that a tab is about to load."""
    outer, _thread.attempting = getattr(_thread, "attempting", False), True
    with pn.io.hold() if pn.state.loaded else nullcontext(), rights.enforced(pn.state.curdoc):
        try:
            action()
        except Exception as error:
            pn.config.exception_handler(error)
        finally:
            _thread.attempting = outer
