"""Put irregular times on a regular grid."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.core.times import DAY_MS, HOUR_MS, MINUTE_MS, SECOND_MS

MONTH_MS = 2_629_746_000  # on average
_LEAST_CYCLES = 10
_ROUND_STEPS = np.array(
    [SECOND_MS * each for each in (1, 2, 5, 10, 15, 20, 30)]
    + [MINUTE_MS * each for each in (1, 2, 3, 5, 6, 10, 12, 15, 20, 30)]
    + [HOUR_MS * each for each in (1, 2, 3, 4, 6, 8, 12, 24, 168)]
    + [MONTH_MS * each for each in (1, 2, 3, 4, 6, 12)]
)


@dataclass(frozen=True)
class Grid:
    """Slots `step` apart from `origin`, both in milliseconds, or in rows if not `timed`.

    Steps of whole months follow the calendar. A `binned` slot covers the step that follows it;
    otherwise an instant goes to the nearest slot.
    """

    origin: int
    step: int
    size: int
    timed: bool = True
    binned: bool = False

    @property
    def months(self) -> int:
        return self.step // MONTH_MS if self.timed and self.step % MONTH_MS == 0 else 0

    @property
    def season(self) -> int:
        """The steps in a day, or in a year of months; 0 where there is no such cycle."""
        cycle = 12 * MONTH_MS if self.months else DAY_MS
        steps = cycle // self.step if self.timed and cycle % self.step == 0 else 0
        return steps if 1 < steps <= 288 else 0

    @property
    def instants(self) -> Integers:
        if not self.months:
            return self.origin + self.step * np.arange(self.size)
        first = _month(np.array([self.origin]))
        starts = _month_start(first + self.months * np.arange(self.size + 1))
        offset = self.origin - starts[0]
        if offset >= 27 * DAY_MS:  # stamped at the month's end
            ends = _month_start(_month(starts[:-1]) + 1)
            return ends - (ends[0] - self.origin)
        return starts[:-1] + offset

    @property
    def step_text(self) -> str:
        units = {
            "year": 12 * MONTH_MS,
            "month": MONTH_MS,
            "day": DAY_MS,
            "hour": HOUR_MS,
            "minute": MINUTE_MS,
        }
        units = units | {"second": SECOND_MS, "millisecond": 1} if self.timed else {"row": 1}
        name, length = next(each for each in units.items() if self.step % each[1] == 0)
        return f"{self.step // length} {name}{'s' * (self.step != length)}"

    def slots(self, instants: Integers) -> Integers:
        """Each instant's slot, which may lie outside the grid."""
        if self.months and self.binned:
            return (_month(instants) - _month(np.array([self.origin]))) // self.months
        return (instants - self.origin + (0 if self.binned else self.step // 2)) // self.step

    def average(self, slots: Integers, values: Floats) -> Floats:
        """The mean of the values in each slot; NaN where there is none."""
        known = ~np.isnan(values)
        counts = np.bincount(slots[known], minlength=self.size)
        totals = np.bincount(slots[known], values[known], minlength=self.size)
        return np.where(counts > 0, totals / np.maximum(counts, 1), np.nan)


def usual_step(instants: Integers, timed: bool = True) -> int:
    """The median step of sorted instants, moved to a round one if that is within 10%.

    >>> usual_step(np.array([0, 3_590_000, 7_215_000, 10_801_000, 36_000_000])) == HOUR_MS
    True

    A sensor that reports twice in quick succession, at :40 and :50, has no gap until the next hour.

    >>> usual_step(np.cumsum([10, 50, 10, 50, 60] * 8) * MINUTE_MS) == HOUR_MS
    True
    """
    steps = np.diff(instants)
    steps = steps[steps > 0]
    if not len(steps):
        return HOUR_MS if timed else 1
    step = int(np.quantile(steps, 0.5, method="lower"))
    # With half the rows absent the median is two steps; a common divisor of it gives that away.
    short = int(np.quantile(steps, 0.2, method="lower"))
    cycles = (steps[:-1] + steps[1:])[steps[:-1] == short]
    if timed and len(cycles) >= _LEAST_CYCLES:
        cycle = int(np.median(cycles))
        if cycle >= 4 * short and cycle in _ROUND_STEPS and (cycles == cycle).mean() > 0.9:
            return cycle
    if step % short == 0:
        step = short
    nearest = int(_ROUND_STEPS[np.argmin(np.abs(np.log(_ROUND_STEPS / step)))])
    return nearest if timed and abs(step / nearest - 1) <= 0.1 else step


def make_grid(instants: Integers, step: int, timed: bool = True, binned: bool = False) -> Grid:
    """The grid of this step that covers the instants and passes through most of them."""
    first, last = int(instants.min()), int(instants.max())
    if timed and step % MONTH_MS == 0:
        origin = int(_month_start(_month(np.array([first])))[0]) if binned else first
    elif binned:
        origin = first - first % step
    else:
        phases, counts = np.unique(instants % step, return_counts=True)
        phase = int(phases[np.argmax(counts)])
        if timed and counts.max() < 0.1 * len(instants):  # jitter: take its centre
            turn = np.angle(np.exp(2j * np.pi * phases / step) @ counts) / (2 * np.pi)
            phase = round(12 * float(turn)) * step // 12
        origin = phase + (first - phase + step // 2) // step * step
    size = int(Grid(origin, step, 0, timed, binned).slots(np.array([last]))[0]) + 1
    return Grid(origin, step, size, timed, binned)


def _month(instants: Integers) -> Integers:
    return instants.astype("datetime64[ms]").astype("datetime64[M]").astype(np.int64)


def _month_start(months: Integers) -> Integers:
    return months.astype("datetime64[M]").astype("datetime64[ms]").astype(np.int64)
