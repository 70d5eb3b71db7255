"""The times at which a hindcast was decided to be wrong, and the pairs that judge its storms."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask, find_runs
from seavet.core.observations import Observations
from seavet.core.times import DAY_MS
from seavet.review.states import State
from seavet.review.stretches import reference_faults
from seavet.review.vetting import Review

Spans = tuple[Floats, Floats]  # their starts and their ends, both included
_STEPS_BRIDGED = 6
_LONGEST_STORM_MS = 7 * DAY_MS


def within(starts: Floats, ends: Floats, times: Floats) -> Mask:
    """Which times lie in any of the spans, which may overlap.

    >>> within(np.array([1.0, 2]), np.array([5.0, 3]), np.array([0.0, 1, 4, 5, 6])).tolist()
    [False, True, True, True, False]
    """
    begun = np.searchsorted(np.sort(starts), times, side="right")
    return begun > np.searchsorted(np.sort(ends), times)


def against_hindcast(station: Observations, blamed: Mask) -> Spans:
    """The runs of one station's blamed rows, across a few steps between them."""
    times = station.instants[blamed].astype(float)
    apart = np.diff(times, prepend=-np.inf, append=np.inf) > _STEPS_BRIDGED * station.step
    return times[apart[:-1]], times[apart[1:]]


def wrong_hindcast(review: Review, station: str) -> Spans:
    """The storms and stretches decided against it. A long stretch holds across the buoy's gaps."""
    observations = review.observations
    blamed = np.zeros(len(observations), dtype=bool)
    rows = observations.station_slices[station]
    blamed[rows] = np.isin(review.states[rows], (State.STORM, State.MODEL))
    starts, ends = against_hindcast(observations, blamed)
    if not len(starts):
        return starts, ends
    long = reference_faults(review)
    first, last = (
        pd.DatetimeIndex(long.loc[long["station"] == station, name]).as_unit("ms").asi8
        for name in ("start", "end")
    )
    return np.r_[starts, first], np.r_[ends, last]


def with_open_storms(vetted: Mask, undecided: Mask, step: float) -> Mask:
    """The vetted pairs, and each run of undecided flags that lasts under a week.

    Where a hindcast is too low in every storm, a detector flags them all. A correction from the
    other pairs alone would be too small, which is the unsafe error.
    """
    rows = np.flatnonzero(vetted | undecided)
    _, lengths = find_runs(undecided[rows])
    pairs = vetted.copy()
    pairs[rows[np.repeat(lengths, lengths) * step < _LONGEST_STORM_MS]] = True
    return pairs


def storm_pairs(review: Review) -> Mask:
    undecided = np.isin(review.states, (State.OPEN, State.DEFERRED))
    undecided &= review.paired & review.use_for_extremes
    return with_open_storms(review.use_for_calibration, undecided, review.observations.step)
