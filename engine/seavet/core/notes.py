"""What the engine assumed or warns of, as values that front ends can sort and word.

The engine knows no flags and no controls. A note or an error names an option as Python spells it,
between backticks, and each front end puts its own name in that place with `worded`.
"""

import re
from collections.abc import Callable
from typing import Any, Literal, Self

Level = Literal["info", "warning"]
_OPTION = re.compile(r"`([a-z_]+)=([^`\s]*)`")


class Note(str):
    """A sentence with a `code`, by which logic knows it, and a `level`.

    >>> note = Note("unit_unknown", "No unit is stated. `unit=` settles it.")
    >>> note.code, note.level, note.about("B1")
    ('unit_unknown', 'info', 'B1: No unit is stated. `unit=` settles it.')
    """

    code: str
    level: Level

    def __new__(cls, code: str, text: str, level: Level = "info") -> Self:
        note = super().__new__(cls, text)
        note.code, note.level = code, level
        return note

    def __reduce__(self) -> tuple[Any, ...]:
        return Note, (self.code, str(self), self.level)

    @property
    def warns(self) -> bool:
        return self.level == "warning"

    def about(self, subject: str) -> "Note":
        """The same note, said of one station or file among several."""
        return Note(self.code, f"{subject}: {self}", self.level)


def warning(code: str, text: str) -> Note:
    """A note that puts the result in doubt."""
    return Note(code, text, "warning")


def as_note(text: str) -> Note:
    """Plug-ins, and workspaces of format 1, give plain sentences."""
    return text if isinstance(text, Note) else Note("remark", text)


def named_options(text: str) -> set[str]:
    """The options that a note or an error points to, for a page to highlight."""
    return {option for option, _ in _OPTION.findall(text)}


def worded(text: str, name_option: Callable[[str, str], str | None]) -> str:
    """`text` with each option named by `name_option(option, value)`, or left if that gives None.

    >>> worded("Give `date_order=dmy`.", lambda option, value: f"--{option} {value}")
    'Give --date_order dmy.'
    """
    return _OPTION.sub(lambda found: name_option(found[1], found[2]) or found[0], text)
