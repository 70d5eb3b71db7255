"""The usual level of a daily series through the year, and the noise about it."""

import numpy as np
from scipy.ndimage import median_filter

from seavet.core.arrays import Floats, Integers, Mask
from seavet.methods.regression.common import robust_scale

YEAR_DAYS = 365.25
_BLOCKS = (1, 3, 7, 14, 28)  # days
_FEWEST_BLOCKS = 10


class Season:
    """A mean and two annual harmonics, fitted to the `known` days by ridge regression.

    `swing` is the size that the annual harmonic is expected to have. It matters only where the
    days are too few to show the season, and there it keeps the curve from running wild.
    """

    def __init__(self, days: Integers, known: Mask, noise: float, swing: float) -> None:
        angle = 2 * np.pi * days / YEAR_DAYS
        waves = [wave(order * angle) for order in (1, 2) for wave in (np.cos, np.sin)]
        self.design, self.known = np.column_stack([np.ones(len(days)), *waves]), known
        penalty = np.diag(noise / swing * np.array([0, 1, 1, 4, 4])) ** 2
        rows = self.design[known]
        self._root = np.linalg.cholesky(np.linalg.inv(rows.T @ rows + penalty))

    @property
    def basis(self) -> Floats:
        """Columns Q such that the fit to values v of the known days is Q Qᵀ v."""
        return self.design @ self._root

    def level(self, values: Floats) -> Floats:
        """The fit to the known days' values, on every day."""
        basis = self.basis
        return basis @ (basis[self.known].T @ values[self.known])


def long_run_noise(values: Floats) -> float:
    """The σ for which a mean of n successive values has the standard error σ/√n.

    It comes from the differences between neighbouring blocks, so it allows for autocorrelation
    up to a month, and a few steps do not raise it.
    """
    sums, scales = np.r_[0, np.cumsum(values)], [0.0]
    for block in _BLOCKS:
        if block == 1 or len(values) >= _FEWEST_BLOCKS * block:
            totals = sums[block:] - sums[:-block]
            scales.append(robust_scale(totals[block:] - totals[:-block]) / np.sqrt(2 * block))
    return float(max(scales))


def running_median(values: Floats, reach: int) -> Floats:
    """Over `reach` values either side. The first and last whole windows stand for the ends."""
    return np.pad(median_filter(values, 2 * reach + 1)[reach:-reach], reach, mode="edge")


def without_excursions(values: Floats, shortest: int) -> Floats:
    """Departures of under `shortest` values, such as a storm's, cut to 3 standard deviations."""
    level = running_median(values, shortest - 1)
    reach = 3 * robust_scale(values - level)
    return np.clip(values, level - reach, level + reach)
