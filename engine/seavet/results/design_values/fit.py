"""One fit of a station: what went in, and what came out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.methods.extremes.curves import MeanExcess
from seavet.methods.extremes.design import Prior
from seavet.methods.extremes.hazard import Hazard
from seavet.methods.extremes.peaks import unit_free_threshold
from seavet.methods.extremes.storm_types import Plan
from seavet.methods.extremes.thresholds import SCAN_NODES, Aggregate, ThresholdFit, threshold_range
from seavet.results.design_values.hindcast import Corrected
from seavet.results.design_values.station import Station

_TIMES_THE_PEAKS = (2, 3 / 2, 2 / 3, 1 / 2)


@dataclass(frozen=True)
class AtOtherThreshold:
    threshold: float
    peaks: int
    predictive: float


@dataclass(frozen=True, eq=False)
class ThresholdScan:
    """The aids to choosing a threshold, for the leading type of storm, whose own is `threshold`."""

    threshold: float
    fits: tuple[ThresholdFit, ...]
    excess: MeanExcess
    average: Aggregate


@dataclass(frozen=True, eq=False)
class Fit:
    """The hazard's `peaks` index the station's arrays. `passes` name its storms."""

    station: Station
    plan: Plan
    hazard: Hazard
    prior: Prior
    corrected: Corrected | None
    passes: pd.DataFrame | None
    notes: tuple[Note, ...]

    @property
    def threshold_range(self) -> tuple[float, float]:
        """The thresholds worth trying, for a slider."""
        ends = np.ravel([threshold_range(each) for each in self.hazard.types.values()])
        return float((self.hazard.sign * ends).min()), float((self.hazard.sign * ends).max())

    @cached_property
    def other_thresholds(self) -> tuple[AtOtherThreshold, ...]:
        """The first return value from twice to half as many peaks, where the data has them."""
        hazard, found = self.hazard, {}
        if hazard.threshold is None:
            return ()
        sign, record = hazard.sign, self.plan.source.record
        values = np.sort(sign * hazard.peak_values)[::-1]
        count = int(np.sum(values > sign * hazard.threshold))
        for wanted in (round(count * times) for times in _TIMES_THE_PEAKS):
            if record.is_series:
                level = unit_free_threshold(record, wanted, self.plan.hours)
            elif 0 < wanted < count:
                level = float(values[wanted - 1 : wanted + 1].mean())
            else:
                continue
            try:
                other = self.plan.at_threshold(level, len(hazard.types) > 1, SCAN_NODES)
                value = other.predictive(hazard.periods[0])
            except InputError:
                continue
            found[level] = AtOtherThreshold(sign * level, len(other.peaks), value)
        return tuple(found.values())
