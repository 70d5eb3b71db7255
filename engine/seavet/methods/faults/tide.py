"""The tide in a record of water level, by least squares on its main constituents."""

from itertools import pairwise

import numpy as np

from seavet.core.arrays import Floats

# Degrees per hour: Q1, O1, K1, J1, 2N2, N2, M2, L2, S2, MK3, MN4, M4, MS4, M6, 2MS6 and M8.
_SPEEDS = np.radians(
    [13.3986609, 13.9430356, 15.0410686, 15.5854433, 27.8953548, 28.4397295, 28.9841042,
     29.5284789, 30.0, 44.0251729, 57.4238337, 57.9682084, 58.9841042, 86.9523127, 87.9682084,
     115.9364166]
)  # fmt: skip
# A fit of its own for each two months follows the seasons and the nodal cycle without tables.
_PIECE_HOURS = 60 * 24.0
_LAG_HOURS, _LONGEST_LAG_HOURS = 0.9, 3.5
_FITTED_ROWS = 1000
_ROUNDS = 4
_LEAST_EXPLAINED = 0.5


def tidal_changes(hours: Floats, levels: Floats) -> Floats:
    """The tide's part in each change from one level to the next; 0 where there is no tide.

    The changes are fitted, not the levels, and with weights 1 / |residual|, so that neither a
    surge, a spike nor a shifted datum bends the fit.

    >>> hours = np.arange(500.0)
    >>> levels = 2 * np.cos(2 * np.pi * hours / 12.4206)
    >>> bool(np.abs(np.diff(levels) - tidal_changes(hours, levels)).max() < 0.01)
    True
    """
    tide = np.zeros(len(levels) - 1)
    height = 0.0  # of the tide, where the last piece ended
    breaks = np.flatnonzero(np.diff(hours) > _PIECE_HOURS / 4) + 1
    for first, stop in zip(np.r_[0, breaks], np.r_[breaks, len(hours)], strict=True):
        pieces = max(1, round((hours[stop - 1] - hours[first]) / _PIECE_HOURS))
        edges = np.searchsorted(hours, np.linspace(hours[first], hours[stop - 1], pieces + 1))
        for start, end in pairwise(edges):
            heights = _fit(hours[start : end + 1] - hours[start], levels[start : end + 1])
            tide[start:end] = np.diff(heights)
            if start == first > 0:
                tide[start - 1] = heights[0] - height
            height = heights[-1]
    return tide


def _fit(hours: Floats, levels: Floats) -> Floats:
    """The height of the tide at each time."""
    # Over an hour the tide outgrows the noise, which it may not from one value to the next.
    later = np.minimum(np.searchsorted(hours, hours + _LAG_HOURS), len(hours) - 1)
    lags = hours[later] - hours
    near = np.flatnonzero((lags >= _LAG_HOURS) & (lags <= _LONGEST_LAG_HOURS))
    if len(near) < 8 * len(_SPEEDS):
        return np.zeros(len(hours))
    rows = near[:: -(-len(near) // _FITTED_ROWS)]
    design, observed = (
        _waves(hours[later[rows]]) - _waves(hours[rows]),
        levels[later[rows]] - levels[rows],
    )
    usual = np.abs(observed).mean()
    if usual == 0:
        return np.zeros(len(hours))
    residuals = observed
    for _ in range(_ROUNDS):
        weighted = design.T / np.maximum(
            np.abs(residuals), np.median(np.abs(residuals)) + usual / 1e3
        )
        normal = weighted @ design
        # A short record cannot tell near constituents apart; the ridge shares the tide among them.
        ridge = 1e-5 * np.trace(normal) / len(normal) * np.eye(len(normal))
        amplitudes = np.linalg.solve(normal + ridge, weighted @ observed)
        residuals = observed - design @ amplitudes
    if np.median(np.abs(residuals)) >= (1 - _LEAST_EXPLAINED) * np.median(np.abs(observed)):
        return np.zeros(len(hours))
    parts = np.array_split(hours, len(hours) // _FITTED_ROWS + 1)
    return np.concatenate([_waves(part) @ amplitudes for part in parts])


def _waves(hours: Floats) -> Floats:
    angles = (hours[:, None] * _SPEEDS).astype(
        np.float32
    )  # several times as fast, and exact enough
    return np.hstack([np.cos(angles), np.sin(angles)], dtype=float)
