"""A series as the checks see it: its changes, and how large a change is usual at each time."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from seavet.core.arrays import Floats, Mask
from seavet.methods.faults.kinds import Habits
from seavet.methods.faults.tide import tidal_changes

WINDOW = 49  # changes that make up "local"
_OUTLYING = 10.0  # times the lower third of local changes
_FEWEST_IN_A_DAY = 12
_STORM_HOURS = 3.0
_QUIETEST = 0.5  # share of the whole record's usual change


@dataclass(frozen=True, eq=False)
class Profile:
    """Entry i of `changes`, `usual` and `sizes` is of the move from row i to row i + 1."""

    values: Floats
    clock: Floats  # hours, in which an outage counts as one step
    step: float  # hours
    levels: Floats  # the values without their tide, or their logarithms, or unwound
    changes: Floats  # of the levels
    usual: Floats  # a large but ordinary change there, allowing for the time that passed
    sizes: Floats  # of the changes, in the values' unit
    adjoining: Mask  # no outage lies between the two rows
    tide_removed: bool

    def __len__(self) -> int:
        return len(self.values)

    @property
    def coarseness(self) -> float:
        """Above 1 where the values lie so far apart that a whole storm fits between two."""
        return max(self.step / _STORM_HOURS, 1) ** (1 / 3)

    @property
    def day(self) -> int:
        """The rows of a day, as an odd number, or a dozen where a day has fewer."""
        return max(_FEWEST_IN_A_DAY, round(24 / self.step)) | 1


def running(values: Floats, share: float, window: int = WINDOW) -> Floats:
    """The quantile `share` of the `window` values around each."""
    if len(values) <= window:
        return np.full(len(values), np.quantile(values, share, method="lower"))
    return ndimage.rank_filter(values, int(share * window), window, mode="mirror")


def spans(values: Floats, window: int) -> Floats:
    """The range of the `window` values around each."""
    return ndimage.maximum_filter1d(values, window) - ndimage.minimum_filter1d(values, window)


def wrapped(angles: Floats, turn: float | None) -> Floats:
    """Differences of direction, the short way round."""
    return angles if turn is None else (angles + turn / 2) % turn - turn / 2


def describe(hours: Floats, values: Floats, habits: Habits) -> Profile:
    """`values` are finite and at least two, and `hours` do not fall."""
    gaps = np.diff(hours)
    step = float(np.median(gaps[gaps > 0])) if gaps.any() else 1.0
    steps = np.full(len(gaps), step)
    if np.ptp(gaps) > 1e-6:
        steps = np.where((local := running(gaps, 0.5)) > 0, local, step)
    moves = wrapped(np.diff(values), habits.turn)
    tide = tidal_changes(hours, values) if habits.tidal is not False else np.zeros(len(moves))
    changes = moves - tide
    sizes = np.abs(changes)
    if habits.proportional and (values > 0).any():
        # The small addition keeps a value near zero from being infinitely far from the rest.
        changes = np.diff(np.log(np.maximum(values, 0) + np.median(values[values > 0]) / 10))
    usual = _usual_change(np.abs(changes), moves != 0) * np.sqrt(np.maximum(gaps / steps, 1))
    adjoining = gaps <= 3 * steps
    clock = np.r_[0, np.cumsum(np.where(adjoining, gaps, steps))]
    levels = np.r_[0, np.cumsum(changes)]
    return Profile(values, clock, step, levels, changes, usual, sizes, adjoining, bool(tide.any()))


def _usual_change(sizes: Floats, moved: Mask) -> Floats:
    """The 80th percentile of the changes nearby, leaving out repeats and jumps.

    Without the repeats it is never under the resolution. Without the jumps it holds where every
    second value is a spike.
    """
    rows = np.flatnonzero(moved & (sizes > 0))
    if not len(rows):
        return np.full(len(sizes), np.inf)
    rows = rows[sizes[rows] <= _OUTLYING * running(sizes[rows], 0.3)]
    local = running(sizes[rows], 0.8)
    local = np.maximum(local, _QUIETEST * np.median(local))
    return np.interp(np.arange(len(sizes)), rows, local)
