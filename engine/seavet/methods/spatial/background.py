"""The background of one circle: a straight line of value against elevation."""

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.compiled import kernel
from seavet.methods.spatial.field import LEAST_SQUARES, MEAN, RESISTANT_LINE, THEIL_SEN, Rules
from seavet.methods.spatial.selection import quantile

_FEWEST_FOR_SLOPE = 10
_SAME_LEVEL_M = 1.0
_MOST_OVERSHOOT = 1.5


@kernel
def fit_profile(
    elevation: Floats, value: Floats, rules: Rules, scratch: Floats
) -> tuple[float, float]:
    """The background's value at sea level and its slope per metre. `scratch` holds n² numbers."""
    count, slope = len(value), 0.0
    if rules.background >= LEAST_SQUARES:
        relief = quantile(elevation, 0.95, scratch) - quantile(elevation, 0.05, scratch)
        if count < _FEWEST_FOR_SLOPE or relief < max(rules.min_relief, _SAME_LEVEL_M):
            slope = rules.flat_slope
        elif rules.background == THEIL_SEN:
            slope = _theil_sen(elevation, value, scratch)
        elif rules.background == RESISTANT_LINE:
            slope = _resistant_line(elevation, value, scratch)
        else:
            slope = _least_squares(elevation, value)
        if rules.flat_slope and _overshoots(elevation, value, slope):
            slope = rules.flat_slope
    total = 0.0
    for i in range(count):
        scratch[i] = value[i] - slope * elevation[i]
        total += scratch[i]
    if rules.background in (MEAN, LEAST_SQUARES):
        return total / count, slope
    return quantile(scratch[:count], 0.5, scratch), slope


@kernel
def _overshoots(elevation: Floats, value: Floats, slope: float) -> bool:
    """Whether the line spans far more than the values do.

    Many stations on a cool coast and a warm plain give a steep slope that says nothing of
    height. Carried up to a mountain station, it has put the background at 190 °C.
    """
    rise = abs(slope) * (elevation.max() - elevation.min())
    return bool(rise > _MOST_OVERSHOOT * (value.max() - value.min()))


@kernel
def _least_squares(elevation: Floats, value: Floats) -> float:
    mean = covariance = variance = 0.0
    for height in elevation:
        mean += height / len(elevation)
    for i in range(len(value)):
        covariance += (elevation[i] - mean) * value[i]
        variance += (elevation[i] - mean) ** 2
    return covariance / variance


@kernel
def _theil_sen(elevation: Floats, value: Floats, scratch: Floats) -> float:
    """The median slope of all pairs of stations that are not at one level."""
    pairs = np.uint64(0)
    for i in range(len(value)):
        height, own = elevation[i], value[i]
        for j in range(i):
            rise = elevation[j] - height
            scratch[pairs] = (value[j] - own) / rise
            pairs += np.uint64(abs(rise) >= _SAME_LEVEL_M)
    return quantile(scratch[:pairs], 0.5, scratch)


@kernel
def _resistant_line(elevation: Floats, value: Floats, scratch: Floats) -> float:
    """The slope that gives the lowest and the highest third the same median residual.

    Tukey's iteration towards it can oscillate. The gap between the two medians falls as the
    slope rises, so bisection always finds it.
    """
    low, high = quantile(elevation, 1 / 3, scratch), quantile(elevation, 2 / 3, scratch)
    if high - low < _SAME_LEVEL_M:  # a third of the stations at one level: no three groups
        return _theil_sen(elevation, value, scratch)
    bound = (quantile(value, 1.0, scratch) - quantile(value, 0.0, scratch)) / (high - low)
    slope = 0.0
    for _ in range(40):
        upper = _median_residual(elevation, value, slope, high, np.inf, scratch)
        lower = _median_residual(elevation, value, slope, -np.inf, low, scratch)
        if upper == lower:
            break
        bound /= 2
        slope += bound if upper > lower else -bound
    return slope


@kernel
def _median_residual(
    elevation: Floats, value: Floats, slope: float, bottom: float, top: float, scratch: Floats
) -> float:
    count = 0
    for i in range(len(value)):
        scratch[count] = value[i] - slope * elevation[i]
        count += (bottom <= elevation[i]) & (elevation[i] <= top)
    return quantile(scratch[:count], 0.5, scratch)
