"""The other variables of a station, as witnesses for one of them."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from pandas.api.types import is_float_dtype

from seavet.core.arrays import Floats
from seavet.core.observations import Observations
from seavet.core.quantities import Quantity, broadest, traits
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
    candidates = _candidates(observations, lambda each: each is not None and each == quantity)
    for name, _, unit, values in candidates:
        values = in_base_unit(known, likely_unit(known, unit or usual_unit, values), values)
        values = np.where((values >= known.low) & (values <= known.high), values, np.nan)
        if np.isfinite(values).any():
            found.append(Companion(name, values))
    return found


def unlike_companions(observations: Observations) -> list[tuple[Companion, Quantity]]:
    """The measurements of other things, known or not, in their own units. None is a direction."""
    own = broadest(observations.quantity)

    def unlike(quantity: str | None) -> bool:
        return not traits(quantity).circular and (quantity is None or broadest(quantity) != own)

    found = _candidates(observations, unlike)
    return [(Companion(name, values), traits(quantity)) for name, quantity, _, values in found]


def _candidates(
    observations: Observations, wanted: Callable[[str | None], bool]
) -> Iterator[tuple[str, str | None, str | None, Floats]]:
    def plain(name: str) -> bool:
        if name in (observations.variable, observations.reference_name):
            return False
        return not is_housekeeping(name) and (statistic(name) is None or "gust" in name.lower())

    for other in observations.companions:
        if wanted(other.quantity) and plain(other.variable):
            yield other.variable, other.quantity, other.unit, _aligned(other, observations)
    for label in () if observations.companions else observations.extras:
        name, what = str(label), meaning(str(label))
        if what.quantity is None and not is_float_dtype(observations.extras[label]):
            continue  # text, a counter or a flag
        if wanted(what.quantity) and not what.modelled and plain(name):
            column = pd.to_numeric(observations.extras[label], errors="coerce")
            yield name, what.quantity, what.unit, column.to_numpy(float, na_value=np.nan)


def _aligned(other: Observations, observations: Observations) -> Floats:
    values = np.full(len(observations), np.nan)
    for station, rows in observations.station_slices.items():
        if theirs := other.station_slices.get(station):
            instants, wanted = other.instants[theirs], observations.instants[rows]
            if np.array_equal(instants, wanted):
                values[rows] = other.values[theirs]
                continue
            at = np.minimum(np.searchsorted(instants, wanted), len(instants) - 1)
            values[rows] = np.where(instants[at] == wanted, other.values[theirs][at], np.nan)
    return values
