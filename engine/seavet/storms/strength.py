"""A storm's strength in words, on the Saffir–Simpson scale."""

import numpy as np
from numpy.typing import ArrayLike

from seavet.core.arrays import Integers

# Weakest first. A strength class is a position in this tuple.
STRENGTHS = (
    "unknown strength",
    "low or disturbance",
    "extratropical storm",
    "tropical depression",
    "tropical storm",
    "category 1 hurricane",
    "category 2 hurricane",
    "category 3 hurricane",
    "category 4 hurricane",
    "category 5 hurricane",
)
_UNKNOWN, _LOW, _EXTRATROPICAL, _DEPRESSION = range(4)
_LOWER_LIMITS_KT = (34, 64, 83, 96, 113, 137)


def strength_class(wind_kt: ArrayLike, status: ArrayLike = "") -> Integers:
    """The position in STRENGTHS, from the sustained wind and a HURDAT2 or IBTrACS status.

    The status only sets apart what is no tropical cyclone. Subtropical ones go by their wind.

    >>> strength_class([33, 34, 140, 80, np.nan], ["TD", "TS", "HU", "EX", ""]).tolist()
    [3, 4, 9, 2, 0]
    """
    wind, codes = np.rint(np.asarray(wind_kt, dtype=float)), np.asarray(status, dtype=str)
    return np.select(
        [
            np.isin(codes, ("EX", "ET", "PT")),  # PT is post-tropical
            np.isin(codes, ("LO", "WV", "DB", "DS", "MD")),
            np.isfinite(wind),
            np.isin(codes, ("TD", "SD")),
        ],
        [
            _EXTRATROPICAL,
            _LOW,
            _DEPRESSION + np.searchsorted(_LOWER_LIMITS_KT, wind, side="right"),
            _DEPRESSION,
        ],
        _UNKNOWN,
    )


def strength_labels(wind_kt: ArrayLike, status: ArrayLike = "") -> list[str]:
    """The same in words.

    >>> strength_labels([95])
    ['category 2 hurricane']
    """
    return [STRENGTHS[each] for each in np.atleast_1d(strength_class(wind_kt, status))]
