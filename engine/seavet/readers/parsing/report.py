"""The import report: each thing said once, however many files it holds for."""

from dataclasses import dataclass

from seavet.core.notes import Note
from seavet.core.wording import counted


@dataclass
class _Tally:
    count: int
    noun: str
    first: str


class Report:
    def __init__(self) -> None:
        self._entries: dict[Note, _Tally | None] = {}

    def add(self, note: Note) -> None:
        self._entries.setdefault(note, None)

    def say(self, code: str, sentence: str) -> None:
        self.add(Note(code, sentence))

    def count(self, code: str, what: str, count: int, noun: str = "row", first: str = "") -> None:
        """Add to the total for `what`. `first` says where to find an instance."""
        if not count:
            return
        subject = Note(code, what)
        if tally := self._entries.get(subject):
            tally.count += int(count)
        else:
            self._entries[subject] = _Tally(int(count), noun, first)

    def extend(self, other: "Report") -> None:
        for what, tally in other._entries.items():
            if tally is None:
                self.add(what)
            else:
                self.count(what.code, what, tally.count, tally.noun, tally.first)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(_sentence(what, tally) for what, tally in self._entries.items())


def _sentence(what: Note, tally: _Tally | None) -> Note:
    if tally is None:
        return what
    where = f" (first: {tally.first})" if tally.first else ""
    return Note(what.code, f"{what}: {counted(tally.count, tally.noun)}{where}.", what.level)
