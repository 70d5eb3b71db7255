"""Tracked storms that passed while a station measured nothing."""

from dataclasses import replace

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.times import HOUR_MS
from seavet.methods.extremes.analysis import Source
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.hazard import Hazard
from seavet.methods.extremes.outages import missed, peaks_during
from seavet.results.design_values.station import Station
from seavet.storms.passes import MARGIN_HOURS

_GALE_KT = 34


def missed_storms(
    passes: pd.DataFrame | None,
    station: Station,
    source: Source,
    hazard: Hazard,
    settings: DesignSettings,
) -> tuple[Source, Note]:
    """The source with the peaks that an outage cut short and the storms that left no peak."""
    times = station.times
    if passes is None or times is None or hazard.threshold is None:
        raise InputError(
            "Counting missed storms needs the gp model, and a dataset with times, a position and "
            "storm tracks. Turn unseen_storms off, or import it with `position=` and `tracks=`."
        )
    passes = passes[~(passes["wind_kt"] < _GALE_KT)]
    closest, enters, leaves = (
        passes[name].dt.as_unit("ms").astype("int64").to_numpy(float)
        for name in ("time", "enters", "leaves")
    )
    down = missed(closest, times[station.usable], float(np.median(np.diff(times))))
    margin, measured = MARGIN_HOURS * HOUR_MS, hazard.peaks >= 0
    peaks, values = hazard.peaks[measured], hazard.peak_values[measured]
    tied = peaks_during(enters[down] - margin, leaves[down] + margin, times[peaks], values)
    lowest = hazard.threshold if settings.unseen_lowest is None else settings.unseen_lowest
    names = [
        f"{name} {time.year} (at least {lowest if peak < 0 else values[peak]:g})"
        for name, time, peak in zip(passes["name"][down], passes["time"][down], tied, strict=True)
    ]
    intervals = np.array(source.intervals)
    intervals[peaks[tied[tied >= 0]], 1] = np.inf
    unseen = np.r_[source.unseen, np.tile([lowest, np.inf], (int((tied < 0).sum()), 1))]
    text = f"Storms that passed during an outage: {', '.join(names) or 'none'}."
    return replace(source, intervals=intervals, unseen=unseen), Note("unseen_storms", text)
