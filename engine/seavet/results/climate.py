"""The climate of stations' records: statistics, cycles, correlations and distributions."""

from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.errors import InputError, ParameterError
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress, silent
from seavet.core.times import DAY_MS
from seavet.detectors.series.arima import refuse_directions
from seavet.detectors.series.arima_stations import by_station, grid_for, too_sparse, usable_rows
from seavet.methods.series import climate as tables
from seavet.methods.series.climate import Climate


def describe_climate(
    observations: Observations,
    usable: Mask | None = None,
    calm: float = 0.0,
    timezone: str = "UTC",
    progress: Progress = silent,
) -> Climate:
    """Describe the `usable` values (by default, all that are physically possible).

    Values up to `calm` count in the statistics, but not in the distributions, none of which can
    hold a heap of equal values. Hours and months are those of `timezone`.
    """
    refuse_directions(observations)
    if not calm >= 0:
        raise ParameterError(f"calm is {calm:g}, but must be at least 0.")
    try:
        zone = ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError):
        raise ParameterError(
            f"There is no time zone '{timezone}'. Use a name such as America/New_York."
        ) from None
    usable = usable_rows(observations, usable, Parameters())
    if not usable.any():
        raise InputError(f"{observations.variable} has no usable value to describe.")
    values, stations = np.where(usable, observations.values, np.nan), observations.station_slices
    records, shapes, remarks = [], [], {}
    for index, (name, rows) in enumerate(stations.items()):
        progress(index / len(stations), f"Describing the climate of {name}")
        records.append(_with_absent_rows(observations, rows, values[rows]).assign(station=name))
        shape, remarks[name] = _distributions(name, values[rows][usable[rows]], calm)
        shapes.append(shape)
    record = pd.concat(records, ignore_index=True)
    record["time"] = pd.to_datetime(record["time"], unit="ms", utc=True).dt.tz_convert(zone)
    timed = record if observations.has_time else record.iloc[:0]

    grid = grid_for(observations, list(stations.values()), hourly=False)
    steps = pd.Series(values).groupby(
        [grid.slots(observations.instants), observations.station_codes]
    )
    panel = steps.mean().unstack().set_axis(list(stations), axis="columns")
    fits, histogram, curves = (
        pd.concat([each for each in parts if len(each)] or parts[:1], ignore_index=True)
        for parts in zip(*shapes, strict=True)
    )
    daily = timed if grid.step < DAY_MS else timed.iloc[:0]
    progress(1.0, "Done")
    return Climate(
        summary=tables.summary(record, calm),
        monthly=tables.monthly(timed),
        annual_cycle=tables.cycle(timed, "month"),
        daily_cycle=tables.cycle(daily, "hour"),
        correlations=tables.correlations(panel),
        fits=fits,
        histogram=histogram,
        curves=curves,
        notes=tuple(by_station(remarks)),
    )


def _with_absent_rows(observations: Observations, rows: slice, values: np.ndarray) -> pd.DataFrame:
    """The station's own values, not means on a grid, and a NaN for each step that has no row."""
    instants, grid = observations.instants[rows], grid_for(observations, [rows], hourly=False)
    absent = instants[:0]
    if not too_sparse(grid, instants):
        absent = np.delete(grid.instants, grid.slots(instants))
    gaps = np.full(len(absent), np.nan)
    return pd.DataFrame({"time": np.r_[instants, absent], "value": np.r_[values, gaps]})


def _distributions(
    name: str, values: np.ndarray, calm: float
) -> tuple[tuple[pd.DataFrame, ...], list[str]]:
    if (values < 0).any():
        remark = "it has negative values, so no distribution was fitted"
        return tables.distributions(name, values[:0]), [remark]
    shape, calms = tables.distributions(name, values[values > calm]), int((values <= calm).sum())
    if not len(shape[0]):
        return shape, ["it has too few different values above calm to fit a distribution"]
    remark = f"{calms:,} calms ({calms / len(values):.1%}) are left out of the distributions"
    return shape, [remark] if calms else []
