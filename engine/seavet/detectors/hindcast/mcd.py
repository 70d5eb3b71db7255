"""The distance detector, which the paper includes for comparison."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters, setting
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
from seavet.methods.regression.mcd import distance_cutoff, fit_mcd
from seavet.methods.regression.stabilised import Ellipses, stabilise_pairs


@dataclass(frozen=True, kw_only=True)
class McdParameters(Parameters):
    alpha: float = alpha_setting(
        "Twice the chance that a good pair falls outside the ellipse. Smaller flags fewer."
    )
    gamma: float | str | None = gamma_setting()
    robust: bool = robust_setting()
    support: float = setting(
        0.5,
        "Share of pairs trusted",
        "The ellipse starts from the tightest set of this size. 0.5 withstands most outliers.",
        low=0.5,
        high=1.0,
        advanced=True,
    )
    seed: int = setting(0, "Seed", "For the random starts of the search.", low=0, advanced=True)


def run(
    observations: Observations, usable: Mask, parameters: McdParameters, progress: Progress
) -> Result:
    def fit(x: Floats, y: Floats, rows: Mask) -> StationFit:
        pairs = stabilise_pairs(x, y, rows, parameters.gamma, parameters.robust)
        found = fit_mcd(
            np.array([pairs.x, pairs.y]).T,
            pairs.fitted if pairs.start is None else pairs.fitted & pairs.start,
            support=parameters.support,
            seed=parameters.seed,
        )
        ellipses = Ellipses(pairs.gamma, found.robust, found.classical)
        line = ellipses.line
        model = {
            **line.as_dict(),
            "pairs": int(found.fitted.sum()),
            "location": found.robust.location.tolist(),
            "covariance": found.robust.covariance.tolist(),
        }
        below = pairs.y < line.beta[0] + line.beta[1] * pairs.x
        score = np.where(below, -found.robust_distance, found.robust_distance)
        columns = {"expected": line.mean(x), "classical_distance": found.classical_distance}
        return StationFit(score, model, ellipses, columns, pairs.notes)

    return recut(fit_stations(observations, usable, parameters.robust, progress, fit), parameters)


def recut(result: Result, parameters: McdParameters) -> Result:
    return cut(result, distance_cutoff(parameters.alpha, 2))


DETECTOR = Detector(
    name="mcd",
    title="Robust distance (MCD)",
    summary="Finds pairs far from the bulk, even extremes that the hindcast gets right.",
    family="hindcast",
    parameters=McdParameters,
    threshold="alpha",
    score_label="robust distance",
    run=run,
    recut=recut,
    tunable={"gamma": ("groups", "joint", 0.5, 1.0)},
    caution="MCD also flags extremes that the hindcast gets right, because they lie far from the "
    "bulk of the data. Use it for comparison; do not take its flags for errors.",
)
