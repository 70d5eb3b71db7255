"""What a review means for a hindcast: its calibration, and how far the four methods agree."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress, silent
from seavet.core.quantities import QUANTITIES
from seavet.detectors import get_detector
from seavet.detectors.detection import Detection, run_detector
from seavet.detectors.events import Events, group_events
from seavet.methods.regression import comparison
from seavet.methods.regression.calibration import Calibration, calibrate
from seavet.methods.regression.common import FitError
from seavet.review.findings import Findings
from seavet.review.vetting import Review

HINDCAST_METHODS = ("nwls", "wls", "rwls", "mcd")
ALL_DATA, POSSIBLE_DATA, VETTED_DATA = "All data", "Possible values", "Vetted"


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


def vetted_calibration(review: Review) -> Calibration:
    observations = _paired(review.observations)
    return calibrate(observations.references, observations.values, review.use_for_calibration)


def calibrated_pairs(review: Review, calibration: Calibration) -> pd.DataFrame:
    """The hindcast at the record's times, calibrated, beside what was measured."""
    observations = review.observations
    table = observations.table[["station", "time"]].assign(
        hindcast=observations.references,
        calibrated=calibration.apply(observations.references),
        value=observations.values,
        use_for_calibration=review.use_for_calibration.astype(np.int8),
    )
    return table[np.isfinite(observations.references)]


def calibrated_series(
    hindcast: Observations, fitted_to: Observations, calibration: Calibration
) -> pd.DataFrame:
    """A whole hindcast, calibrated, in the unit of the observations that it was fitted to."""
    values: Floats = hindcast.values
    if fitted_to.quantity and hindcast.unit and fitted_to.unit:
        quantity = QUANTITIES[fitted_to.quantity]
        if hindcast.unit not in quantity.units:
            raise InputError(
                f"{hindcast.variable} is in {hindcast.unit}, so it is no {quantity.label}. "
                "Name the hindcast's column with `value=`."
            )
        values = np.asarray(quantity.convert(values, hindcast.unit, fitted_to.unit))  # type: ignore[arg-type]
    return hindcast.table[["station", "time"]].assign(
        hindcast=values, calibrated=calibration.apply(values)
    )


@dataclass(frozen=True, eq=False)
class MethodComparison:
    """The four detectors on one buoy. Impossible values are left out: all four flag them."""

    findings: Findings
    detections: Mapping[str, Detection]

    def scores(self, method: str) -> Floats:
        return np.where(self.findings.impossible, np.nan, self.detections[method].result.score)

    def counts_by_level(self, *levels: float) -> pd.DataFrame:
        classical = self.detections["mcd"].result.columns["classical_distance"]
        return comparison.counts_by_level(
            wls=self.scores("wls"),
            nwls=self.scores("nwls"),
            mcd=self.scores("mcd"),
            classical=np.where(self.findings.impossible, np.nan, classical),
            levels=levels,
        )

    def counts_by_weight(self) -> dict[str, int]:
        return comparison.counts_by_weight(self.scores("rwls"))

    @cached_property
    def events(self) -> Events:
        """Events of whatever any method flags."""
        findings = self.findings
        flagged = np.logical_or.reduce([each.flagged for each in self.detections.values()])
        return group_events(
            findings.observations,
            flagged & ~findings.impossible,
            findings.main.result.score,
            findings.impossible,
            findings.recipe.gap_hours,
        )

    @cached_property
    def agreement(self) -> pd.DataFrame:
        """For each event, how many of its values each method flags, and how many methods do."""
        counts = {name: self.events.total(each.flagged) for name, each in self.detections.items()}
        return self.events.frame().assign(**counts, agree=sum(n > 0 for n in counts.values()))


def compare_methods(
    findings: Findings, earlier: MethodComparison | None = None, progress: Progress = silent
) -> MethodComparison:
    """Run each method with those parameters of the main one that it shares."""
    detections = {}
    for place, name in enumerate(HINDCAST_METHODS):
        detector = get_detector(name)
        progress(place / len(HINDCAST_METHODS), detector.title)
        parameters = _shared(findings.main.parameters, detector.parameters())
        if name == findings.main.detector.name:
            detections[name] = findings.main
        elif earlier is not None:
            detections[name] = earlier.detections[name].with_parameters(parameters)
        else:
            detections[name] = run_detector(findings.observations, detector, parameters)
    return MethodComparison(findings, detections)


def _shared(source: Parameters, target: Parameters) -> Parameters:
    names = source.settings().keys() & target.settings().keys()
    return target.changed({name: getattr(source, name) for name in names})


def _paired(observations: Observations) -> Observations:
    if not observations.has_reference:
        raise InputError(
            f"{observations.name} has no hindcast to calibrate. Import it with `reference=` or "
            "`hindcast=`."
        )
    return observations
