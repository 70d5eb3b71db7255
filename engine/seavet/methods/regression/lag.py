"""The shift in time at which two series agree best: a wrong time zone shows here."""

from dataclasses import dataclass

import numpy as np
from scipy.special import stdtrit

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.times import DAY_MS, HOUR_MS
from seavet.methods.regression.common import even_sample, median, robust_scale

_MAX_HOURS = 14  # the furthest time zone
_SLACK_MS = 300_000  # for loggers whose clocks wander
_SEARCH_ROWS = 2000
_CHECK_ROWS = 60_000
_MIN_PAIRS = 48
_CHANCE = 5e-4  # of a warning where the true lag is half an hour; with none it is far less
_BLOCK_MS = 4 * DAY_MS  # a hindcast's error of timing lasts as long as a storm
_BLOCKS = (12, 200)  # the fewest and the most


@dataclass(frozen=True)
class Lag:
    hours: int  # positive where the values come later than the reference
    correlation: float
    gain: float  # over the correlation as the times stand
    share: float  # the mean over blocks of time of (S₀ − S_lag)/(S₀ + S_lag)
    t: float  # Student's, for that mean
    blocks: int

    @property
    def clear(self) -> bool:
        critical = -stdtrit(self.blocks - 1, _CHANCE)
        return bool(self.t > critical and self.gain > 0 and self.correlation > 0.5)


def best_lag(instants: Integers, x: Floats, y: Floats, usable: Mask) -> Lag | None:
    """The whole hours by which y trails x, if that fits better than none by more than chance.

    Neighbouring hours are alike, so lags are judged on blocks of four days or more. With S the
    scatter of y − x in a block, the lag is the one with the highest mean (S₀ − S_lag)/(S₀ + S_lag),
    and that mean must pass Student's t at 0.0005.
    `instants` are sorted milliseconds. Values far from the rest, such as fill values, are ignored.

    >>> hours = np.arange(2000)
    >>> noise = np.random.default_rng(0).normal(0, 0.1, 2000)
    >>> x, y = np.sin(hours / 15), np.sin((hours - 3) / 15) + noise
    >>> best_lag(hours * HOUR_MS, x, y, np.ones(2000, dtype=bool)).hours
    3
    """
    rows = np.flatnonzero(usable & np.isfinite(x) & np.isfinite(y))
    if len(rows) < _MIN_PAIRS:
        return None
    few = rows[even_sample(len(rows), _SEARCH_ROWS)]
    x = np.where(_ordinary(x, x[few]), x, np.nan)
    rows = rows[(_ordinary(y, y[few]) & ~np.isnan(x))[rows]]

    def best_of(shifts: range, size: int) -> Lag | None:
        sample = rows[even_sample(len(rows), size)]
        lags = [_compare(instants, x, y, sample, hours) for hours in shifts if hours]
        return max(filter(None, lags), key=lambda lag: lag.share, default=None)

    # A few rows find the neighbourhood. One hour changes so little that it takes many to show.
    rough = best_of(range(-_MAX_HOURS, _MAX_HOURS + 1), _SEARCH_ROWS)
    if rough is None or rough.t < -3:
        return None
    best = best_of(range(rough.hours - 1, rough.hours + 2), _CHECK_ROWS)
    return best if best and best.clear else None


def _compare(instants: Integers, x: Floats, y: Floats, rows: Integers, hours: int) -> Lag | None:
    """Both correlations come from the same rows, so that gaps favour neither."""
    wanted = instants[rows] - hours * HOUR_MS
    found = _nearest(instants, rows, wanted)
    both = (np.abs(instants[found] - wanted) <= _SLACK_MS) & ~np.isnan(x[found])
    if np.count_nonzero(both) < max(_MIN_PAIRS, len(rows) // 2):
        return None
    rows = rows[both]
    series = np.array([y[rows], x[found[both]], x[rows]])
    series -= series.mean(axis=1, keepdims=True)
    spread = series.std(axis=1, keepdims=True)
    if not spread.all():
        return None
    value, moved, unmoved = series / spread
    blocks = int(np.clip((instants[rows[-1]] - instants[rows[0]]) // _BLOCK_MS, *_BLOCKS))
    starts = np.arange(blocks) * len(rows) // blocks
    errors, counts = value - np.array([unmoved, moved]), np.diff(starts, append=len(rows))
    sums, squares = (np.add.reduceat(each, starts, axis=1) for each in (errors, errors * errors))
    before, after = squares - sums**2 / counts
    shares = (before - after) / np.maximum(before + after, 1e-12)
    t = float(shares.mean() * np.sqrt(blocks) / max(shares.std(ddof=1), 1e-12))
    correlation = float(value @ moved) / len(rows)
    gain = correlation - float(value @ unmoved) / len(rows)
    return Lag(hours, correlation, gain, float(shares.mean()), t, blocks)


def _nearest(instants: Integers, rows: Integers, wanted: Integers) -> Integers:
    """The rows at the wanted times. Most lie as many rows away as the middle one does."""
    middle = len(rows) // 2
    offset = np.searchsorted(instants, wanted[middle] - _SLACK_MS) - rows[middle]
    found = (rows + offset).clip(0, len(instants) - 1)
    astray = np.flatnonzero(instants[found] != wanted)
    found[astray] = np.searchsorted(instants, wanted[astray] - _SLACK_MS)
    return np.minimum(found, len(instants) - 1)


def _ordinary(values: Floats, sample: Floats) -> Mask:
    middle = median(sample)
    return np.abs(values - middle) <= 8 * robust_scale(sample - middle)
