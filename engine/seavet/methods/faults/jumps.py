"""Spikes, offsets and drifts, all told by the jumps at their ends."""

import heapq
from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, find_runs
from seavet.methods.faults.kinds import Habits, paint
from seavet.methods.faults.profile import WINDOW, Profile

JUMP = 4.0  # times the usual change
_WEAKEST = 0.6  # share of that from which a change counts as a jump at all
_SPIKE_ROWS = 12  # a longer excursion is an offset
_WIDER = 0.35  # each e-fold of length raises the limit by this share
_STEP = 5.0  # times the limit, for a jump that nothing undoes
_DRIFT = 2.0
_LONGEST_HOURS = 90 * 24.0


@dataclass(slots=True)
class _Edge:
    """Jumps one way in a row. Row `first` is the first moved, and `last` the first at rest."""

    first: int
    last: int
    change: float
    strength: float  # in limits, for each unit of change
    reach: float  # in jolts, for each unit of change
    whole: bool = True  # no part of it has been undone

    def score(self, change: float, stricter: float) -> float:
        return change * min(self.strength / stricter, self.reach)


def jump_scores(profile: Profile, habits: Habits) -> dict[str, Floats]:
    count = len(profile)
    strength = np.abs(profile.changes) / (JUMP * profile.usual)
    reach = profile.sizes / habits.jolt if habits.jolt else np.full(count - 1, np.inf)
    edges = _edges(profile, strength, reach)
    pairs, left = _pair(profile, edges)

    spike, offset = np.zeros(count), np.zeros(count)
    turning = profile.changes[:-1] * profile.changes[1:] < 0
    weaker = np.minimum(strength, reach)
    spike[1:-1] = np.where(turning, np.minimum(np.minimum(weaker[:-1], weaker[1:]), _WEAKEST), 0)
    if pairs:
        starts, stops, shifts, scores = map(np.array, zip(*pairs, strict=True))
        # Good values between two spikes are an excursion within an excursion: the two cancel.
        sure = scores > _WEAKEST
        moved = np.zeros(count + 1)
        np.add.at(moved, starts[sure], shifts[sure])
        np.add.at(moved, stops[sure], -shifts[sure])
        away = np.abs(np.cumsum(moved[:-1])) >= paint(count, starts, stops, np.abs(shifts)) / 2
        found = paint(count, starts, stops, scores) * away
        _, lengths = find_runs(found > _WEAKEST)
        long = np.repeat(lengths > _SPIKE_ROWS, lengths)
        spike, offset = np.maximum(spike, found * ~long), found * long

    drifts = []
    for edge in left:
        size = _lasting(profile, edge)
        offset[edge.last] = max(offset[edge.last], edge.score(size, _STEP))
        if edge.score(size, _DRIFT) > _WEAKEST and (start := _drift_start(profile, edge)):
            drifts.append((start, edge.last, edge.score(size, _DRIFT)))
    drift = paint(count, *zip(*drifts, strict=True)) if drifts else np.zeros(count)
    return {"spike": spike, "offset": offset, "drift": drift}


def _edges(profile: Profile, strength: Floats, reach: Floats) -> list[_Edge]:
    way = np.sign(profile.changes) * (strength > _WEAKEST)
    starts, lengths = find_runs(way)
    change, reached = np.add.reduceat(profile.changes, starts), np.add.reduceat(reach, starts)
    strong = np.add.reduceat(strength, starts) / np.sqrt(lengths)
    kept = (way[starts] != 0) & (reached > _WEAKEST)
    size = np.abs(change[kept])
    columns = starts[kept] + 1, (starts + lengths)[kept], change[kept]
    rates = strong[kept] / size, reached[kept] / size
    return [_Edge(*each) for each in zip(*(c.tolist() for c in (*columns, *rates)), strict=True)]


def _pair(
    profile: Profile, edges: list[_Edge]
) -> tuple[list[tuple[int, int, float, float]], list[_Edge]]:
    """Undo jumps by their opposites, the nearest first, as brackets are matched.

    Returns the excursions, as (start, stop, shift, score), and the jumps that nothing undid.
    """
    count = len(edges)
    before, after, alive = list(range(-1, count - 1)), list(range(1, count + 1)), [True] * count
    queue: list[tuple[int, int, int]] = []
    pairs = []

    def offer(left: int, right: int) -> None:
        if left >= 0 and right < count:
            heapq.heappush(queue, (edges[right].first - edges[left].last, left, right))

    def drop(index: int) -> None:
        alive[index] = False
        if before[index] >= 0:
            after[before[index]] = after[index]
        if after[index] < count:
            before[after[index]] = before[index]
        offer(before[index], after[index])

    for index in range(count - 1):
        offer(index, index + 1)
    while queue:
        width, left, right = heapq.heappop(queue)
        if not (alive[left] and alive[right]):
            continue
        out, back = edges[left], edges[right]
        shift, larger = sorted((abs(out.change), abs(back.change)))
        if out.change * back.change > 0 or not _returns(profile, out, back, shift, larger):
            if larger > 3 * shift:  # a small jump must not keep two large ones apart
                drop(left if abs(out.change) == shift else right)
            continue
        stricter = 1 + _WIDER * np.log(width)
        score = min(out.score(shift, stricter), back.score(shift, stricter))
        pairs.append((out.first, back.last, shift if out.change > 0 else -shift, score))
        for index, edge in ((left, out), (right, back)):
            rest = abs(edge.change) - shift
            edge.change, edge.whole = rest if edge.change > 0 else -rest, False
            if rest < shift / 2 or edge.score(rest, 1) < _WEAKEST:
                drop(index)
    return pairs, [edge for edge, kept in zip(edges, alive, strict=True) if kept and edge.whole]


def _returns(profile: Profile, out: _Edge, back: _Edge, shift: float, larger: float) -> bool:
    """Whether the values between two opposite jumps stay apart from those on both sides."""
    if back.first - out.last == 1:
        return True
    if profile.clock[back.first] - profile.clock[out.last] > _LONGEST_HOURS:
        return False
    inside = profile.levels[out.last : back.first]
    sides = profile.levels[out.first - 1], profile.levels[back.last]
    apart = inside - max(sides) if out.change > 0 else min(sides) - inside
    alike = larger < 1.5 * shift or abs(sides[1] - sides[0]) < shift / 2
    return bool(np.mean(apart > shift / 3) >= 0.9 and (alike or len(inside) <= _SPIKE_ROWS))


def _lasting(profile: Profile, edge: _Edge) -> float:
    """How much of a jump stands clear of all the values soon before and after it."""
    earlier = profile.levels[max(edge.first - _SPIKE_ROWS, 0) : edge.first]
    later = profile.levels[edge.last : edge.last + _SPIKE_ROWS]
    if min(len(earlier), len(later)) < 3:
        return 0.0
    clear = later.min() - earlier.max() if edge.change > 0 else earlier.min() - later.max()
    return float(np.clip(min(clear, abs(edge.change) - np.ptp(later)), 0, None))


def _drift_start(profile: Profile, edge: _Edge) -> int | None:
    """Where the series left the level that this jump restores, if that is its usual level."""
    levels, way = profile.levels, -np.sign(edge.change)
    restored = np.median(levels[edge.last : edge.last + WINDOW])
    earliest = int(np.searchsorted(profile.clock, profile.clock[edge.first] - _LONGEST_HOURS))
    away = way * (levels[earliest : edge.first] - restored)
    home = np.flatnonzero(away <= abs(edge.change) / 10)
    if not len(home):
        return None
    start = earliest + int(home[-1]) + 1
    length = edge.first - start
    if length < 3 or away[home[-1] :].max() > 2 * abs(edge.change):
        return None
    around = np.r_[levels[max(start - length, 0) : start], levels[edge.last : edge.last + length]]
    steady = np.median(np.abs(around - restored)) < abs(edge.change) / 4
    return start if steady else None
