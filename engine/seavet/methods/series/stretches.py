"""Estimates in a station's gaps, with their band, and the way back from logarithms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask

BAND = 1.96  # standard deviations either side, for 95%


@dataclass(frozen=True, eq=False)
class Stretches:
    """One entry for each step of a station's grid, observed or filled."""

    instants: Integers
    values: Floats
    filled: Mask
    uncertainty: Floats  # one standard deviation of a filled value
    floor: float = -np.inf

    @cached_property
    def band(self) -> tuple[Floats, Floats]:
        """The lower and upper end, which meet at an observed value."""
        reach = np.where(self.filled, BAND * self.uncertainty, 0.0)
        lowest = np.minimum(self.floor, self.values)
        return np.maximum(self.values - reach, lowest), self.values + reach

    def gaps(self) -> pd.DataFrame:
        """Each filled stretch's first and last instant, its steps and its largest uncertainty."""
        edges = np.flatnonzero(np.diff(self.filled, prepend=False, append=False))
        first, stop = edges[::2], edges[1::2]
        doubt = np.where(self.filled, self.uncertainty, 0.0)
        return pd.DataFrame(
            {
                "start": self.instants[first],
                "end": self.instants[stop - 1],
                "steps": stop - first,
                "uncertainty": np.maximum.reduceat(doubt, first),
            }
        )


def logarithms(values: Floats, known: Floats) -> Floats:
    """A zero counts as half the smallest positive value that is `known`."""
    return np.log(np.maximum(values, known[known > 0].min(initial=np.finfo(float).max) / 2))


def from_logarithms(mean: Floats, deviation: Floats) -> tuple[Floats, Floats]:
    """The mean and standard deviation of a lognormal variable, from those of its logarithm.

    >>> np.round(from_logarithms(np.array(0.0), np.array(1.0)), 4).tolist()
    [1.6487, 2.1612]
    """
    level = np.exp(mean + deviation**2 / 2)
    return level, level * np.sqrt(np.expm1(deviation**2))
