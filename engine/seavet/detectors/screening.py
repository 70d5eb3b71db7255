"""Values that no instrument could truly have measured."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Mask
from seavet.core.errors import ParameterError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.quantities import QUANTITIES
from seavet.core.wording import counted


@dataclass(frozen=True, eq=False)
class Screening:
    low: float
    high: float
    impossible: Mask
    notes: tuple[Note, ...] = ()


def screen(
    observations: Observations, low: float | None = None, high: float | None = None
) -> Screening:
    """Find the values outside the physical range, whose ends `low` and `high` replace."""
    bounds, notes = (-np.inf, np.inf), []
    if observations.quantity:
        quantity = QUANTITIES[observations.quantity]
        bounds = quantity.physical_range(observations.unit, observations.values)
        if observations.unit not in quantity.units and high is None:
            notes.append(
                Note(
                    "unit_unknown",
                    f"The unit of {observations.variable} is not known, so the widest plausible "
                    f"range for such values applies ({bounds[0]:g} to {bounds[1]:g}). "
                    "`unit=` settles it.",
                )
            )
    low = bounds[0] if low is None else low
    high = bounds[1] if high is None else high
    if low >= high:
        raise ParameterError(f"screen_min ({low:g}) must be below screen_max ({high:g}).")
    impossible = (observations.values < low) | (observations.values > high)
    if impossible.any():
        unit = f" {observations.unit}" if observations.unit else ""
        notes.append(
            Note(
                "impossible_values",
                f"{counted(int(impossible.sum()), 'value lies', 'values lie')} outside the "
                f"physical range, {low:g} to {high:g}{unit}: flagged as impossible and kept out "
                "of the fit.",
            )
        )
    return Screening(low, high, impossible, tuple(notes))


def unscreened(observations: Observations) -> Screening:
    return Screening(-np.inf, np.inf, np.zeros(len(observations), dtype=bool))
