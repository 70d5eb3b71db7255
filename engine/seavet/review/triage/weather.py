"""The marks that real weather leaves: a storm nearby, and a gradual shape."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.review.triage.case import Case, Clue, duration
from seavet.review.triage.record import remembered
from seavet.storms.passes import find_passes, tie_passes

SWELL_DEGREES = 7.0
_HURRICANE_KT = 64
_SHAPE_PLACES = 12  # either side of an event


def storm_pass(storms: pd.DataFrame) -> Clue:
    def say(index: int) -> str:
        storm = storms.iloc[index]
        return _passed(storm["storm"], storm["storm_km"], storm["storm_strength"]) + "."

    return Clue(storms["storm_km"].notna().to_numpy(), say)


def distant_storm(case: Case, wanted: Mask) -> tuple[Clue, Mask]:
    """A storm beyond the radius but within reach of its swell, and whether it was a hurricane."""
    tracks, observations, events = case.findings.tracks, case.observations, case.events
    tied, hurricane = np.full(len(case), -1), np.zeros(len(case), dtype=bool)
    if tracks is None or not observations.has_time:
        return case.nothing(), hurricane
    known: dict[int, pd.DataFrame | None] = remembered(observations, "distant", tracks, dict)
    instants = observations.instants
    for code in np.unique(case.codes[wanted]).tolist():
        group = np.flatnonzero(wanted & (case.codes == code))
        if code not in known:
            station = events.stations[group[0]]
            position, rows = observations.position(station), observations.station_slices[station]
            span = int(instants[rows.start]), int(instants[rows.stop - 1])
            found = find_passes(tracks, *position, *span, SWELL_DEGREES) if position else None
            known[code] = None if found is None else found[~(found["wind_kt"] < 34)]
        if (passes := known[code]) is not None and len(passes):
            ends = instants[events.first[group]], instants[events.last[group]]
            tied[group] = tie_passes(passes, *ends, margin_hours=12)
            hurricane[group] = passes["wind_kt"].to_numpy()[tied[group]] >= _HURRICANE_KT

    def say(index: int) -> str:
        passes = known[int(case.codes[index])]
        assert passes is not None
        storm = passes.iloc[tied[index]]
        reach = "its swell" if case.traits.sea_state else "its outer weather"
        text = _passed(storm["name"], storm["distance_km"], storm["strength"])
        return f"{text}, and {reach} may have reached the station at this time."

    return Clue(tied >= 0, say), hurricane & (tied >= 0)


def _passed(name: str, distance_km: float, strength: str) -> str:
    return f"{name} passed {distance_km:,.0f} km away ({strength})"


def no_storm(case: Case, holds: Mask) -> Clue:
    def say(index: int) -> str:
        tracks, observations = case.findings.tracks, case.observations
        if tracks is None:
            return "No storm tracks are loaded, so this may have been a named storm."
        if observations.position(case.events.stations[index]) is None:
            return "The station has no position, so this may have been a named storm."
        instant = observations.instants[case.events.peak[index]]
        if not (len(tracks.instants) and tracks.instants.min() <= instant <= tracks.instants.max()):
            return "The storm tracks do not cover this time."
        return "No tracked storm was near."

    return Clue(holds, say)


def gradual(case: Case) -> Clue:
    """The crest has shoulders, and nothing nearby leaps, as it would where a fault sets in."""
    record = case.record
    offsets = np.arange(-_SHAPE_PLACES, _SHAPE_PLACES + 1)
    window = record.sign * case.around(case.crest, offsets)
    before, crest, after = window[:, _SHAPE_PLACES - 1 : _SHAPE_PLACES + 2].T
    foot = np.fmin(np.fmin.reduce(window, axis=1), record.sign * record.median[case.codes])
    # A storm can silence a buoy at its height, so one shoulder will do where the other is missing.
    shoulders = np.fmin(before, after) - foot >= 0.4 * (crest - foot)
    leaps = np.searchsorted(record.leaps, [case.first - _SHAPE_PLACES, case.last + _SHAPE_PLACES])
    seen = np.isfinite(window).sum(axis=1) >= 7
    holds = shoulders & seen & (crest > foot) & (leaps[0] == leaps[1]) & case.possible

    def say(index: int) -> str:
        values, place = window[index], case.crest[index] - _SHAPE_PLACES
        top = int(np.nanargmax(values))
        start, end = int(np.nanargmin(values[: top + 1])), top + int(np.nanargmin(values[top:]))
        first, most, last = (case.amount(record.values[place + at]) for at in (start, top, end))
        rise, fall = map(duration, np.diff(record.instants[place + np.array([start, top, end])]))
        up, down = ("rose", "fell")[:: record.sign]
        if start == top:
            return f"It {down} without a leap from {most} to {last} in {fall}."
        text = f"It {up} without a leap from {first} to {most} in {rise}"
        return f"{text}." if end == top else f"{text}, and {down} to {last} in {fall}."

    return Clue(holds & (not record.turn), say)


def lasting_excess(case: Case) -> Clue:
    """The values beside the worst one are above what the reference implies as well."""
    record = case.record
    near = (case.peak[:, None] + np.arange(-1, 2)).clip(0, len(record) - 1)
    excess = case.around(case.peak, np.arange(-1, 2)) - case.expected[record.rows[near]]
    holds = (excess[:, 1] > 0) & (np.minimum(excess[:, 0], excess[:, 2]) >= 0.35 * excess[:, 1])

    def say(index: int) -> str:
        return f"{_versus(case, index)}, and the readings before and after were high too."

    return Clue(holds & case.possible & (not record.turn), say)


def against_reference(case: Case, holds: Mask) -> Clue:
    peak, observations = case.events.peak, case.observations
    return Clue(
        holds & np.isfinite(observations.references[peak]),
        lambda index: f"{_versus(case, index)}.",
    )


def _versus(case: Case, index: int) -> str:
    row, observations = case.events.peak[index], case.observations
    return (
        f"It read {case.amount(observations.values[row])} where the reference gave "
        f"{case.amount(observations.references[row])}"
    )
