"""The group likelihood ([Wada2016], eq. 10) over a whole grid.

A node is given by ξ, the reduced variate a at the sample's lower anchor (0 for gp), and the rise w
of the reduced variate from there to the upper anchor. A value at the fraction t of the way between
the anchors then has the reduced variate a + log(1 − t + t·exp(ξw))/ξ.
"""

import math

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.compiled import kernel


@kernel
def _rise_across(base: float, step: float, shape: float) -> float:
    """The rise of the reduced variate across an interval. Series spare a logarithm."""
    ratio = step / base
    if abs(ratio) < 0.01:
        return ratio * (1 - ratio * (1 / 2 - ratio * (1 / 3 - ratio / 4))) / shape
    return math.log1p(ratio) / shape if ratio > -1 else math.inf


@kernel
def _one_minus_exp(x: float) -> float:
    """1 − exp(−x)."""
    if x < 0.01:
        return x * (1 - x * (1 / 2 - x * (1 / 6 - x / 24)))
    return -math.expm1(-x)


@kernel
def gp_log_likelihood(
    starts: Floats, widths: Floats, counts: Floats, shapes: Floats, rises: Floats
) -> Floats:
    """By shape and rise. The intervals are in fractions of the distance between the anchors."""
    result = np.empty((len(shapes), len(rises)))
    for i in range(len(shapes)):
        shape = shapes[i] if abs(shapes[i]) > 1e-7 else 1e-7
        for j in range(len(rises)):
            top = math.exp(shape * rises[j])
            total = 0.0
            for k in range(len(starts)):
                base = 1 - starts[k] + starts[k] * top
                share = _one_minus_exp(_rise_across(base, widths[k] * (top - 1), shape))
                total += counts[k] * (math.log(share) - math.log(base) / shape)
            result[i, j] = total
    return result


@kernel
def gev_log_likelihood(
    starts: Floats, ends: Floats, counts: Floats, shapes: Floats, rises: Floats, offsets: Floats
) -> Floats:
    """By shape, rise and offset a, which must ascend.

    With c = exp(−a), an interval's log chance is −cE + log(1 − exp(−cD)), where E and D do not
    depend on a. For small cD the logarithm is a short series, so such intervals are summed once
    for all offsets, and the third dimension costs little.
    """
    result = np.zeros((len(shapes), len(rises), len(offsets)))
    factors = np.exp(-offsets)
    for i in range(len(shapes)):
        shape = shapes[i] if abs(shapes[i]) > 1e-7 else 1e-7
        for j in range(len(rises)):
            top = math.exp(shape * rises[j])
            narrow = logs = linear = squares = fourths = 0.0
            for k in range(len(starts)):
                low = 1 - starts[k] + starts[k] * top
                high = 1 - ends[k] + ends[k] * top
                tail = math.exp(-math.log(low) / shape) if low > 0 else math.inf
                if tail < math.inf:
                    step = (ends[k] - starts[k]) * (top - 1)
                    drop = tail * _one_minus_exp(_rise_across(low, step, shape))
                else:
                    drop = math.inf
                if drop * factors[0] < 0.5:
                    narrow += counts[k]
                    logs += counts[k] * math.log(drop)
                    linear += counts[k] * (tail - drop / 2)
                    squares += counts[k] * drop**2
                    fourths += counts[k] * drop**4
                    continue
                if 0 < high < math.inf:
                    linear += counts[k] * math.exp(-math.log(high) / shape)
                for m in range(len(offsets)):
                    result[i, j, m] += counts[k] * math.log(_one_minus_exp(drop * factors[m]))
            for m in range(len(offsets)):
                c = factors[m]
                series = c**2 * squares / 24 - c**4 * fourths / 2880
                result[i, j, m] += logs - narrow * offsets[m] - c * linear + series
    return result
