"""The import report: each thing said once, however many files it holds for."""

from dataclasses import dataclass

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.wording import counted

# More than this may not be lost with only a note.
_FEW_ROWS, SMALL_SHARE = 10, 0.05


def check_loss(count: int, total: int, what: str, remedy: str) -> None:
    if count > max(_FEW_ROWS, SMALL_SHARE * total):
        raise InputError(
            f"{what}, in {count:,} of {total:,} rows, which is too many to leave out. {remedy}",
            code="too_much_lost",
        )


@dataclass
class Tally:
    count: int
    noun: str
    first: str


class Report:
    def __init__(self) -> None:
        self._entries: dict[Note, Tally | None] = {}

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
            self._entries[subject] = Tally(int(count), noun, first)

    def find(self, code: str) -> Tally | None:
        return next((each for what, each in self._entries.items() if what.code == code), None)

    def extend(self, other: "Report") -> None:
        for what, tally in other._entries.items():
            if tally is None:
                self.add(what)
            else:
                self.count(what.code, what, tally.count, tally.noun, tally.first)

    @property
    def notes(self) -> tuple[Note, ...]:
        return tuple(_sentence(what, tally) for what, tally in self._entries.items())


def _sentence(what: Note, tally: Tally | None) -> Note:
    if tally is None:
        return what
    where = f" (first: {tally.first})" if tally.first else ""
    return Note(what.code, f"{what}: {counted(tally.count, tally.noun)}{where}.", what.level)
