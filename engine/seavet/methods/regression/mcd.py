"""The minimum covariance determinant, by Rousseeuw and Van Driessen's FAST-MCD (eq. 39)."""

from dataclasses import dataclass

import numpy as np
from scipy.special import chdtr, chdtri

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError
from seavet.methods.regression.common import FitError, blocks, rows_to_fit
from seavet.methods.regression.linear import as_rows, invert_scatter, select

_STARTS = 500
_KEPT = 10
_SUBSET = 300
_SUBSETS = 5
_PILOT = 20_000
_MAX_STEPS = 200
_REWEIGHT_SHARE = 0.975
_FLAT = "Half the rows or more lie exactly on a line, so their scatter has no inverse."


@dataclass(frozen=True, eq=False)
class Ellipsoid:
    location: Floats
    covariance: Floats

    def squared_distances(self, points: Floats) -> Floats:
        """Squared Mahalanobis distances of points held one variable to a row."""
        whiten = np.linalg.inv(np.linalg.cholesky(self.covariance))
        squares = np.empty(points.shape[1])
        with np.errstate(all="ignore"):
            for rows in blocks(len(squares)):
                white = whiten @ (points[:, rows] - self.location[:, None])
                squares[rows] = np.einsum("ij,ij->j", white, white)
        return squares

    def boundary(self, distance: float) -> Floats:
        """The closed ellipse at `distance`, as (2, m), for two variables."""
        angles = np.linspace(0, 2 * np.pi, 361)
        circle = distance * np.array([np.cos(angles), np.sin(angles)])
        return self.location[:, None] + np.linalg.cholesky(self.covariance) @ circle

    def scaled(self, factor: float) -> "Ellipsoid":
        return Ellipsoid(self.location, self.covariance * factor)

    @property
    def log_determinant(self) -> float:
        return float(np.linalg.slogdet(self.covariance)[1])


@dataclass(frozen=True, eq=False)
class McdFit:
    robust: Ellipsoid  # reweighted, and consistent for normal data
    classical: Ellipsoid
    raw: Ellipsoid  # the mean and covariance of the best h rows, uncorrected
    robust_distance: Floats  # NaN where a number is missing
    classical_distance: Floats
    fitted: Mask


def distance_cutoff(alpha: float, variables: int) -> float:
    """The paper's √χ²(p, 1 − α/2). The customary 97.5% ellipse is α = 0.05.

    >>> round(distance_cutoff(0.05, 2), 3)
    2.716
    """
    return float(np.sqrt(chdtri(variables, alpha / 2)))


def fit_mcd(
    data: Floats, fitted: Mask | None = None, *, support: float = 0.5, seed: int = 0
) -> McdFit:
    """Classical and robust distances of each row of `data`, which is (n, p).

    The robust distance is that of [Minguez2012], eq. 39, where μ and Σ are the mean and covariance
    of the subset whose covariance has the least determinant, found by FAST-MCD:

        RDᵢ = √((xᵢ − μ)ᵀ Σ⁻¹ (xᵢ − μ))

    The estimates come from the rows in `fitted` (by default, all). The robust one rests on the
    tightest share `support` of them, and is then refitted to all within its 97.5% ellipsoid.

    >>> data = np.random.default_rng(0).normal(size=(100, 3))
    >>> data[:20] += 8
    >>> np.flatnonzero(fit_mcd(data).robust_distance > 6).tolist() == list(range(20))
    True
    """
    data = np.asarray(data, dtype=float)
    if data.ndim not in (1, 2):
        raise InputError(f"data has shape {data.shape}: give one row for each observation.")
    if not 0.5 <= support <= 1:
        raise InputError(f"support is {support:g}, but must lie between 0.5 and 1.")
    everything = as_rows(data)
    variables = len(everything)
    rows = rows_to_fit(fitted, np.logical_and.reduce(np.isfinite(everything)), 2 * variables + 2)
    points = select(everything, rows)
    count = points.shape[1]
    half = (count + variables + 1) // 2
    size = int(2 * half - count + 2 * (count - half) * support)
    raw = _search(points, size, np.random.default_rng(seed))
    squares = raw.scaled(_consistency(size / count, variables)).squared_distances(points)
    inside = squares <= chdtri(variables, 1 - _REWEIGHT_SHARE)
    robust = _moments(select(points, inside)).scaled(_consistency(_REWEIGHT_SHARE, variables))
    classical = _moments(points)
    distances = [np.sqrt(each.squared_distances(everything)) for each in (robust, classical)]
    return McdFit(robust, classical, raw, distances[0], distances[1], rows)


def _consistency(share: float, variables: int) -> float:
    """What undoes the shrinking of a normal covariance taken from the central `share`."""
    return float(share / chdtr(variables + 2, chdtri(variables, 1 - share)))


def _moments(points: Floats) -> Ellipsoid:
    with np.errstate(all="ignore"):
        location = points.mean(axis=1)
        centred = points - location[:, None]
        covariance = np.einsum("in,jn->ij", centred, centred) / (points.shape[1] - 1)
        invert_scatter(covariance, location**2)
    return Ellipsoid(location, covariance)


def _search(points: Floats, size: int, random: np.random.Generator) -> Ellipsoid:
    """Many starts on a few rows, and ever fewer of them on ever more rows."""
    count = points.shape[1]

    def among(part: Floats) -> int:
        return max(len(points) + 1, -(-size * part.shape[1] // count))

    pilot = points[:, random.choice(count, min(count, _PILOT), replace=False)]
    merged = pilot[:, : _SUBSET * _SUBSETS]
    subsets = np.array_split(merged, max(1, merged.shape[1] // _SUBSET), axis=1)
    candidates = []
    for subset in subsets:
        candidates += _elemental_starts(subset, among(subset), _STARTS // len(subsets), random)
    if len(subsets) > 1:
        candidates = _concentrate_all(candidates, merged, among(merged), 2)[:_KEPT]
    candidates = _concentrate_all(candidates, merged, among(merged), _MAX_STEPS)
    if count > merged.shape[1]:
        candidates = _concentrate_all(candidates, pilot, among(pilot), 2)
        candidates = _concentrate_all(candidates[:2], pilot, among(pilot), _MAX_STEPS)
    return _concentrate_all(candidates[:1], points, size, _MAX_STEPS)[0]


def _elemental_starts(
    points: Floats, size: int, starts: int, random: np.random.Generator
) -> list[Ellipsoid]:
    """The best few of many random sets of p + 1 rows, concentrated side by side."""
    variables, count = points.shape
    chosen = random.random((starts, count)).argpartition(variables, axis=1)[:, : variables + 1]
    for step in range(4):
        sample = points.T[chosen]
        locations = sample.mean(axis=1)
        centred = sample - locations[:, None]
        with np.errstate(all="ignore"):
            covariances = centred.transpose(0, 2, 1) @ centred / (chosen.shape[1] - 1)
            spreads = np.sqrt(np.diagonal(covariances, axis1=1, axis2=2))
            correlations = covariances / spreads[:, :, None] / spreads[:, None]
            regular = (spreads > 1e-13 * np.abs(locations)).all(axis=1)
            regular &= np.linalg.det(correlations) > 1e-12**variables
            regular[regular] = np.linalg.eigvalsh(correlations[regular])[:, 0] > 1e-12
        locations, covariances = locations[regular], covariances[regular]
        if step < 3:
            whiten = np.linalg.inv(np.linalg.cholesky(covariances))
            with np.errstate(all="ignore"):
                squares = ((whiten @ (points - locations[:, :, None])) ** 2).sum(axis=1)
            chosen = squares.argpartition(size - 1, axis=1)[:, :size]
    best = np.argsort(np.linalg.slogdet(covariances)[1])[:_KEPT]
    return [Ellipsoid(locations[index], covariances[index]) for index in best]


def _concentrate_all(
    candidates: list[Ellipsoid], points: Floats, size: int, steps: int
) -> list[Ellipsoid]:
    """The candidates after up to `steps` C-steps each, tightest first."""
    try:
        found = [_concentrate(candidate, points, size, steps) for candidate in candidates]
    except FitError as error:
        raise FitError(_FLAT) from error
    if not found:
        raise FitError(_FLAT)
    return sorted(found, key=lambda each: each.log_determinant)


def _concentrate(ellipsoid: Ellipsoid, points: Floats, size: int, steps: int) -> Ellipsoid:
    """A C-step takes the moments of the `size` nearest rows. It never raises the determinant."""
    volume = np.inf
    for _ in range(steps):
        squares = ellipsoid.squared_distances(points)
        edge = np.partition(squares, size - 1)[size - 1]
        nearest = squares <= edge
        if tied := np.count_nonzero(nearest) - size:
            nearest[np.flatnonzero(squares == edge)[-tied:]] = False
        ellipsoid = _moments(points.take(np.flatnonzero(nearest), axis=1))
        before, volume = volume, ellipsoid.log_determinant
        if volume > before - 1e-7:
            break
    return ellipsoid
