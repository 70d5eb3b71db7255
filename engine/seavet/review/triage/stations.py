"""What the other stations saw at the time of each event."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.detectors.neighbours import nearest_stations
from seavet.review.triage.case import Case, Clue
from seavet.review.triage.record import remembered

_FEWEST_VALUES = 24
_SHARE = 0.4  # of a departure, for another station to have seen it
_GROSS = 10.0  # robust standard deviations of the network's residuals


@dataclass(frozen=True, eq=False)
class Witnesses:
    seen: Clue  # at least half of the stations compared saw something like it
    unseen: Clue  # none did
    compared: Integers


def witnesses(case: Case) -> Witnesses:
    """The series detector's own count where it has one; else a look at the nearest stations."""
    record, peak = case.record, case.events.peak
    seen, compared = np.zeros((2, len(case)), dtype=np.int64)
    counted, among = (
        case.column(name, "series") for name in ("seen_elsewhere", "stations_compared")
    )
    if among is not None:
        seen = seen if counted is None else np.nan_to_num(counted[peak]).astype(np.int64)
        compared = among[peak]
    elif record.stations > 1 and record.timed and not record.turn:
        others, values = _neighbours(case)
        theirs = values - record.median[others]
        median = record.median[case.codes]
        own = case.observations.values[peak] - median
        # An ordinary value, or one in a record too short to have a usual level, is nothing to see.
        unusual = np.abs(own) > record.high[case.codes] - record.sign * median
        unusual &= record.counts[case.codes] >= _FEWEST_VALUES
        shares = theirs / np.where(unusual, own, np.nan)[:, None]
        seen, compared = (shares >= _SHARE).sum(axis=1), np.isfinite(shares).sum(axis=1)

    def some(index: int) -> str:
        if compared[index] == 1:
            return "The one other station with data saw it too."
        return f"{seen[index]} of {compared[index]} other stations saw it too."

    return Witnesses(
        Clue((seen > 0) & (2 * seen >= compared), some),
        Clue(
            (seen == 0) & (compared > 0),
            lambda index: f"No other station saw it ({compared[index]} compared).",
        ),
        compared,
    )


def apart_from_network(case: Case) -> tuple[Clue, Mask]:
    """Far from the spatial estimate and from every near station; and which members are far."""
    estimate, values = case.column("expected", "network"), case.observations.values
    if estimate is None:
        return case.nothing(), np.zeros(len(case.member_values), dtype=bool)
    stride = len(values) // 20_000 + 1  # a sample is enough for a median
    sizes = np.abs(values[::stride] - estimate[::stride])
    sizes = sizes[sizes > 0]
    scale = 1.4826 * np.median(sizes) if len(sizes) else np.nan
    far = np.maximum(_GROSS * scale, case.weather_reach)
    members = np.abs(case.member_values - estimate[case.events.members]) >= far
    peak = case.events.peak
    residual = values[peak] - estimate[peak]
    _, near = _neighbours(case)
    compared = np.isfinite(near).sum(axis=1)
    alike = (values[peak, None] - near) / residual[:, None] < 0.5
    holds = (np.abs(residual) >= far) & (compared >= 3) & ~alike.any(axis=1)

    def say(index: int) -> str:
        low, high, value = np.nanmin(near[index]), np.nanmax(near[index]), values[peak[index]]
        return (
            f"No other station saw it: it read {case.amount(value)}, and the "
            f"{compared[index]} nearest {case.amount(low)} to {case.amount(high)}."
        )

    return Clue(holds, say), members & case.spread(holds)


def _neighbours(case: Case) -> tuple[Integers, Floats]:
    """Each event's nearest stations, and their values at the time of its worst value."""
    record, observations = case.record, case.observations
    others = remembered(observations, "nearest", None, lambda: nearest_stations(observations))
    others = others[case.codes]
    instants = observations.instants[case.events.peak, None]
    origin = int(record.instants.min())
    width = (int(record.instants.max()) - origin + 1) * record.timed or 1

    def key(codes: Integers, times: Integers) -> Integers:
        return codes * width + (times - origin).clip(0, width - 1)

    keys = remembered(observations, "keys", record, lambda: key(record.codes, record.instants))
    after = np.searchsorted(keys, key(others, instants)).clip(0, len(record) - 1)
    places = np.stack([np.maximum(after - 1, 0), after])
    apart = np.abs(record.instants[places] - instants) * record.timed
    apart = np.where((record.codes[places] == others) & (others >= 0), apart, np.inf)
    nearest = np.where(apart[0] < apart[1], places[0], places[1])
    close = apart.min(axis=0) <= np.nan_to_num(record.step[others]) / 2
    return others, np.where(close, record.values[nearest], np.nan)
