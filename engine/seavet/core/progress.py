"""How a long job reports, and how it is stopped."""

from collections.abc import Callable

# Called with the share done (0 to 1) and what is going on. It may raise CancelledError.
Progress = Callable[[float, str], None]


def silent(share: float, message: str) -> None:
    """The progress callback of a caller who does not watch."""
