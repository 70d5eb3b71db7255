"""Return values by the likelihood-weighted method [Wada2016]."""

from seavet.methods.extremes.analysis import Analysis, analyse
from seavet.methods.extremes.comparators import COMPARATORS, compare
from seavet.methods.extremes.curves import mean_excess, return_curve
from seavet.methods.extremes.influence import peak_influence
from seavet.methods.extremes.regions import credible_regions
from seavet.methods.extremes.settings import ExtremeSettings
from seavet.methods.extremes.summaries import ReturnValue
from seavet.methods.extremes.thresholds import aggregate, threshold_range, threshold_stability

__all__ = [
    "COMPARATORS",
    "Analysis",
    "ExtremeSettings",
    "ReturnValue",
    "aggregate",
    "analyse",
    "compare",
    "credible_regions",
    "mean_excess",
    "peak_influence",
    "return_curve",
    "threshold_range",
    "threshold_stability",
]
