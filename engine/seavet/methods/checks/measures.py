"""What each check measures. Values are finite and in order of time; NaN means "cannot tell".

`turn` is a full circle in the values' unit where they are directions, and otherwise None.
"""

import numpy as np

from seavet.core.arrays import Floats, Integers, find_runs
from seavet.core.compiled import kernel
from seavet.methods.circular.angles import wrap


def range_excess(values: Floats, low: float, high: float) -> Floats:
    """How far each value lies outside the range: max(low − x, x − high, 0).

    >>> range_excess(np.array([-1.0, 2.0, 7.0]), 0, 5).tolist()
    [1.0, 0.0, 2.0]
    """
    return np.maximum(np.maximum(low - values, values - high), 0)


def changes(values: Floats, turn: float | None = None) -> Floats:
    """From each value to the next, by the shorter way round."""
    return _shortest(np.diff(values), turn)


def spikes(values: Floats, method: str = "differential", turn: float | None = None) -> Floats:
    """How far each value stands out from its two neighbours.

    "average" measures from their mean, which also blames each neighbour for half of a spike.
    "differential" measures from the nearer one, and is 0 for a value that lies between them.
    These are the two spike tests of [IoosQc]:

        average       |xᵢ − (xᵢ₋₁ + xᵢ₊₁) / 2|
        differential  min(|xᵢ − xᵢ₋₁|, |xᵢ₊₁ − xᵢ|) where the two changes differ in sign

    >>> spikes(np.array([1.0, 1.0, 9.0, 2.0, 3.0])).tolist()
    [nan, 0.0, 7.0, 1.0, nan]
    """
    steps = changes(values, turn)
    into, out = steps[:-1], steps[1:]
    across = _shortest(into + out, turn)
    size = np.full(len(values), np.nan)
    if method == "average":
        size[1:-1] = np.abs(_shortest(into - across / 2, turn))
    else:
        between = (into * out >= 0) & (across == into + out)
        size[1:-1] = np.where(between, 0, np.minimum(np.abs(into), np.abs(out)))
    return size


def rates(values: Floats, elapsed: Floats, turn: float | None = None) -> Floats:
    """The size of the change since the last value, over the time `elapsed` between the two."""
    return np.r_[np.nan, np.abs(changes(values, turn)) / elapsed][: len(values)]


def flat_durations(
    values: Floats, times: Floats, tolerance: float = 0.0, turn: float | None = None
) -> Floats:
    """The length in time of the longest stretch about each value that stays within `tolerance`.

    >>> flat_durations(np.array([1.0, 2.0, 2.0, 2.0, 5.0]), np.arange(5.0)).tolist()
    [0.0, 2.0, 2.0, 2.0, 0.0]
    """
    if turn is not None and len(values):
        values = np.r_[0, np.cumsum(changes(values, turn))]
    if tolerance > 0:
        starts = _stretch_starts(np.array(values), float(tolerance))
        return _longest_stretches(starts, np.array(times))
    starts, lengths = find_runs(values)
    return np.repeat(times[starts + lengths - 1] - times[starts], lengths)


def flat_rows(values: Floats, tolerance: float) -> Floats:
    """How many rows, ending at each, span less than `tolerance`. Missing values count as rows.

    >>> flat_rows(np.array([1.0, 2.0, np.nan, 2.0, 5.0]), 0.5).tolist()
    [1.0, 1.0, nan, 3.0, 1.0]
    """
    rows = np.flatnonzero(np.isfinite(values))
    counts = np.full(len(values), np.nan)
    counts[rows] = 0
    if tolerance > 0:
        starts = _stretch_starts(values[rows], float(np.nextafter(tolerance, 0)))
        counts[rows] = rows - np.r_[-1, rows][starts]
    return counts


def _shortest(change: Floats, turn: float | None) -> Floats:
    return change if turn is None else wrap(change, turn)


@kernel
def _stretch_starts(values: Floats, tolerance: float) -> Integers:
    """Of the longest stretch that ends at each row. Monotonic queues keep the time linear."""
    count = len(values)
    starts = np.empty(count, np.int64)
    highs, lows = np.empty(count, np.int64), np.empty(count, np.int64)
    start = high_head = high_tail = low_head = low_tail = 0
    for row in range(count):
        while high_tail > high_head and values[highs[high_tail - 1]] <= values[row]:
            high_tail -= 1
        while low_tail > low_head and values[lows[low_tail - 1]] >= values[row]:
            low_tail -= 1
        highs[high_tail] = lows[low_tail] = row
        high_tail += 1
        low_tail += 1
        while values[highs[high_head]] - values[lows[low_head]] > tolerance:
            start += 1
            high_head += highs[high_head] < start
            low_head += lows[low_head] < start
        starts[row] = start
    return starts


@kernel
def _longest_stretches(starts: Integers, times: Floats) -> Floats:
    count = len(starts)
    longest, ends = np.empty(count), np.empty(count, np.int64)
    head = tail = 0
    for row in range(count - 1, -1, -1):
        longest[row] = times[row] - times[starts[row]]
        while tail > head and times[ends[tail - 1]] - times[starts[ends[tail - 1]]] <= longest[row]:
            tail -= 1
        ends[tail] = row
        tail += 1
        while starts[ends[head]] > row:
            head += 1
        longest[row] = times[ends[head]] - times[starts[ends[head]]]
    return longest
