"""A sensor that repeats itself, barely moves, or reads next to nothing."""

from dataclasses import replace

import numpy as np
from scipy import ndimage

from seavet.core.arrays import Floats, Mask, find_runs, true_runs
from seavet.methods.faults.kinds import Habits, paint
from seavet.methods.faults.profile import Profile, running, spans, wrapped

_PEERS = 101  # runs that a run is compared with
_LONGER = 5.0  # times the long runs among them
_FEWEST_AT_REST = 5  # rows
_ROUNDED = 3.0
_SUDDEN = 5.0  # times the dead level, in one step
_STILLER = ((1, 10.0), (4, 7.0))  # days, and how many times less than in quiet ones the values span
_NOISE_SPANS = 8.0  # times its mean change, at most
_DEAD_DEVIATIONS = 4.0


def repeats(
    clock: Floats, step: float, values: Floats, habits: Habits, calm: Mask | None = None
) -> Floats:
    """Each run of equal values, as a multiple of the longest that the series' habits allow.

    A run is compared with the runs around it in time, and with the runs at a like value, since
    rounding makes long runs in quiet weather and at low values. `calm` rows do not count.
    """
    starts, lengths = find_runs(values)
    held, counts = values[starts], lengths.astype(float)
    order = np.argsort(held, kind="stable")
    alike = np.empty(len(starts))
    alike[order] = running(counts[order], 0.95, _PEERS)
    scores = (counts - 1) / (_LONGER * np.maximum(running(counts, 0.95, _PEERS), alike))
    if len(starts) > 2:
        # A run that the series slides into and out of, a step at a time, may be rounding alone.
        moves = np.abs(wrapped(np.diff(held), habits.turn))
        ends = np.maximum(np.r_[moves[0], moves], np.r_[moves, moves[-1]])
        inner = np.r_[False, np.ones(len(starts) - 2, dtype=bool), False]
        scores[inner & (ends < 1.5 * np.quantile(moves, 0.05))] /= _ROUNDED
    hours = clock[starts + lengths - 1] - clock[starts]
    if calm is not None and calm.any():
        stirred = np.add.reduceat(~calm, starts, dtype=float) / lengths
        scores, hours = scores * stirred, hours * stirred
    if habits.shortest_hold:
        scores = np.minimum(scores, hours / habits.shortest_hold)
    rested = hours / _longest_rest(step, habits)
    if habits.squally and np.isfinite(habits.rest_hours):  # a wind dies down; a sensor drops dead
        fall = -np.diff(held, prepend=held[0]) / (habits.jolt / 2)
        rested = np.maximum(rested, np.minimum(fall, (counts - 1) / _FEWEST_AT_REST))
    scores = np.where(at_rest(held, habits), rested, scores)
    return np.repeat(scores, lengths)


def held_too_long(hours: Floats, values: Floats, habits: Habits) -> Mask:
    """A quick look at a sensor that is to be a witness."""
    if len(values) < 2:
        return np.zeros(len(values), dtype=bool)
    step = float(np.median(np.diff(hours)))
    clock = step * np.arange(len(values), dtype=np.float64)
    # Cups that stop at a stroke for some hours may be iced, which is worth hearing of.
    return repeats(clock, step, values, replace(habits, squally=False)) > 1


def stillness(profile: Profile, habits: Habits, repeated: Mask) -> Floats:
    """Days in which the values span far less than in a usual day: stuck, with a little noise.

    The `repeated` rows are known to be stuck, and must not draw their good neighbours in.
    """
    values = profile.values if habits.turn is None else profile.levels
    moves, scores = np.abs(np.diff(values)), np.zeros(len(profile))
    if not moves.any():
        return scores
    resolution = np.quantile(moves[moves > 0], 0.05)
    excused = repeated | (at_rest(profile.values, habits) & np.isinf(habits.rest_hours))
    for days, stiller in _STILLER[: 1 if habits.turn else None]:  # a wind can hold for days
        window = days * profile.day | 1
        if len(profile) >= 4 * window:
            span = spans(values, window)
            quiet, usual = np.quantile(span[span > 0], [0.25, 0.5])
            # The usual span stands in where the fault itself makes up the quiet quarter.
            still = max(quiet, usual / 4) / (stiller * (span + resolution))
            # Noise fills its span at once. Quiet weather wanders across it.
            scatter = np.maximum(ndimage.uniform_filter1d(np.r_[moves, 0], window), resolution / 2)
            still *= np.clip(_NOISE_SPANS * scatter / (span + resolution), 0.5, 1)
            still[(span == 0) | ndimage.maximum_filter1d(excused, window)] = 0
            still[: window // 2] = still[-(window // 2) :] = 0
            scores = np.maximum(scores, ndimage.maximum_filter1d(still, window))
    return scores


def deadness(profile: Profile, habits: Habits) -> Floats:
    """A sea state that is next to nothing, and came to it at a stroke or stays there for days."""
    values, count = profile.values, len(profile)
    if habits.faint is None or not (values > 0).any():
        return np.zeros(count)
    middle, upper = np.log(np.quantile(values[values > 0], [0.5, 0.84]))
    ceiling = min(habits.faint, np.exp(middle) / 3)
    low = values < ceiling
    low[1:-1] |= low[:-2] & low[2:] & (values[1:-1] < 2 * ceiling)
    starts, stops = true_runs(low)
    total = np.r_[0, np.cumsum(values)]
    level = np.maximum((total[stops] - total[starts]) / (stops - starts), ceiling / 100)
    hours = profile.clock[stops - 1] - profile.clock[starts]
    depth = (middle - np.log(level)) / (_DEAD_DEVIATIONS * max(upper - middle, 0.3))
    lasting = np.minimum(depth, hours / _longest_rest(profile.step, habits))
    beside = np.r_[0, values, 0]
    near = np.r_[False, profile.adjoining, False]
    sea = np.maximum(beside[starts] * near[starts], beside[stops + 1] * near[stops])
    sudden = np.minimum(sea / (_SUDDEN * level), (sea - level) / max(habits.jolt, ceiling))
    return paint(count, starts, stops, np.maximum(lasting, sudden))


def at_rest(values: Floats, habits: Habits) -> Mask:
    low, high = habits.rest or (np.inf, -np.inf)
    return (values >= low) & (values <= high)


def _longest_rest(step: float, habits: Habits) -> float:
    return max(habits.rest_hours, _FEWEST_AT_REST * step)
