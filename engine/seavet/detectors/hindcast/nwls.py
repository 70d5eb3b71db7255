"""The power-law detector, which is the default for a buoy against its hindcast."""

from dataclasses import dataclass

from seavet.core.arrays import Floats, Mask
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress
from seavet.detectors.base import Detector, Result
from seavet.detectors.hindcast.pairs import (
    StationFit,
    alpha_setting,
    cut,
    fit_stations,
    robust_setting,
)
from seavet.methods.regression.common import normal_cutoff
from seavet.methods.regression.nwls import fit_nwls


@dataclass(frozen=True, kw_only=True)
class NwlsParameters(Parameters):
    alpha: float = alpha_setting("The chance that a good pair is flagged. Smaller flags fewer.")
    robust: bool = robust_setting()


def run(
    observations: Observations, usable: Mask, parameters: NwlsParameters, progress: Progress
) -> Result:
    def fit(x: Floats, y: Floats, rows: Mask) -> StationFit:
        found = fit_nwls(x, y, rows, parameters.robust)
        law = found.law
        model = {"beta": list(law.beta), "theta": list(law.theta), "pairs": int(found.fitted.sum())}
        return StationFit(found.studentized, model, law, {"expected": law.mean(x)})

    return recut(fit_stations(observations, usable, parameters.robust, progress, fit), parameters)


def recut(result: Result, parameters: NwlsParameters) -> Result:
    return cut(result, normal_cutoff(parameters.alpha))


DETECTOR = Detector(
    name="nwls",
    title="Power law (NWLS)",
    summary="Finds values far from a power law of the reference, whose scatter grows with it.",
    family="hindcast",
    parameters=NwlsParameters,
    threshold="alpha",
    score_label="studentized residual",
    run=run,
    recut=recut,
)
