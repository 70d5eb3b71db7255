"""Sensors that share a file, and report at different times."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.times import DAY_MS, HOUR_MS
from seavet.readers.parsing.report import Report

_LEAST_ROWS = 10  # at one time of the clock, to tell a habit from chance


def rows_of_other_sensors(table: pd.DataFrame, usable: Mask, name: str, report: Report) -> Mask:
    """The empty rows at times of the hour, or of the day, at which this sensor does not report.

    An empty row at one of its own times is a missing value, and stays. The timetable is judged
    for the whole record and for each month, since it changes over the years.

    >>> times = np.arange(60) * HOUR_MS / 2
    >>> table = pd.DataFrame({"time": times, "value": np.where(times % HOUR_MS, np.nan, 1.0)})
    >>> table.loc[2, "value"] = np.nan
    >>> rows_of_other_sensors(table, np.ones(60, bool), "hs", Report())[:5].tolist()
    [False, True, False, True, False]
    """
    present = table.filter(["value", "reference"]).notna().any(axis=1).to_numpy()
    foreign = np.zeros(len(table), dtype=bool)
    if not usable.any() or not 0 < present[usable].mean() < 0.9:
        return foreign
    times = np.nan_to_num(table["time"].to_numpy()).astype(np.int64)
    station = table["station"].cat.codes.to_numpy() if "station" in table else np.zeros_like(times)
    for spell in (station, station.astype(np.int64) * 1_000_000 + times // (30 * DAY_MS)):
        for cycle in (HOUR_MS, DAY_MS):
            rows = np.flatnonzero(usable & ~foreign)
            frame = pd.DataFrame({"spell": spell[rows], "at": times[rows] % cycle})
            slots = frame.assign(present=present[rows]).groupby(["spell", "at"])["present"]
            share, judged = slots.transform("mean"), slots.transform("size") >= _LEAST_ROWS
            best = share.where(judged).groupby(frame["spell"]).transform("max")
            foreign[rows] = judged & (best > 0.5) & (share < 0.05 * best) & ~present[rows]
    report.count(
        "other_sensors",
        f"Not counted as gaps, since they fall between the times at which {name} reports",
        foreign.sum(),
    )
    return foreign
