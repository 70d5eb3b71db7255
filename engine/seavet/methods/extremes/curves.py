"""The return-level plot and the mean-excess plot."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.methods.extremes.analysis import Analysis
from seavet.methods.extremes.peaks import peaks_over
from seavet.methods.extremes.summaries import return_value
from seavet.methods.extremes.thresholds import threshold_range

_MOST_CELLS = 10_000  # a gev grid has too many for a plot that follows a slider


@dataclass(frozen=True, eq=False)
class ReturnCurve:
    """The fit by period, in years, and each peak's plotting position, in the order of `peaks`."""

    periods: Floats
    predictive: Floats
    median: Floats
    lower: Floats
    upper: Floats
    peak_periods: Floats
    peak_values: Floats


@dataclass(frozen=True, eq=False)
class MeanExcess:
    """Linear in the threshold, with slope ξ/(1 − ξ), where the gp model holds."""

    thresholds: Floats
    peaks: Integers
    mean: Floats
    lower: Floats
    upper: Floats


def return_curve(analysis: Analysis, longest: float = 200.0, points: int = 20) -> ReturnCurve:
    """The m-th largest of n peaks is plotted at (n + 1)/(mλ) years. The curve spans them all."""
    values = analysis.peak_values
    ranks = np.argsort(np.argsort(-values, kind="stable")) + 1
    peak_periods = (len(values) + 1) / (ranks * analysis.rate)
    periods = np.geomspace(peak_periods.min(), max(longest, peak_periods.max()), points)
    settings, cells = analysis.settings, [analysis.component.thinned(_MOST_CELLS)]
    found = [return_value(settings.model, cells, each, settings.credibility) for each in periods]
    predictive, median, lower, upper = np.array(
        [(each.predictive, each.median, each.lower, each.upper) for each in found]
    ).T
    return ReturnCurve(periods, predictive, median, lower, upper, peak_periods, values)


def mean_excess(analysis: Analysis, points: int = 40) -> MeanExcess:
    """The mean excess of the storm peaks over each threshold, ± 1.96 standard errors."""
    record, hours = analysis.source.record, analysis.settings.separation
    rows = []
    for threshold in np.linspace(*threshold_range(analysis), points):
        excess = record.values[peaks_over(record, threshold, analysis.years, hours)] - threshold
        if len(excess) > 1:
            error = 1.96 * excess.std(ddof=1) / np.sqrt(len(excess))
            rows.append((threshold, len(excess), excess.mean(), error))
    thresholds, counts, mean, errors = np.reshape(rows, (-1, 4)).T
    return MeanExcess(thresholds, counts.astype(np.int64), mean, mean - errors, mean + errors)
