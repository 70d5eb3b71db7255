"""Long work, off the event loop, so that one reviewer's run never freezes another's page."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, TypeVar

from bokeh.document import Document
from numba.core import event as numba_events
from panel.io.state import set_curdoc

from seavet.core.errors import CancelledError, InputError
from seavet.core.progress import Progress
from seavet_dashboard.frame import rights
from seavet_dashboard.frame.feedback import Feedback, guarded

T = TypeVar("T")
_REPORT_SECONDS = 0.2
_WRITE = "write"
_running = threading.local()


@dataclass
class Job:
    label: str
    share: float | None = None
    detail: str = ""
    cancelled: bool = False
    reported: float = 0.0


class Jobs:
    """One job runs under each name. A newer one replaces it, and the stale result is dropped."""

    def __init__(self, document: Document, feedback: Feedback) -> None:
        self._document, self._feedback = document, feedback
        self.running: dict[str, Job] = {}
        self._turns: dict[str, threading.Lock] = {}

    def run(
        self,
        name: str,
        label: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Call `work` in a thread, where it must not touch the page, and then `done` on the page.

        An error is shown as a message, unless `failed` takes it; `failed` also hears of a cancel.
        """
        if name in self.running:
            self.running[name].cancelled = True
        job = self.running[name] = Job(label)
        turn = self._turns.setdefault(name, threading.Lock())

        def stop_if_cancelled() -> None:
            if job.cancelled:
                raise CancelledError(f"{label}: stopped.")

        def progress(share: float, detail: str) -> None:
            stop_if_cancelled()
            job.share, job.detail = share, detail
            if time.monotonic() - job.reported > _REPORT_SECONDS:
                job.reported = time.monotonic()
                self._on_page(self._feedback.changed)

        def finish(handler: Callable[[Any], object], outcome: Any) -> None:
            if self.running.get(name) is job:
                del self.running[name]
                self._feedback.changed()
                written = name == _WRITE and handler is done  # then a cancel came too late
                if job.cancelled and not written:
                    handler, outcome = failed or _ignore, CancelledError(f"{label}: stopped.")
                handler(outcome)

        def attempt() -> None:
            _running.compiling = lambda: self._show_compiling(job)
            outcome: Any
            handler: Callable[[Any], object]
            # In turn, since a slider that is dragged must not pile up threads.
            with turn, rights.enforced(self._document):
                try:
                    stop_if_cancelled()
                    handler, outcome = done, work(progress)
                except Exception as error:
                    handler, outcome = failed or self._feedback.fail, error
            self._on_page(lambda: finish(handler, outcome))

        job.reported = time.monotonic()
        threading.Thread(target=attempt, daemon=True).start()
        self._feedback.changed()

    @property
    def writing(self) -> bool:
        return _WRITE in self.running

    def write(
        self,
        label: str,
        work: Callable[[Progress], T],
        done: Callable[[T], object],
        failed: Callable[[Exception], object] | None = None,
    ) -> None:
        """Run a job that changes the workspace. It outlasts its page, so that its end is told."""
        if self.writing:
            raise InputError("The last change is still being made. Try again in a moment.")
        self.run(_WRITE, label, work, done, failed)

    def cancel(self, name: str) -> None:
        if name in self.running:
            self.running[name].cancelled = True
            self._feedback.changed()

    def close(self) -> None:
        """The tab has gone."""
        while self.running:
            self.running.popitem()[1].cancelled = True

    def drop(self, keep: Callable[[str], bool]) -> bool:
        """Stop jobs whose page has gone, and tell nobody. Returns whether there were any."""
        names = [name for name in self.running if name != _WRITE and not keep(name)]
        for name in names:
            self.running.pop(name).cancelled = True
        return bool(names)

    def _show_compiling(self, job: Job) -> None:
        if not job.detail.startswith("compiling"):
            job.detail = "compiling; this happens on first use only"
            self._on_page(self._feedback.changed)

    def _on_page(self, callback: Callable[[], None]) -> None:
        def call() -> None:
            with set_curdoc(self._document):
                guarded(callback)()

        with suppress(AttributeError):  # the tab closed this instant, and its document is gone
            if self.running:  # it is empty once the tab has closed
                self._document.add_next_tick_callback(call)


def _ignore(error: Exception) -> None:
    """A job that the reviewer cancelled needs no message."""


class _CompileListener(numba_events.Listener):
    def on_start(self, event: Any) -> None:
        if hasattr(_running, "compiling"):
            _running.compiling()

    def on_end(self, event: Any) -> None:
        """The job's next report replaces the message."""


numba_events.register("numba:compile", _CompileListener())
