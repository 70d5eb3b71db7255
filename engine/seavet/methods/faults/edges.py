"""Jumps in a series, and the pairs of them that undo each other."""

import heapq
import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from seavet.core.arrays import Floats, find_runs
from seavet.methods.faults.kinds import WEAKEST
from seavet.methods.faults.profile import Profile

SPIKE_ROWS = 12  # a longer excursion is an offset
LONGEST_HOURS = 90 * 24.0
_ABRUPT = 0.5  # share of a jump that one step must make
_MINOR = 0.2
_WIDER = 0.3  # each e-fold of an excursion's length raises the limit by this share
_STRICTEST = 2.0
# Weather can move a series by its least jump, but seldom out of a smooth course and back.
# Beyond this many limits, the least jump shrinks in proportion, by up to a factor `leeway`.
_SHEER = 1.5
_EASING = 2  # a return that takes more steps than this may be the end of a flood
_UNSURE = 1.4  # the highest score that either doubt allows


@dataclass(slots=True)
class Edge:
    """Jumps one way in a row. Row `first` is the first moved, and `last` the first at rest."""

    first: int
    last: int
    change: float  # of the level
    size: float  # in the values' unit
    strength: float  # in limits, for each unit of change
    reach: float  # in least jumps, for each unit of change
    whole: bool = True  # most of it has not been undone

    def score(self, change: float, stricter: float, leeway: float = 1.0) -> float:
        strength, reach = change * self.strength / stricter, change * self.reach
        return min(strength, max(reach, min(reach * min(strength / _SHEER, leeway), _UNSURE)))


class Excursion(NamedTuple):
    start: int
    stop: int
    shift: float
    score: float


def find_edges(profile: Profile, strength: Floats, reach: Floats, leeway: float) -> list[Edge]:
    """`strength` and `reach` are each change's multiple of the limit and of the least jump."""
    # A small change beside a jump is no part of it, or a good value would be drawn in.
    sizes = np.r_[0, np.abs(profile.changes), 0]
    minor = sizes[1:-1] < _MINOR * np.maximum(sizes[:-2], sizes[2:])
    way = np.sign(profile.changes) * ((strength > WEAKEST) & ~minor)
    starts, lengths = find_runs(way)
    change, size, strong, reached = (
        np.add.reduceat(each, starts) for each in (profile.changes, profile.sizes, strength, reach)
    )
    # A flood may rise in one step, but it falls in many.
    abrupt = np.maximum.reduceat(np.abs(profile.changes), starts) >= _ABRUPT * np.abs(change)
    kept = (way[starts] != 0) & (reached * np.clip(strong / _SHEER, 1, leeway) > WEAKEST) & abrupt
    starts, lengths, change = starts[kept], lengths[kept], change[kept]
    columns = (
        starts + 1,
        starts + lengths,
        change,
        size[kept],
        strong[kept] / np.sqrt(lengths) / np.abs(change),
        reached[kept] / np.abs(change),
    )
    return [Edge(*each) for each in zip(*(column.tolist() for column in columns), strict=True)]


def pair_edges(
    profile: Profile, edges: list[Edge], leeway: float
) -> tuple[list[Excursion], list[Edge]]:
    """Undo jumps by their opposites, the nearest first, as brackets are matched.

    Returns the excursions, and the jumps that nothing undid.
    """
    count = len(edges)
    before, after, alive = list(range(-1, count - 1)), list(range(1, count + 1)), [True] * count
    queue: list[tuple[int, int, int]] = []
    excursions, mended = [], profile.levels.copy()
    alone = []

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
        if out.change * back.change > 0 or not _returns(profile, mended, out, back):
            if larger > 2 * shift:  # a small jump must not keep two large ones apart
                smaller = left if abs(out.change) == shift else right
                alone.append(edges[smaller])
                drop(smaller)
            continue
        stricter = min(1 + _WIDER * math.log(width), _STRICTEST)
        score = min(edge.score(shift, stricter, leeway) for edge in (out, back))
        if back.last - back.first >= _EASING:
            score = min(score, _UNSURE)
        excursions.append(Excursion(out.first, back.last, math.copysign(shift, out.change), score))
        mended[out.first : back.last] -= excursions[-1].shift
        for index, edge in ((left, out), (right, back)):
            rest = abs(edge.change) - shift
            edge.change, edge.whole = (
                math.copysign(rest, edge.change),
                edge.whole and rest > 2 * shift,
            )
            if rest < shift / 2 or edge.score(rest, 1, leeway) < WEAKEST:
                drop(index)
    alone += [edge for edge, kept in zip(edges, alive, strict=True) if kept]
    return excursions, [edge for edge in alone if edge.whole]


def _returns(profile: Profile, levels: Floats, out: Edge, back: Edge) -> bool:
    """Whether the second of two opposite jumps ends what the first began."""
    width = back.first - out.last
    if width == 1:
        return True
    if profile.clock[back.first] - profile.clock[out.last] > LONGEST_HOURS:
        return False
    shift, larger = sorted((abs(out.change), abs(back.change)))
    inside, sides = levels[out.last : back.first], (levels[out.first - 1], levels[back.last])
    apart = inside - max(sides) if out.change > 0 else min(sides) - inside
    if np.count_nonzero(apart > shift / 3) >= 0.9 * width:
        return width <= SPIKE_ROWS or larger < 1.5 * shift or abs(sides[1] - sides[0]) < shift / 2
    # Weather moves the series meanwhile, so only the likeness of two lasting steps can tell.
    alike = larger < 1.3 * shift or max(out.size, back.size) < 1.3 * min(out.size, back.size)
    steps = out.whole and back.whole and width > SPIKE_ROWS
    return steps and alike and all(lasting(levels, edge) > shift / 3 for edge in (out, back))


def lasting(levels: Floats, edge: Edge) -> float:
    """How much of a jump is still there some rows later, and was not there some rows earlier."""
    earlier = levels[max(edge.first - SPIKE_ROWS // 2, 0) : edge.first]
    later = levels[edge.last : edge.last + SPIKE_ROWS // 2]
    clear = later.min() - earlier.max() if edge.change > 0 else earlier.min() - later.max()
    return max(float(min(clear, abs(edge.change) - np.ptp(later))), 0.0)
