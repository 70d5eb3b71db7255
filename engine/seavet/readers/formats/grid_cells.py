"""Bilinear interpolation at one place on a latitude–longitude grid, over the sea cells only."""

import numpy as np

from seavet.core.arrays import Floats, Integers

_TOLERANCE = 1e-4  # degrees; axes are often stored in single precision

Bracket = tuple[Integers, Floats]  # two positions along an axis, and their weights


def bracket_latitude(axis: Floats, latitude: float) -> Bracket | None:
    """The rows on either side, on an axis that runs either way; None outside it."""
    order = np.argsort(axis)
    return _bracket(axis[order], order, latitude)


def bracket_longitude(axis: Floats, longitude: float) -> Bracket | None:
    """The columns on either side, in any convention and across the seam of a global grid."""
    east, order = eastward(axis)
    if len(east) > 1 and east[0] + 360 - east[-1] < 1.5 * np.diff(east).max():
        east, order = np.r_[east, east[0] + 360], np.r_[order, order[0]]
    within = east[0] + (longitude - east[0] + _TOLERANCE) % 360 - _TOLERANCE
    return _bracket(east, order, within)


def eastward(axis: Floats) -> tuple[Floats, Integers]:
    """The meridians rising from the grid's western edge, and their positions on the axis.

    >>> eastward(np.array([-179.0, 179.0, 180.0]))[0].tolist()
    [179.0, 180.0, 181.0]
    """
    east, order = np.unique(axis % 360, return_index=True)
    # The western edge follows the widest gap.
    edge = int(np.argmax(np.diff(east, prepend=east[-1] - 360)))
    return np.r_[east[edge:], east[:edge] + 360], np.roll(order, -edge)


def blend(corners: Floats, weights: Floats, period: float | None = None) -> Floats:
    """The weighted mean of each row's finite corners; on the circle, if there is a period.

    >>> blend(np.array([[1.0, 3.0, np.nan, np.nan]]), np.full(4, 0.25)).tolist()
    [2.0]
    """
    wet = np.isfinite(corners)
    # A buoy exactly on a dry node still has its wet neighbours.
    shares = wet * np.maximum(weights, 1e-12)
    total = shares.sum(axis=1)
    total[total == 0] = np.nan
    values = np.where(wet, corners, 0)
    if period is None:
        return (shares * values).sum(axis=1) / total
    mean = (shares * np.exp(2j * np.pi * values / period)).sum(axis=1)
    turns = np.round(np.angle(mean) / (2 * np.pi), 12) % 1
    return np.where(np.isnan(total), np.nan, turns * period)


def _bracket(rising: Floats, order: Integers, at: float) -> Bracket | None:
    if not rising[0] - _TOLERANCE <= at <= rising[-1] + _TOLERANCE:
        return None
    if len(rising) == 1:
        return order[[0, 0]], np.array([1.0, 0.0])
    upper = int(np.searchsorted(rising, at).clip(1, len(rising) - 1))
    share = np.clip((at - rising[upper - 1]) / (rising[upper] - rising[upper - 1]), 0, 1)
    return order[[upper - 1, upper]], np.array([1 - share, share])


def span(pair: np.ndarray) -> slice:
    """The slice that holds just these two cells."""
    low, high = int(pair.min()), int(pair.max())
    return slice(low, high + 1, max(high - low, 1))


def within_span(pair: np.ndarray) -> np.ndarray:
    """Where each of the pair lies in its `span`."""
    return (pair > pair.min()).astype(int)
