"""What covratio is given: its parameters, and the directions that mean something."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import ParameterError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters, setting
from seavet.methods.circular.angles import TURN, looks_like_radians

HIGHEST_LEVEL = 0.999999
_SPEED_NAMES = ("speed", "wind_speed", "windspeed", "wspd")
_UNIT_ANGLES = {"°": "degrees", "rad": "radians"}


@dataclass(frozen=True, kw_only=True)
class CovratioParameters(Parameters):
    level: float = setting(
        0.95,
        "Confidence level",
        "The chance that a clean record gets no flag at all. Higher flags fewer.",
        low=0.5,
        high=HIGHEST_LEVEL,
        slider=(0.5, 0.9999),
    )
    ratio: float = setting(
        1.0,
        "Precision ratio λ",
        "The concentration of the value's errors over the reference's. 1 means equally precise.",
        low=0.01,
        high=100,
        advanced=True,
    )
    angles: str | None = setting(
        None,
        "Angles",
        "The unit of both directions. By default the file's unit, or else judged by their range.",
        choices=("degrees", "radians"),
        advanced=True,
    )
    robust: bool = setting(
        True,
        "Set stuck runs aside",
        "Flag a stuck vane and keep it out of the fit. Off is the published method.",
    )
    stuck_rows: int | None = setting(
        None,
        "Stuck after",
        "This many equal readings in a row are a stuck vane. By default it suits the resolution.",
        unit="rows",
        low=2,
        advanced=True,
    )
    speed: str | None = setting(
        None, "Speed column", "The column that tells calms, in which a direction means nothing."
    )
    min_speed: float = setting(
        0.0,
        "Minimum speed",
        "Directions at a lower speed, in the speed column's unit, are left out. Calms always are.",
        low=0,
    )


def directions(
    observations: Observations, usable: Mask, parameters: CovratioParameters, notes: list[Note]
) -> tuple[Floats, Floats]:
    """The value and the reference in degrees from 0 to 360; NaN where they mean nothing."""
    both = np.stack([np.where(usable, observations.values, np.nan), observations.references])
    angles = parameters.angles or _UNIT_ANGLES.get(observations.unit or "")
    if angles is None:
        angles = "radians" if looks_like_radians(both.ravel()) else "degrees"
        notes.append(
            Note(
                "angle_unit_assumed",
                f"The directions have no unit, and by their range are taken as {angles}. "
                "The parameter angles settles it.",
            )
        )
    turn = 360 if angles == "degrees" else TURN
    coded = np.abs(both) > turn * 1.002  # 2π may have been rounded up
    if coded.any():
        notes.append(
            Note(
                "direction_codes",
                f"{coded.sum():,} directions lie beyond a full turn in {angles}, as codes for "
                "'variable' or 'missing' do: they are left out.",
            )
        )
    both[coded] = np.nan
    both[:, _calms(observations, parameters, notes)] = np.nan
    y, x = both * (360 / turn) % 360
    return y, x


def _calms(observations: Observations, parameters: CovratioParameters, notes: list[Note]) -> Mask:
    columns = {str(name): name for name in observations.extras.columns}
    name = parameters.speed or next((n for n in columns if n.lower() in _SPEED_NAMES), None)
    if name is None:
        if parameters.min_speed:
            raise ParameterError(
                "min_speed needs a speed column. Name it with the parameter speed."
            )
        return np.zeros(len(observations), dtype=bool)
    if name not in columns:
        choices = suggest(name, columns) if columns else "The file has no other columns."
        raise ParameterError(f"There is no speed column '{name}'. {choices}")
    speed = pd.to_numeric(observations.extras[columns[name]], errors="coerce").to_numpy(float)
    if parameters.speed and not np.isfinite(speed).any():
        raise ParameterError(f"The speed column '{name}' holds no numbers. Choose another.")
    calm = (speed == 0) | ((speed > 0) & (speed < parameters.min_speed))
    if calm.any():
        rule = f"under {parameters.min_speed:g}" if parameters.min_speed else "0"
        notes.append(
            Note(
                "calms_left_out",
                f"{calm.sum():,} rows in which {name} is {rule} are left out as calms.",
            )
        )
    return calm
