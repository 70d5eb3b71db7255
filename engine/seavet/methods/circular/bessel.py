"""A(κ) = I₁(κ)/I₀(κ), in forms that keep their digits when two instruments agree closely."""

import numpy as np
from numpy.polynomial.polynomial import polyder, polyval
from scipy.special import i0e, i1e

from seavet.core.arrays import Floats

# 1 − A(κ) in powers of 1/κ: the paper's eq. 5, carried further. Good to 1e-12 from the switch on.
_SERIES = np.array([0, 1 / 2, 1 / 8, 1 / 8, 25 / 128, 13 / 32, 1073 / 1024, 103 / 32])
_SWITCH = 100.0


def shortfall_and_slope(kappa: Floats) -> tuple[Floats, Floats]:
    """1 − A(κ), and A′(κ) = 1 − A² − A/κ."""
    ratio = i1e(kappa) / i0e(kappa)
    shortfall, slope = 1 - ratio, 1 - ratio**2 - ratio / kappa
    large = kappa > _SWITCH
    if np.any(large):
        inverse = 1 / kappa
        shortfall = np.where(large, polyval(inverse, _SERIES), shortfall)
        slope = np.where(large, polyval(inverse, polyder(_SERIES)) * inverse**2, slope)
    return shortfall, slope
