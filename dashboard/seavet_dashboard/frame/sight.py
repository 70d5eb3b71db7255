"""What the reviewer saw: a decision is taken only on the observations that were painted.

The page tells the browser the digest of what it draws. The browser sends back, with each decision,
the digest that it had finished painting when the key was pressed.
"""

import hashlib
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar

from seavet.review.station import Selection
from seavet.review.vetting import Review

_claimed: ContextVar[object] = ContextVar("claimed", default=None)


def digest(reviews: Mapping[str, Review], picked: Selection) -> str:
    """Of the datasets, these observations and their values, and the decisions on them."""
    found = hashlib.blake2b(digest_size=8)
    for variable, rows in picked.items():
        review, seen = reviews[variable], reviews[variable].observations
        found.update(repr((seen.name, [each.id for each in review.decisions_on(rows)])).encode())
        for part in (rows, seen.instants[rows], seen.values[rows], review.queued[rows]):
            found.update(part.tobytes())
    return found.hexdigest()


@contextmanager
def claimed(painted: object) -> Iterator[None]:
    """For as long as one message from the browser is acted on."""
    token = _claimed.set(painted)
    try:
        yield
    finally:
        _claimed.reset(token)


def was_painted(current: str) -> bool:
    return _claimed.get() == current
