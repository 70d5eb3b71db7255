"""Sign-offs: a reviewer's word that a station is vetted up to a time.

Like a decision, a sign-off is stored with the values that it covered. A value that has changed
since, or that came later, is not signed off.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np

from seavet.core.arrays import Integers
from seavet.review.decisions import Decision, Keyed, Marks, same_values


@dataclass(frozen=True, eq=False)
class SignOff:
    """`id` and `signed_at` are given when it is stored."""

    station: str
    until: int  # an instant
    reviewer: str
    marks: tuple[Marks, ...]
    open_events: int = 0  # that it was forced past
    id: int = 0
    signed_at: str = ""

    @property
    def count(self) -> int:
        return sum(len(marks.instants) for marks in self.marks)


class Log(tuple[Decision, ...]):
    """A workspace's decisions, oldest first, with the sign-offs in force beside them."""

    signoffs: tuple[SignOff, ...]

    def __new__(cls, decisions: Iterable[Decision] = (), signoffs: Iterable[SignOff] = ()) -> Self:
        log = super().__new__(cls, decisions)
        log.signoffs = tuple(signoffs)
        return log


def signed_rows(signoffs: Sequence[SignOff], observations: Keyed) -> Integers:
    """For each observation, the latest of `signoffs` that covered its present value, or -1."""
    signed = np.full(len(observations.values), -1)
    for index, signoff in enumerate(signoffs):
        for marks in signoff.marks:
            span = observations.station_slices.get(marks.station)
            if span is None or marks.variable != observations.variable:
                continue
            known = observations.instants[span]
            rows = np.minimum(np.searchsorted(known, marks.instants), len(known) - 1) + span.start
            same = same_values(observations.values[rows], marks.values)
            signed[rows[same & (observations.instants[rows] == marks.instants)]] = index
    return signed
