"""The rows in which the wind is too light for a vane to mean anything."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import ParameterError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.quantities import ANY_DIRECTION, QUANTITIES, Quantity, traits
from seavet.detectors.directions.covratio_inputs import CovratioParameters
from seavet.readers.columns.names import meaning
from seavet.readers.columns.sensors import sensor_height, statistic

_SPEED_NAMES = ("speed", "wind_speed", "windspeed", "wspd")


def find_calms(
    observations: Observations, parameters: CovratioParameters
) -> tuple[Mask, list[Note]]:
    """A speed of zero is always a calm, and a missing speed never is."""
    direction = traits(observations.quantity or ANY_DIRECTION)
    limit = parameters.min_speed
    if limit is None and not (parameters.robust and direction.calm_below):
        limit = 0.0
    groups = _speed_columns(observations, parameters.speed, direction, search=limit != 0)
    if not groups:
        if limit:
            raise ParameterError(
                "min_speed needs a speed column. Name it with the parameter speed."
            )
        return np.zeros(len(observations), dtype=bool), []
    # Of the cups at one height the fastest counts, so that a dead one makes no calm.
    speed = np.fmin.reduce([np.fmax.reduce([_speeds(observations, n) for n in g]) for g in groups])
    names = list(dict.fromkeys(name for group in groups for name in group))
    if parameters.speed and not np.isfinite(speed).any():
        raise ParameterError(f"The speed column '{names[0]}' holds no numbers. Choose another.")
    rule = f"under {limit:g}" if limit else "0"
    if limit is None:
        limit, rule = _usual_limit(direction, names[0])
    calm = (speed == 0) | ((speed > 0) & (speed < limit))
    text = (
        f"{calm.sum():,} rows in which the speed ({', '.join(names)}) is {rule} are left out as "
        "calms. The parameter min_speed sets the limit."
    )
    return calm, [Note("calms_left_out", text)] * bool(calm.any())


def _usual_limit(direction: Quantity, column: str) -> tuple[float, str]:
    speed, unit = QUANTITIES[str(direction.companion)], meaning(column).unit
    if unit is None or unit not in speed.units:
        return direction.calm_below, f"under {direction.calm_below:g}, taken as {speed.base_unit},"
    limit = speed.convert(direction.calm_below, speed.base_unit, unit)
    return limit, f"under {limit:.2g} {unit}"


def _speed_columns(
    observations: Observations, given: str | None, direction: Quantity, search: bool
) -> list[list[str]]:
    """For each of the two vanes, the columns of the speed beside it."""
    columns = [str(name) for name in observations.extras.columns]
    if given is not None and given not in columns:
        choices = suggest(given, columns) if columns else "The file has no other columns."
        raise ParameterError(f"There is no speed column '{given}'. {choices}")
    if plain := given or next((name for name in columns if name.lower() in _SPEED_NAMES), None):
        return [[plain]]
    if not (search and direction.calm_below):
        return []
    speeds = [n for n in columns if meaning(n).quantity == direction.companion and not statistic(n)]
    vanes = observations.variable, observations.reference_name or ""
    return [_nearest(speeds, sensor_height(vane)) for vane in vanes] if speeds else []


def _nearest(names: list[str], height: float | None) -> list[str]:
    if height is None:
        return names
    apart = [abs((sensor_height(name) or np.inf) - height) for name in names]
    return [name for name, each in zip(names, apart, strict=True) if each == min(apart)]


def _speeds(observations: Observations, name: str) -> Floats:
    column = observations.extras.rename(columns=str)[name]
    return pd.to_numeric(column, errors="coerce").to_numpy(float, na_value=np.nan)
