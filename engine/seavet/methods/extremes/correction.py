"""A correction of a hindcast that keeps its tail, which a fit of the mean does not."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError
from seavet.core.times import DAY_MS
from seavet.methods.extremes.peaks import DEFAULT_SEPARATION_HOURS, local_maxima, peaks_wanted
from seavet.methods.extremes.record import YEAR_MS

FEWEST_STORMS = 8
_STORMY_QUANTILE = 0.8
_BULK = np.array([0.01, 0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95])
_WILD_DEVIATIONS, _LEAST_DEVIATION = 3.5, 0.03
# Beyond the storms that were shared, the ratio may go as the level to a power this far from 0.
_POWER_SD = 0.1


@dataclass(frozen=True, eq=False)
class SharedStorms:
    """The highest storms of the pairs. `rows` index the pairs, at each series' own peak."""

    hindcast_rows: Integers
    hindcast: Floats
    measured: Floats


@dataclass(frozen=True, eq=False)
class TailCorrection:
    """Quantile to quantile up to the storms, and from there y = y₀ + `factor` · (x − x₀).

    `origins` is (x₀, y₀). `used` marks the storms that gave the factor.
    """

    knots: tuple[Floats, Floats]
    factor: float
    origins: tuple[float, float]
    standard_error: float  # of the factor's logarithm
    storms: SharedStorms
    used: Mask

    def apply(self, hindcast: Floats) -> Floats:
        x, y = self.knots
        below, above = np.minimum(hindcast - x[0], 0), np.maximum(hindcast - x[-1], 0)
        return np.interp(hindcast, x, y) + below + self.factor * above

    def as_dict(self) -> dict[str, Any]:
        return {
            "factor": self.factor,
            "standard_error": self.standard_error,
            "storms": int(self.used.sum()),
            "knots": np.transpose(self.knots).tolist(),
        }

    def error_at(self, hindcast: float) -> float:
        """The deviation of the factor's logarithm at a level, which grows beyond the storms."""
        usual = np.mean(self.storms.hindcast[self.used]) - self.origins[0]
        beyond = np.log(max((hindcast - self.origins[0]) / usual, 1.0))
        return float(np.hypot(self.standard_error, _POWER_SD * beyond))


def shared_storms(hindcast: Floats, measured: Floats, times: Floats) -> SharedStorms:
    """Storms are ranked by both series alike: ranking by either would bias their ratio."""
    both = sum((each - each.mean()) / (each.std() or 1.0) for each in (hindcast, measured))
    both = np.asarray(both)
    peaks = local_maxima(both, times, DEFAULT_SEPARATION_HOURS)
    peaks = peaks[both[peaks] > np.quantile(both, _STORMY_QUANTILE)]
    years = len(times) * np.median(np.diff(times)) / YEAR_MS if len(times) > 1 else 0.0
    peaks = np.sort(peaks[np.argsort(-both[peaks], kind="stable")[: peaks_wanted(years)]])
    firsts = np.searchsorted(times, times[peaks] - DAY_MS)
    lasts = np.searchsorted(times, times[peaks] + DAY_MS, side="right")
    spans = list(zip(firsts, lasts, strict=True))
    rows = np.array([a + hindcast[a:b].argmax() for a, b in spans], np.int64)
    return SharedStorms(rows, hindcast[rows], np.array([measured[a:b].max() for a, b in spans]))


def fit_tail_correction(
    hindcast: Floats, measured: Floats, times: Floats, from_zero: bool = True
) -> TailCorrection:
    """The correction from finite pairs in time order, with `times` in milliseconds.

    Over the storms that both series hold, factor = Σ(y − y₀) / Σ(x − x₀), for the peaks y and x.
    The origins are 0 for a quantity that starts `from_zero`, and otherwise the medians. A storm
    whose own ratio is wild was missed by the hindcast, and says nothing of the others.

    >>> hours = np.arange(9000.0)
    >>> model = 2 + np.sin(hours / 20) * (1 + np.sin(hours / 333)) / 2
    >>> found = fit_tail_correction(model, 1.2 * model, hours * 3.6e6)
    >>> found.apply(np.array([2.0, 10.0])).round(2).tolist()
    [2.4, 12.0]
    """
    if len(times) < FEWEST_STORMS:
        raise InputError(_too_few(0))
    storms = shared_storms(hindcast, measured, times)
    origins = (0.0, 0.0) if from_zero else (float(np.median(hindcast)), float(np.median(measured)))
    x, y = storms.hindcast - origins[0], storms.measured - origins[1]
    used = (x > 0) & (y > 0)
    if used.sum() >= FEWEST_STORMS:
        off = np.log(y[used] / x[used])
        off = np.abs(off - np.median(off))
        used[used] = off <= _WILD_DEVIATIONS * max(1.4826 * np.median(off), _LEAST_DEVIATION)
    if used.sum() < FEWEST_STORMS:
        raise InputError(_too_few(int(used.sum())))
    x, y = x[used], y[used]
    factor = float(y.sum() / x.sum())
    error = float(np.std(y - factor * x, ddof=1) / np.sqrt(len(x)) / y.mean())

    across, up = np.quantile(hindcast, _BULK), np.quantile(measured, _BULK)
    start = origins[0] + x.min(), origins[1] + factor * x.min()
    if from_zero:
        across, up = np.r_[0, across], np.r_[0, up]
    kept = (across < start[0]) & (up < start[1]) & np.r_[True, np.diff(across) > 0]
    knots = np.r_[across[kept], start[0]], np.r_[up[kept], start[1]]
    return TailCorrection(knots, factor, origins, error, storms, used)


def _too_few(count: int) -> str:
    return (
        f"The vetted pairs hold {count} storms, and a correction of the tail needs "
        f"{FEWEST_STORMS}. Use a longer stretch of measurements."
    )
