"""Bursts of noise: values that scatter from one to the next far more than the series does."""

import numpy as np
from scipy import ndimage

from seavet.core.arrays import Floats, Mask, true_runs
from seavet.methods.faults.kinds import paint_each
from seavet.methods.faults.profile import Profile, running

_WINDOW = 25
_ZIGZAG = 0.52
_NOISIER = 4.0  # times the scatter of the series' rough days


def noisiness(profile: Profile, least_jump: float, spikes: Mask) -> Floats:
    """Stretches that zigzag far more than is usual. Weather that moves fast does not zigzag.

    Where the values between `spikes` are quiet, they are good, and the stretch is no noise.
    """
    count = len(profile)
    if count < 8 * _WINDOW:
        return np.zeros(count)
    changes = profile.changes
    bends = np.abs(np.diff(changes, prepend=changes[0], append=changes[-1]))
    scatter = running(bends, 0.5, _WINDOW)
    moves = np.abs(changes[changes != 0])
    if not len(moves):
        return np.zeros(count)
    usual = max(np.quantile(scatter, 0.75), 2 * np.quantile(moves, 0.1))
    starts, stops = true_runs(ndimage.maximum_filter1d(scatter, 5) > _NOISIER / 2 * usual)
    found = []
    for start, stop in zip(starts.tolist(), stops.tolist(), strict=True):
        start, stop = _ends(bends, start, stop, usual)
        if stop - start < _WINDOW * 0.75:
            continue
        inside = changes[start : stop - 1]
        # Pure noise turns at two values of three; a wandering level at one of two, or fewer.
        zigzag = np.mean(inside[1:] * inside[:-1] < 0)
        size = 3 * np.median(profile.sizes[start : stop - 1]) / least_jump if least_jump else np.inf
        between = np.abs(inside[np.diff(spikes[start:stop]) == 0])
        if zigzag > _ZIGZAG and (not len(between) or np.median(between) > usual):
            score = np.median(bends[start:stop]) / (_NOISIER * usual)
            found.append((start, stop, min(score, size)))
    return paint_each(count, found)


def _ends(bends: Floats, start: int, stop: int, usual: float) -> tuple[int, int]:
    """The rows near a stretch over which the scatter most exceeds the usual."""
    low = max(start - _WINDOW, 0)
    excess = np.r_[0, np.cumsum(np.minimum(bends[low : stop + _WINDOW] / usual, 8) - 2.5)]
    middle = (start + stop) // 2 - low
    first, last = np.argmin(excess[: middle + 1]), middle + np.argmax(excess[middle:])
    return low + int(first) + 1, low + int(last) - 1
