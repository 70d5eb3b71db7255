"""How far each peak moves a return value."""

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.methods.extremes.analysis import Analysis
from seavet.methods.extremes.distributions import interval_chance, survival
from seavet.methods.extremes.posterior import fit_posterior
from seavet.methods.extremes.summaries import Component, exceedance_chance, return_value

_LEVELS = 48
_MOST_CELLS = 4000
_PEAKS_AT_ONCE = 128


def peak_influence(analysis: Analysis, period: float = 50.0) -> Floats:
    """The change in the predictive return value if each peak is left out, in the order of `peaks`.

    Dividing the posterior by a peak's own likelihood removes it with no new fit. That fails for
    the peaks that bound the support (the largest and, for gev, the smallest): without them,
    parameters that had no mass become likely. These alone are refitted.

    The whole storm or year goes, so for gp the rate falls by one peak. The change is NaN where the
    remaining peaks cannot be fitted.
    """
    sample, count = analysis.posterior.sample, len(analysis.peaks)
    rate = analysis.rate * (count - 1) / count if sample.model == "gp" else analysis.rate
    chance = exceedance_chance(period, rate)
    present = analysis.return_value(period).predictive

    changes = _by_reweighting(analysis, period, chance)
    changes[np.argmax(sample.lower)] = np.nan
    if sample.model == "gev":
        changes[np.argmin(sample.upper)] = np.nan
    for peak in np.flatnonzero(np.isnan(changes)):
        try:
            rest = Component(*fit_posterior(sample.without(int(peak))).cells, rate)
        except InputError:
            continue
        changes[peak] = return_value(sample.model, [rest], period, 0.95).predictive - present
    return changes


def _by_reweighting(analysis: Analysis, period: float, chance: float) -> Floats:
    """NaN where a peak moves the return value out of the range of levels that is searched."""
    sample = analysis.posterior.sample
    cells = analysis.component.thinned(_MOST_CELLS)
    theta, mass = cells.theta, cells.mass
    shorter = max(period / 4, (period + 1 / analysis.rate) / 2 if period * analysis.rate < 8 else 0)
    periods = np.array([shorter, period, period * 4])
    low, middle, high = (analysis.return_value(each).predictive for each in periods)
    levels = np.r_[
        np.linspace(low, middle, _LEVELS // 2, endpoint=False),
        np.linspace(middle, high, _LEVELS // 2),
    ]
    survivals = survival(sample.model, levels[:, None], theta)

    def level_at(tail: Floats, chance: float) -> float:
        return float(np.interp(-np.log(chance), -np.log(tail), levels, left=np.nan, right=np.nan))

    # The present value is read off the same cells and levels, so that their errors cancel.
    present = level_at(survivals @ mass, exceedance_chance(period, analysis.rate))
    bounds, peak_bounds = np.unique(np.c_[sample.lower, sample.upper], axis=0, return_inverse=True)
    moved = []
    for first in range(0, len(bounds), _PEAKS_AT_ONCE):
        lower, upper = bounds[first : first + _PEAKS_AT_ONCE].T[..., None]
        weights = mass / np.maximum(interval_chance(sample.model, lower, upper, theta), 1e-300)
        tails = weights @ survivals.T / weights.sum(axis=1, keepdims=True)
        moved += [level_at(np.maximum(tail, 1e-300), chance) for tail in tails]
    return np.array(moved)[peak_bounds.ravel()] - present
