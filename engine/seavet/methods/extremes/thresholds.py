"""How the answer depends on the threshold, and its average over thresholds.

[Wada2016], §5.2. Scales are compared at one threshold ψ₀, by σ₀ = σ − ξ(ψ − ψ₀) (eq. 17).
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np
from scipy.ndimage import map_coordinates

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.methods.extremes.analysis import Analysis, analyse_source
from seavet.methods.extremes.distributions import Theta, reduced_variate
from seavet.methods.extremes.doubts import FEWEST_PEAKS
from seavet.methods.extremes.peaks import peaks_over
from seavet.methods.extremes.regions import (
    PROBABILITIES,
    Region,
    checked,
    densest_regions,
)
from seavet.methods.extremes.summaries import (
    Interval,
    ReturnValue,
    central,
    return_value,
    weighted_quantiles,
)

SCAN_NODES = 56
_COMMON_NODES = 160


@dataclass(frozen=True)
class ThresholdFit:
    """`scale` is σ₀, at the analysis's own threshold. Both are level where the model holds."""

    threshold: float
    peaks: int
    shape: Interval
    scale: Interval
    return_value: ReturnValue


@dataclass(frozen=True, eq=False)
class AtThreshold:
    """One of the fits that are averaged. Its `regions` are in ξ and σ₀, as the average's are."""

    threshold: float
    peaks: int
    return_values: tuple[ReturnValue, ...]
    regions: tuple[Region, ...]


@dataclass(frozen=True, eq=False)
class Aggregate:
    """`regions` are in ξ and σ₀, the scale at the lowest of `thresholds`."""

    thresholds: tuple[float, ...]
    return_values: tuple[ReturnValue, ...]
    regions: tuple[Region, ...]
    by_threshold: tuple[AtThreshold, ...]


def _own_threshold(analysis: Analysis) -> float:
    if analysis.threshold is None:
        raise InputError("The gev model has no threshold. Choose the gp model.")
    return analysis.threshold


def threshold_range(analysis: Analysis) -> tuple[float, float]:
    """The useful thresholds: from the series' top tenth, or a list's foot, to the last 5 peaks."""
    own, record = _own_threshold(analysis), analysis.source.record
    hours = analysis.settings.separation
    is_list = record.durations is None and len(analysis.peaks) > len(record.values) / 10
    low = min(own, float(np.quantile(record.values, 0.0 if is_list else 0.9)))
    peaks = peaks_over(record, low, analysis.years, hours)
    fifth = np.sort(record.values[peaks])[-FEWEST_PEAKS:].min(initial=record.values.max())
    return low, max(own, float(fifth) - 2 * analysis.precision)


def _refits(analysis: Analysis, thresholds: Iterable[float], period: float) -> list[Analysis]:
    """The analyses at those thresholds that leave enough peaks."""
    fits, failure = [], InputError("No threshold was given.")
    for threshold in sorted(thresholds):
        settings = replace(analysis.settings, threshold=threshold)
        try:
            fits.append(analyse_source(analysis.source, settings, [period], SCAN_NODES))
        except InputError as error:
            failure = error
    if not fits:
        raise failure
    return fits


def threshold_stability(
    analysis: Analysis, period: float = 50.0, thresholds: Iterable[float] | None = None
) -> tuple[ThresholdFit, ...]:
    """A fit at each threshold (15 across `threshold_range`) that leaves enough peaks."""
    own = _own_threshold(analysis)
    if thresholds is None:
        thresholds = np.unique(np.linspace(*threshold_range(analysis), 15))
    probabilities = central(analysis.settings.credibility)
    results = []
    for fit in _refits(analysis, thresholds, period):
        posterior, threshold = fit.posterior, _own_threshold(fit)
        theta, mass = posterior.cells
        shapes = np.ravel(posterior.theta.shape)
        scales = np.asarray(theta.scale - theta.shape * (threshold - own))
        shape = weighted_quantiles(shapes, posterior.marginal(0), probabilities).tolist()
        scale = weighted_quantiles(scales, mass, probabilities).tolist()
        results.append(
            ThresholdFit(
                threshold, len(fit.peaks), Interval(*shape), Interval(*scale), fit.return_values[0]
            )
        )
    return tuple(results)


def aggregate(
    analysis: Analysis,
    thresholds: Iterable[float] | None = None,
    periods: Iterable[float] = (50.0,),
    probabilities: Iterable[float] = PROBABILITIES,
) -> Aggregate:
    """The mean of the posteriors at several thresholds, each with its own rate (eq. 18).

    By default there are six, from the analysis's own up to its median peak.
    """
    own, periods = _own_threshold(analysis), list(periods)
    if thresholds is None:
        thresholds = np.linspace(own, np.median(analysis.peak_values), 6)
    fits = _refits(analysis, thresholds, min(periods, default=50.0))
    components = [fit.component for fit in fits]
    credibility, lowest = analysis.settings.credibility, _own_threshold(fits[0])
    wanted = checked(probabilities)
    return Aggregate(
        tuple(_own_threshold(fit) for fit in fits),
        tuple(return_value("gp", components, period, credibility) for period in periods),
        _mixed_regions(fits, lowest, wanted),
        tuple(
            AtThreshold(
                _own_threshold(fit),
                len(fit.peaks),
                tuple(fit.return_value(period) for period in periods),
                _mixed_regions([fit], lowest, wanted),
            )
            for fit in fits
        ),
    )


def _mixed_regions(
    fits: list[Analysis], lowest: float, probabilities: list[float]
) -> tuple[Region, ...]:
    cells = [fit.posterior.cells for fit in fits]
    mass = np.concatenate([each for _, each in cells])
    shapes = np.concatenate([theta.shape for theta, _ in cells])
    scales = np.concatenate([t.scale - t.shape * (t.location - lowest) for t, _ in cells])
    # A heavy tail at a high threshold may have no positive σ₀. Such mass cannot be drawn.
    drawn, tails = scales > 0, np.array([0.001, 0.999])
    shape_ends = weighted_quantiles(shapes[drawn], mass[drawn], tails)
    scale_ends = weighted_quantiles(np.log(scales[drawn]), mass[drawn], tails)
    shape = np.linspace(shape_ends[0], shape_ends[1], _COMMON_NODES)[:, None]
    log_scale = np.linspace(scale_ends[0], scale_ends[1], 2 * _COMMON_NODES)
    density = np.mean([_density_at(fit, shape, np.exp(log_scale), lowest) for fit in fits], axis=0)
    return densest_regions(shape, log_scale, density, density, probabilities)


def _density_at(fit: Analysis, shape: Floats, common_scale: Floats, lowest: float) -> Floats:
    """A posterior's density in ξ and log σ₀, interpolated on its own grid."""
    posterior = fit.posterior
    threshold, top = posterior.sample.anchors
    scale = common_scale + shape * (threshold - lowest)
    valid = scale > 0
    scale = np.where(valid, scale, 1.0)
    log_rise = np.minimum(np.log(reduced_variate(top, Theta(shape, scale, threshold))), 1e3)
    coordinates = np.broadcast_arrays(np.arcsinh(2 * shape), log_rise)
    nodes = [
        (each - axis[0]) / (axis[1] - axis[0])
        for each, axis in zip(coordinates, posterior.axes, strict=True)
    ]
    logs = np.maximum(posterior.log_density - posterior.log_density.max(), -700)
    density = np.exp(map_coordinates(logs, nodes, order=1, cval=-700)) * common_scale / scale
    density = np.where(valid, density, 0.0)
    theta, mass = posterior.cells
    drawn = mass[np.asarray(theta.scale - theta.shape * (threshold - lowest)) > 0].sum()
    return density / density.sum() * drawn
