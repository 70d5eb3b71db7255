"""The open page, and those that are kept out of sight so that going back to one is quick."""

from collections.abc import Callable
from dataclasses import dataclass

from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Change
from seavet_dashboard.frame.widgets.layout import down

_SLOTS = 6


@dataclass
class _Built:
    page: Page
    slot: int
    missed: Change  # what it has yet to draw


class Stage:
    """Each slot is a root of the document, so a page is laid out apart from the others."""

    def __init__(self) -> None:
        self.slots = [down() for _ in range(_SLOTS)]
        self._built: dict[str, _Built] = {}  # the open page comes last
        self._open: _Built | None = None

    @property
    def page(self) -> Page | None:
        """None while one is being built."""
        return self._open.page if self._open else None

    @property
    def slot(self) -> int:
        return self._open.slot if self._open else 0

    def forget(self, name: str | None = None) -> None:
        """Drop one page, or all. It stays on the screen until the next is entered."""
        self._built = {each: kept for each, kept in self._built.items() if name not in (None, each)}

    def leave(self) -> None:
        self._open = None

    def enter(self, name: str, build: Callable[[], Page]) -> Change:
        """Open a page, and return what it has to draw. Call `reveal` once it has."""
        built = self._built.pop(name, None)
        if built is None:
            page = build()
            if len(self._built) == _SLOTS:
                del self._built[next(iter(self._built))]
            taken = {each.slot for each in self._built.values()}
            built = _Built(page, min(set(range(_SLOTS)) - taken), Change.ALL)
        self._open = self._built[name] = built
        missed, built.missed = built.missed, Change(0)
        return Change.ALL if missed & Change.REVIEW else missed

    def reveal(self) -> None:
        views = {each.slot: [each.page.view] for each in self._built.values()}
        for place, slot in enumerate(self.slots):
            if slot.objects != views.get(place, []):
                slot.objects = views.get(place, [])

    def note(self, change: Change) -> None:
        for each in self._built.values():
            if each is not self._open:
                each.missed |= change
