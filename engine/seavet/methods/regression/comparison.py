"""The four methods side by side (the paper's Tables 2 to 4), and how normal their residuals are."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

from seavet.core.arrays import Floats
from seavet.methods.regression.common import normal_cutoff
from seavet.methods.regression.mcd import distance_cutoff
from seavet.methods.regression.rwls import WEIGHT_BANDS, weight_cutoff

LEVELS = (0.1, 0.05, 0.01, 0.001, 0.0001)


def counts_by_level(
    *,
    wls: Floats | None = None,
    nwls: Floats | None = None,
    mcd: Floats | None = None,
    classical: Floats | None = None,
    levels: tuple[float, ...] = LEVELS,
) -> pd.DataFrame:
    """The number of flags: a row for each method whose scores are given, a column for each α.

    `mcd` and `classical` are the robust and classical distances of pairs. The last row,
    "Chance alone", is α times the number of rows scored.

    >>> counts_by_level(nwls=np.array([0.1, -2.0, 4.0]), levels=(0.05, 0.001)).loc["NWLS"].tolist()
    [2, 1]
    """
    normal = [normal_cutoff(alpha) for alpha in levels]
    elliptic = [distance_cutoff(alpha, 2) for alpha in levels]
    methods = {
        "WLS": (wls, normal),
        "NWLS": (nwls, normal),
        "MCD, classical": (classical, elliptic),
        "MCD, robust": (mcd, elliptic),
    }
    counts, scored = {}, 0
    for name, (scores, cutoffs) in methods.items():
        if scores is not None:
            sizes = np.abs(scores)
            counts[name] = [int(np.count_nonzero(sizes > cutoff)) for cutoff in cutoffs]
            scored = max(scored, int(np.count_nonzero(~np.isnan(sizes))))
    counts["Chance alone"] = [round(alpha * scored) for alpha in levels]
    table = pd.DataFrame.from_dict(counts, orient="index", columns=list(levels))
    return table.rename_axis(index="method", columns="alpha")


def counts_by_weight(rwls: Floats) -> dict[str, int]:
    """The number of RWLS scores in each of the paper's bands of weight, least believed first."""
    sizes = np.abs(rwls)
    at_most = [np.count_nonzero(sizes >= weight_cutoff(edge)) for edge in WEIGHT_BANDS.values()]
    return dict(zip(WEIGHT_BANDS, np.diff(at_most, prepend=0).tolist(), strict=True))


def flag_summary(measures: dict[str, Floats]) -> pd.DataFrame:
    """The count, mean, standard deviation and range of what each method flags (Tables 3 and 4).

    >>> flag_summary({"NWLS": np.array([4.0, 5.0, 9.0])}).loc["NWLS"].round(2).tolist()
    [3.0, 6.0, 2.65, 4.0, 9.0]
    """
    statistics = ["count", "mean", "std", "min", "max"]
    return pd.DataFrame(
        {name: pd.Series(each).agg(statistics) for name, each in measures.items()}
    ).T


def normal_quantiles(scores: Floats, points: int = 400) -> tuple[Floats, Floats]:
    """(normal quantile, score) for a QQ plot: on the 1:1 line if the model holds.

    Of more than `points` scores, the furthest are all kept and the crowded middle is thinned.
    """
    ordered = np.sort(scores[np.isfinite(scores)])
    count = len(ordered)
    ranks = np.arange(min(count, points))
    if count > points:
        lower = np.geomspace(1, count / 2, points // 2).round().astype(int) - 1
        ranks = np.unique(np.r_[lower, count - 1 - lower])
    return ndtri((ranks + 0.5) / count), ordered[ranks]
