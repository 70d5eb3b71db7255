"""Tracked storms that passed while a station measured nothing."""

import numpy as np

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.times import HOUR_MS
from seavet.extremes import Analysis
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.outages import missed, peaks_during
from seavet.results.design_values.station import Station
from seavet.storms.passes import MARGIN_HOURS

_GALE_KT = 34


def missed_storms(
    observations: Observations,
    station: Station,
    usable: Mask,
    analysis: Analysis,
    settings: DesignSettings,
) -> tuple[Integers, list[tuple[float, float]], Note]:
    """The peaks that an outage cut short, the storms that left no peak, and a note on both."""
    if station.passes is None or analysis.threshold is None:
        raise InputError(
            "Counting missed storms needs the gp model, and a dataset with times, a position and "
            "storm tracks. Turn unseen_storms off, or import it with `position=` and `tracks=`."
        )
    passes = station.passes[~(station.passes["wind_kt"] < _GALE_KT)]
    closest, enters, leaves = (
        passes[name].dt.as_unit("ms").astype("int64").to_numpy(float)
        for name in ("time", "enters", "leaves")
    )
    times = observations.instants[station.rows].astype(float)
    down, margin = missed(closest, times[usable], observations.step), MARGIN_HOURS * HOUR_MS
    peaks = analysis.peaks[analysis.peaks >= 0]
    tied = peaks_during(
        enters[down] - margin,
        leaves[down] + margin,
        times[peaks],
        analysis.peak_values[: len(peaks)],
    )
    lowest = analysis.threshold if settings.unseen_lowest is None else settings.unseen_lowest
    names = [
        f"{name} {time.year} (at least {lowest if peak < 0 else analysis.peak_values[peak]:g})"
        for name, time, peak in zip(passes["name"][down], passes["time"][down], tied, strict=True)
    ]
    note = Note(
        "unseen_storms", f"Storms that passed during an outage: {', '.join(names) or 'none'}."
    )
    return peaks[tied[tied >= 0]], [(lowest, np.inf)] * int((tied < 0).sum()), note
