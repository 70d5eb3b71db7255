"""The kinds of fault, and the stretches of rows in which the checks report them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from seavet.core.arrays import Floats

# Where several checks flag a row, the first of these names it.
KINDS = (
    "range", "icing", "stuck", "offset", "drift", "noise", "spike", "inconsistent", "twin", "upset",
)  # fmt: skip
# Jumps are paired from this score up. A lower threshold adds lone spikes, but no more excursions.
WEAKEST = 0.6


def paint(count: int, starts: ArrayLike, stops: ArrayLike, scores: ArrayLike) -> Floats:
    """For each of `count` rows, the highest score of the stretches that hold it, or 0.

    >>> paint(5, [0, 1], [3, 2], [1.0, 4.0]).tolist()
    [1.0, 4.0, 1.0, 0.0, 0.0]
    """
    first = np.asarray(starts, dtype=np.int64)
    lengths = np.asarray(stops, dtype=np.int64) - first
    rows = np.arange(lengths.sum()) + np.repeat(first - (np.cumsum(lengths) - lengths), lengths)
    painted = np.zeros(count)
    np.maximum.at(painted, rows, np.repeat(np.asarray(scores, dtype=float), lengths))
    return painted


def paint_each(count: int, found: list[tuple[int, int, float]]) -> Floats:
    """The same, from a list of (start, stop, score)."""
    return paint(count, *zip(*found, strict=True)) if found else np.zeros(count)


@dataclass(frozen=True)
class Habits:
    """What the checks need to know of a quantity, in the series' own unit."""

    jolt: float = 0.0  # a jump no larger than this is never a fault
    squally: bool = False  # weather makes jumps of that size out of a smooth course
    turn: float | None = None  # a full circle, for a direction
    proportional: bool = False  # its scatter grows with its level
    tidal: bool | None = False  # None where that is not known
    storm_sign: int = 0  # the way that a storm or a flood drives it, often at a stroke
    faint: float | None = None  # the height of a calm, for a sea state
    shortest_hold: float = 0.0  # hours for which any value may stay the same
    rest: tuple[float, float] | None = None  # the values at which weather can hold it still
    rest_hours: float = np.inf  # and for how long
