"""What detectors say of their flags: each one's kind, and the long stretch that it lies in."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Integers
from seavet.detectors.base import Result

UNNAMED = "outlier"
# A fault of these kinds goes on while nothing is recorded.
LASTING = ("stuck", "offset", "drift", "twin")
# A long stretch explains flags of these kinds; one of another kind is a fault of its own.
_SHIFTS = ("offset", "drift", "twin")


@dataclass(frozen=True, eq=False)
class Labels:
    names: tuple[str, ...]  # the first is "", for no kind
    kind: np.ndarray  # for each row, an index into `names`
    stretch: Integers  # for each row, a number for its long stretch; 0 outside them


def labels_of(results: Iterable[Result], count: int) -> Labels:
    """From the columns `kind` and `stretch`, which any detector may give. The first kind counts."""
    names = {"": 0}
    kind, stretch = np.zeros(count, dtype=np.int16), np.zeros(count, dtype=np.int64)
    results = sorted(results, key=lambda result: "stretch" in result.columns)
    for result in results:
        words = result.columns.get("kind")
        if words is None or words.dtype.kind not in "OUT":
            continue
        rows = np.flatnonzero(result.flagged)
        open_ = kind[rows] == 0
        if "stretch" in result.columns and result.columns["stretch"].dtype.kind == "i":
            numbers = result.columns["stretch"][rows]
            open_ |= np.isin(list(names), _SHIFTS)[kind[rows]]
            # A hindcast that is too high for a year does not explain the hurricane that it missed.
            for other in (each for each in results if "kind" not in each.columns):
                open_ &= ~(other.flagged[rows] & (other.score[rows] * result.score[rows] < 0))
            # A sensor that is dead for a month also lies far from its reference for a month.
            own = (2 * np.bincount(numbers, open_) > np.bincount(numbers))[numbers]
            stretch[rows[open_ & own]] = numbers[open_ & own]
        rows = rows[open_]
        if len(rows):
            said = words[rows]
            begins = np.flatnonzero(np.r_[True, said[1:] != said[:-1]])
            codes = [names.setdefault(str(word or ""), len(names)) for word in said[begins]]
            kind[rows] = np.repeat(codes, np.diff(begins, append=len(rows)))
    return Labels(tuple(names), kind, stretch)
