"""The measured quantities that seavet recognises, their units and their physical ranges."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats

_FEW_VALUES = 3


@dataclass(frozen=True)
class Quantity:
    """`low` and `high` lie well beyond world records, in the first of `units`."""

    label: str
    standard_name: str
    low: float
    high: float
    # Each unit in use, as (factor, offset): base value = value × factor + offset.
    units: dict[str, tuple[float, float]]
    # Whether, with no known unit, a smaller one is plausible only if the values call for it.
    judged_by_values: bool = False

    @property
    def base_unit(self) -> str:
        return next(iter(self.units))

    def convert(self, value: float, source: str, target: str) -> float:
        """Works on arrays too."""
        (factor, offset), (to_factor, to_offset) = self.units[source], self.units[target]
        return (value * factor + offset - to_offset) / to_factor

    def physical_range(self, unit: str | None, values: Floats | None = None) -> tuple[float, float]:
        """The possible values in `unit`; with no known unit, the widest plausible range."""
        known = unit is not None and unit in self.units
        units = [str(unit)] if known else self._plausible_units(values)
        return (
            min(self.convert(self.low, self.base_unit, each) for each in units),
            max(self.convert(self.high, self.base_unit, each) for each in units),
        )

    def _plausible_units(self, values: Floats | None) -> list[str]:
        if not self.judged_by_values:
            return list(self.units)
        units = sorted(self.units, key=lambda unit: -self.units[unit][0])
        measured = np.empty(0) if values is None else values[np.isfinite(values)]
        for count, unit in enumerate(units, 1):
            if not _outgrows(measured, self.convert(self.high, self.base_unit, unit)):
                return units[:count]
        return units


def _outgrows(values: Floats, limit: float) -> bool:
    """Real storms in feet run on unbroken to the limit in metres; fill values lie apart."""
    distinct = np.unique(values[values > limit / 2])
    lower, near, beyond = np.bincount(np.searchsorted([0.7 * limit, limit], distinct), minlength=3)
    unbroken = near >= _FEW_VALUES and lower >= near / 2
    return bool(unbroken or (beyond > 10 * _FEW_VALUES and np.median(values) > limit))


_LENGTH = {"m": (1.0, 0.0), "ft": (0.3048, 0.0), "cm": (0.01, 0.0)}
_SPEED = {
    "m/s": (1.0, 0.0),
    "kn": (1852 / 3600, 0.0),
    "mph": (0.44704, 0.0),
    "km/h": (1 / 3.6, 0.0),
}
_TEMPERATURE = {"°C": (1.0, 0.0), "°F": (5 / 9, -160 / 9), "K": (1.0, -273.15)}
_PRESSURE = {"hPa": (1.0, 0.0), "Pa": (0.01, 0.0), "kPa": (10.0, 0.0), "inHg": (33.8639, 0.0)}
_ANGLE = {"°": (1.0, 0.0), "rad": (57.29577951308232, 0.0)}
_DEPTH = {"mm": (1.0, 0.0), "in": (25.4, 0.0)}

QUANTITIES = {
    # Always allowing for feet would pass 82 m, and with it the fill values of real buoy files.
    "wave_height": Quantity(
        "wave height", "sea_surface_wave_significant_height", 0, 25, _LENGTH, judged_by_values=True
    ),
    "wave_period": Quantity("wave period", "sea_surface_wave_mean_period", 0, 40, {"s": (1, 0)}),
    "wind_speed": Quantity("wind speed", "wind_speed", 0, 120, _SPEED),
    "direction": Quantity("direction", "wind_from_direction", -360, 360, _ANGLE),
    "air_temperature": Quantity("temperature", "air_temperature", -100, 70, _TEMPERATURE),
    "sea_temperature": Quantity("sea temperature", "sea_water_temperature", -5, 45, _TEMPERATURE),
    "pressure": Quantity("pressure", "air_pressure", 300, 1150, _PRESSURE),
    "precipitation": Quantity(
        "precipitation", "lwe_thickness_of_precipitation_amount", 0, 3000, _DEPTH
    ),
    "humidity": Quantity("humidity", "relative_humidity", 0, 110, {"%": (1, 0)}),
}
