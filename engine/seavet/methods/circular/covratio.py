"""COVRATIO for every row in linear time, and its cut-off for any n, level and λ."""

import numpy as np
from numpy.polynomial import Chebyshev
from scipy.special import i0e, ndtr, stdtrit

from seavet.core.arrays import Floats
from seavet.methods.circular.model import (
    LEAST_DEFICIT,
    CircularFit,
    concentration,
    row_terms,
    unit_variances,
)

_GRID = 600
_DEGREE = 8


def covratio(differences: Floats, fit: CircularFit) -> Floats:
    """|COVRATIO₍₋ᵢ₎ − 1| for each difference y − x that `fit` was made from.

    COVRATIO₍₋ᵢ₎ = |COV₍₋ᵢ₎| / |COV|, the covariance of α̂ and κ̂ without and with row i
    [Hussin2010, eq. 7].

    Deleting a row takes its deficit from the sum, and lets α̂ move, which takes a little more.
    That second part comes from the sums of the rows' pulls and bends: exactly at λ = 1 (unless
    the move carries a row across 180°), and to second order otherwise.

    >>> from seavet.methods.circular import fit_offset
    >>> differences = np.random.default_rng(0).vonmises(0.1, 30, size=100)
    >>> differences[17] += 1.5
    >>> fit = fit_offset(differences)
    >>> np.flatnonzero(covratio(differences, fit) > cutoff(fit, 0.95)).tolist()
    [17]
    """
    terms = row_terms(differences - fit.alpha, fit.ratio)
    return _after_deleting(terms, terms, fit)


def critical_angle(differences: Floats, fit: CircularFit, cut: float) -> float:
    """How far from the offset a row of this sample lies when its statistic is `cut`, or NaN."""
    sample = row_terms(differences - fit.alpha, fit.ratio)
    angles = np.geomspace(1e-5, np.pi, 600)
    statistics = _after_deleting(row_terms(angles, fit.ratio), sample, fit)
    first = int(np.argmax(statistics > cut))
    if not first:
        return np.nan
    return float(np.interp(cut, statistics[first - 1 : first + 1], angles[first - 1 : first + 1]))


def _after_deleting(
    rows: tuple[Floats, ...], sample: tuple[Floats, ...], fit: CircularFit
) -> Floats:
    deficit, pull, bend = (whole.sum() - own for whole, own in zip(sample, rows, strict=True))
    pull, bend = 2 * pull, 4 * np.maximum(bend, 1e-9)
    gain = pull**2 / (np.hypot(bend, pull) + bend)
    return _statistic((deficit - gain) / (fit.count - 1), fit)


def cutoff(fit: CircularFit, level: float) -> float:
    """The value that the largest statistic of a clean sample stays under with chance `level`.

    As κ grows the statistic tends to t²/(n − 2), where t is a deleted studentised residual, so
    the cut-off is that of Grubbs's test. At a finite κ the tails are not normal: t is carried to
    the same tail probability of the exact density of a difference, which is ∝ I₀(κ r(d)).
    """
    count = fit.count
    row_chance = min(-np.log(level) / count, 1.0)
    if count < 100:  # two rows of a small sample can hardly both be extreme
        row_chance = (1 - level) / count * (1 - count / 100) + row_chance * count / 100
    t = -float(stdtrit(count - 2, row_chance / 2))
    tail = 2 * float(ndtr(-min(t, 9.0)))
    total = fit.deficit * count
    rest = total / (1 + t**2 / (count - 2))
    for _ in range(3):  # the other rows' scatter and the critical row's share settle each other
        mean = rest / (count - 2)
        share = _deficit_quantile(mean, fit.ratio, tail) / mean * max(t / 9, 1) ** 2
        rest = total / (1 + share / (count - 2))
    critical, central = _statistic(np.array([rest, total]) / (count - 1), fit)
    # Between unrelated instruments a row that fits perfectly can have the larger statistic.
    return float(max(critical, 2 * central))


def _statistic(deleted: Floats, fit: CircularFit) -> Floats:
    """The statistic, from the mean deficit of the rows that remain."""

    def log_determinant(log_deficit: Floats) -> Floats:
        kappa = concentration(np.exp(log_deficit), fit.ratio)
        kappa_variance, alpha_variance = unit_variances(kappa, fit.ratio)
        return np.log(kappa_variance * alpha_variance)

    logs = np.log(np.maximum(deleted, LEAST_DEFICIT))
    low, high = logs.min(), logs.max()
    if len(logs) > 1000 and high - low < 0.2:
        # One row of many moves the mean so little that a short polynomial is exact to rounding.
        after = Chebyshev.interpolate(log_determinant, _DEGREE, (low - 1e-3, high + 1e-3))(logs)
    else:
        after = log_determinant(logs)
    change = after - log_determinant(np.log(np.array(fit.deficit)))
    return np.abs(np.expm1(change + np.log1p(1 / (fit.count - 1))))


def _deficit_quantile(mean: float, ratio: float, tail: float) -> float:
    """The deficit that a clean row exceeds with chance `tail`, where the mean deficit is `mean`."""
    kappa = 0.5 / mean
    for _ in range(12):
        edges, deficits, masses = _clean_law(kappa, ratio)
        excess = float(masses @ deficits) / mean
        if abs(excess - 1) < 1e-6:
            break
        kappa *= excess
    beyond = np.cumsum(masses[::-1])[::-1]
    log_beyond = np.log(np.maximum(np.r_[beyond, 0], 1e-300))
    angle = np.interp(-np.log(tail), -log_beyond, edges)
    if tail < beyond[-1]:  # in the last cell the chance falls in a straight line, to zero
        angle = edges[-1] - (edges[-1] - edges[-2]) * tail / beyond[-1]
    return float(row_terms(np.array(angle), ratio)[0]) / excess


def _clean_law(kappa: float, ratio: float) -> tuple[Floats, Floats, Floats]:
    """Cells of |d|, out to 180° or 12 standard deviations: their edges, deficits and chances."""
    edges = np.linspace(0, min(np.pi, 12 * np.sqrt((1 + 1 / ratio) / kappa)), _GRID + 1)
    deficits = row_terms((edges[1:] + edges[:-1]) / 2, ratio)[0]
    density = i0e(kappa * (1 + ratio - deficits)) * np.exp(-kappa * deficits)
    return edges, deficits, density / density.sum()
