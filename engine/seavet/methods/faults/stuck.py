"""A sensor that repeats itself, barely moves, or reads next to nothing."""

import numpy as np
from scipy import ndimage

from seavet.core.arrays import Floats, Mask, find_runs
from seavet.methods.faults.kinds import Habits, paint, stretches
from seavet.methods.faults.profile import Profile, running

_PEERS = 101  # runs that a run is compared with
_LONGER = 5.0  # times the long runs among them
_FEWEST_AT_REST = 5  # rows
_STILL_HOURS, _STILL_ROWS = 24.0, 12
_STILLER = 20.0  # times less movement than is usual
_DEAD_DEVIATIONS = 4.0


def repeats(profile: Profile, habits: Habits) -> Floats:
    """Each run of equal values, as a multiple of the longest that the series' habits allow.

    A run is compared with the runs around it in time, and with the runs at a like value, since
    rounding makes long runs in quiet weather and at low values.
    """
    starts, lengths = find_runs(profile.values)
    held, counts = profile.values[starts], lengths.astype(float)
    order = np.argsort(held, kind="stable")
    alike = np.empty(len(starts))
    alike[order] = running(counts[order], 0.95, _PEERS)
    scores = (counts - 1) / (_LONGER * np.maximum(running(counts, 0.95, _PEERS), alike))
    hours = profile.clock[starts + lengths - 1] - profile.clock[starts]
    scores = np.where(_at_rest(held, habits), hours / _longest_rest(profile, habits), scores)
    return np.repeat(scores, lengths)


def stillness(profile: Profile, habits: Habits) -> Floats:
    """Days in which the values span far less than in a usual day: stuck, with a little noise."""
    window = max(_STILL_ROWS, round(_STILL_HOURS / profile.step)) | 1
    if len(profile) < 4 * window:
        return np.zeros(len(profile))
    values = profile.values if habits.turn is None else profile.levels
    if habits.proportional:
        values = profile.levels
    span = ndimage.maximum_filter1d(values, window) - ndimage.minimum_filter1d(values, window)
    moves = np.abs(np.diff(values))
    if not moves.any():
        return np.zeros(len(profile))
    resolution = np.quantile(moves[moves > 0], 0.05)
    scores = np.median(span[span > 0]) / (_STILLER * np.maximum(span, resolution))
    scores[: window // 2] = scores[-(window // 2) :] = 0
    scores = ndimage.maximum_filter1d(scores, window)
    if habits.rest_hours > _STILL_HOURS:
        scores[_at_rest(profile.values, habits)] = 0
    return scores


def deadness(profile: Profile, habits: Habits) -> Floats:
    """Stretches far below all that the sea does at this place, for a quantity that never rests."""
    positive = profile.values[profile.values > 0]
    if not habits.never_still or len(positive) < _PEERS:
        return np.zeros(len(profile))
    middle, upper = np.log(np.quantile(positive, [0.5, 0.84]))
    depth = (middle - np.log(np.maximum(profile.values, np.exp(middle) / 1000))) / (
        _DEAD_DEVIATIONS * max(upper - middle, 0.3)
    )
    starts, stops = stretches(depth > 0.75)
    total = np.r_[0, np.cumsum(depth)]
    return paint(len(profile), starts, stops, (total[stops] - total[starts]) / (stops - starts))


def _at_rest(values: Floats, habits: Habits) -> Mask:
    low, high = habits.rest or (np.inf, -np.inf)
    return (values >= low) & (values <= high)


def _longest_rest(profile: Profile, habits: Habits) -> float:
    return max(habits.rest_hours, _FEWEST_AT_REST * profile.step)
