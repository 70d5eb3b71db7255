"""Default limits for the checks. QARTOD leaves them to the operator: these are starting points."""

from dataclasses import dataclass, replace

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.quantities import QUANTITIES

# A few equal readings prove nothing, however far apart they are.
FEWEST_FLAT_STEPS = 5


@dataclass(frozen=True)
class Limits:
    """An infinite limit switches its check off."""

    low: float
    high: float
    spike: float
    rate: float  # per hour
    flat_hours: float
    # Values outside this range may rightly stay put: no rain, or fog.
    restless: tuple[float, float] = (-np.inf, np.inf)


# For hourly data, in each quantity's base unit.
HOURLY = {
    "wave_height": Limits(0.01, 20, 2, 3, 12),
    "wave_period": Limits(1, 30, 10, 15, 24),
    "wind_speed": Limits(0, 60, 8, 12, 8),
    "direction": Limits(-180, 360, 150, np.inf, 12),
    "air_temperature": Limits(-70, 55, 5, 10, 12),
    "sea_temperature": Limits(-2.5, 38, 2, 4, 48),
    "pressure": Limits(500, 1085, 6, 10, 24),
    "precipitation": Limits(0, 500, np.inf, np.inf, 12, restless=(0.5, np.inf)),
    "humidity": Limits(1, 105, 30, 50, 24, restless=(-np.inf, 97)),
}


def standard_limits(quantity: str, unit: str, step_hours: float) -> Limits:
    """The quantity's limits in `unit`, for values `step_hours` apart.

    The change to expect grows about as the cube root of the time step, as in turbulence, and not
    in proportion to it: a limit per hour would be far too tight for ten-minute data.
    """
    hourly, known = HOURLY[quantity], QUANTITIES[quantity]
    growth = 1.0 if quantity == "direction" else step_hours ** (1 / 3)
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
    hourly = HOURLY.get(quantity or "")
    flat_hours = max(hourly.flat_hours if hourly else 12, FEWEST_FLAT_STEPS * step_hours)
    limits = Limits(-np.inf, np.inf, 4 * usual, 6 * usual / step_hours, flat_hours)
    if quantity == "precipitation":  # showers are spikes, in any unit
        return replace(limits, spike=np.inf, rate=np.inf, restless=(1e-9, np.inf))
    return limits
