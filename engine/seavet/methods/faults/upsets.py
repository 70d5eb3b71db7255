"""Faults that are too small to see alone, at the moment that an unrelated variable fails.

A sonde that is lifted out, a buoy that is knocked under or a logger that loses an instrument
upsets several variables at once.
"""

import numpy as np
from scipy import special

from seavet.core.arrays import Floats, Mask, true_runs
from seavet.methods.faults.kinds import paint
from seavet.methods.faults.profile import running

_WINDOW = 9  # so a leap lasts four values at most
_RARE = 0.99  # the quantile of departures in which leaps are measured
_NEARBY, _ROUGH = 25, 1.5  # or in this many of the large changes nearby, if that is more
_WITNESS_LEAP = 4.0
_SECONDED = 2.0
_RELATED = 0.25  # a correlation
_FEWEST = 200
_CHANCE = 1e-3
_HELD_SCORE = 2.0


def leaps(values: Floats, storm_sign: int = 0) -> Floats:
    """Each value's departure from the median around it, over the 99th percentile of those.

    It is 0 where a value is missing, and everywhere if the series is short or hardly ever moves.
    A leap the way of `storm_sign` is cut short, since a squall or a flood may have made it.
    """
    found, rows = np.zeros(len(values)), np.flatnonzero(np.isfinite(values))
    if len(rows) >= _FEWEST:
        departures = values[rows] - running(values[rows], 0.5, _WINDOW)
        if (rare := np.quantile(np.abs(departures), _RARE)) > 0:
            nearby = running(np.abs(np.diff(values[rows], prepend=values[rows[0]])), 0.8, _NEARBY)
            found[rows] = departures / np.maximum(rare, _ROUGH * nearby)
    return np.where(found * storm_sign > 1, storm_sign, found)


def leaping_together(spikes: Floats, own: Floats, witness: Floats) -> Floats:
    """The scores of `spikes`, raised where the witness leaps too.

    `own` and `witness` are two series' `leaps`. They say nothing if weather moves them together.
    """
    ours, theirs = np.sign(own), np.sign(witness)
    if abs(ours @ theirs) > _RELATED * np.count_nonzero(ours * theirs):
        return np.zeros(len(own))
    return np.minimum(_SECONDED * spikes, np.abs(witness) / _WITNESS_LEAP)


def held_in_outages(values: Floats, missing: Mask, resting: Mask) -> Floats:
    """A logger's last value, repeated while the instrument behind it is off.

    The values must hold through most of the witness's outages, far more often than by chance.
    Where they are `resting`, as in a calm, the witness may have had nothing to report.
    """
    starts, stops = true_runs(missing)
    kept = (starts > 0) & ~resting[starts]
    starts, stops = starts[kept], stops[kept]
    repeated = values[1:] == values[:-1]
    moves = np.r_[0, np.cumsum(~repeated)]
    held = moves[stops - 1] == moves[starts - 1]
    if not held.any() or held.mean() < 0.5:
        return np.zeros(len(values))
    # How often as many repeats in a row come while the witness reports.
    runs = np.diff(true_runs(repeated & ~missing[1:]), axis=0)[0]
    lengths, counts = np.unique(stops - starts, return_counts=True)
    windows = np.array([np.maximum(runs - length + 1, 0).sum() + 1 for length in lengths])
    expected = counts @ windows / max(np.count_nonzero(~missing), 1)
    if special.pdtrc(held.sum() - 1, expected) > _CHANCE:
        return np.zeros(len(values))
    return paint(len(values), starts[held], stops[held], np.full(held.sum(), _HELD_SCORE))
