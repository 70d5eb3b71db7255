"""The parts of a page, and the order in which the reviewer gets to see them change."""

from collections.abc import Callable
from contextlib import nullcontext
from typing import Protocol

import panel as pn
from panel.viewable import Viewable

from seavet_dashboard.frame.session import Change
from seavet_dashboard.frame.widgets.layout import down


class Part(Protocol):
    def refresh(self, change: Change) -> None: ...


class Shown(Part, Protocol):
    view: Viewable


class Later:
    """A plot that follows a moment after the rest is painted, but for an `urgent` change."""

    def __init__(self, part: Part | None, urgent: Change | None = None) -> None:
        self._part, self._urgent = part, urgent or Change(0)
        self.owed = Change(0)

    def refresh(self, change: Change) -> None:
        if change == Change.ALL:
            self.owed = change
            self.settle()
            return
        self.owed |= change & ~(Change.QUEUE | Change.CATALOGUE)
        if change & self._urgent:
            # The browser can paint new flags while the queue is being worked out.
            with pn.io.immediate_dispatch() if change & Change.FINDINGS else nullcontext():
                self.settle()

    def settle(self) -> None:
        owed, self.owed = self.owed, Change(0)
        if owed and self._part is not None:
            self._part.refresh(owed)


class Postponed(Later):
    """A plot that is not even built until the rest of its page is painted."""

    def __init__(self, build: Callable[[], Shown], share: float) -> None:
        super().__init__(None)
        self._build = build
        self.view = down(share=share)

    def refresh(self, change: Change) -> None:
        if self._part is None:
            self.owed = Change.ALL
        else:
            super().refresh(change)

    def settle(self) -> None:
        if self._part is not None:
            super().settle()
            return
        part = self._part = self._build()
        super().settle()
        self.view.objects = [part.view]
