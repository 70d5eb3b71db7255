"""Wind climate as tables ready to plot [Hu2002, chapter 2].

`records` has the columns `station`, `time` and `value`, which is NaN where not usable.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.notes import Note
from seavet.methods.series.distributions import FITTERS, anderson_darling

FEWEST_SPEEDS = 30
FIT_COLUMNS = ["station", "distribution", "parameters", "description", "log_likelihood", "aic"]
FIT_COLUMNS += ["anderson_darling", "best"]


@dataclass(frozen=True, eq=False)
class Climate:
    """Each table but `correlations` starts with `station`. A table that cannot be made is empty.

    - `summary`: `count`, `missing`, `mean`, `sd`, `min`, `q1`, `median`, `q3`, `max`, `skew`,
      `kurtosis` (excess), `calm_share`.
    - `monthly`: `month` (its start), `count`, `missing`, `mean`, `sd`, `min`, `max`.
    - `annual_cycle` by `month` (1 to 12), and `daily_cycle` by `hour`: `count`, `mean`, `q1`, `q3`.
    - `correlations`: `first`, `second`, `correlation`, `count`, for every ordered pair.
    - `fits`: FIT_COLUMNS, where `best` marks the lowest A².
    - `histogram`: `left`, `right`, `density`. `curves`: `distribution`, `speed`, `density`.
      Like the fits, both leave out the calms.
    """

    summary: pd.DataFrame
    monthly: pd.DataFrame
    annual_cycle: pd.DataFrame
    daily_cycle: pd.DataFrame
    correlations: pd.DataFrame
    fits: pd.DataFrame
    histogram: pd.DataFrame
    curves: pd.DataFrame
    notes: tuple[Note, ...] = ()


def summary(records: pd.DataFrame, calm: float) -> pd.DataFrame:
    groups = records.groupby("station")["value"]
    table = groups.describe().rename(
        columns={"std": "sd", "25%": "q1", "50%": "median", "75%": "q3"}
    )
    table["count"] = groups.count()
    table.insert(1, "missing", groups.size() - groups.count())
    calms = records["value"].between(0, calm).groupby(records["station"]).sum()
    table = table.assign(skew=groups.skew(), kurtosis=groups.kurt())
    return table.assign(calm_share=calms / table["count"]).reset_index()


def monthly(records: pd.DataFrame) -> pd.DataFrame:
    months = records["time"].dt.tz_localize(None).to_numpy().astype("datetime64[M]")
    groups = records.assign(month=months).groupby(["station", "month"])["value"]
    table = groups.agg(count="count", mean="mean", sd="std", min="min", max="max")
    table.insert(1, "missing", groups.size() - table["count"])
    return table.reset_index()


def cycle(records: pd.DataFrame, part: str) -> pd.DataFrame:
    """Statistics by "hour" or by "month"; empty if the record has only one."""
    labelled = records.assign(**{part: getattr(records["time"].dt, part)})
    groups = labelled.groupby(["station", part])["value"]
    table = groups.agg(["count", "mean"]).assign(q1=groups.quantile(0.25), q3=groups.quantile(0.75))
    return table.reset_index().iloc[: None if labelled[part].nunique() > 1 else 0]


def correlations(panel: pd.DataFrame) -> pd.DataFrame:
    """Pearson's r between the columns, each pair over the steps that it shares."""
    seen, names = panel.notna().to_numpy(dtype=float), panel.columns.to_numpy()
    return pd.DataFrame(
        {
            "first": np.repeat(names, len(names)),
            "second": np.tile(names, len(names)),
            "correlation": panel.corr(min_periods=3).to_numpy().ravel(),
            "count": (seen.T @ seen).ravel().astype(np.int64),
        }
    )


def distributions(station: str, speeds: Floats) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """The fits, histogram and curves of speeds above calm; empty if they are too few or alike."""
    rows: list[tuple[Any, ...]] = []
    if len(speeds) < FEWEST_SPEEDS or len(np.unique(speeds)) < 5:
        return (
            pd.DataFrame(columns=FIT_COLUMNS),
            pd.DataFrame(columns=["station", "left", "right", "density"]),
            pd.DataFrame(columns=["station", "distribution", "speed", "density"]),
        )
    edges, curves = _class_edges(speeds), []
    axis = np.linspace(0, edges[-1], 301)[1:]
    levels, places = np.unique(speeds, return_inverse=True)
    for fitter in FITTERS:
        fit = fitter(speeds)
        log_likelihood = float(fit.log_density(levels)[places].sum())
        statistic = anderson_darling(fit.cumulative(levels)[places])
        text = ", ".join(f"{name} {value:.4g}" for name, value in fit.parameters.items())
        aic = 2 * len(fit.parameters) - 2 * log_likelihood
        rows.append((station, fit.name, fit.parameters, text, log_likelihood, aic, statistic))
        curve = {"distribution": fit.name, "speed": axis, "density": fit.density(axis)}
        curves.append(pd.DataFrame({"station": station, **curve}))
    fits = pd.DataFrame(rows, columns=FIT_COLUMNS[:-1])
    density = np.histogram(speeds, edges, density=True)[0]
    return (
        fits.assign(best=fits["anderson_darling"] == fits["anderson_darling"].min()),
        pd.DataFrame(
            {"station": station, "left": edges[:-1], "right": edges[1:], "density": density}
        ),
        pd.concat(curves, ignore_index=True),
    )


def _class_edges(speeds: Floats) -> Floats:
    """Classes a whole number of sensor steps wide, or whole knots in mph would look like a comb."""
    levels = np.unique(speeds)
    resolution = float(np.median(np.diff(levels)))
    width = (np.quantile(speeds, 0.999) - levels[0]) / min(40.0, np.sqrt(len(speeds)))
    width = max(width, np.ptp(levels) / 400)
    width = resolution * max(1, round(width / resolution))
    start = levels[0] - resolution / 2
    return start + width * np.arange(int((levels[-1] - start) / width) + 2)
