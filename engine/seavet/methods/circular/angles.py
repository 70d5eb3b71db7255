"""Arithmetic on the circle."""

import numpy as np

from seavet.core.arrays import Floats

TURN = 2 * np.pi


def wrap(angles: Floats, turn: float = TURN) -> Floats:
    """The same angles, within half a turn of zero.

    >>> wrap(np.array([1.0 - 359.0, 360.0, 190.0]), 360).tolist()
    [2.0, 0.0, -170.0]
    """
    return angles - turn * np.rint(angles / turn)


def looks_like_radians(angles: Floats) -> bool:
    """Judged by the distinct values, so that neither a stuck vane nor a code such as 999 decides.

    >>> looks_like_radians(np.array([0.1, 3.0, 6.2, 999.0]))
    True
    >>> looks_like_radians(np.array([0.0, 0.0, 0.0, 40.0, 50.0]))
    False
    """
    distinct = np.unique(np.abs(angles[np.abs(angles) <= 360]))
    return bool(len(distinct) and np.mean(distinct <= TURN + 0.01) > 0.9)
