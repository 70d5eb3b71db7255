"""What a fit is given: an interval for each peak, and the priors."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

import numpy as np

from seavet.core.arrays import Floats, find_runs
from seavet.methods.extremes.distributions import Theta, interval_chance

_VAGUE_SD = 100.0


@dataclass(frozen=True, eq=False)
class Sample:
    """Peaks, each known to lie between `lower` and `upper`. `threshold` counts for gp alone."""

    model: str
    lower: Floats
    upper: Floats
    threshold: float = 0.0
    shape_mean: float = 0.0
    shape_sd: float = 10.0

    @cached_property
    def groups(self) -> tuple[Floats, Floats, Floats]:
        """The distinct intervals, clipped at the threshold, and how many peaks each holds."""
        lower = np.maximum(self.lower, self.threshold) if self.model == "gp" else self.lower
        order = np.lexsort((self.upper, lower))
        lower, upper = lower[order], self.upper[order]
        first, counts = find_runs(lower, upper)
        return lower[first], upper[first], counts.astype(np.float64)

    @cached_property
    def anchors(self) -> tuple[float, float]:
        """The lowest and highest values that the distribution's support must hold."""
        bottom = self.threshold if self.model == "gp" else float(self.upper.min())
        return bottom, float(self.lower.max())

    def without(self, peak: int) -> Self:
        return replace(self, lower=np.delete(self.lower, peak), upper=np.delete(self.upper, peak))

    def log_prior(self, theta: Theta) -> Floats:
        """Normal priors on ξ, log σ and μ ([Wada2016], §3.2), up to a constant."""
        squares = ((theta.shape - self.shape_mean) / self.shape_sd) ** 2
        squares = squares + (np.log(theta.scale) / _VAGUE_SD) ** 2
        if self.model == "gev":
            # The paper's N(0, 100²) is flat for metres, but would drag pascals towards zero.
            size = max(abs(anchor) for anchor in self.anchors)
            spread = _VAGUE_SD * (size if size > _VAGUE_SD else 1.0)
            squares = squares + (theta.location / spread) ** 2
        return -0.5 * squares

    def log_density(self, theta: Theta) -> Floats:
        """Log of group likelihood times prior, at any parameters."""
        lower, upper, counts = self.groups
        columns = Theta(*(np.asarray(each)[..., None] for each in theta))
        with np.errstate(divide="ignore"):
            logs = np.log(interval_chance(self.model, lower, upper, columns))
        return logs @ counts + self.log_prior(theta)
