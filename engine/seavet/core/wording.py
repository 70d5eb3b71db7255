"""How counts and lists are written. Imports nothing heavy, since `seavet --help` loads it."""

from collections.abc import Iterable


def counted(count: int, noun: str, plural: str | None = None) -> str:
    """
    >>> counted(1, "row"), counted(8784, "row"), counted(2, "row is", "rows are")
    ('1 row', '8,784 rows', '2 rows are')
    """
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[object], most: int = 12) -> str:
    """
    >>> listed("abcd", most=2)
    'a, b and 2 more'
    """
    words = [str(name) for name in names]
    more = f" and {len(words) - most:,} more" if len(words) > most else ""
    return ", ".join(words[:most]) + more
