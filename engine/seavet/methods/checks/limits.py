"""Default limits for the checks. QARTOD leaves them to the operator: these are starting points."""

from dataclasses import replace

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.quantities import QUANTITIES, Limits, traits

# A few equal readings prove nothing, however far apart they are.
FEWEST_FLAT_STEPS = 5


def standard_limits(quantity: str, unit: str, step_hours: float) -> Limits:
    """The quantity's limits in `unit`, for values `step_hours` apart.

    The change to expect grows about as the cube root of the time step, as in turbulence, and not
    in proportion to it: a limit per hour would be far too tight for ten-minute data.
    """
    known = QUANTITIES[quantity]
    hourly = known.hourly_limits
    assert hourly is not None
    growth = 1.0 if known.circular else step_hours ** (1 / 3)
    scale = growth / known.units[unit][0]

    def level(value: float) -> float:
        return known.convert(value, known.base_unit, unit)

    return Limits(
        low=level(hourly.low),
        high=level(hourly.high) * (1.002 if unit == "rad" else 1),  # 2π may be rounded up
        spike=hourly.spike * scale,
        rate=hourly.rate * scale / step_hours,
        flat_hours=max(hourly.flat_hours, FEWEST_FLAT_STEPS * step_hours),
        restless=(level(hourly.restless[0]), level(hourly.restless[1])),
    )


def limits_from_data(changes: Floats, step_hours: float, quantity: str | None = None) -> Limits:
    """Limits for an unknown quantity or unit: multiples of a large but ordinary change."""
    moves = np.abs(changes[changes != 0])
    usual = float(np.quantile(moves, 0.9)) if len(moves) else np.inf
    hourly = traits(quantity).hourly_limits
    flat_hours = max(hourly.flat_hours if hourly else 12, FEWEST_FLAT_STEPS * step_hours)
    limits = Limits(-np.inf, np.inf, 4 * usual, 6 * usual / step_hours, flat_hours)
    if traits(quantity).showery:  # showers are spikes, in any unit
        return replace(limits, spike=np.inf, rate=np.inf, restless=(1e-9, np.inf))
    return limits
