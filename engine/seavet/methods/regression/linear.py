"""Weighted least squares with an intercept (eq. 3), for predictors held one to a row."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.methods.regression.common import NO_SCATTER, FitError, blocks


@dataclass(frozen=True, eq=False)
class Line:
    """A fit about the weighted means, where it is well conditioned whatever the origin."""

    centre: Floats  # of the predictors
    level: float  # the fit at the centre
    slopes: Floats
    total_weight: float
    inverse: Floats  # of the predictors' weighted scatter matrix about the centre

    @property
    def beta(self) -> Floats:
        """The intercept, then a slope for each predictor."""
        return np.r_[self.level - self.slopes @ self.centre, self.slopes]

    def predict(self, predictors: Floats) -> Floats:
        return combine(self.slopes, predictors) + (self.level - self.slopes @ self.centre)

    def distance(self, other: "Line") -> float:
        """The weighted root mean square of the difference between the two fits."""
        turn = self.slopes - other.slopes
        lift = self.level - other.level - other.slopes @ (self.centre - other.centre)
        return float(
            np.sqrt(lift**2 + turn @ np.linalg.solve(self.inverse, turn) / self.total_weight)
        )

    def check_scatter(self, scale: float) -> None:
        size = abs(self.level) + np.abs(self.slopes) @ np.abs(self.centre)
        spread = np.abs(self.slopes) @ (np.diag(self.inverse) * self.total_weight) ** -0.5
        if not np.isfinite(scale):
            raise FitError("The values are too large to fit.")
        if scale <= NO_SCATTER * (size + spread):
            raise FitError("The values lie exactly on a line, with no scatter to model.")


def as_rows(x: Floats) -> Floats:
    """An (n,) or (n, p) array as (p, n), along which numpy is fastest."""
    return np.ascontiguousarray(np.atleast_2d(x.T))


def select(values: Floats, rows: Mask) -> Floats:
    """The chosen observations of an (n,) or (p, n) array, uncopied if that is all of them."""
    return values if rows.all() else values.compress(rows, axis=-1)


def combine(factors: Floats, rows: Floats) -> Floats:
    """`factors @ rows`. numpy's matrix product is slow for a single row."""
    return factors[..., :1] * rows[0] if len(rows) == 1 else factors @ rows


def least_squares(predictors: Floats, y: Floats, weights: Floats | None = None) -> Line:
    count = len(predictors)
    scatter, cross = np.zeros((count, count)), np.zeros(count)
    with np.errstate(all="ignore"):
        if weights is None:
            total, centre, level = float(len(y)), predictors.mean(axis=1), float(y.mean())
        else:
            total = float(weights.sum())
            centre, level = predictors @ weights / total, float(y @ weights / total)
        for rows in blocks(len(y)):
            centred = predictors[:, rows] - centre[:, None]
            weighted = centred if weights is None else centred * weights[rows]
            scatter += [[one @ other for other in centred] for one in weighted]
            cross += [one @ (y[rows] - level) for one in weighted]
    inverse = invert_scatter(scatter, total * centre**2)
    return Line(centre, level, inverse @ cross, total, inverse)


def invert_scatter(scatter: Floats, squared_size: Floats) -> Floats:
    """The inverse of a scatter matrix, whose rank is judged whatever the variables' units."""
    if not np.isfinite(scatter).all():
        raise FitError("The values are too large to fit.")
    if (np.diag(scatter) <= 1e-26 * squared_size).any():
        raise FitError("The reference, or another variable of the fit, never changes.")
    units = np.sqrt(np.outer(np.diag(scatter), np.diag(scatter)))
    if np.linalg.eigvalsh(scatter / units)[0] < 1e-12:
        raise FitError("One variable of the fit follows exactly from the others.")
    return np.linalg.inv(scatter / units) / units
