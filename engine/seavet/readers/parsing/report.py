"""The import report: each thing said once, however many files it holds for."""

from dataclasses import dataclass

from seavet.core.wording import counted


@dataclass
class _Tally:
    count: int
    noun: str
    first: str


class Report:
    def __init__(self) -> None:
        self._entries: dict[str, _Tally | None] = {}

    def say(self, sentence: str) -> None:
        self._entries.setdefault(sentence, None)

    def count(self, what: str, count: int, noun: str = "row", first: str = "") -> None:
        """Add to the total for `what`. `first` says where to find an instance."""
        if not count:
            return
        if tally := self._entries.get(what):
            tally.count += int(count)
        else:
            self._entries[what] = _Tally(int(count), noun, first)

    @property
    def notes(self) -> tuple[str, ...]:
        return tuple(_sentence(what, tally) for what, tally in self._entries.items())


def _sentence(what: str, tally: _Tally | None) -> str:
    if tally is None:
        return what
    where = f" (first: {tally.first})" if tally.first else ""
    return f"{what}: {counted(tally.count, tally.noun)}{where}."
