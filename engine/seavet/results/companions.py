"""The file's other columns, as return values need them."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError, suggest
from seavet.core.observations import Observations
from seavet.core.quantities import QUANTITIES, traits
from seavet.detectors.companions import companions_of
from seavet.methods.extremes.design import DesignSettings
from seavet.readers.columns.names import meaning


def numeric_column(observations: Observations, name: str | None) -> Floats:
    """One of the file's other columns, as numbers; NaN where it is empty, or with no name."""
    if name is None:
        return np.full(len(observations), np.nan)
    extras = observations.extras
    if name not in extras:
        others = suggest(name, extras) if len(extras.columns) else "It has no other columns."
        raise InputError(f"{observations.name} has no further column '{name}'. {others}")
    column = extras[name]
    try:
        if not pd.api.types.is_numeric_dtype(column):
            column = pd.to_numeric(column.astype(object))
        return column.to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The column {name} must hold numbers: {error}.") from None


def companion(table: Observations, quantity: str | None, name: str | None) -> Floats | None:
    """The variable of this name, or else the first that holds the quantity. NaN where impossible.

    It is one of the station's other variables, or else another column of the file.
    """
    siblings = {each.variable: each.quantity for each in table.companions}
    if name is None and quantity is not None:
        numeric = table.extras.select_dtypes("number")
        held = siblings | {column: meaning(str(column)).quantity for column in numeric}
        exact = [c for c, q in held.items() if quantity in (q, traits(q).broader)]
        vague = [c for c, q in held.items() if q is not None and q == traits(quantity).broader]
        name = next(iter(exact + vague), None)
    if name is None:
        return None
    if name in siblings:
        return next(
            (e.values for e in companions_of(table, siblings[name]) if e.name == name), None
        )
    values, known = numeric_column(table, name), meaning(str(name))
    if known.quantity and known.unit in QUANTITIES[known.quantity].units:
        own = QUANTITIES[known.quantity]
        values = np.asarray(own.convert(values, known.unit, own.base_unit))  # type: ignore[arg-type]
    limits = traits(quantity)
    values = np.where((values >= limits.low) & (values <= limits.high), values, np.nan)
    return values if np.isfinite(values).any() else None


def companions(
    table: Observations, of: Observations, settings: DesignSettings
) -> tuple[Floats | None, Floats | None]:
    """The directions and the wave periods in `table` that go with the quantity of `of`."""
    return (
        companion(table, of.traits.direction, settings.direction_column),
        companion(table, of.traits.period, settings.period_column),
    )
