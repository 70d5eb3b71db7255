"""Outlines of credible regions in (ξ, σ) ([Wada2016], eq. 13).

A region holds the cells of highest density in ξ and log σ, as in the paper.
"""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np
from contourpy import contour_generator
from scipy.ndimage import gaussian_filter

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.methods.extremes.distributions import Theta
from seavet.methods.extremes.posterior import Posterior
from seavet.methods.extremes.summaries import weighted_quantiles

PROBABILITIES = (0.5, 0.9, 0.95)
_SCALE_BINS = 96
# The paper's grid has a restricted domain. A large δ leaves a thin ridge of mass far below it.
_LEAST_SHAPE = -3.0
_NEGLIGIBLE = -40.0
_LOG_BIN = 0.05


@dataclass(frozen=True, eq=False)
class Region:
    """Each line is an array of (ξ, σ) points. A region in several parts has several lines."""

    probability: float
    lines: tuple[Floats, ...]


def checked(probabilities: Iterable[float]) -> list[float]:
    wanted = [float(each) for each in probabilities]
    for each in wanted:
        if not 0 < each < 1:
            raise InputError(f"A region's probability is {each:g}, but must lie between 0 and 1.")
    return wanted


def outlines(
    shapes: Floats, log_scales: Floats, heights: Floats, levels: dict[float, float]
) -> tuple[Region, ...]:
    """The contours of `heights` at the level given for each probability."""
    shapes, log_scales, heights = np.broadcast_arrays(shapes, log_scales, heights)
    contours = contour_generator(shapes, log_scales, heights, line_type="Separate")
    return tuple(
        Region(probability, tuple(_in_scale(np.asarray(line)) for line in contours.lines(level)))
        for probability, level in levels.items()
    )


def _in_scale(line: Floats) -> Floats:
    return np.column_stack([line[:, 0], np.exp(line[:, 1])])


def densest_regions(
    shapes: Floats,
    log_scales: Floats,
    density: Floats,
    mass: Floats,
    probabilities: Iterable[float],
) -> tuple[Region, ...]:
    wanted = checked(probabilities)
    levels = weighted_quantiles(density.ravel(), mass.ravel(), 1 - np.array(wanted))
    return outlines(shapes, log_scales, density, dict(zip(wanted, levels, strict=True)))


def credible_regions(
    posterior: Posterior, probabilities: Iterable[float] = PROBABILITIES
) -> tuple[Region, ...]:
    """The regions of a posterior. For gev, μ is integrated out first."""
    shapes = np.ravel(posterior.theta.shape)[:, None]
    if posterior.sample.model == "gp":
        with np.errstate(divide="ignore"):
            log_scales = np.clip(np.log(posterior.theta.scale), -700, 700)
        logs = np.maximum(posterior.log_density - posterior.log_density.max(), _NEGLIGIBLE)
        wanted = checked(probabilities)
        inside = np.clip((shapes - _LEAST_SHAPE) / np.gradient(shapes, axis=0) + 0.5, 0, 1)
        mass = posterior.mass * inside
        levels = _edges(logs, mass if mass.sum() > 0.5 else posterior.mass, np.array(wanted))
        return outlines(shapes, log_scales, logs, dict(zip(wanted, levels, strict=True)))
    log_scales, mass = _without_location(posterior)
    density = mass / np.gradient(shapes, axis=0)
    return densest_regions(shapes, log_scales, density, mass, probabilities)


def _edges(logs: Floats, mass: Floats, probabilities: Floats) -> Floats:
    """The log densities above which the probabilities lie.

    A cell's mass is spread over the densities within it. Whole cells would make an outline jump,
    and the greatest return value on it by some tenths of a metre.
    """
    held = mass > 1e-9
    spread = np.hypot(*np.gradient(logs))[held]
    within = logs[held] + spread * np.linspace(-0.4, 0.4, 5)[:, None]
    bins = ((within - within.min()) / _LOG_BIN).astype(np.int64).ravel()
    below = np.cumsum(np.bincount(bins, np.tile(mass[held], len(within))))
    tops = within.min() + _LOG_BIN * np.arange(1, len(below) + 1)
    return np.interp(1 - probabilities, below / below[-1], tops)


def outline_points(regions: Iterable[Region], location: float) -> Theta:
    """The parameters along the outlines of a gp fit."""
    points = np.vstack([np.empty((0, 2)), *(line for each in regions for line in each.lines)])
    return Theta(points[:, 0], points[:, 1], location)


def region_bounds(posterior: Posterior, probability: float) -> Theta:
    """Parameters among which a return value has its least and greatest over a credible region.

    For gp they are its outline. For gev they are all its cells in ξ, log σ and μ.
    """
    if posterior.sample.model == "gp":
        regions = credible_regions(posterior, [probability])
        return outline_points(regions, posterior.sample.threshold)
    held = posterior.mass > 1e-6 / posterior.mass.size
    density, outside = posterior.log_density, np.array([1 - probability])
    (edge,) = weighted_quantiles(density[held], posterior.mass[held], outside)
    return posterior.theta.take(density >= edge)


def _without_location(posterior: Posterior) -> tuple[Floats, Floats]:
    """The mass by ξ and by even bins of log σ, for a gev posterior."""
    theta, mass = posterior.cells
    ends = weighted_quantiles(np.log(np.asarray(theta.scale)), mass, np.array([1e-4, 1 - 1e-4]))
    edges = np.linspace(ends[0], ends[1], _SCALE_BINS + 1)
    with np.errstate(divide="ignore"):
        log_scales = np.clip(np.log(posterior.theta.scale), -700, 700)
    binned = np.zeros((len(log_scales), _SCALE_BINS))
    for row, (logs, masses) in enumerate(zip(log_scales, posterior.mass, strict=True)):
        # σ is monotonic along both other axes. Spreading the mass along the one on which it moves
        # faster leaves no ripples.
        across, along = ((masses * np.abs(each)).sum() for each in np.gradient(logs))
        if across > along:
            logs, masses = logs.T, masses.T
        for line, weights in zip(logs, masses, strict=True):
            if weights.sum() > 1e-10:
                order = np.argsort(line)
                below = np.cumsum(weights[order]) - weights[order] / 2
                binned[row] += np.diff(np.interp(edges, line[order], below))
    return (edges[1:] + edges[:-1]) / 2, gaussian_filter(binned, (0, 1.0))


def regions_of_draws(draws: Theta, probabilities: Iterable[float]) -> tuple[Region, ...]:
    """The regions of a Gaussian kernel density estimate, with Scott's bandwidth."""
    points = np.column_stack([np.ravel(draws.shape), np.log(np.ravel(draws.scale))])
    low, first, third, high = np.quantile(points, [0.001, 0.25, 0.75, 0.999], axis=0)
    spread = np.where(third > first, (third - first) / 1.349, points.std(axis=0))
    width = np.maximum(spread, 1e-3) * len(points) ** (-1 / 6)
    # The two parameters correlate strongly, and a round kernel of full width would blur that.
    width /= 1.5
    edges = np.linspace(low - 4 * width, high + 4 * width, 129).T
    counts = np.histogramdd(points, list(edges))[0]
    density = gaussian_filter(counts, width / (edges[:, 1] - edges[:, 0]), mode="constant")
    shapes, log_scales = (edges[:, 1:] + edges[:, :-1]) / 2
    return densest_regions(shapes[:, None], log_scales, density, counts, probabilities)
