"""The reweighting detector, which gives every pair a degree of belief."""

from dataclasses import dataclass

from seavet.core.arrays import Floats, Mask
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters, setting
from seavet.core.progress import Progress
from seavet.detectors.base import Detector, Result
from seavet.detectors.hindcast.pairs import (
    StationFit,
    cut,
    fit_stations,
    gamma_setting,
    robust_setting,
)
from seavet.methods.regression.rwls import fit_rwls, weight_cutoff
from seavet.methods.regression.stabilised import stabilise_pairs
from seavet.methods.regression.transform import PowerLine


@dataclass(frozen=True, kw_only=True)
class RwlsParameters(Parameters):
    weight: float = setting(
        0.2,
        "Lowest weight believed",
        "A pair whose weight in the fit is lower is flagged. Smaller flags fewer.",
        low=0.0,
        high=1.0,
        slider=(0.0, 0.9),
    )
    gamma: float | str | None = gamma_setting()
    robust: bool = robust_setting()


def run(
    observations: Observations, usable: Mask, parameters: RwlsParameters, progress: Progress
) -> Result:
    def fit(x: Floats, y: Floats, rows: Mask) -> StationFit:
        pairs = stabilise_pairs(x, y, rows, parameters.gamma, parameters.robust)
        found = fit_rwls(pairs.x, pairs.y, pairs.fitted, start=pairs.start)
        line = PowerLine(pairs.gamma, tuple(found.beta.tolist()), found.scale)
        model = {**line.as_dict(), "pairs": int(found.fitted.sum()), "iterations": found.iterations}
        columns = {"expected": line.at(pairs.x), "weight": found.weights}
        notes = pairs.notes
        if not found.converged:
            notes += (
                Note(
                    "not_converged", f"The weights still moved after {found.iterations} iterations."
                ),
            )
        return StationFit(found.standardized, model, line, columns, notes)

    return recut(fit_stations(observations, usable, parameters.robust, progress, fit), parameters)


def recut(result: Result, parameters: RwlsParameters) -> Result:
    return cut(result, weight_cutoff(parameters.weight))


DETECTOR = Detector(
    name="rwls",
    title="Reweighted line (RWLS)",
    summary="Weighs each pair from 0 to 1 by its distance from a line, and flags low weights.",
    family="hindcast",
    parameters=RwlsParameters,
    threshold="weight",
    score_label="standardized residual",
    run=run,
    recut=recut,
    tunable={"gamma": ("groups", "joint", 0.5, 1.0)},
)
