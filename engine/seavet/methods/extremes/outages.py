"""Storms that passed while the instrument was down."""

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.times import HOUR_MS

_LEAST_WAIT_MS = 3 * HOUR_MS


def missed(closest_ms: Floats, measured_ms: Floats, step_ms: float) -> Mask:
    """Which closest approaches have no measurement within 3 h, or within one step if longer.

    >>> missed(np.array([2.0, 50]) * HOUR_MS, np.array([0.0, 1, 2, 99]) * HOUR_MS, HOUR_MS).tolist()
    [False, True]
    """
    wait = max(step_ms, _LEAST_WAIT_MS)
    before = np.searchsorted(measured_ms, closest_ms - wait)
    return before == np.searchsorted(measured_ms, closest_ms + wait, side="right")


def peaks_during(starts_ms: Floats, ends_ms: Floats, peaks_ms: Floats, values: Floats) -> Integers:
    """For each stretch of time, the index of the highest peak within it, or -1."""
    inside = (peaks_ms >= starts_ms[:, None]) & (peaks_ms <= ends_ms[:, None])
    return np.where(inside.any(axis=1), np.where(inside, values, -np.inf).argmax(axis=1), -1)
