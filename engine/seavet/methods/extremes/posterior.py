"""The likelihood-weighted posterior on a grid that finds its own domain ([Wada2016], §3.3).

The paper's grid is rectangular in ξ, log σ and μ. There the posterior ends at a cliff, where the
distribution's end point meets the largest peak, and a grid resolves it badly. Our axes are
asinh 2ξ, log w and a (see `likelihood`), in which the cliff is infinitely far away. The priors and
the density that ranks the cells are still those of ξ, log σ and μ.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.methods.extremes.distributions import Theta, growth
from seavet.methods.extremes.likelihood import gev_log_likelihood, gp_log_likelihood
from seavet.methods.extremes.sample import Sample

_FIRST_BOX = np.array([[-2.5, 2.5], [-1.0, 3.5], [-3.5, 1.0]])
_WIDEST_BOX = np.array([[-4.4, 4.4], [-12.0, 6.0], [-8.0, 12.0]])  # |ξ| up to 20
_COARSE_NODES = (24, 24, 16)
_TAIL_LEFT_OUT = 1e-5
_MOST_TRIALS = 15


@dataclass(frozen=True, eq=False)
class Posterior:
    """`mass` sums to 1. `log_density` is that of (ξ, log σ, μ), as `Sample.log_density` gives."""

    sample: Sample
    axes: tuple[Floats, ...]
    theta: Theta
    log_density: Floats
    mass: Floats

    @cached_property
    def cells(self) -> tuple[Theta, Floats]:
        """The parameters and masses of the cells that matter, as flat arrays."""
        keep = self.mass > 1e-6 / self.mass.size
        theta = Theta(*(np.broadcast_to(each, keep.shape)[keep] for each in self.theta))
        return theta, self.mass[keep] / self.mass[keep].sum()

    @property
    def mode(self) -> Theta:
        """The node of highest density."""
        best = int(np.argmax(self.log_density))
        shape = self.mass.shape
        return Theta(*(float(np.broadcast_to(each, shape).flat[best]) for each in self.theta))

    @property
    def edge_mass(self) -> float:
        """The mass in the outermost cells. It is tiny unless the grid cuts the posterior off."""
        return float(1 - self.mass[(slice(1, -1),) * self.mass.ndim].sum())

    def marginal(self, axis: int) -> Floats:
        return self.mass.sum(axis=tuple(set(range(self.mass.ndim)) - {axis}))

    def probability_reaching(self, theta: Theta) -> float:
        """The probability of the smallest credible region that holds `theta` (eq. 13)."""
        return float(self.mass[self.log_density > self.sample.log_density(theta)].sum())


def fit_posterior(sample: Sample, nodes: int | None = None) -> Posterior:
    """Weigh a grid by group likelihood and prior (eq. 12), with `nodes` values of ξ and of σ."""
    bottom, top = sample.anchors
    if top <= bottom:
        cause = "reaches down to the threshold" if sample.model == "gp" else "overlaps all others"
        raise InputError(
            f"Every peak's interval {cause}, so the peaks say nothing of their spread. "
            "Use a smaller precision δ, or data that vary more."
        )
    dimensions = 2 if sample.model == "gp" else 3
    if nodes is None:
        nodes = 100 if dimensions == 2 and len(sample.groups[0]) <= 200 else 64
    return _weigh(sample, _find_domain(sample, dimensions), (nodes, nodes, max(nodes // 2, 16)))


def _find_domain(sample: Sample, dimensions: int) -> Floats:
    """Widen each side that cuts off mass and draw in the others, until the box fits."""
    box = _FIRST_BOX[:dimensions]
    for _ in range(_MOST_TRIALS):
        trial = _weigh(sample, box, _COARSE_NODES)
        fitted = np.array([_fit_side(trial, axis) for axis in range(dimensions)])
        fitted = np.clip(fitted, _WIDEST_BOX[:dimensions, :1], _WIDEST_BOX[:dimensions, 1:])
        inside = np.all(fitted[:, 0] >= box[:, 0] - 1e-9) & np.all(fitted[:, 1] <= box[:, 1] + 1e-9)
        if inside and np.all(np.diff(fitted) > 0.5 * np.diff(box)):
            return fitted
        box = fitted
    return box


def _fit_side(trial: Posterior, axis: int) -> tuple[float, float]:
    nodes = trial.axes[axis]
    step, span = nodes[1] - nodes[0], nodes[-1] - nodes[0]
    first, last = np.searchsorted(
        np.cumsum(trial.marginal(axis)), [_TAIL_LEFT_OUT, 1 - _TAIL_LEFT_OUT]
    )
    return (
        nodes[first] - (step if first > 0 else span / 3),
        nodes[last] + (step if last < len(nodes) - 1 else span / 3),
    )


def _weigh(sample: Sample, box: Floats, nodes: tuple[int, ...]) -> Posterior:
    axes = tuple(np.linspace(low, high, n) for (low, high), n in zip(box, nodes, strict=False))
    shapes, rises = np.sinh(axes[0]) / 2, np.exp(axes[1])
    bottom, top = sample.anchors
    lower, upper, counts = sample.groups
    starts, ends = (lower - bottom) / (top - bottom), (upper - bottom) / (top - bottom)

    with np.errstate(all="ignore"):  # far corners of a trial box overflow, and get no mass
        shape = shapes[:, None]
        anchor_scale = (top - bottom) / growth(rises, shape)
        log_volume = np.log(np.cosh(axes[0])[:, None] * rises / growth(rises, -shape))
        if sample.model == "gp":
            theta = Theta(shape, anchor_scale, bottom)
            log_likelihood = gp_log_likelihood(starts, ends - starts, counts, shapes, rises)
        else:
            shape, offsets = shape[..., None], axes[2]
            scale = anchor_scale[..., None] * np.exp(-shape * offsets)
            theta = Theta(shape, scale, bottom - scale * growth(offsets, shape))
            log_volume = (log_volume + np.log(anchor_scale))[..., None]
            log_likelihood = gev_log_likelihood(starts, ends, counts, shapes, rises, offsets)
        log_density = log_likelihood + sample.log_prior(theta)
        log_mass = log_density + log_volume
    lost = ~np.isfinite(log_mass)
    log_density[lost] = log_mass[lost] = -np.inf
    if lost.all():
        raise InputError(
            "No distribution fits these peaks. Look for fill values or mixed units among them."
        )
    mass = np.exp(log_mass - log_mass.max())
    return Posterior(sample, axes, theta, log_density, mass / mass.sum())
