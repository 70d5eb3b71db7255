"""Estimates in a station's gaps, with their band, and the way back from logarithms."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.special import ndtr

from seavet.core.arrays import Floats, Integers, Mask, true_runs

BAND = 1.96  # standard deviations either side, for 95%
STORM_LEVEL = 0.99  # the quantile of the observed values beyond which there is a storm
STORM_CHANCE = 0.1


@dataclass(frozen=True, eq=False)
class Stretches:
    """One entry for each step of a station's grid, observed or filled."""

    instants: Integers
    values: Floats
    filled: Mask
    uncertainty: Floats  # one standard deviation of a filled value
    floor: float = -np.inf
    storm_sign: int = 0  # the way that a storm drives the values; 0 where storms do not

    @cached_property
    def band(self) -> tuple[Floats, Floats]:
        """The lower and upper end, which meet at an observed value."""
        reach = np.where(self.filled, BAND * self.uncertainty, 0.0)
        lowest = np.minimum(self.floor, self.values)
        return np.maximum(self.values - reach, lowest), self.values + reach

    @cached_property
    def may_hide_peak(self) -> Mask:
        """The steps of each gap that has at least one chance in ten of holding a storm.

        The chance is that of its likeliest step or, in a long gap, the expected steps beyond the
        storm level over those that a storm usually lasts.
        """
        marked, (first, stop) = np.zeros(len(self.values), dtype=bool), true_runs(self.filled)
        if not self.storm_sign or not len(first) or self.filled.all():
            return marked
        signed = self.storm_sign * self.values
        level = np.quantile(signed[~self.filled], STORM_LEVEL)
        onsets, ends = true_runs((signed >= level) & ~self.filled)
        spread = np.maximum(np.nan_to_num(self.uncertainty), 1e-12)
        # A normal tail is too thin for storms: where little is known, the usual share holds.
        unknown = np.minimum(spread**2 / max(float(signed[~self.filled].var()), 1e-24), 1)
        beyond = np.maximum(ndtr((signed - level) / spread), (1 - STORM_LEVEL) * unknown)
        beyond[~self.filled] = 0.0
        storms = np.add.reduceat(beyond, first) / np.mean(ends - onsets)
        chance = np.maximum(np.maximum.reduceat(beyond, first), storms)
        marked[self.filled] = np.repeat(chance >= STORM_CHANCE, stop - first)
        return marked

    def gaps(self) -> pd.DataFrame:
        """Each filled stretch's first and last instant, its steps and its largest uncertainty."""
        first, stop = true_runs(self.filled)
        doubt = np.where(self.filled, self.uncertainty, 0.0)
        return pd.DataFrame(
            {
                "start": self.instants[first],
                "end": self.instants[stop - 1],
                "steps": stop - first,
                "uncertainty": np.maximum.reduceat(doubt, first),
                "may_hide_peak": self.may_hide_peak[first],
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
