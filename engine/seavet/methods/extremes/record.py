"""The usable values in time order, with the time that each one stands for."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.times import DAY_MS, HOUR_MS
from seavet.methods.extremes.settings import ExtremeSettings

YEAR_MS = 365.25 * DAY_MS
_LONGEST_STEP_MS = 36 * HOUR_MS
_STEPS_PER_STRETCH = 255
_CONVINCING = 10  # distinct values on one lattice, to believe in a unit's conversion


@dataclass(frozen=True, eq=False)
class Record:
    """`rows` index the input. `durations` is None without dates, and for a dated list of peaks.

    Low extremes are fitted as the high ones of the negated values: `sign` is then −1. Where one
    type of storm is fitted, `of_type` marks the values whose peaks count.
    """

    rows: Integers
    values: Floats
    times: Floats | None
    durations: Floats | None
    notes: tuple[Note, ...]
    sign: int = 1
    of_type: Mask | None = None

    @property
    def is_series(self) -> bool:
        """Whether it was sampled at least about daily. Monthly or yearly maxima are a list."""
        return self.durations is not None and bool(self.step <= _LONGEST_STEP_MS)

    @property
    def years(self) -> float:
        """The observed time; 0 for a list."""
        return 0.0 if self.durations is None else float(self.durations.sum()) / YEAR_MS

    @cached_property
    def step(self) -> float:
        return np.inf if self.durations is None else float(np.median(self.durations))

    @cached_property
    def months(self) -> Integers:
        """Each dated value's month, counted from January 1970."""
        days = (np.asarray(self.times) // DAY_MS).astype(np.int64)
        calendar = np.arange(days[0], days[-1] + 1).astype("M8[D]").astype("M8[M]")
        return calendar.astype(np.int64)[days - days[0]]

    def with_type(self, of_type: Mask | None) -> "Record":
        return self if of_type is self.of_type else replace(self, of_type=of_type)

    def shown(self, value: float) -> str:
        """A value for a message, with the sign that the user knows."""
        return f"{self.sign * value + 0.0:g}"

    def word(self, for_high: str, for_low: str) -> str:
        return for_high if self.sign > 0 else for_low


def column(name: str, given: ArrayLike, shape: tuple[int, ...] | None = None) -> Floats:
    """An argument as floats, with one entry for each value."""
    try:
        array = np.asarray(given)
        if array.dtype.kind == "M":
            array = np.where(np.isnat(array), np.nan, array.astype("M8[ms]").astype(np.int64))
        array = array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be numbers: {error}.") from None
    if array.shape != (shape or (array.size,)):
        wanted = f"the shape {shape}, to match the values" if shape else "one dimension"
        raise InputError(f"{name} has the shape {array.shape}, but must have {wanted}.")
    return array


def make_record(
    values: Floats, times: Floats | None, usable: Mask, settings: ExtremeSettings
) -> Record:
    present = np.isfinite(values)
    dated = present if times is None else present & np.isfinite(times)
    kept = dated & usable
    possible = kept.copy()
    if settings.screen_min is not None:
        possible &= values >= settings.screen_min
    if settings.screen_max is not None:
        possible &= values <= settings.screen_max
    stages = (present, dated, kept, possible)
    left = np.array([len(values), *(np.count_nonzero(each) for each in stages)])
    reasons = ("missing", "without a time", "not usable for extremes", "impossible")
    dropped = [f"{n:,} {why}" for n, why in zip(-np.diff(left), reasons, strict=True) if n]
    notes = (Note("values_left_out", f"Values left out: {', '.join(dropped)}."),) if dropped else ()
    if not left[-1]:
        raise InputError(" ".join(("There is no usable value to analyse.", *notes)))
    if times is None:
        rows = np.flatnonzero(possible)
        return Record(rows, values[rows], None, None, notes)

    # Unusable values still show how often the instrument samples.
    rows = np.flatnonzero(dated)
    rows = rows[np.argsort(times[rows], kind="stable")]
    durations = _durations(times[rows])
    keep = possible[rows]
    rows = rows[keep]
    return Record(
        rows, values[rows], times[rows], None if durations is None else durations[keep], notes
    )


def _durations(times: Floats) -> Floats | None:
    """Each sample's time step, or None where the times are those of scattered peaks.

    The step is found stretch by stretch, for a buoy may go from three-hourly to hourly. A longer
    wait is a gap, and a repeated time counts once.
    """
    waits = np.diff(times)
    moved = np.flatnonzero(waits > 0)
    if not len(moved):
        return None
    waits = waits[moved]
    length = min(_STEPS_PER_STRETCH, len(waits))
    stretches = waits[: len(waits) // length * length].reshape(-1, length)
    usual = np.sort(stretches, axis=1)[:, (length - 1) // 2]
    steps = np.r_[np.repeat(usual, length), np.full(len(waits) % length, usual[-1])]
    if np.median(usual) > _LONGEST_STEP_MS and np.mean(np.abs(waits / steps - 1) < 0.11) < 0.75:
        return None
    durations = np.zeros(len(times))
    durations[moved] = np.where(waits > 1.5 * steps, steps, waits)
    durations[-1] = steps[-1]
    return durations


def assumed_precision(values: Floats) -> float:
    """δ: half the resolution of the highest values."""
    return resolution(np.unique(values)[-500:]) / 2


def resolution(values: Floats) -> float:
    """The step to which values were rounded; a millionth of their size if they were not.

    >>> resolution(np.array([4.25, 5.5, 7.75, 6.0]))
    0.25
    >>> round(resolution((np.arange(12.0, 40) * 1.15078).round(4)), 3)  # whole knots, in mph
    1.151
    """
    step, distinct = _decimal_step(values), np.unique(values)
    if len(distinct) >= _CONVINCING and (gap := np.diff(distinct).min()) > 10 * step:
        largest = np.abs(distinct).max()
        converted = float(largest / max(round(largest / gap), 1))
        counts = distinct / converted
        if np.abs(counts - counts.round()).max() < 0.02:
            return converted
    return step


def _decimal_step(values: Floats) -> float:
    size = float(np.abs(values).max()) or 1.0
    for decimals in range(max(int(6 - np.log10(size)), 0) + 1):
        scaled = values * 10.0**decimals
        whole = np.round(scaled)
        # The tolerance admits values that were once stored in 32 bits.
        if size < 1e15 and np.all(np.abs(scaled - whole) <= 1.2e-7 * np.abs(scaled)):
            return max(int(np.gcd.reduce(whole.astype(np.int64))), 1) / 10.0**decimals
    return size * 1e-6
