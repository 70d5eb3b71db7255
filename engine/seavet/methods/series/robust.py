"""Spread and gross errors, before there is any model."""

import numpy as np
from scipy.ndimage import median_filter

from seavet.core.arrays import Floats, Mask

GROSS = 8.0  # robust standard deviations


def robust_scale(values: Floats) -> float:
    """1.483 × MAD; where most values are equal, the mean absolute deviation stands in."""
    known = values[~np.isnan(values)]
    if not len(known):
        return 0.0
    distances = np.abs(known - np.median(known))
    median, mean = float(np.median(distances)), float(distances.mean())
    ties = np.count_nonzero(distances <= 1e-6 * mean)
    return 1.483 * median if ties < len(known) / 2 else 1.2533 * mean


def gross_errors(values: Floats) -> Mask:
    """Values so far from their neighbours, or from all the rest, that they would spoil a fit."""
    known = ~np.isnan(values)
    series = values[known]
    local = np.abs(series - median_filter(series, 7, mode="mirror"))
    far = local > GROSS * robust_scale(np.diff(series))
    far |= np.abs(series - np.median(series)) > 2 * GROSS * robust_scale(series)
    gross = np.zeros(len(values), dtype=bool)
    if np.ptp(series[~far] if far.mean() < 0.4 else 0.0) > 0:
        gross[known] = far
    return gross
