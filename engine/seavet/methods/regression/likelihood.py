"""The likelihood of y ~ N(β₀xᵝ¹, (θ₀xᶿ¹)²), eqs. 25, 41 and 42, and its maximum.

The working parameters are η = (a, β₁, c, θ₁), with mean a·exp(β₁t) and standard deviation
exp(c + θ₁t), where t is log x less its mean. They are nearly uncorrelated, and σ stays positive.
With u = (y − mean)/σ and v = exp(β₁t)/σ, the likelihood and all its derivatives (the paper's
appendix) are made of nine sums: u², uv and v², each times 1, t and t².
"""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.methods.regression.common import NO_SCATTER, FitError, blocks

_MAX_STEPS = 200
_TOLERANCE = 1e-12  # on the squared Newton step, in standard errors
_BINS = 1024
_MANY_ROWS = 16 * _BINS


@dataclass(frozen=True, eq=False)
class Likelihood:
    """The log-likelihood and its derivatives at the point `eta`."""

    eta: Floats
    value: float
    gradient: Floats
    hessian: Floats
    # Σ σᵢ² hᵢhᵢᵀ over the columns hᵢ of H_ηy (eq. 37): the gradient's covariance, as y varies.
    gradient_covariance: Floats


def evaluate(eta: Floats, t: Floats, y: Floats, weights: Floats | None = None) -> Likelihood:
    """A row counts `weights` times."""
    sums = np.zeros((3, 3))
    with np.errstate(all="ignore"):  # a wild trial step overflows, and is then refused
        for rows in blocks(len(t)):
            part = t[rows]
            u, v = _scaled(eta, part, y[rows])
            if weights is not None:
                u, v = np.sqrt(weights[rows]) * (u, v)
            ut, vt = u * part, v * part
            sums += [
                [u @ u, ut @ u, ut @ ut],
                [u @ v, ut @ v, ut @ vt],
                [v @ v, vt @ v, vt @ vt],
            ]
        uu, uv, vv = (np.array([[s[0], s[1]], [s[1], s[2]]]) for s in sums)
        a, _, c, d = eta
        totals = np.array([len(t), t.sum()] if weights is None else [weights.sum(), weights @ t])
        chain = np.array([[1.0], [a]])  # ∂mean/∂(a, β₁) = σv·(1, a·t)
        mean_block, cross = chain * vv * chain.T, 2 * chain * uv
        curvature = np.array([[0.0, uv[0, 1]], [uv[0, 1], a * uv[1, 1]]])
        return Likelihood(
            eta,
            value=float(-totals @ (c, d) - uu[0, 0] / 2),
            gradient=np.r_[chain[:, 0] * uv[0], uu[0] - totals],
            hessian=_symmetric(curvature - mean_block, -cross, -2 * uu),
            gradient_covariance=_symmetric(mean_block, cross, 4 * uu),
        )


def maximise(eta: Floats, t: Floats, y: Floats) -> Likelihood:
    """Newton's method from `eta`, with the step halved until the likelihood rises."""
    if len(t) >= _MANY_ROWS:
        with suppress(FitError):
            eta = _climb(eta, *_binned(t, y)).eta
    return _climb(eta, t, y)


def _binned(t: Floats, y: Floats) -> tuple[Floats, Floats, Floats]:
    """Two weighted rows for each narrow bin of t, with the mean and variance of its y.

    Their maximum lies a small part of a standard error from that of all rows.
    """
    low, width = t.min(), np.ptp(t) / (_BINS - 1)
    bins = ((t - low) / width + 0.5).astype(np.intp)
    with np.errstate(all="ignore"):
        counts, sums, squares = (np.bincount(bins, each) for each in (None, y, y * y))
        full = np.flatnonzero(counts)
        means = sums[full] / counts[full]
        spreads = np.sqrt(np.maximum(squares[full] / counts[full] - means**2, 0))
    values = np.r_[means - spreads, means + spreads]
    return np.tile(low + width * full, 2), values, np.tile(counts[full] / 2, 2)


def _climb(eta: Floats, t: Floats, y: Floats, weights: Floats | None = None) -> Likelihood:
    here = evaluate(eta, t, y, weights)
    # With many rows the likelihood is so nearly quadratic that a short last step needs no check.
    short = min(1e-2, _TOLERANCE * len(t) ** 2 / 10) if len(t) >= _BINS else 0.0
    for _ in range(_MAX_STEPS):
        if not np.isfinite(here.hessian).all():
            break
        if np.exp(here.eta[2]) <= NO_SCATTER * abs(here.eta[0]):
            raise FitError("The values follow the reference exactly, with no scatter to model.")
        step = _ascent(here)
        gain = step @ here.gradient
        if gain < _TOLERANCE:
            return here
        if gain < short:
            return replace(here, eta=here.eta + step)
        for halvings in range(40):
            trial = evaluate(here.eta + step / 2**halvings, t, y, weights)
            if trial.value >= here.value - 1e-13 * abs(here.value):
                here = trial
                break
        else:
            break
    raise FitError("The power law's likelihood has no maximum for these pairs.")


def studentize(best: Likelihood, t: Floats, y: Floats, fitted: Mask) -> Floats:
    """Residuals over the root of diag Ω, Ω = (I − HM) C (I − HM)ᵀ: eqs. 32, 33 and 35.

    Ωᵢᵢ = σᵢ²(1 − 2HᵢMᵢ) + Hᵢ(MCMᵀ)Hᵢᵀ, where MCMᵀ is 2×2. A row outside the fit has Mᵢ = 0.
    """
    a = best.eta[0]
    sensitivity = np.linalg.inv(-best.hessian)[:2]
    chain = np.array([[1.0], [a]])
    spread = chain * (sensitivity @ best.gradient_covariance @ sensitivity.T) * chain.T
    own_mean, own_scale = chain * sensitivity[:, :2] * chain.T, 2 * chain * sensitivity[:, 2:]
    score = np.empty(len(t))
    with np.errstate(all="ignore"):
        for rows in blocks(len(t)):
            part = t[rows]
            u, v = _scaled(best.eta, part, y[rows])
            variance = v * _quadratic(spread - 2 * own_mean, part)
            variance += u * _quadratic(-2 * own_scale, part)
            if len(outside := np.flatnonzero(~fitted[rows])):
                variance[outside] = v[outside] * _quadratic(spread, part[outside])
            variance *= v
            variance += 1
            np.divide(u, np.sqrt(variance, out=variance), out=score[rows])
    return score


def _scaled(eta: Floats, t: Floats, y: Floats) -> tuple[Floats, Floats]:
    a, b, c, d = eta
    u, v = -d * t, (b - d) * t
    u -= c
    v -= c
    np.exp(u, out=u)
    u *= y
    u -= a * np.exp(v, out=v)
    return u, v


def _quadratic(form: Floats, t: Floats) -> Floats:
    """(1, t)·form·(1, t)ᵀ."""
    value = t * form[1, 1]
    value += form[0, 1] + form[1, 0]
    value *= t
    value += form[0, 0]
    return value


def _symmetric(first: Floats, cross: Floats, second: Floats) -> Floats:
    whole = np.empty((4, 4))
    whole[:2, :2], whole[:2, 2:], whole[2:, :2], whole[2:, 2:] = first, cross, cross.T, second
    return whole


def _ascent(here: Likelihood) -> Floats:
    """The Newton step, turned uphill where the likelihood is not concave."""
    units = np.sqrt(np.abs(np.diag(here.hessian))) + 1e-300
    curvatures, axes = np.linalg.eigh(-here.hessian / units / units[:, None])
    return axes @ (axes.T @ (here.gradient / units) / np.maximum(np.abs(curvatures), 1e-12)) / units
