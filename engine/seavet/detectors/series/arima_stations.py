"""From observations to one regular series for each station, and what the search found in it."""

from dataclasses import asdict, dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters
from seavet.core.quantities import QUANTITIES
from seavet.core.times import HOUR_MS
from seavet.detectors.screening import screen
from seavet.methods.series.correlation import autocorrelation
from seavet.methods.series.grid import Grid, make_grid, usual_step
from seavet.methods.series.inference import coefficient_table, residual_tests
from seavet.methods.series.kalman import TYPES
from seavet.methods.series.model import Orders
from seavet.methods.series.outliers import Outliers
from seavet.methods.series.stretches import Stretches, from_logarithms

FEWEST_VALUES = 20


@dataclass(frozen=True, eq=False)
class StationSeries:
    """One station on its grid. `outliers` is None, and `reason` says why, if not evaluated."""

    grid: Grid
    values: Floats  # NaN where missing or impossible
    outliers: Outliers | None = None
    reason: str = ""
    logarithm: bool = False  # the values, the model and its residuals are of logarithms
    floor: float = -np.inf

    @property
    def instants(self) -> Integers:
        """Milliseconds since 1970, or rows, of each value and residual."""
        return self.grid.instants[: len(self.values)] if len(self.values) else np.zeros(0, int)

    @property
    def times(self) -> pd.Index:
        """`instants` as UTC times, where there are times."""
        if not self.grid.timed:
            return pd.Index(self.instants)
        return pd.to_datetime(self.instants, unit="ms", utc=True)

    @property
    def residuals(self) -> Floats:
        """One-step errors in the unit of the values; NaN at gaps and outliers."""
        return self.outliers.residuals if self.outliers else np.full(len(self.values), np.nan)

    @cached_property
    def stretches(self) -> Stretches | None:
        """The gaps as the station's own model sees them, in the unit of the observations."""
        if self.outliers is None:
            return None
        missing, floor = np.isnan(self.values), self.floor
        mean = np.where(missing, np.maximum(self.outliers.expected, floor), self.values)
        deviation = np.where(missing, self.outliers.deviation, 0.0)
        if self.logarithm:
            (mean, deviation), floor = from_logarithms(mean, deviation), 0.0
        return Stretches(self.instants, mean, missing, deviation, floor)

    @cached_property
    def acf(self) -> pd.DataFrame:
        """The residuals' `correlation` by `lag`, and the 95% `bound` for white noise."""
        count = int(np.isfinite(self.residuals).sum())
        if not count:
            return pd.DataFrame({"lag": [], "correlation": [], "bound": []})
        lags = min(max(2 * self.grid.season + 2, 30), max(count // 3, 1))
        return pd.DataFrame(
            {
                "lag": np.arange(1, lags + 1),
                "correlation": autocorrelation(self.residuals, lags)[1:],
                "bound": 1.96 / np.sqrt(count),
            }
        )

    @cached_property
    def histogram(self) -> pd.DataFrame:
        """The residuals' `density` from `left` to `right`, beside the model's `normal` one."""
        known = self.residuals[np.isfinite(self.residuals)]
        if self.outliers is None or not len(known):
            return pd.DataFrame({"left": [], "right": [], "density": [], "normal": []})
        density, edges = np.histogram(known, min(60, int(len(known) ** 0.5) + 1), density=True)
        sigma = self.outliers.fit.model.sigma
        z = (edges[:-1] + edges[1:]) / 2 / sigma
        normal = np.exp(-0.5 * z**2) / (sigma * np.sqrt(2 * np.pi))
        return pd.DataFrame(
            {"left": edges[:-1], "right": edges[1:], "density": density, "normal": normal}
        )

    def summary(self) -> dict[str, Any]:
        if self.outliers is None:
            return {"reason": self.reason}
        fit, model = self.outliers.fit, self.outliers.fit.model
        tests = residual_tests(self.residuals, model.orders.coefficients)
        return {
            "description": f"ARIMA{model.orders}",
            "order": list(model.orders[:3]),
            "seasonal": list(model.orders[3:]),
            "ar": list(model.ar),
            "ma": list(model.ma),
            "seasonal_ar": list(model.seasonal_ar),
            "seasonal_ma": list(model.seasonal_ma),
            "mean": None if model.orders.lost else model.mean,
            "sigma": model.sigma,
            "robust_sigma": self.outliers.scale,
            "log_likelihood": fit.log_likelihood,
            "aic": fit.aic,
            "sbc": fit.sbc,
            "count": int(np.isfinite(self.values).sum()),
            "outliers": int((self.outliers.kinds >= 0).sum()),
            "step": self.grid.step_text,
            "coefficients": [asdict(each) for each in coefficient_table(fit)],
            "residual_tests": [asdict(each) for each in tests],
            "passes": [dict(zip(TYPES, n.tolist(), strict=True)) for n in self.outliers.passes],
            "ran_away": self.outliers.ran_away,
        }


def usable_rows(observations: Observations, usable: Mask | None, parameters: Parameters) -> Mask:
    """The rows of `usable` that have a value; without one, all that are physically possible."""
    if usable is None:
        usable = ~screen(observations, parameters.screen_min, parameters.screen_max).impossible
    if np.shape(usable) != (len(observations),):
        raise InputError(
            f"usable has the shape {np.shape(usable)}, but must hold one true or false for each "
            f"of the {len(observations):,} observations."
        )
    return np.asarray(usable, dtype=bool) & np.isfinite(observations.values)


def grid_for(observations: Observations, stations: list[slice], hourly: bool) -> Grid:
    """One grid for these stations' rows, at the longest of their usual steps."""
    timed, instants = observations.has_time, [observations.instants[rows] for rows in stations]
    steps = [usual_step(each, timed) for each in instants if len(each) >= FEWEST_VALUES]
    steps = steps or [usual_step(max(instants, key=len), timed)]
    averaged = hourly and timed and max(steps) <= HOUR_MS and min(steps) < HOUR_MS
    return make_grid(np.concatenate(instants), HOUR_MS if averaged else max(steps), timed, averaged)


def companions(observations: Observations, usable: Mask, station: str) -> list[str]:
    """The other stations, from the one that correlates best with this one to the worst."""
    rows = observations.station_slices[station]
    slots = grid_for(observations, [rows], hourly=False).slots(observations.instants)
    values = pd.Series(np.where(usable, observations.values, np.nan))
    own = pd.Series(values[rows].groupby(slots[rows]).mean().reindex(slots).to_numpy())
    pairs = pd.DataFrame({"own": own, "other": values}).dropna()
    stations = observations.table["station"][pairs.index]
    centred = pairs - pairs.groupby(stations).transform("mean")
    sums = (centred**2).assign(both=centred["own"] * centred["other"]).groupby(stations).sum()
    strength = sums["both"] / np.sqrt(sums["own"] * sums["other"])
    others = [name for name in observations.station_slices if name != station]
    return strength.reindex(others).sort_values(ascending=False, kind="stable").index.tolist()


def too_sparse(grid: Grid, instants: Integers) -> str:
    """Why these instants cannot be put on the grid, if a stray time would make it huge."""
    if grid.size <= max(500_000, 30 * len(instants)):
        return ""
    ordered = np.sort(instants)
    ends = ordered[np.argmax(np.diff(ordered)) :][:2]
    start, end = np.datetime_as_string(ends.astype("datetime64[ms]"), "m") if grid.timed else ends
    return (
        f"its {len(instants):,} rows are spread over {grid.size:,} steps of {grid.step_text}, "
        f"with nothing from {start} to {end}; check those times, or split the record there"
    )


def unfit(values: Floats, orders: Orders) -> str:
    """Why no model with at least these orders can be fitted, if so."""
    known = values[~np.isnan(values)]
    needed = FEWEST_VALUES + orders.lost + max(orders.memory, 3 * orders.coefficients)
    if len(known) < needed:
        return f"it is too short: {len(known):,} usable values, where the model needs {needed:,}"
    if np.ptp(known) <= 1e-12 * np.abs(known).max():
        return f"it is constant, at {known[0]:g}"
    if np.abs(known).max() > 1e100:
        return f"it holds a value of {np.abs(known).max():g}; set screen_min and screen_max"
    return ""


def grid_notes(grid: Grid, instants: Integers, usable: Mask) -> list[str]:
    """What putting one station's rows on the grid did to them."""
    if grid.binned:
        return [f"{usable.sum():,} values were averaged to hours, each named by its start"]
    slots = grid.slots(instants)
    moved = np.count_nonzero(grid.instants[slots] != instants)
    shared = np.count_nonzero(np.bincount(slots[usable], minlength=grid.size)[slots[usable]] > 1)
    notes = []
    if moved:
        notes.append(f"{moved:,} rows were moved to the nearest step of {grid.step_text}")
    if shared:
        notes.append(f"{shared:,} values share a step with another, and were averaged")
    return notes


def lowest_value(observations: Observations, usable: Mask) -> float:
    """The floor under estimates: 0 for a speed or a height, and for anything never negative."""
    if observations.quantity:
        return QUANTITIES[observations.quantity].physical_range(observations.unit)[0]
    return -np.inf if (observations.values[usable] < 0).any() else 0.0


def by_station(notes: dict[str, list[str]], code: str = "station_remark") -> list[Note]:
    """A sentence for each remark, naming the stations that it is true of."""
    stations: dict[str, list[str]] = {}
    for station, remarks in notes.items():
        for remark in remarks:
            stations.setdefault(remark, []).append(station)
    return [Note(code, f"{remark}.").about(", ".join(names)) for remark, names in stations.items()]
