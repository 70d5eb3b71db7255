"""What covratio is given: its parameters, and the directions that mean something."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters, setting
from seavet.methods.circular.angles import TURN, looks_like_radians

HIGHEST_LEVEL = 0.999999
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
        None,
        "Speed column",
        "The column that tells calms, in which a direction means nothing. By default the wind "
        "speeds nearest the vanes' heights.",
    )
    min_speed: float | None = setting(
        None,
        "Minimum speed",
        "Directions at a lower speed, in the speed column's unit, are not evaluated. By default "
        "3 m/s.",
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
    y, x = both * (360 / turn) % 360
    return y, x
