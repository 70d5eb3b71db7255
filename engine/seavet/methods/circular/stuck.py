"""A vane that has stopped turning. Row deletion cannot see it: each row hides the others."""

import math

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask, find_runs, run_lengths

SHORTEST_RUN = 6


def stuck_lengths(
    degrees: Floats, limit: int | None = None, calm: Mask | None = None
) -> tuple[Integers, int]:
    """The length of the stuck run that each direction is in (else 0), and the limit applied.

    A run is at least `limit` equal readings in a row; NaN does not break it. A sound vane rests
    in a `calm`, so those rows make no run, but belong to one that they continue.

    >>> stuck_lengths(np.array([5.0, 0.0, 360.0, np.nan, 0.0, 9.0]), limit=3)[0].tolist()
    [0, 3, 3, 0, 3, 0]
    """
    readings, known = np.round(degrees, 6) % 360, np.isfinite(degrees)
    resting = np.flatnonzero(known & calm) if calm is not None else np.zeros(0, dtype=np.int64)
    known[resting] = False
    runs = run_lengths(readings[known])
    limit = _limit(runs) if limit is None else limit
    lengths = np.zeros(len(degrees), dtype=np.int64)
    lengths[known] = np.where(runs >= limit, runs, 0)
    if len(resting):
        rows = np.flatnonzero(np.isfinite(degrees))
        starts, sizes = find_runs(readings[rows])
        longest = np.maximum.reduceat(lengths[rows], starts)
        lengths[rows] = np.repeat(longest, sizes)
    return lengths, limit


def _limit(runs: Integers) -> int:
    """Twice the run that chance gives once in 100 such records, since steady winds persist.

    Compass points repeat far more often than tenths of a degree. The chance of a repeat is
    counted by run, not by row, so that one long fault does not raise it.
    """
    repeats, total = float(np.sum(1 / runs[runs > 1])), float(np.sum(1 / runs))
    if not repeats:
        return SHORTEST_RUN
    chance = min(repeats / (total + 2), 0.8)
    return max(SHORTEST_RUN, math.ceil(2 * math.log(0.01 / total) / math.log(chance)))
