"""The other variables of a station, as witnesses for one of them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.observations import Observations
from seavet.core.quantities import traits
from seavet.detectors.series.fault_habits import in_base_unit, likely_unit
from seavet.readers.columns.names import meaning
from seavet.readers.columns.sensors import is_housekeeping, statistic


@dataclass(frozen=True, eq=False)
class Companion:
    name: str
    values: Floats  # in the quantity's base unit, row for row; NaN if missing or impossible


def with_companions(variables: Sequence[Observations]) -> list[Observations]:
    """Each variable of a station, knowing the others."""
    alone = [replace(each, companions=()) if each.companions else each for each in variables]
    return [
        replace(each, companions=tuple(other for other in alone if other is not each))
        for each in alone
    ]


def companions_of(
    observations: Observations, quantity: str | None, usual_unit: str | None = None
) -> list[Companion]:
    """The other measurements of this quantity: the station's, or else the file's other columns.

    One that states no unit is taken to be in `usual_unit`, if that suits the quantity.
    """
    found, known = [], traits(quantity)
    for name, unit, values in _candidates(observations, quantity) if quantity else ():
        if name == observations.variable or name == observations.reference_name:
            continue
        values = in_base_unit(known, likely_unit(known, unit or usual_unit, values), values)
        values = np.where((values >= known.low) & (values <= known.high), values, np.nan)
        if np.isfinite(values).any():
            found.append(Companion(name, values))
    return found


def _candidates(
    observations: Observations, quantity: str | None
) -> Iterator[tuple[str, str | None, Floats]]:
    def plain(name: str) -> bool:
        return not is_housekeeping(name) and (statistic(name) is None or "gust" in name.lower())

    for other in observations.companions:
        if other.quantity == quantity and plain(other.variable):
            yield other.variable, other.unit, _aligned(other, observations)
    for label in () if observations.companions else observations.extras:
        name, what = str(label), meaning(str(label))
        if what.quantity == quantity and not what.modelled and plain(name):
            column = pd.to_numeric(observations.extras[label], errors="coerce")
            yield name, what.unit, column.to_numpy(float, na_value=np.nan)


def _aligned(other: Observations, observations: Observations) -> Floats:
    values = np.full(len(observations), np.nan)
    for station, rows in observations.station_slices.items():
        if theirs := other.station_slices.get(station):
            instants, wanted = other.instants[theirs], observations.instants[rows]
            at = np.minimum(np.searchsorted(instants, wanted), len(instants) - 1)
            values[rows] = np.where(instants[at] == wanted, other.values[theirs][at], np.nan)
    return values
