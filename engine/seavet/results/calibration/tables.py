"""The calibrated hindcast, as a table to write."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.results.calibration.fitting import AnyCalibration, calibrated
from seavet.results.calibration.stretches import within, wrong_hindcast
from seavet.review.vetting import Review

HINDCAST_COLUMNS = ("hindcast", "calibrated")


def calibrated_pairs(review: Review, calibration: AnyCalibration) -> pd.DataFrame:
    """The hindcast at the record's times, calibrated, beside what was measured."""
    observations = review.observations
    table = _table(review, observations, observations.references, calibration).assign(
        value=observations.values,
        use_for_calibration=review.use_for_calibration.astype(np.int8),
        use_for_extremes=review.use_for_extremes.astype(np.int8),
    )
    first = ["station", "time", *HINDCAST_COLUMNS, "value", "use_for_calibration"]
    table = table[[*first, *table.columns.drop(first)]]
    return table[np.isfinite(observations.references)]


def calibrated_series(
    hindcast: Observations, review: Review, calibration: AnyCalibration
) -> pd.DataFrame:
    """A whole hindcast, calibrated, in the unit of the observations that it was fitted to."""
    values: Floats = hindcast.values
    fitted_to, quantity = review.observations, review.observations.traits
    if fitted_to.quantity and hindcast.unit and fitted_to.unit:
        if hindcast.unit not in quantity.units:
            raise InputError(
                f"{hindcast.variable} is in {hindcast.unit}, so it is no {quantity.label}. "
                "Name the hindcast's column with `value=`."
            )
        values = np.asarray(quantity.convert(values, hindcast.unit, fitted_to.unit))  # type: ignore[arg-type]
    return _table(review, hindcast, values, calibration)


def _table(
    review: Review, table: Observations, hindcast: Floats, calibration: AnyCalibration
) -> pd.DataFrame:
    """It says what it holds and which values count, so that it can be read back safely."""
    observations = review.observations
    low, high = observations.traits.physical_range(observations.unit, observations.values)
    usable = (hindcast >= low) & (hindcast <= high)
    for name, rows in table.station_slices.items():
        stations = observations.station_slices
        own = name if name in stations else next(iter(stations)) if len(stations) == 1 else None
        if own is not None and table.has_time == observations.has_time:
            usable[rows] &= ~within(
                *wrong_hindcast(review, own), table.instants[rows].astype(float)
            )
    return table.table[["station", "time"]].assign(
        hindcast=hindcast,
        calibrated=calibrated(calibration, hindcast, table),
        use_calibrated=usable.astype(np.int8),
        quantity=observations.quantity,
        unit=observations.unit,
    )
