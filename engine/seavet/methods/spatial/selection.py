"""Quantiles of short arrays, which the test takes several times in every circle."""

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.compiled import kernel


@kernel
def ranked_pair(values: Floats, rank: int) -> tuple[float, float]:
    """The value of 0-based `rank` and the next above it (or infinity). Overwrites `values`.

    A quickselect that counts and then compacts, so that no branch depends on the data.
    """
    count, above = len(values), np.inf
    while True:
        first, middle, last = values[0], values[count // 2], values[count - 1]
        pivot = max(min(first, middle), min(max(first, middle), last))
        lower = higher = 0
        for i in range(count):
            lower += values[i] < pivot
            higher += values[i] > pivot
        kept = np.uint64(0)
        if rank < lower:
            for i in range(count):
                value = values[i]
                values[kept] = value
                kept += np.uint64(value < pivot)
            count, above = lower, pivot
        elif rank >= count - higher:
            for i in range(count):
                value = values[i]
                values[kept] = value
                kept += np.uint64(value > pivot)
            count, rank = higher, rank - (count - higher)
        elif rank + 1 < count - higher:
            return pivot, pivot
        else:
            for i in range(count):
                above = min(above, values[i] if values[i] > pivot else np.inf)
            return pivot, above


@kernel
def quantile(values: Floats, share: float, scratch: Floats) -> float:
    """The linearly interpolated quantile. `scratch` is overwritten, and may be `values`."""
    count = len(values)
    for i in range(count):
        scratch[i] = values[i]
    position = share * (count - 1)
    rank = int(position)
    low, high = ranked_pair(scratch[:count], rank)
    return low if position == rank else low + (position - rank) * (high - low)
