"""The Box–Cox transform, under which a wet station's errors are no larger than a dry one's.

It is xᵖ/p, without the usual shift, which no residual would feel. A power of 1 changes nothing.
"""

import numpy as np

from seavet.core.arrays import Floats


def transform(values: Floats, power: float) -> Floats:
    """A value under zero, such as a range's end, counts as zero. Power 0 is log(1 + x).

    >>> transform(np.array([-1.0, 0.0, 9.0]), 0.5).tolist()
    [0.0, 0.0, 6.0]
    """
    if power == 1:
        return values
    values = np.maximum(values, 0)
    return values**power / power if power else np.log1p(values)


def restore(transformed: Floats, power: float) -> Floats:
    if power == 1:
        return transformed
    transformed = np.maximum(transformed, 0)
    return (power * transformed) ** (1 / power) if power else np.expm1(transformed)


def half_width(values: Floats, widths: Floats | float, power: float) -> Floats | float:
    """Half the width of each value's range, once both its ends are transformed."""
    if power == 1:
        return widths
    return (transform(values + widths, power) - transform(values - widths, power)) / 2
