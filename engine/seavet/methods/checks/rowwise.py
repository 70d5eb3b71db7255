"""The checks in time by the rules of [IoosQc]: row by row, whatever the values are.

Values may be missing here. Each step of arithmetic is in that library's order, so that a value
which lies exactly on a limit falls on the same side.
"""

from decimal import Decimal

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.times import HOUR_MS, SECOND_MS
from seavet.methods.checks.measures import flat_rows, spikes

HOUR_SECONDS = HOUR_MS // SECOND_MS


def row_spikes(values: Floats, method: str) -> Floats:
    size = spikes(values, method)
    if method == "average":
        size[1:-1] = np.abs(values[1:-1] - (values[:-2] + values[2:]) / 2)
    return size


def row_rates(values: Floats, seconds: Floats) -> Floats:
    """Per second. The first value passes, and so does one that follows a missing value."""
    with np.errstate(divide="ignore", invalid="ignore"):
        rates = np.r_[0, np.abs(np.diff(values) / np.floor(np.diff(seconds)))]
    return np.where(np.isnan(values), np.nan, np.where(np.isfinite(rates), rates, 0))


def row_flat_seconds(values: Floats, seconds: Floats, tolerance: float) -> Floats:
    """Each row counts as the usual step, and a flat line is flagged only once it is too long."""
    step = np.floor(np.median(np.diff(seconds))) if len(values) > 2 else 0.0
    return flat_rows(values, tolerance) * step


def per_second(per_hour: float) -> float:
    return float(Decimal(repr(per_hour)) / HOUR_SECONDS)


def per_hour(rate: float) -> float:
    """The rate per hour that `per_second` turns back into exactly this one, if there is any.

    >>> per_hour(0.0001), per_second(per_hour(0.1 / 3600)) == 0.1 / 3600
    (0.36, True)
    """
    nearest = float(Decimal(repr(rate)) * HOUR_SECONDS)
    near = (nearest, float(np.nextafter(nearest, np.inf)), float(np.nextafter(nearest, 0)))
    return next((each for each in near if per_second(each) == rate), nearest)


def whole_seconds(hours: float) -> int:
    return int(round(hours * HOUR_SECONDS, 6))
