"""The errors that a user can act on. Front ends show their text and no traceback."""

from collections.abc import Iterable
from difflib import get_close_matches


class SeavetError(Exception):
    """Something that the user can put right. The text names the place, cause and remedy.

    Logic tells errors apart by their class or `code`. Options are named as in a `Note`.
    """

    code = "error"
    level = "error"

    def __init__(self, *arguments: object, code: str | None = None) -> None:
        super().__init__(*arguments)
        self.code = code or self.code


class InputError(SeavetError, ValueError):
    """A file, table or option cannot be used as given."""

    code = "input"


class ParameterError(InputError):
    """A method's parameter is unknown or out of range."""

    code = "parameter"


class WorkspaceError(SeavetError):
    """A workspace cannot be opened or written."""

    code = "workspace"


class PluginError(SeavetError):
    """A detector from another package has failed."""

    code = "plugin"


class PluginWarning(UserWarning):
    """An installed detector cannot be loaded, and is left out."""


class CancelledError(SeavetError):
    """The user stopped a long job. Raised from its progress callback."""

    code = "cancelled"


def suggest(word: str, choices: Iterable[str]) -> str:
    """The closing sentence of an error about an unknown name.

    >>> suggest("alfa", ["alpha", "robust"])
    "Did you mean 'alpha'? Choose from: alpha, robust."
    """
    names = [str(choice) for choice in choices]
    by_lower = {name.lower(): name for name in names}
    close = get_close_matches(word.lower(), by_lower, n=1, cutoff=0.6)
    hint = f"Did you mean '{by_lower[close[0]]}'? " if close else ""
    more = ", …" if len(names) > 40 else ""
    return f"{hint}Choose from: {', '.join(names[:40])}{more}."
