"""What triage knows of a record whatever the threshold: its levels, runs, spikes and steps."""

from collections.abc import Callable, Hashable
from functools import cached_property
from typing import Any, TypeVar
from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.observations import Observations
from seavet.core.times import HOUR_MS
from seavet.methods.circular.angles import looks_like_radians

T = TypeVar("T")

LEAP = 8.0  # times the usual step nearby
_WAVE_LEAP = 0.6  # of the height: a wave height's sampling error grows with it
_LONGEST_SHAPE_STEP = 3 * HOUR_MS  # in daily means a hurricane is a spike
_NEARBY = 8  # steps either side
_SHORTEST_RUN, _SHORTEST_RUN_MS = 6, 2 * HOUR_MS
_LEVELS = 10

_KNOWN: WeakKeyDictionary[Observations, dict[str, tuple[Hashable, Any]]] = WeakKeyDictionary()


def remembered(observations: Observations, name: str, key: Hashable, make: Callable[[], T]) -> T:
    """The latest `make()` under this name, kept while the observations live and `key` holds.

    What it makes must not refer to the observations, or they would live for ever.
    """
    known = _KNOWN.setdefault(observations, {})
    entry = known.get(name)
    if entry is None or entry[0] != key:
        entry = known[name] = key, make()
    made: T = entry[1]
    return made


class Record:
    """The usable values, packed together. A position among them is called a place."""

    def __init__(self, observations: Observations, impossible: Mask) -> None:
        usable = np.isfinite(observations.values) & ~impossible
        # The first place is a blank of no station, so that every row has a place at or before it.
        self.place: Integers = np.cumsum(usable)
        self.rows: Integers = np.r_[0, np.flatnonzero(usable)]
        self.values: Floats = np.r_[np.nan, observations.values[usable]]
        self.references: Floats = observations.references[self.rows]
        self.instants: Integers = observations.instants[self.rows]
        self.codes: Integers = np.r_[-1, observations.station_codes[usable]]
        self.quantity, self.timed = observations.quantity, observations.has_time
        self.traits = observations.traits
        self.stations = int(observations.station_codes[-1]) + 1
        self.turn = _turn(observations)

    def __len__(self) -> int:
        return len(self.values)

    def by_station(self, values: Floats, share: float) -> Floats:
        """Each station's quantile of something known at every place; NaN for the blank, last."""
        found = pd.Series(values[1:]).groupby(self.codes[1:]).quantile(share)
        return found.reindex(range(self.stations + 1)).to_numpy()

    def change(self, start: Floats, end: Floats) -> Floats:
        """From `start` to `end`; the short way round, for directions."""
        if not self.turn:
            return end - start
        return (end - start + self.turn / 2) % self.turn - self.turn / 2

    @cached_property
    def sign(self) -> int:
        """The way that a storm drives the values."""
        return self.traits.storm_sign or 1

    @cached_property
    def median(self) -> Floats:
        return self.by_station(self.values, 0.5)

    @cached_property
    def high(self) -> Floats:
        """Each station's level that a tenth of its values pass, times `sign`."""
        return self.by_station(self.sign * self.values, 0.9)

    @cached_property
    def extreme(self) -> Floats:
        """The same for a fiftieth of its values."""
        return self.by_station(self.sign * self.values, 0.98)

    @cached_property
    def top(self) -> np.ndarray:
        """The extreme values times `sign`, sorted by station and size: code + value·i."""
        signed = self.sign * self.values
        places = np.flatnonzero(signed >= self.extreme[self.codes])
        return np.sort(self.codes[places] + 1j * signed[places])

    @cached_property
    def counts(self) -> Integers:
        return np.bincount(self.codes[1:], minlength=self.stations + 1)

    @cached_property
    def stormiest(self) -> Floats:
        return self.by_station(self.sign * self.values, 1)

    @cached_property
    def usual_reference(self) -> Floats:
        return self.by_station(self.references, 0.5)

    @cached_property
    def _gaps(self) -> Floats:
        return np.r_[np.nan, np.where(np.diff(self.codes) == 0, np.diff(self.instants), np.nan)]

    @cached_property
    def step(self) -> Floats:
        """Each station's usual time between values, in milliseconds."""
        return self.by_station(self._gaps, 0.5)

    @cached_property
    def linked(self) -> Mask:
        """Whether a value follows the one before closely enough to show a shape."""
        step = self.step[self.codes]
        return (self._gaps <= 3 * step) & (step <= _LONGEST_SHAPE_STEP) & self.timed

    @cached_property
    def stretch(self) -> Integers:
        """A number for each stretch of linked values."""
        return np.cumsum(~self.linked)

    @cached_property
    def _steps(self) -> Floats:
        sizes = np.abs(self.change(np.roll(self.values, 1), self.values))
        return np.where(self.linked, sizes, np.nan)

    @cached_property
    def _step_sums(self) -> tuple[Floats, Integers, Floats]:
        least = self.by_station(np.where(self._steps > 0, self._steps, np.nan), 0.5)
        # One value of 1e30 must not swallow the digits of every later sum.
        sizes = np.nan_to_num(np.minimum(self._steps, 1e4 * least[self.codes]))
        return np.r_[0, np.cumsum(sizes)], np.r_[0, np.cumsum(self.linked)], least

    def usual_step(self, first: Integers, last: Integers) -> Floats:
        """The mean size of the steps beside those into places `first` to `last`.

        It is at least the station's median step, so a coarse or quiet record makes no leaps.
        """
        sums, counts, least = self._step_sums
        codes = self.codes[first]
        start = np.maximum(first - _NEARBY, np.searchsorted(self.codes, codes))
        stop = np.minimum(last + 1 + _NEARBY, np.searchsorted(self.codes, codes, "right"))
        total = sums[first] - sums[start] + sums[stop] - sums[last + 1]
        count = counts[first] - counts[start] + counts[stop] - counts[last + 1]
        return np.maximum(total / np.where(count >= 4, count, np.nan), least[codes])

    @cached_property
    def _large_steps(self) -> Integers:
        return np.flatnonzero(self._steps >= LEAP * self._step_sums[2][self.codes])

    def _is_leap(self, size: Floats, first: Integers, last: Integers, base: Floats) -> Mask:
        leaps = size >= LEAP * self.usual_step(first, last)
        if self.traits.sea_state:
            leaps &= size >= _WAVE_LEAP * np.minimum(base, self.values[first])
        return leaps

    @cached_property
    def leaps(self) -> Integers:
        """The places that the record reaches in one leap."""
        places = self._large_steps
        return places[self._is_leap(self._steps[places], places, places, self.values[places - 1])]

    @cached_property
    def spikes(self) -> np.ndarray:
        """For each value in a spike, how far back and ahead (two rows) the sound ones lie; else 0.

        A spike is up to three values that leap from both their neighbours to the same side.
        """
        reach = np.zeros((2, len(self)), dtype=np.int8)
        for width in (3, 2, 1) if self.traits.weather_reach else (1,):
            first = self._large_steps[self._large_steps + width < len(self)]
            first = first[self.stretch[first] == self.stretch[first + width]]
            offsets = np.arange(width)[:, None]
            inside = first + offsets
            out = self.change(self.values[first - 1], self.values[inside])
            back = self.change(self.values[first + width], self.values[inside])
            side = np.sign(out[0])
            size = np.minimum(side * out, np.abs(back) if self.turn else side * back).min(axis=0)
            # Between two spikes, good values would otherwise pass for a spike the other way.
            home = self.change(self.values[first - 1], self.values[first + width])
            earlier = self.change(self.values[np.maximum(first - 2, 0)], self.values[first - 1])
            settled = (np.abs(home) < size) & ~(np.abs(earlier) > size / 2)
            base = np.maximum(self.values[first - 1], self.values[first + width])
            found = inside[:, settled & self._is_leap(size, first, first + width, base)]
            reach[0, found], reach[1, found] = offsets + 1, width - offsets
        return reach

    @cached_property
    def run_starts(self) -> Integers:
        """Where each run of equal values begins, and then the end of the last."""
        differs = (np.diff(self.values) != 0) | (np.diff(self.codes) != 0)
        return np.flatnonzero(np.r_[True, differs, True])

    def run(self, place: int) -> slice:
        after = np.searchsorted(self.run_starts, place, "right")
        return slice(int(self.run_starts[after - 1]), int(self.run_starts[after]))

    @cached_property
    def resting(self) -> Mask:
        """Values at which weather truly stays: a calm, a dry spell, fog, a sea at freezing."""
        median = self.median[self.codes]
        if self.traits.rests == "saturated":
            return self.values >= 95
        if self.traits.rests == "calm":
            return self.values <= 0.2 * median
        if self.traits.rests == "freezing":
            return self.values <= self.by_station(self.values, 0.02)[self.codes]
        if self.quantity is None:
            lowest, highest = (self.by_station(self.values, end)[self.codes] for end in (0, 1))
            return (self.values == 0) | (self.values == lowest) | (self.values == highest)
        return (self.values == 0) & (self.traits.rests == "zero")

    @cached_property
    def zero_share(self) -> float:
        return float(np.mean(self.values == 0))

    @cached_property
    def repeating(self) -> Mask:
        """Values in a run of six or more that lasts two hours."""
        starts, lengths = self.run_starts[:-1], np.diff(self.run_starts)
        lasts = lengths * self.step[self.codes[starts]] >= _SHORTEST_RUN_MS
        return np.repeat((lengths >= _SHORTEST_RUN) & lasts & self.timed, lengths)

    @cached_property
    def stuck(self) -> Mask:
        """Values in a run three times as long as chance gives once in 100 such records.

        Coarse values repeat often, and low ones more than high ones, so the chance of a repeat
        is taken from the station's runs in the same tenth of its levels. Each run counts for at
        most four times their median length, so that a long fault does not excuse itself.
        """
        if not self.repeating.any():
            return self.repeating
        starts, lengths = self.run_starts[:-1], np.diff(self.run_starts)
        codes = self.codes[starts]
        ranks = pd.Series(self.values[starts]).groupby(codes).rank(pct=True, method="min")
        group = (codes + 1) * (_LEVELS + 1) + (_LEVELS * ranks.fillna(0).to_numpy()).astype(int)
        cap = 4 * pd.Series(lengths).groupby(group).transform("median").to_numpy()
        runs, values = np.bincount(group)[group], np.bincount(group, np.minimum(lengths, cap))
        chance = np.maximum(1 - runs / (values[group] + 1), 0.01)
        limit = 3 * np.log(0.01 / runs) / np.log(chance)
        return np.repeat(lengths >= limit, lengths) & self.repeating & ~self.resting


def _turn(observations: Observations) -> float:
    """A full turn in the unit of the values; 0 unless they are directions."""
    if not observations.traits.circular:
        return 0.0
    unknown = observations.unit not in ("°", "rad")
    radians = looks_like_radians(observations.values) if unknown else observations.unit == "rad"
    return 2 * np.pi if radians else 360.0
