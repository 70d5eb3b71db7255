"""Wave periods beside wave heights: the period of a design wave, and how often each pair occurs."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from seavet.core.arrays import Floats
from seavet.core.errors import InputError

_FEWEST_PEAKS = 5
# Waves of one steepness have T ∝ √H. A few peaks say little of the power, so it starts there.
_POWER, _POWER_SD = 0.5, 0.15
_MOST_BINS = 20


@dataclass(frozen=True)
class PeriodLaw:
    """T = `factor` · H^`power` at the storm peaks, whose logarithms scatter by `scatter`."""

    factor: float
    power: float
    scatter: float
    peaks: int

    def at(self, height: float) -> tuple[float, float, float]:
        """The median period at this height, and the range that holds 90% of storms."""
        median = self.factor * height**self.power
        reach = float(np.exp(stdtrit(self.peaks - 2, 0.95) * self.scatter))
        return median, median / reach, median * reach


@dataclass(frozen=True, eq=False)
class Occurrence:
    """`percent` has a row for each bin of height and a column for each of period."""

    height_edges: Floats
    period_edges: Floats
    percent: Floats


def fit_period_law(heights: Floats, periods: Floats) -> PeriodLaw:
    """Least squares on the logarithms, with a normal prior on the power.

    >>> heights = np.linspace(4, 9, 30)
    >>> round(fit_period_law(heights, 4.2 * heights**0.5).at(16.0)[0], 2)
    16.8
    """
    known = (heights > 0) & (periods > 0)
    if known.sum() < _FEWEST_PEAKS:
        raise InputError(f"Fewer than {_FEWEST_PEAKS} of the storm peaks have a period.")
    x, y = np.log(heights[known]), np.log(periods[known])
    dx, dy = x - x.mean(), y - y.mean()
    weight = np.var(dy - _POWER * dx) / _POWER_SD**2 + 1e-12
    power = max(float((dx @ dy + weight * _POWER) / (dx @ dx + weight)), 0.0)
    scatter = float(np.std(dy - power * dx, ddof=2))
    return PeriodLaw(float(np.exp(y.mean() - power * x.mean())), power, scatter, len(x))


def occurrence(heights: Floats, periods: Floats, weights: Floats | None = None) -> Occurrence:
    """The share of the time in each bin. A bin holds its lower edges, and not its upper ones."""
    known = (heights >= 0) & (periods > 0)
    if not known.any():
        raise InputError("No height has a period.")
    edges = _round_edges(heights[known]), _round_edges(periods[known])
    time = None if weights is None else weights[known]
    counts = np.histogram2d(heights[known], periods[known], edges, weights=time)[0]
    return Occurrence(*edges, 100 * counts / counts.sum())


def _round_edges(values: Floats) -> Floats:
    least = (float(np.ptp(values)) or 1.0) / _MOST_BINS
    steps = 10.0 ** np.floor(np.log10(least)) * np.array([1, 2, 5, 10])
    step = steps[steps >= least][0]
    return (np.arange(values.min() // step, values.max() // step + 2) * step).round(10)
