"""Nonlinear weighted least squares: a power law for the mean, and one for the scatter."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError
from seavet.methods.regression.common import (
    NO_SCATTER,
    TRIM_ALPHA,
    FitError,
    Outline,
    as_pairs,
    band_outline,
    even_sample,
    normal_cutoff,
    reference_grid,
    rows_to_fit,
    trim,
)
from seavet.methods.regression.likelihood import maximise, studentize
from seavet.methods.regression.start import (
    MANY_PAIRS,
    median_start,
    plausible_references,
    standardized,
)

MIN_PAIRS = 10
_PILOT = 4000
_MAX_WIDENING = 1.5  # of the scatter, from the medians' to the trimmed fit's


@dataclass(frozen=True)
class PowerLaw:
    """y has the mean β₀xᵝ¹ (eq. 41) and the standard deviation θ₀xᶿ¹ (eq. 42), for x > 0."""

    beta: tuple[float, float]
    theta: tuple[float, float]

    @property
    def equation(self) -> str:
        return f"y = {self.beta[0]:#.4g} x^{self.beta[1]:.3f}"

    def mean(self, x: Floats) -> Floats:
        return _power(x, *self.beta)

    def deviation(self, x: Floats) -> Floats:
        return _power(x, *self.theta)

    def outline(self, cutoff: float, low: float, high: float) -> Outline:
        """The mean, and the band `cutoff` standard deviations about it."""
        x = reference_grid(low, high)
        mean, reach = self.mean(x), cutoff * self.deviation(x)
        return band_outline(x, mean, mean + reach, mean - reach)


@dataclass(frozen=True, eq=False)
class NwlsFit:
    law: PowerLaw
    studentized: Floats  # eq. 33; NaN where x ≤ 0 or a number is missing
    fitted: Mask  # the rows that the law was fitted to


def fit_nwls(x: Floats, y: Floats, fitted: Mask | None = None, robust: bool = True) -> NwlsFit:
    """Fit the power law to the rows in `fitted` (by default, all), and score every row.

    The model is that of [Minguez2012], eqs. 41 and 42, fitted by maximum likelihood:

        y ~ N(β₀ x^β₁, (θ₀ x^θ₁)²)

    The score is the studentized residual εᵢ/√Ωᵢᵢ (eq. 33), with Ω the residuals' covariance.
    With `robust`, start from medians and refit without the rows flagged at α = 0.0001.
    Without, it is the paper's maximum likelihood fit.

    >>> x = np.linspace(1, 5, 200)
    >>> y = 1.2 * x + 0.1 * x * np.random.default_rng(0).normal(size=200)
    >>> y[50] = 9.0
    >>> np.flatnonzero(np.abs(fit_nwls(x, y).studentized) > 3.89).tolist()
    [50]
    """
    t, y, centre, rows = _prepare(x, y, fitted)
    if robust:
        eta, score, rows = _fit_robustly(t, y, rows)
    else:
        eta, score = _refit(t, y, _plain_start(*_chosen(t, y, rows)), rows)
    return NwlsFit(_law(eta, centre), score, rows)


def believed_rows(x: Floats, y: Floats, fitted: Mask | None = None) -> Mask:
    """The rows of `fitted` that the robust power law keeps."""
    t, y, _, rows = _prepare(x, y, fitted)
    return _fit_robustly(t, y, rows)[2]


def fit_power_law(x: Floats, y: Floats, fitted: Mask | None = None) -> PowerLaw:
    """The paper's maximum likelihood fit to exactly the rows in `fitted`, with no scores."""
    t, y, centre, rows = _prepare(x, y, fitted)
    t, y = _chosen(t, y, rows)
    return _law(maximise(_plain_start(t, y), t, y).eta, centre)


def _refit(t: Floats, y: Floats, eta: Floats, kept: Mask) -> tuple[Floats, Floats]:
    best = maximise(eta, *_chosen(t, y, kept))
    return best.eta, studentize(best, t, y, kept)


def _fit_robustly(t: Floats, y: Floats, rows: Mask) -> tuple[Floats, Floats, Mask]:
    remote = t > plausible_references(t[rows])
    rows = rows & ~remote
    start = median_start(*_chosen(t, y, rows))
    distance = np.abs(standardized(start, t, y))
    near = rows & (distance <= normal_cutoff(TRIM_ALPHA))
    eta, score, kept = trim(start, near, partial(_refit, t, y), rows)
    # A crowd of wrong values at the band's edge widens it, which lets in more, until all are in.
    middle = t[near].mean()
    widening = np.exp((eta - start)[2:] @ (1, middle))
    if widening > _MAX_WIDENING and np.count_nonzero(near) >= MANY_PAIRS:
        kept = rows & (distance <= 3)
        eta, score = _refit(t, y, start, kept)
    # So far out, the law's own uncertainty would excuse any value, and hide a filled reference.
    score[remote] = standardized(eta, t[remote], y[remote])
    return eta, score, kept


def _prepare(x: Floats, y: Floats, fitted: Mask | None) -> tuple[Floats, Floats, float, Mask]:
    x, y = as_pairs(x, y)
    if x.ndim != 1:
        raise InputError(f"NWLS takes one predictor, but x has shape {x.shape}.")
    valid = (x > 0) & np.isfinite(x) & np.isfinite(y)
    rows = rows_to_fit(fitted, valid, MIN_PAIRS)
    t = np.log(x if valid.all() else np.where(valid, x, np.nan))
    centre = float(t.mean() if rows.all() else t.mean(where=rows))
    t -= centre
    return t, y, centre, rows


def _chosen(t: Floats, y: Floats, rows: Mask) -> tuple[Floats, Floats]:
    if not rows.all():
        t, y = t[rows], y[rows]
    if len(t) < 5:
        raise FitError(f"Only {len(t)} pairs agree with one another.")
    for name, values in (("reference", t), ("value", y)):
        if values.min() == values.max():
            raise FitError(f"The {name} never changes.")
    return t, y


def _plain_start(t: Floats, y: Floats) -> Floats:
    few = y[even_sample(len(t), _PILOT)]
    few = few if np.ptp(few) else y
    level = few.mean()
    return np.array([level, 0.0, np.log(max(few.std(), NO_SCATTER * abs(level))), 0.0])


def _law(eta: Floats, centre: float) -> PowerLaw:
    a, b, c, d = eta.tolist()
    with np.errstate(over="ignore"):
        beta, theta = float(a * np.exp(-b * centre)), float(np.exp(c - d * centre))
    if not (0 < abs(beta) < np.inf and 0 < theta < np.inf):
        raise FitError("The reference varies too little to determine a power law.")
    return PowerLaw((beta, b), (theta, d))


def _power(x: Floats, factor: float, exponent: float) -> Floats:
    with np.errstate(over="ignore"):
        return factor * np.where(np.asarray(x) > 0, x, np.nan) ** exponent
