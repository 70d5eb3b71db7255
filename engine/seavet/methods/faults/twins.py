"""One of several like sensors that leaves the others."""

import numpy as np

from seavet.core.arrays import Floats, Integers, true_runs
from seavet.methods.faults.profile import running, wrapped

_FEWEST_SHARED = 100
_SPREADS = 5.0  # twins' median difference is this many times less than the limit
# Hours and fewest rows over which a difference must hold, and the share of the limit for it.
_SPANS = ((3.0, 5, 1.0), (14 * 24.0, 51, 1 / 3))
_EDGE_ROWS = 3


def departures(
    own: Floats,
    others: list[Floats],
    step_hours: float,
    tolerance: float,
    turn: float | None = None,
    reads_low: bool = False,
) -> tuple[Floats, Integers]:
    """How far `own` is from the nearest of `others`, in limits, and which of them that is.

    Rows that cannot be trusted are NaN. With one witness only, the sensor that moved is blamed,
    or the lower where such sensors fail by reading low.
    """
    count = len(own)
    scores, nearest = np.zeros(count), np.zeros(count, dtype=np.int64)
    pairs = {
        index: apart
        for index, other in enumerate(others)
        if (apart := _apart(own, other, tolerance, turn, reads_low)) is not None
    }
    if not pairs:
        return scores, nearest
    table = np.stack(list(pairs.values()))
    rows = np.flatnonzero(np.isfinite(table).any(axis=0))
    closest = np.nanargmin(np.abs(table[:, rows]), axis=0)
    nearest[rows] = np.array(list(pairs))[closest]
    apart, witnesses = table[closest, rows], np.isfinite(table[:, rows]).sum(axis=0)
    for hours, fewest, share in _SPANS:
        window = max(round(hours / step_hours), fewest) | 1
        if len(rows) < 3 * window:
            continue
        size = np.abs(running(apart, 0.5, window)) / share
        for start, stop in zip(*true_runs(size > 0.6), strict=True):
            first, last = rows[start], rows[stop - 1]
            score = np.quantile(size[start:stop], 0.75)
            if score < 0.8 or stop - start < window / 2:
                continue
            other = others[np.bincount(nearest[rows[start:stop]]).argmax()]
            outvoted = np.median(witnesses[start:stop]) > 1
            lower = np.median(apart[start:stop]) < 0
            if outvoted or _moved(
                own, other, rows, start, stop, turn, lower if reads_low else None
            ):
                scores[first : last + 1] = np.maximum(scores[first : last + 1], score)
    return scores, nearest


def _apart(
    own: Floats, other: Floats, tolerance: float, turn: float | None, scaled: bool
) -> Floats | None:
    """The difference from its usual value, in limits; None if the two do not track each other."""
    shared = np.isfinite(own) & np.isfinite(other)
    if shared.sum() < _FEWEST_SHARED:
        return None
    if scaled and (moving := shared & (other > 0)).any():  # wind grows with height
        other = other * np.median(own[moving] / other[moving])
    difference = wrapped(own - other, turn)
    difference = wrapped(difference - np.median(difference[shared]), turn)
    spread = float(np.median(np.abs(difference[shared])))
    variation = np.median(np.abs(wrapped(own[shared] - np.median(own[shared]), turn)))
    limit = tolerance or variation / 2
    # Neighbouring stations, or swell beside the whole sea, agree too loosely to be twins.
    return difference / limit if _SPREADS * spread < min(limit, 2 * variation) else None


def _moved(
    own: Floats,
    other: Floats,
    rows: Integers,
    start: int,
    stop: int,
    turn: float | None,
    lower: bool | None,
) -> bool:
    """Whether it was `own` that moved, at the ends of a stretch or else over the whole of it."""

    def shift(values: Floats, inside: Integers, outside: Integers) -> float:
        about = values[inside[0]]
        within, without = (wrapped(values[at] - about, turn) for at in (inside, outside))
        return float(np.nanmedian(within) - np.nanmedian(without))

    inside, length = rows[start:stop], stop - start
    around = np.r_[rows[max(start - length, 0) : start], rows[stop : stop + length]]
    known = np.isfinite(other)
    if not known[inside].any() or not known[around].any():
        return False
    difference, shared = wrapped(own - other, turn), rows[known[rows]]
    size = abs(shift(difference, inside[known[inside]], shared[:: len(shared) // 1000 + 1]))
    ours = theirs = 0.0
    for row in (start, stop):
        # The step may lie a few rows from where the running median crossed its limit.
        near = rows[max(row - 4 * _EDGE_ROWS, 0) : row + 4 * _EDGE_ROWS]
        mine, yours = (wrapped(np.diff(each[near[known[near]]]), turn) for each in (own, other))
        if len(mine) and np.abs(mine - yours).max() > 0.6 * size:
            at = np.abs(mine - yours).argmax()
            ours, theirs = ours + abs(mine[at]), theirs + abs(yours[at])
    if max(ours, theirs) > 3 * min(ours, theirs):
        return ours > theirs
    if lower is not None:
        return bool(lower)
    return abs(shift(own, inside, around)) >= abs(shift(other, inside, around))
