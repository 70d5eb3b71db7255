"""What a review means for a hindcast: its calibration."""

from dataclasses import dataclass
from typing import overload

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.errors import InputError, suggest
from seavet.core.observations import Observations
from seavet.methods.extremes.correction import shared_storms
from seavet.methods.regression.calibration import Calibration, calibrate
from seavet.methods.regression.common import FitError
from seavet.results.calibration.stretches import storm_pairs
from seavet.results.calibration.tail import TailCalibration, calibrate_tail
from seavet.review.findings import Findings
from seavet.review.vetting import Review

CORRECTIONS = ("mean", "tail")
ALL_DATA, POSSIBLE_DATA, VETTED_DATA = "All data", "Possible values", "Vetted"
AnyCalibration = Calibration | TailCalibration


def unvetted_calibrations(findings: Findings) -> dict[str, Calibration]:
    """From every pair and, if some values are impossible, from all but those.

    Wild values can leave a fit undetermined; that choice of pairs is then left out.
    """
    observations = _paired(findings.observations)
    choices = {ALL_DATA: np.ones(len(observations), dtype=bool)}
    if findings.impossible.any():
        choices[POSSIBLE_DATA] = ~findings.impossible
    calibrations = {}
    for name, rows in choices.items():
        try:
            calibrations[name] = calibrate(observations.references, observations.values, rows)
        except FitError:
            continue
    return calibrations


@overload
def vetted_calibration(review: Review) -> Calibration: ...
@overload
def vetted_calibration(
    review: Review, method: str, sectors: int | None = None, direction: str | None = None
) -> AnyCalibration: ...
def vetted_calibration(
    review: Review, method: str = "mean", sectors: int | None = None, direction: str | None = None
) -> AnyCalibration:
    """The paper's curve through the `mean`, or the correction that keeps the `tail`.

    The latter can be by `sectors` of the column `direction`, which is otherwise found by name.
    """
    observations, rows = _paired(review.observations), review.use_for_calibration
    if method not in CORRECTIONS:
        raise InputError(f"There is no correction '{method}'. {suggest(method, CORRECTIONS)}")
    if method == "tail":
        return calibrate_tail(observations, storm_pairs(review), sectors, direction)
    if sectors is not None or direction is not None:
        raise InputError("Only the correction of the tail goes by sector: give `method=tail`.")
    return calibrate(observations.references, observations.values, rows)


def calibrated(calibration: AnyCalibration, hindcast: Floats, table: Observations) -> Floats:
    """`table` goes with `hindcast`, row for row, and has the directions if they are needed."""
    if isinstance(calibration, Calibration):
        return calibration.apply(hindcast)
    return calibration.apply(hindcast, calibration.directions_in(table))


@dataclass(frozen=True, eq=False)
class StormPeaks:
    """The highest storms of `storm_pairs`, by their peak in each series."""

    hindcast: Floats
    measured: Floats
    calibrated: Floats

    @property
    def bias(self) -> tuple[float, float]:
        """How far the median peak is off, as a share: before the calibration, and after it."""
        with np.errstate(divide="ignore", invalid="ignore"):
            shares = np.array([self.hindcast, self.calibrated]) / self.measured
        before, after = np.median(shares, axis=1) - 1
        return float(before), float(after)


def storm_peaks(review: Review, calibration: AnyCalibration) -> StormPeaks | None:
    """None for pairs that are undated, of several stations, or hold no storm."""
    observations, rows = review.observations, storm_pairs(review)
    if not observations.has_time or len(observations.station_slices) > 1:
        return None
    times = observations.instants[rows].astype(float)
    storms = shared_storms(observations.references[rows], observations.values[rows], times)
    if not len(storms.measured):
        return None
    after = calibrated(calibration, observations.references, observations)[rows]
    return StormPeaks(storms.hindcast, storms.measured, after[storms.hindcast_rows])


def _paired(observations: Observations) -> Observations:
    if not observations.has_reference:
        raise InputError(
            f"{observations.name} has no hindcast to calibrate. Import it with `reference=` or "
            "`hindcast=`."
        )
    return observations
