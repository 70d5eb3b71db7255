"""What the reviewer saw: a decision is taken only on the observations that were painted.

The page tells the browser the digest of what it draws. The browser sends back, with each decision,
the digest that it had finished painting when the key was pressed.
"""

import hashlib
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from seavet.core.arrays import Integers
from seavet.review.vetting import Review

_claimed: ContextVar[object] = ContextVar("claimed", default=None)


def digest(review: Review, rows: Integers) -> str:
    """Of the dataset, these observations and their values, and the decisions on them."""
    observations = review.observations
    decided = [each.id for each in review.decisions_on(rows)]
    found = hashlib.blake2b(repr((observations.name, decided)).encode(), digest_size=8)
    for part in (rows, observations.instants[rows], observations.values[rows], review.queued[rows]):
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
