"""One question of a design review, and its answer."""

from dataclasses import dataclass
from typing import Any

from seavet.core.notes import Note, warning


@dataclass(frozen=True)
class Check:
    """`title` says what was checked, and `note` what was found."""

    title: str
    note: Note

    @property
    def passed(self) -> bool:
        return not self.note.warns

    def as_dict(self) -> dict[str, Any]:
        return {
            "code": self.note.code,
            "check": self.title,
            "passed": self.passed,
            "text": self.note,
        }


def check(title: str, code: str, failed: object, text: str) -> Check:
    return Check(title, warning(code, text) if failed else Note(code, text))
