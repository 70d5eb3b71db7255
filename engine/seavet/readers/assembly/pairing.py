"""Interpolate a separate hindcast to the times of the observations."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.geodesy import distance_km
from seavet.core.notes import warning
from seavet.core.observations import Source
from seavet.core.quantities import traits
from seavet.core.times import HOUR_MS, format_span, format_time
from seavet.core.wording import listed
from seavet.readers.assembly.hindcasts import Pairing, load_hindcast, say_of_hindcast
from seavet.readers.assembly.joining import Joined
from seavet.readers.columns.units import angle_unit
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.report import Report

FAR_KM = 50.0  # a cell or two of a global wave model
# By default a gap is bridged up to this long, or one and a half usual steps if that is longer.
DEFAULT_GAP_HOURS = 3.0


def interpolate(
    at: Floats, times: Floats, values: Floats, max_gap: float, turn: float | None = None
) -> Floats:
    """Linear interpolation that leaves gaps longer than `max_gap`, and both ends, missing.

    With `turn` (360 or 2π), the values are directions and take the short way round.

    >>> times, values = np.array([0.0, 2, 10]), np.array([350.0, 20, 90])
    >>> interpolate(np.array([1.0, 5, 10]), times, values, max_gap=3, turn=360).tolist()
    [5.0, nan, 90.0]
    """
    after = np.searchsorted(times, at).clip(max=len(times) - 1)
    before = (after - 1).clip(min=0)
    gap, change = times[after] - times[before], values[after] - values[before]
    if turn:
        change = (change + turn / 2) % turn - turn / 2
    between = values[before] + change * (at - times[before]) / np.where(gap > 0, gap, 1)
    if turn:
        between %= turn
    bridged = (times[before] < at) & (at < times[after]) & (gap <= max_gap)
    return np.where(times[after] == at, values[after], np.where(bridged, between, np.nan))


def pair(
    buoy: Joined, options: ReadOptions, report: Report, pairing: Pairing
) -> tuple[str, list[Source]]:
    """Give `buoy.table` its references. Returns their name and their files."""
    if "time" not in buoy.table:
        raise InputError(
            "The observations have no time, so a separate hindcast cannot be paired with them. "
            "Name the time column with `time=`, or put both in one file and use `reference=`."
        )
    if options.max_gap_hours is not None and not options.max_gap_hours >= 0:
        raise InputError(f"`max_gap_hours=` must be 0 or more, not {options.max_gap_hours}.")
    model = load_hindcast(buoy, options, report, pairing)
    series, label = model.table.dropna(subset="value"), model.label
    observed, turn = buoy.table["value"].to_numpy(), None
    if traits(buoy.measure.quantity).circular:
        turn = 2 * np.pi if (buoy.measure.unit or angle_unit(observed)) == "rad" else 360.0

    own = Report()
    at = buoy.table["time"].to_numpy()
    references = np.full(len(at), np.nan)
    longest = 0.0
    for rows, source in _matched_stations(buoy, series, label, own):
        times = source["time"].to_numpy()
        gap = _max_gap(times, options.max_gap_hours)
        references[rows] = interpolate(at[rows], times, source["value"].to_numpy(), gap, turn)
        longest = max(longest, gap)
        _check_distance(buoy.table.take(rows), source, own)
    if np.isnan(references).all():
        raise InputError(
            f"The observations and the hindcast ({label}) do not overlap in time. The "
            f"observations run from {_span(at)}, and the hindcast from "
            f"{_span(series['time'].to_numpy())}. Check the files, their zones (`timezone=`, "
            "`hindcast_timezone=`) and `max_gap_hours=`."
        )
    buoy.table["reference"] = references
    say_of_hindcast(own, report)
    report.say(
        "hindcast_interpolated",
        f"The hindcast ({label}) is interpolated {'on the circle ' if turn else ''}to the times "
        f"observed, across at most {format_span(longest)} (`max_gap_hours=`): "
        f"{(np.isfinite(references) & np.isfinite(observed)).sum():,} of "
        f"{np.isfinite(observed).sum():,} values have a reference.",
    )
    return model.name, model.sources


def _matched_stations(
    buoy: Joined, series: pd.DataFrame, label: str, report: Report
) -> list[tuple[np.ndarray, pd.DataFrame]]:
    """For each station that has a hindcast: its rows, and that hindcast."""
    observed = buoy.table.groupby("station", observed=True).indices
    modelled = series.groupby("station", observed=True).indices
    shared = [name for name in observed if name in modelled]
    if not shared and len(modelled) == 1:
        if len(observed) > 1:
            report.say(
                "hindcast_shared", f"Its one series is paired with all {len(observed):,} stations."
            )
        return [(np.arange(len(buoy.table)), series)]
    if not shared:
        raise InputError(
            f"{label} (`hindcast=`) has the stations {listed(modelled, 6)}, and the observations "
            f"have {listed(observed, 6)}. Give them the same names, or give one hindcast series."
        )
    absent = [str(name) for name in observed if name not in modelled]
    report.count(
        "not_in_hindcast", "Not in the hindcast", len(absent), "station", "".join(absent[:1])
    )
    return [(observed[name], series.take(modelled[name])) for name in shared]


def _check_distance(observed: pd.DataFrame, modelled: pd.DataFrame, report: Report) -> None:
    here, there = (
        table.reindex(columns=["latitude", "longitude"]).dropna() for table in (observed, modelled)
    )
    if here.empty or there.empty:
        return
    apart = float(distance_km(*here.iloc[len(here) // 2], *there.iloc[len(there) // 2]))
    if apart > FAR_KM:
        report.add(
            warning(
                "hindcast_distant",
                f"Its point lies {apart:,.0f} km from {observed['station'].iloc[0]}. Check that it "
                "is the right file, and that west is negative in both.",
            )
        )


def _max_gap(times: Floats, hours: float | None) -> float:
    if hours is not None:
        return hours * HOUR_MS
    # The lower median, so that in a short record a gap cannot pass for the usual step.
    step = np.quantile(np.diff(times), 0.5, method="lower") if len(times) > 1 else 0.0
    return max(DEFAULT_GAP_HOURS * HOUR_MS, 1.5 * float(step))


def _span(times: Floats) -> str:
    return f"{format_time(times.min())} to {format_time(times.max())} UTC"
