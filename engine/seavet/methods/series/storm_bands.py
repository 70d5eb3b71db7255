"""Widen the band of a filled value in a storm, by as much as the record's own storms call for.

A model has one σ, estimated without the gusts and fronts that it calls outliers. So known values
are hidden and filled again, and the band is stretched until it holds 95% of the stormy ones.
"""

from dataclasses import replace

import numpy as np
from scipy.ndimage import uniform_filter1d

from seavet.core.arrays import Floats
from seavet.methods.series.gaps import Estimate, Filler
from seavet.methods.series.stretches import BAND

HIDDEN, CYCLE = 6, 17  # steps hidden in each cycle, which no day or year divides
# Quantiles of storminess: no band below the first is touched, and the rest bound the classes.
ORDINARY, CLASSES = 0.7, (0.8, 0.9, 0.97)
FEWEST = 120  # hidden values, for the 95th percentile of a class


def fill_widened(filler: Filler, method: str, station: int, storm_sign: int) -> Estimate:
    """`filler.fill`, with a standard deviation that grows on the stormy side of the record."""
    estimate, deviation = filler.fill(method, station)
    truth = filler.panel[:, station]
    hidden = ~np.isnan(truth) & (np.arange(len(truth)) % CYCLE < HIDDEN)
    if hidden.sum() * (1 - CLASSES[0]) < FEWEST or 2 * hidden.sum() > np.isfinite(truth).sum():
        return estimate, deviation
    stations = np.r_[station, filler.predictors(station)]
    panel = filler.panel[:, stations]
    panel[hidden, 0] = np.nan
    trial = replace(filler, panel=panel, models=[filler.models[each] for each in stations])
    guess, spread = trial.fill(method, 0)
    with np.errstate(invalid="ignore", divide="ignore"):
        misses = np.nan_to_num(np.abs(guess - truth) / (BAND * spread), posinf=0.0)[hidden]
    levels, factors = _factors(_storminess(guess, storm_sign)[hidden], misses)
    return estimate, deviation * np.interp(_storminess(estimate, storm_sign), levels, factors)


def _storminess(completed: Floats, storm_sign: int) -> Floats:
    """The level nearby: at a gap's edge what was observed, and deep in it the estimate."""
    return uniform_filter1d(storm_sign * completed, 2 * HIDDEN + 1)


def _factors(storminess: Floats, misses: Floats) -> tuple[list[float], list[float]]:
    order, count = np.argsort(storminess, kind="stable"), len(misses)
    starts = [int(share * count) for share in CLASSES]
    # From the top down, a class that is too small joins the one below it.
    edges = [count]
    for start in reversed(starts):
        if edges[0] - start >= FEWEST:
            edges.insert(0, start)
    levels, factors = [float(storminess[order[int(ORDINARY * count)]])], [1.0]
    for rows in np.split(order, edges)[1:-1]:
        levels.append(float(np.median(storminess[rows])))
        factors.append(max(float(np.quantile(misses[rows], 0.95)), 1.0))
    return levels, factors
