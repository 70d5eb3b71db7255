"""What the table of quantities says of a series, in the series' own unit."""

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.quantities import Quantity
from seavet.methods.circular.angles import TURN, looks_like_radians
from seavet.methods.faults.kinds import Habits

_LONGEST_CALM_HOURS = 24.0
_STEADY_HOURS = 6.0  # a vane rests wherever the last breeze left it
_FREEZING = (-2.5, 0.5)  # °C, for salt water and fresh
_SATURATED = 97.0  # %


def likely_unit(traits: Quantity, unit: str | None, values: Floats) -> str | None:
    """The stated unit, or else the first in which the values are ordinary."""
    if unit in traits.units or not traits.units:
        return unit
    if traits.circular:
        return "rad" if looks_like_radians(values) else "°"
    limits, known = traits.hourly_limits, values[np.isfinite(values)]
    if limits and len(known):
        high = float(np.quantile(known, 0.9))
        for each in traits.units:
            if limits.low <= traits.convert(high, each, traits.base_unit) <= limits.high:
                return each
    return traits.base_unit


def in_base_unit(traits: Quantity, unit: str | None, values: Floats) -> Floats:
    factor, offset = traits.units[str(unit)]
    return values * factor + offset


def habits_of(traits: Quantity, unit: str | None) -> Habits:
    """`unit` is that of `likely_unit`. A quantity that is not known may have a tide."""
    factor, offset = traits.units.get(unit or "", (1.0, 0.0))
    calm = (traits.noise or 0.0) / 2 / factor
    rests = {
        "zero": ((0.0, 0.0), _LONGEST_CALM_HOURS if traits.circular else np.inf),
        "calm": ((0.0, calm), _LONGEST_CALM_HOURS),
        "saturated": ((_SATURATED, np.inf), np.inf),
        "freezing": (((_FREEZING[0] - offset) / factor, (_FREEZING[1] - offset) / factor), np.inf),
    }
    rest, rest_hours = rests[traits.rests] if traits.rests else (None, np.inf)
    return Habits(
        jolt=traits.jolt / factor,
        squally=traits.squally,
        turn={"°": 360.0, "rad": TURN}.get(unit or ""),
        proportional=traits.proportional,
        tidal=traits.tidal if traits.units else None,
        storm_sign=traits.storm_sign,
        faint=2 * calm if traits.sea_state else None,
        shortest_hold=_STEADY_HOURS if traits.circular else 0.0,
        rest=rest,
        rest_hours=rest_hours,
    )
