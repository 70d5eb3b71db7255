"""Correlation in time, for series with gaps."""

import numpy as np

from seavet.core.arrays import Floats


def autocorrelation(values: Floats, lags: int) -> Floats:
    """The sample autocorrelation at lags 0 to `lags`; a missing value adds nothing to any sum.

    >>> autocorrelation(np.array([1.0, -1.0, 1.0, -1.0]), 2).round(2).tolist()
    [1.0, -0.75, 0.5]
    """
    sums = lagged_products(np.nan_to_num(values - np.nanmean(values)), lags)
    return sums / sums[0] if sums[0] > 0 else np.full(len(sums), np.nan)


def lagged_products(series: Floats, lags: int) -> Floats:
    """Σₜ xₜ xₜ₊ₖ for k = 0 to `lags`."""
    length = 1 << (len(series) + lags).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(series, length)) ** 2, length)[: lags + 1]
