"""What physics demands of two variables at one time."""

import numpy as np

from seavet.core.arrays import Floats

_GRAVITY = 9.81
STEEPEST = 1 / 7  # a wave breaks before it is this steep


def steepness(heights: Floats, periods: Floats) -> Floats:
    """Height over deep-water wavelength, 2π H / (g T²); NaN where there is no period.

    >>> steepness(np.array([2.0, 2.0]), np.array([8.0, 0.0])).round(3).tolist()
    [0.02, nan]
    """
    return 2 * np.pi * heights / (_GRAVITY * np.where(periods > 0, periods, np.nan) ** 2)
