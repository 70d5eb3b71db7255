"""The file's other columns, as return values need them."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError, suggest
from seavet.core.observations import Observations
from seavet.core.quantities import QUANTITIES, traits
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
    """The column of this name, or else the first that holds the quantity. NaN where impossible."""
    if name is None and quantity is not None:
        held = {column: meaning(str(column)).quantity for column in table.extras}
        exact = [c for c, q in held.items() if quantity in (q, traits(q).broader)]
        vague = [c for c, q in held.items() if q is not None and q == traits(quantity).broader]
        numeric = (c for c in exact + vague if pd.api.types.is_numeric_dtype(table.extras[c]))
        name = next(numeric, None)
    if name is None:
        return None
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
