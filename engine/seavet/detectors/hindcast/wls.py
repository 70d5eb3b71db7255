"""The straight-line detector, with seven measures of each pair's influence."""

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
    gamma_setting,
    robust_setting,
)
from seavet.methods.regression.common import normal_cutoff
from seavet.methods.regression.stabilised import stabilise_pairs
from seavet.methods.regression.transform import PowerLine
from seavet.methods.regression.wls import fit_wls


@dataclass(frozen=True, kw_only=True)
class WlsParameters(Parameters):
    alpha: float = alpha_setting("The chance that a good pair is flagged. Smaller flags fewer.")
    gamma: float | str | None = gamma_setting()
    robust: bool = robust_setting()


def run(
    observations: Observations, usable: Mask, parameters: WlsParameters, progress: Progress
) -> Result:
    def fit(x: Floats, y: Floats, rows: Mask) -> StationFit:
        pairs = stabilise_pairs(x, y, rows, parameters.gamma, parameters.robust)
        found = fit_wls(pairs.x, pairs.y, pairs.fitted, start=pairs.start)
        line = PowerLine(pairs.gamma, tuple(found.beta.tolist()), found.scale)
        model = {**line.as_dict(), "pairs": int(found.fitted.sum())}
        columns = {"expected": line.at(pairs.x), **found.measures}
        return StationFit(found.studentized, model, line, columns, pairs.notes)

    return recut(fit_stations(observations, usable, parameters.robust, progress, fit), parameters)


def recut(result: Result, parameters: WlsParameters) -> Result:
    return cut(result, normal_cutoff(parameters.alpha))


DETECTOR = Detector(
    name="wls",
    title="Straight line (WLS)",
    summary="Finds values far from a straight line, after a power has evened out the scatter.",
    family="hindcast",
    parameters=WlsParameters,
    threshold="alpha",
    score_label="studentized residual",
    run=run,
    recut=recut,
    tunable={"gamma": ("groups", "joint", 0.5, 1.0)},
)
