"""Pairs made ready for WLS, RWLS and MCD: γ chosen, and both sides transformed (eq. 40)."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.notes import Note
from seavet.methods.regression.common import Outline, reference_grid
from seavet.methods.regression.mcd import Ellipsoid
from seavet.methods.regression.nwls import believed_rows
from seavet.methods.regression.transform import (
    GAMMA_RANGE,
    PowerLine,
    gamma_from_groups,
    gamma_jointly,
    restore,
    stabilise,
)

GAMMA_ESTIMATES = {"groups": gamma_from_groups, "joint": gamma_jointly}
# More than this share of rejected rows may not come back: they would pull a line their way.
_CROWD = 0.05


@dataclass(frozen=True, eq=False)
class StabilisedPairs:
    gamma: float
    x: Floats
    y: Floats
    fitted: Mask
    start: Mask | None  # the rows that the robust power law believes, if asked for
    notes: tuple[Note, ...]


def stabilise_pairs(
    x: Floats, y: Floats, fitted: Mask, gamma: float | str | None, robust: bool
) -> StabilisedPairs:
    """`gamma` is a number or a key of GAMMA_ESTIMATES; None is "groups".

    With `robust`, γ is estimated from the rows that robust NWLS keeps.
    """
    start = believed_rows(x, y, fitted) if robust else None
    if start is not None and start.sum() < (1 - _CROWD) * fitted.sum():
        fitted = start
    notes = []
    if gamma is None or isinstance(gamma, str):
        rows = fitted if start is None else start
        estimate = GAMMA_ESTIMATES[gamma or "groups"](x[rows], y[rows])
        gamma = float(np.clip(estimate, *GAMMA_RANGE))
        if min(abs(gamma - edge) for edge in GAMMA_RANGE) < 1e-3:
            notes.append(
                Note(
                    "gamma_at_limit",
                    f"The estimate of gamma is held at its limit, {gamma:.0f}: these pairs hardly "
                    "determine it. Set gamma, for example to 0.5.",
                )
            )
    stable = stabilise(y, gamma)
    lost = np.isnan(stable) & ~np.isnan(y)
    if lost.any():
        # A zero is how a dead sensor reads, so it must have a score.
        floor = y.min(where=fitted & (y > 0), initial=x[fitted].min()) / 10
        stable[lost] = stabilise(np.array(floor), gamma)
        notes.append(
            Note(
                "no_transform",
                f"{lost.sum():,} values of zero or less have no transform at gamma = {gamma:.3g}: "
                f"they are scored as {floor:.3g}, and kept out of the fit.",
            )
        )
    reference = stabilise(np.where(x > 0, x, np.nan), gamma)
    return StabilisedPairs(gamma, reference, stable, fitted & ~lost, start, tuple(notes))


@dataclass(frozen=True, eq=False)
class Ellipses:
    """The robust and classical estimates of MCD, for stabilised (x, y)."""

    gamma: float
    robust: Ellipsoid
    classical: Ellipsoid

    @property
    def line(self) -> PowerLine:
        """The regression of y on x that the robust estimate implies."""
        (x, y), ((xx, xy), (_, yy)) = self.robust.location.tolist(), self.robust.covariance.tolist()
        return PowerLine(self.gamma, (y - xy / xx * x, xy / xx), (yy - xy * xy / xx) ** 0.5)

    @property
    def equation(self) -> str:
        return self.line.equation

    def outline(self, cutoff: float, low: float, high: float) -> Outline:
        """The line, and both ellipses: NaN where their reference is outside `low` to `high`."""
        grid = reference_grid(low, high)
        lines = {"fit": (grid, self.line.mean(grid))}
        for name, ellipsoid in (("threshold", self.robust), ("classical", self.classical)):
            points = restore(ellipsoid.boundary(cutoff), self.gamma)
            points[:, ~((points[0] >= max(low, 0)) & (points[0] <= high))] = np.nan
            lines[name] = (points[0], points[1])
        return lines
