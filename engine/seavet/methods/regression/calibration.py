"""What a choice of pairs does to the calibration of a hindcast."""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from seavet.core.arrays import Floats, Mask
from seavet.methods.regression.common import as_pairs, rows_to_fit
from seavet.methods.regression.linear import select
from seavet.methods.regression.nwls import MIN_PAIRS, PowerLaw, fit_power_law

_QUANTILES = 99


@dataclass(frozen=True)
class Skill:
    """How well a hindcast matches the measurements."""

    bias: float  # the mean of hindcast − measurement, in the data's unit
    rmse: float  # in the data's unit
    scatter_index: float  # RMSE over the mean measurement
    correlation: float  # Pearson's


@dataclass(frozen=True, eq=False)
class Quantiles:
    """Points of a quantile–quantile plot, from the smallest value to the largest."""

    probability: Floats
    measured: Floats
    hindcast: Floats
    calibrated: Floats


@dataclass(frozen=True, eq=False)
class Judged:
    """How well a hindcast matches its pairs, raw and calibrated."""

    pairs: int
    before: Skill
    after: Skill
    quantiles: Quantiles


@dataclass(frozen=True, eq=False)
class Calibration(Judged):
    law: PowerLaw

    @property
    def equation(self) -> str:
        return self.law.equation

    def apply(self, hindcast: Floats) -> Floats:
        """The calibrated hindcast, β₀xᵝ¹. Zero stays zero; a negative or missing x gives NaN."""
        hindcast = np.asarray(hindcast, dtype=float)
        return np.where(hindcast == 0, 0.0, self.law.mean(hindcast))


def calibrate(hindcast: Floats, measured: Floats, rows: Mask | None = None) -> Calibration:
    """Fit the paper's power law to `rows` (by default, all), and judge it on the same rows.

    The fit is not robust, so that it shows what leaving out flagged rows changes. Pairs with
    a missing number, or a hindcast of zero or less, never count. Raises `FitError` if the
    pairs do not determine a curve.

    >>> x = np.linspace(1, 5, 500)
    >>> y = 1.2 * x + 0.05 * np.random.default_rng(0).normal(size=500)
    >>> found = calibrate(x, y)
    >>> round(found.before.bias, 1), round(abs(found.after.bias), 1)
    (-0.6, 0.0)
    """
    x, y = as_pairs(hindcast, measured)
    rows = rows_to_fit(rows, (x > 0) & np.isfinite(x) & np.isfinite(y), MIN_PAIRS)
    x, y = select(x, rows), select(y, rows)
    law = fit_power_law(x, y)
    return Calibration(*judge(x, y, law.mean(x)), law)


def judge(x: Floats, y: Floats, calibrated: Floats) -> tuple[int, Skill, Skill, Quantiles]:
    """The fields of `Judged`, for a hindcast x and measurements y."""
    # Even steps in the normal score put points in the tails, where a design wave is decided.
    edge = ndtri(0.5 / len(x))
    probability = np.r_[0.0, ndtr(np.linspace(edge, -edge, _QUANTILES)[1:-1]), 1.0]
    quantiles = Quantiles(
        probability, *(_quantiles(each, probability) for each in (y, x, calibrated))
    )
    return len(x), skill(x, y), skill(calibrated, y), quantiles


def skill(hindcast: Floats, measured: Floats) -> Skill:
    """Bias, RMSE, scatter index and correlation of finite pairs; NaN where one is undefined."""
    errors, level = hindcast - measured, measured.mean()
    x, y = hindcast - hindcast.mean(), measured - level
    with np.errstate(all="ignore"):
        rmse = np.sqrt(errors @ errors / len(errors))
        return Skill(
            bias=float(errors.mean()),
            rmse=float(rmse),
            scatter_index=float(rmse / level) if level else np.nan,
            correlation=float(x @ y / np.sqrt(x @ x) / np.sqrt(y @ y)),
        )


def _quantiles(values: Floats, probability: Floats) -> Floats:
    """As `numpy.quantile`, for which one sort is faster than a hundred partitions."""
    ordered, place = np.sort(values), probability * (len(values) - 1)
    below, above = ordered[np.floor(place).astype(int)], ordered[np.ceil(place).astype(int)]
    return below + (above - below) * (place % 1)
