"""What a review means for a hindcast: its calibration, and how far the four methods agree."""

from seavet.results.calibration.comparison import (
    HINDCAST_METHODS,
    MethodComparison,
    compare_methods,
)
from seavet.results.calibration.fitting import (
    ALL_DATA,
    POSSIBLE_DATA,
    VETTED_DATA,
    AnyCalibration,
    StormPeaks,
    storm_peaks,
    unvetted_calibrations,
    vetted_calibration,
)
from seavet.results.calibration.stretches import (
    Spans,
    against_hindcast,
    storm_pairs,
    with_open_storms,
    within,
    wrong_hindcast,
)
from seavet.results.calibration.tables import HINDCAST_COLUMNS, calibrated_pairs, calibrated_series
from seavet.results.calibration.tail import TailCalibration

__all__ = [
    "ALL_DATA",
    "HINDCAST_COLUMNS",
    "HINDCAST_METHODS",
    "POSSIBLE_DATA",
    "VETTED_DATA",
    "AnyCalibration",
    "MethodComparison",
    "Spans",
    "StormPeaks",
    "TailCalibration",
    "against_hindcast",
    "calibrated_pairs",
    "calibrated_series",
    "compare_methods",
    "storm_pairs",
    "storm_peaks",
    "unvetted_calibrations",
    "vetted_calibration",
    "with_open_storms",
    "within",
    "wrong_hindcast",
]
