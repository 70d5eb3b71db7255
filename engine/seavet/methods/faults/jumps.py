"""Spikes, offsets and drifts, all told by the jumps at their ends."""

import numpy as np

from seavet.core.arrays import Floats, Mask, find_runs
from seavet.methods.faults.edges import (
    LONGEST_HOURS,
    SPIKE_ROWS,
    Edge,
    Excursion,
    find_edges,
    lasting,
    pair_edges,
)
from seavet.methods.faults.kinds import WEAKEST, Habits, paint, paint_each
from seavet.methods.faults.profile import WINDOW, Profile

JUMP = 3.2  # times the usual change
_SPIKY = 4.0  # times the series' everyday spikes, where that is more
_HABITUAL, _FEWEST_DAYS = 2.0, 28  # and times the spike that comes once a week
_MOST_RAISED = 3.0
_FLANK_ROWS, _CORE = 6, 2.5  # a storm's core stands out by less than this many times its flanks
_FASTEST_SEA = 0.45  # in the logarithm: no sea grows by 60% in an hour, and falls as fast
_LONGEST_DRIFT_ROWS = 30_000  # keeps the time linear where values are seconds apart
_SAMPLED = 2000  # rows that stand for a whole record
# Times the limit, for a jump that nothing undoes: alone, or with a level that is plainly wrong.
_STEP, _EXPLAINED_STEP = 3.0, 2.0
_ONSET = 2.0  # and this much more for one the way that a storm begins
_FRONT = 1.5  # and for one that a front could make


def jump_scores(
    profile: Profile, habits: Habits, least_jump: float, leeway: float, stuck: Mask
) -> dict[str, Floats]:
    """Scores for spike, offset and drift. `stuck` rows explain the jumps beside them."""
    count, sea = len(profile), habits.tidal and profile.tide_removed
    turning = np.abs(np.diff(np.sign(profile.changes))) == 2

    def both_ways(sizes: Floats) -> Floats:
        return np.r_[0, np.minimum(sizes[:-1], sizes[1:]) * turning, 0]

    strength = np.abs(profile.changes) / (JUMP * profile.coarseness * profile.usual)
    if not sea:  # the sea's level is smooth, so its spikes are never a habit
        strength /= np.clip(_SPIKY * np.quantile(both_ways(strength), 0.96), 1, _MOST_RAISED)
    strength[stuck[:-1] | stuck[1:]] = 0
    reach = profile.sizes / least_jump if least_jump else np.full(count - 1, np.inf)
    edges = find_edges(profile, strength, reach, leeway)
    excursions, steps = pair_edges(profile, edges, leeway)

    if not sea:
        excursions = [_beside_storm(profile, each, habits) for each in excursions]
    away = _away(count, excursions)
    offsets, drifts = [], []
    for edge in steps:
        if habits.squally:
            edge.reach /= _FRONT
        if edge.change * habits.storm_sign > 0 and not sea:
            # A flood or a squall may begin at a stroke, but it does not then hold still.
            if np.ptp(profile.levels[edge.last : edge.last + WINDOW]) > abs(edge.change) / 2:
                continue
            edge.strength /= _ONSET
        if edge.score(abs(edge.change), _EXPLAINED_STEP) < WEAKEST:
            continue
        settled = abs(edge.change) - np.ptp(profile.levels[edge.last : edge.last + SPIKE_ROWS])
        size = lasting(profile.levels, edge)
        if start := _drift_start(profile, edge):
            drifts.append((start, edge.last, edge.score(settled, _EXPLAINED_STEP)))
        elif side := _stray_side(profile, edge):
            offsets.append((*side, edge.score(size, _EXPLAINED_STEP)))
        else:
            offsets.append((edge.last, edge.last + 1, edge.score(size, _STEP)))
    _, lengths = find_runs(away > WEAKEST)
    long = np.repeat(lengths > SPIKE_ROWS, lengths)
    faint = np.minimum(both_ways(np.minimum(strength, reach)), WEAKEST)
    spikes = np.maximum(faint, away * ~long)
    if not sea and count >= _FEWEST_DAYS * profile.day:
        daily = np.maximum.reduceat(spikes, np.arange(0, count, profile.day))
        spikes /= np.clip(_HABITUAL * np.quantile(daily, 6 / 7), 1, _MOST_RAISED)
    return {
        "spike": spikes,
        "offset": np.maximum(away * long, paint_each(count, offsets)),
        "drift": paint_each(count, drifts),
    }


def _beside_storm(profile: Profile, excursion: Excursion, habits: Habits) -> Excursion:
    """Where the series builds up to an excursion and dies down after it, that is a storm's core."""
    levels, before, after = profile.levels, excursion.start - 1, excursion.stop
    flanks = (
        levels[before] - levels[max(before - _FLANK_ROWS, 0)],
        levels[after] - levels[min(after + _FLANK_ROWS, len(levels) - 1)],
    )
    flank = min(habits.storm_sign * each for each in flanks)
    sheer = habits.faint is not None and abs(excursion.shift) > _FASTEST_SEA * max(profile.step, 1)
    if flank <= 0 or sheer:
        return excursion
    return excursion._replace(score=min(excursion.score, abs(excursion.shift) / (_CORE * flank)))


def _away(count: int, excursions: list[Excursion]) -> Floats:
    """Good values between two spikes are an excursion within an excursion: the two cancel."""
    if not excursions:
        return np.zeros(count)
    starts, stops, shifts, scores = map(np.array, zip(*excursions, strict=True))
    sure = scores > WEAKEST
    starts, stops, shifts, scores = starts[sure], stops[sure], shifts[sure], scores[sure]
    moved = np.bincount(starts, shifts, count + 1) - np.bincount(stops, shifts, count + 1)
    away = np.abs(np.cumsum(moved[:-1])) >= paint(count, starts, stops, np.abs(shifts)) / 2
    return paint(count, starts, stops, scores) * away


def _drift_start(profile: Profile, edge: Edge) -> int | None:
    """Where the series left the level that this jump restores, if that is its usual level."""
    levels, size = profile.levels, abs(edge.change)
    restored = np.median(levels[edge.last : edge.last + WINDOW])
    earliest = int(np.searchsorted(profile.clock, profile.clock[edge.first] - LONGEST_HOURS))
    earliest = max(earliest, edge.first - _LONGEST_DRIFT_ROWS)
    away = -np.sign(edge.change) * (levels[earliest : edge.first] - restored)
    home = np.flatnonzero(away <= size / 10)
    if not len(home):
        return None
    start = earliest + int(home[-1]) + 1
    length = edge.first - start
    if length < 3 or away[home[-1] :].max() > 2 * size:
        return None
    reach = max(length, WINDOW)
    sides = levels[max(start - reach, 0) : start], levels[edge.last : edge.last + reach]
    steady = all(np.median(np.abs(side - restored)) < size / 3 for side in sides)
    # A season may take the series as far in as long, and then the jump begins the fault.
    every = len(levels) // _SAMPLED + 1
    seasonal = np.median(np.abs(levels[length::every] - levels[:-length:every])) > size / 3
    return start if steady and not seasonal else None


def _stray_side(profile: Profile, edge: Edge) -> tuple[int, int] | None:
    """The rows from a step to the record's nearer end, if they lie apart from all the others."""
    count, levels = len(profile), profile.levels
    at_start = edge.last < count / 2
    start, stop = (0, edge.last) if at_start else (edge.first, count)
    every = max(count // _SAMPLED, 1)
    rest = levels[stop::every] if at_start else levels[:start:every]
    stray = levels[start : stop : max((stop - start) // _SAMPLED, 1)]
    low, high = np.quantile(rest, [0.02, 0.98])
    beyond = stray > high if (edge.change > 0) != at_start else stray < low
    explained = 0.5 < abs((np.median(stray) - np.median(rest)) / edge.change) < 2
    apart = explained and beyond.mean() >= 0.8
    return (start, stop) if stop - start <= SPIKE_ROWS or apart else None
