"""How far the four hindcast methods agree on one buoy."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress, silent
from seavet.detectors import get_detector
from seavet.detectors.detection import Detection, run_detector
from seavet.detectors.events import Events, group_events
from seavet.methods.regression import comparison
from seavet.review.findings import Findings

HINDCAST_METHODS = ("nwls", "wls", "rwls", "mcd")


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

    def flag_summary(self) -> pd.DataFrame:
        """Of the possible values that each method flags: their residuals, or their weights."""
        possible, found = ~self.findings.impossible, self.detections
        measures = {
            f"{name.upper()} |z|": np.abs(found[name].result.score[found[name].flagged & possible])
            for name in ("wls", "nwls")
        }
        weights = found["rwls"].result.columns["weight"][found["rwls"].flagged & possible]
        return comparison.flag_summary(measures | {"RWLS weight": weights})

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
