"""The circular functional model of Caires and Wyatt, as in Hussin et al. (2010).

    x = X + δ,  y = α + X + ε  (mod 2π),  δ ~ VM(0, κ),  ε ~ VM(0, λκ)

The true directions X need no iteration: the largest value of cos(x − X) + λ cos(y − α − X) is
r(d) = √(1 + λ² + 2λ cos d), where d = y − x − α. So α̂ maximises Σ r, and κ̂ depends only on the
mean *deficit* 1 + λ − r. All angles are in radians.
"""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.methods.circular.angles import wrap
from seavet.methods.circular.bessel import shortfall_and_slope

MIN_PAIRS = 5
# Scatter below this (about 0.0001°) is rounding: the two series are the same.
LEAST_DEFICIT = 1e-12
_BATCHES = 20


@dataclass(frozen=True)
class CircularFit:
    """`kappa` is the ML value, which is twice the true κ, since each pair also fits its own X."""

    alpha: float
    kappa: float
    ratio: float
    count: int
    deficit: float  # the mean of 1 + λ − r, which is 1 + λ − w in the paper's eq. 4
    alpha_error: float  # for independent pairs
    alpha_error_serial: float  # from 20 batches of neighbouring pairs; never below alpha_error
    kappa_error_published: float  # the paper's standard error of κ̂/2

    @property
    def kappa_error(self) -> float:
        """The standard error of κ̂/2. The paper counts 2n degrees of freedom, where n are left."""
        return self.kappa_error_published * 2**0.5

    @property
    def degrees(self) -> float:
        """The offset y − x, from −180° to 180°."""
        return float(np.degrees(self.alpha))

    @property
    def degrees_error(self) -> float:
        return float(np.degrees(self.alpha_error))

    @property
    def degrees_error_serial(self) -> float:
        return float(np.degrees(self.alpha_error_serial))


def fit_offset(differences: Floats, ratio: float = 1.0) -> CircularFit:
    """The ML fit to the differences y − x, for a known ratio λ of y's concentration to x's.

    >>> fit = fit_offset(np.radians([4.0, 6.0, -355.0, 3.0, 7.0]))
    >>> round(fit.degrees, 6)
    5.0
    """
    count = len(differences)
    if count < MIN_PAIRS:
        raise InputError(f"An offset needs {MIN_PAIRS} pairs of directions, but there are {count}.")
    alpha = float(np.arctan2(np.sin(differences).sum(), np.cos(differences).sum()))
    for _ in range(100):
        deficits, pulls, bends = row_terms(differences - alpha, ratio)
        bend = max(bends.sum(), 0.0)
        step = 2 * float(np.arctan2(pulls.sum(), 2 * bend))  # exact at λ = 1, else as Newton's
        if abs(step) < 1e-11:
            break
        alpha += float(np.clip(step, -0.5, 0.5))
    deficit = max(float(deficits.mean()), LEAST_DEFICIT)
    kappa = concentration(np.array(deficit), ratio)
    kappa_variance, alpha_variance = unit_variances(kappa / 2, ratio)
    alpha_error = serial_error = float(np.sqrt(alpha_variance / count))
    if count >= 5 * _BATCHES and bend > 0:
        batches = np.add.reduceat(pulls, np.arange(_BATCHES) * count // _BATCHES)
        serial_error = max(alpha_error, float(np.sqrt(_BATCHES * batches.var(ddof=1)) / bend))
    return CircularFit(
        alpha=float(wrap(np.array(alpha))),
        kappa=float(kappa),
        ratio=ratio,
        count=count,
        deficit=deficit,
        alpha_error=alpha_error,
        alpha_error_serial=serial_error,
        kappa_error_published=float(np.sqrt(kappa_variance / count)),
    )


def row_terms(residuals: Floats, ratio: float) -> tuple[Floats, Floats, Floats]:
    """Each row's deficit 1 + λ − r, its pull ∂r/∂α, and its bend −∂²r/∂α²."""
    sine, cosine = np.sin(residuals / 2), np.cos(residuals / 2)
    length = np.sqrt((1 - ratio) ** 2 + 4 * ratio * cosine**2)
    deficits = 4 * ratio * sine**2 / (1 + ratio + length)
    pulls = 2 * ratio * sine * cosine / length
    bends = length / 4 - (1 - ratio**2) ** 2 / (4 * length**3)
    # Near λ = 1, r has a sharp corner at d = 180°, whose curvature says nothing of a finite step.
    return deficits, pulls, np.maximum(bends, -4 * ratio / (1 + ratio))


def concentration(deficit: Floats, ratio: float) -> Floats:
    """The κ that solves eq. 4, A(κ) + λA(λκ) = 1 + λ − deficit, by Newton's method in 1/κ."""
    spread = np.asarray(deficit, dtype=float)
    for _ in range(50):
        kappa = 1 / spread
        short_x, slope_x, short_y, slope_y = _both(kappa, ratio)
        step = (short_x + ratio * short_y - deficit) / ((slope_x + ratio**2 * slope_y) * kappa**2)
        spread = np.clip(spread - step, spread / 2, spread * 2)
        if np.all(np.abs(step) < 1e-7 * spread):  # the error left is the square of this
            break
    return 1 / spread


def unit_variances(kappa: Floats, ratio: float) -> tuple[Floats, Floats]:
    """n·Var(κ̂) and n·Var(α̂), from the Fisher information. The paper's Var(α̂) lacks the 1/n."""
    short_x, slope_x, short_y, slope_y = _both(kappa, ratio)
    a_x, a_y = 1 - short_x, 1 - short_y
    return 1 / (slope_x + ratio**2 * slope_y), (a_x + ratio * a_y) / (ratio * kappa * a_x * a_y)


def _both(kappa: Floats, ratio: float) -> tuple[Floats, Floats, Floats, Floats]:
    of_x = shortfall_and_slope(kappa)
    return *of_x, *(of_x if ratio == 1 else shortfall_and_slope(ratio * kappa))
