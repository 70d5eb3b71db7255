"""The scan for stretches of days on which a difference leaves its usual level."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.methods.bias.seasons import Season, long_run_noise, running_median, without_excursions
from seavet.methods.regression.common import robust_scale

SHORTEST = 14  # days with data
FEWEST_DAYS = 4 * SHORTEST
_CRITICAL = 5.0  # standard errors; the largest that chance gives in 25 years is about 4.3
_WEATHER_DAYS = 28  # one spell of odd weather has heavy tails, so a short stretch needs more
_SMALLEST = 0.4  # of the tolerance: less is not worth showing
_FRAGMENT = 4  # days; fewer beyond a long gap do not carry a stretch across it
_EDGE_DAYS = 60
_MOST = 40
_LENGTH_STEP = 1.15

Shape = Literal["offset", "drift"]


@dataclass(frozen=True)
class Stretch:
    """The days `start` to `stop` (exclusive) of the series that was scanned."""

    start: int
    stop: int
    kind: Shape
    size: float  # an offset's level, or the level that a drift reaches
    z: float

    def shape(self, days: Integers) -> Floats:
        """The share of `size` that each of its days bears."""
        own = days[self.start : self.stop]
        if self.kind == "offset":
            return np.ones(len(own))
        return (own - own[0]) / (own[-1] - own[0])


def find_stretches(
    days: Integers, differences: Floats, tolerance: float
) -> tuple[list[Stretch], Floats]:
    """The offsets and drifts in a daily difference, in order of time, and its usual level.

    The model is d(t) = season(t) + a·s(t) + noise, where s is 1 over a stretch (an offset) or
    rises from 0 to 1 over it (a drift). With r the residuals from the season, Q an orthonormal
    basis of the season and σ the long-run noise, every stretch is scored by

        z = sᵀr / (σ √(sᵀs − |Qᵀs|²)).

    The strongest is set aside and the scan repeated while |z| > 5 + 28/days. Stretches of the
    size `tolerance` are sought first, so that a long, slight one cannot hide them.

    >>> days = np.arange(1500)
    >>> noise = np.random.default_rng(1).normal(0, 0.05, 1500)
    >>> planted = np.where((days >= 400) & (days < 500), 0.3, 0)
    >>> (found,), _ = find_stretches(days, 0.2 * np.cos(days / 58.13) + planted + noise, 0.1)
    >>> found.start, found.stop, found.kind, round(found.size, 1)
    (400, 500, 'offset', 0.3)
    """
    scan = _Scan(days, without_excursions(differences, SHORTEST), tolerance)
    spans: list[tuple[int, int]] = []
    for least in (tolerance, _SMALLEST * tolerance):
        while len(spans) < _MOST and (found := scan.strongest(least)):
            spans.append(scan.set_aside(found))
    stretches: list[Stretch] = []
    for start, stop in sorted(spans):
        stretch = scan.describe(start, stop)
        if stretches and _continues(stretches[-1], stretch, tolerance):
            stretch = scan.describe(stretches.pop().start, stop)
        stretches.append(stretch)
    return [each for each in stretches if abs(each.size) >= _SMALLEST * tolerance], scan.level


def best_edge(inwards: Floats, level: float) -> int:
    """How many values, counted from inside a stretch outwards, lie nearer `level` than zero.

    >>> best_edge(np.array([1.1, 0.4, 1.0, 0.1, 0.6, -0.2]), 1.0)
    3
    """
    return int(np.argmax(np.r_[0, np.cumsum(np.sign(level) * (inwards - level / 2))]))


def _reach(outwards: Floats, now: int, size: float) -> int:
    """The end lies between the levels next to it, since neither side need be steady."""
    shares, inside = outwards / size, max(0, now - _EDGE_DAYS)
    beyond = shares[now : now + 2 * _EDGE_DAYS]
    low = float(np.clip(beyond.mean(), 0, 0.3)) if len(beyond) else 0.0
    high = float(np.clip(shares[inside:now].mean(), 0.7, 1))
    return inside + best_edge(shares[inside:] - low, high - low)


def _continues(earlier: Stretch, later: Stretch, tolerance: float) -> bool:
    alike = (abs(earlier.size) >= tolerance) == (abs(later.size) >= tolerance)
    return later.start - earlier.stop < SHORTEST and earlier.size * later.size > 0 and alike


class _Scan:
    def __init__(self, days: Integers, values: Floats, tolerance: float) -> None:
        self.days, self.values, self.tolerance = days, values, tolerance
        self.free: Mask = np.ones(len(days), dtype=bool)
        months = running_median(values, SHORTEST)
        self.swing = max(tolerance / 2, robust_scale(months - np.median(months)))
        self.noise = max(long_run_noise(values), tolerance / 100)
        self._fit()

    def _fit(self) -> None:
        season = Season(self.days, self.free, self.noise, self.swing)
        self.basis, self.level = season.basis, season.level(self.values)
        self.residuals = self.values - self.level
        self.noise = max(long_run_noise(self.residuals[self.free]), self.tolerance / 100)

    def strongest(self, least: float) -> Stretch | None:
        """The most significant stretch of free days whose size is at least `least`."""
        time = (self.days - self.days[0]).astype(float)
        columns = np.vstack([self.residuals, np.ones(len(time)), time, self.basis.T])
        plain, timed = (
            np.pad(np.cumsum(each, axis=1), ((0, 0), (1, 0))) for each in (columns, columns * time)
        )
        taken, room = np.r_[0, np.cumsum(~self.free)], int(self.free.sum())
        steps = np.r_[0, np.cumsum(np.abs(np.diff(self.residuals)))]
        usual_step = max(float(steps[-1]) / (len(time) - 1), 1e-12)
        best, strength = None, 0.0
        for length in _lengths(room - SHORTEST):
            open_ = taken[length:] == taken[:-length]
            # Some seasons are noisier than others, and their days say less.
            rough = (steps[length - 1 :] - steps[: 1 - length]) / (length - 1) / usual_step
            critical = (_CRITICAL + _WEATHER_DAYS / length) * np.maximum(rough, 1) * self.noise
            flat = plain[:, length:] - plain[:, :-length]
            began, lasted = time[: 1 - length], time[length - 1 :] - time[: 1 - length]
            ramp = (timed[:, length:] - timed[:, :-length] - began * flat) / lasted
            shapes: list[tuple[Shape, Floats, Floats]] = [
                ("drift", ramp, (ramp[2] - began * ramp[1]) / lasted)
            ]
            if 2 * length <= room and 2 * (len(time) - room + length) <= 1.2 * len(time):
                shapes.append(("offset", flat, flat[1]))  # most days set the usual level
            for kind, sums, squares in shapes:
                weight = np.maximum(squares - np.einsum("ij,ij->j", sums[3:], sums[3:]), 1e-9)
                size = sums[0] / weight
                squared = size * sums[0]
                squared *= open_ & (np.abs(size) >= least) & (squared > critical**2)
                at = int(np.argmax(squared))
                z = float(np.sqrt(squared[at]) / self.noise)
                found = Stretch(at, at + length, kind, float(size[at]), z)
                if self._merit(found) > strength:
                    best, strength = found, self._merit(found)
        return best

    def set_aside(self, found: Stretch) -> tuple[int, int]:
        """Settle the stretch's ends and shape, and fit the season without its days."""
        free = self.free
        start, stop = self._refined(found, free)
        if found.kind == "drift":  # the ramp that best matches an offset has it as two thirds
            late = min(start + (stop - start) // 3, max(start, stop - SHORTEST))
            level = self._refined(self.describe(late, stop, "offset"), free)
            self._fit_without(free, min(start, level[0]), max(stop, level[1]))
            drift, offset = self.describe(start, stop, "drift"), self.describe(*level, "offset")
            start, stop = (start, stop) if self._merit(drift) > self._merit(offset) else level
        self._fit_without(free, start, stop)
        return start, stop

    def _fit_without(self, free: Mask, start: int, stop: int) -> None:
        self.free = free.copy()
        self.free[start:stop] = False
        if self.free.sum() < SHORTEST:
            self.free = free
        self._fit()

    def _refined(self, found: Stretch, free: Mask) -> tuple[int, int]:
        """The ends, moved to where the level changes."""
        start, stop, taken = found.start, found.stop, np.flatnonzero(~free)
        low = int(taken[taken < start].max(initial=-1)) + 1
        high = int(taken[taken >= stop].min(initial=len(self.days)))
        for _ in range(3):
            self._fit_without(free, start, stop)
            middle = (start + stop) // 2
            ends = middle + _reach(self.residuals[middle:high], stop - middle, found.size)
            if found.kind == "offset":
                before = self.residuals[low:middle][::-1]
                begins = middle - _reach(before, middle - start, found.size)
            else:
                begins = self._onset(low, ends)
            if not SHORTEST <= ends - begins <= free.sum() - SHORTEST:
                break
            start, stop = begins, ends
        after_gap = start + 1 + np.flatnonzero(np.diff(self.days[start:stop]) > SHORTEST)
        return (
            int(after_gap[after_gap < start + _FRAGMENT].max(initial=start)),
            int(after_gap[after_gap > stop - _FRAGMENT].min(initial=stop)),
        )

    def _onset(self, low: int, stop: int) -> int:
        """The day from which a straight rise to `stop` fits best."""
        age = (self.days[low:stop] - self.days[stop - 1]).astype(float)[::-1]
        values, count = self.residuals[low:stop][::-1], np.arange(1, stop - low + 1)
        products = np.cumsum(age * values) - age * np.cumsum(values)
        squares = np.cumsum(age**2) - 2 * age * np.cumsum(age) + count * age**2
        return stop - 1 - int(np.argmax(products**2 / np.maximum(squares, 1e-9)))

    def describe(self, start: int, stop: int, kind: Shape | None = None) -> Stretch:
        def fitted(kind: Shape) -> Stretch:
            shape = Stretch(start, stop, kind, 1, 0).shape(self.days)
            size = float(shape @ self.residuals[start:stop] / (shape @ shape))
            return Stretch(
                start, stop, kind, size, size * float(np.linalg.norm(shape)) / self.noise
            )

        return fitted(kind) if kind else max(fitted("offset"), fitted("drift"), key=self._merit)

    def _merit(self, stretch: Stretch) -> float:
        """A drift must go on growing to its end: one that eases is an offset of varying size."""
        if stretch.kind == "drift":
            *_, third, last = np.array_split(self.residuals[stretch.start : stretch.stop], 4)
            if (last.mean() - third.mean()) * stretch.size <= 0:
                return 0.0
        return abs(stretch.z)


def _lengths(longest: int) -> list[int]:
    if longest < SHORTEST:
        return []
    count = int(np.log(longest / SHORTEST) / np.log(_LENGTH_STEP)) + 2
    return np.unique(np.geomspace(SHORTEST, longest, count).round().astype(int)).tolist()
