"""How numbers, times and missing values are spelled. The patterns suit `re` and Arrow alike."""

import re
from functools import lru_cache

_MISSING = (
    "na n/a n.a. nan -nan nat <na> null none nil nd missing m mm / // /// //// ///// - -- --- – — "
    ". ? * inf -inf +inf #n/a #nv #value! #div/0! #num! #ref! \\n"
)
MISSING_WORDS = frozenset(["", *_MISSING.split()])
NO_DIRECTION_WORDS = frozenset(["vrb", "var", "variable", "calm", "clm", "c"])
_POINTS = "n nne ne ene e ese se sse s ssw sw wsw w wnw nw nnw"
_LONG_POINTS = "north northeast east southeast south southwest west northwest"
COMPASS = {point: 22.5 * step for step, point in enumerate(_POINTS.split())} | {
    point: 45.0 * step for step, point in enumerate(_LONG_POINTS.split())
}
MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]

NUMBER = r"[+-]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]+)?"
_ANY_NUMBER = re.compile(
    r"[+\-−]?(?:\d+[.,]?\d*|[.,]\d+|\d{1,3}(?:[., '’\u00a0\u202f]\d{3})+(?:[.,]\d+)?)"
    r"(?:[eEdD][+-]?\d+)?"
)
_MONTH = f"(?:{'|'.join(MONTHS)})[a-z]*"
_DATE = re.compile(
    r"(?:[a-z]{3,9},? )?(?:\d{1,4}(?:[-/]\d{1,2}[-/]|\. ?\d{1,2}\. ?)\d{1,4}"
    rf"|\d{{1,4}}(?:st|nd|rd|th)?[-/. ]*{_MONTH}[-/., ]*\d{{1,4}}"
    rf"|{_MONTH}[-/. ]*\d{{1,2}}(?:st|nd|rd|th)?[-/, ]+\d{{2,4}})"
    r"(?:z|(?:[t_ :-]+|, (?=\d\d?:))\d[\d:.h]*(?:(?<=:\d\d:\d\d),\d+)?"
    r"[ a-z.]*(?:[+-][\d:]+(?: utc)?)?)?"
    r"|\d{8}(?:[t_ :]\d[\d:.]*|\d\d:\d\d(?::\d\d)?)(?:z|[+-][\d:]+)?"
    r"|[12]\d{3}[-/](?:0[1-9]|1[0-2])",
    re.IGNORECASE,
)
_CLOCK = re.compile(r"\d{1,2}:\d\d(?::\d\d(?:[.,]\d+)?)?[ a-z.]*(?:[+-][\d:]+)?", re.IGNORECASE)


def is_missing(cell: str) -> bool:
    return cell.lower() in MISSING_WORDS


@lru_cache(maxsize=8192)
def is_number(cell: str) -> bool:
    return len(cell) < 60 and _ANY_NUMBER.fullmatch(cell) is not None


@lru_cache(maxsize=1024)
def is_date(cell: str) -> bool:
    """Whether the cell is a date, with or without a time of day."""
    return len(cell) < 60 and _DATE.fullmatch(" ".join(cell.split())) is not None


def is_clock(cell: str) -> bool:
    return len(cell) < 60 and _CLOCK.fullmatch(cell) is not None


def is_compass(cell: str) -> bool:
    return cell.lower() in COMPASS


def is_value(cell: str) -> bool:
    return is_number(cell) or is_date(cell) or is_clock(cell) or is_compass(cell)
