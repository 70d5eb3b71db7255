"""The events under triage, and the form that each piece of evidence takes."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.quantities import ANY_DIRECTION
from seavet.core.times import HOUR_MS
from seavet.detectors.events import Events
from seavet.review.findings import Findings
from seavet.review.triage.record import Record, remembered


@dataclass(frozen=True, eq=False)
class Clue:
    """Something that is true of some events, and the sentence that says so for one of them."""

    holds: Mask
    say: Callable[[int], str]

    def where(self, also: Mask) -> "Clue":
        return Clue(self.holds & also, self.say)


class Case:
    """Arrays have an entry for each event or, where their names say so, each event's members."""

    def __init__(self, findings: Findings, events: Events) -> None:
        self.findings, self.events = findings, events
        self.observations = observations = findings.observations
        ranges = tuple((each.screening.low, each.screening.high) for each in findings.detections)
        if findings.main.detector.family == "directions":  # whatever the column is called
            observations = replace(observations, quantity=ANY_DIRECTION)
        self.quantity, self.traits = observations.quantity, observations.traits
        self.record = record = remembered(
            self.observations,
            "record",
            (ranges, self.quantity),
            lambda: Record(observations, findings.impossible),
        )
        self.possible = ~events.impossible
        self.codes = self.observations.station_codes[events.peak]
        self.member_values = observations.values[events.members]
        self.member_places = record.place[events.members]
        self.first, self.last = record.place[events.first], record.place[events.last]
        self.peak = record.place[events.peak]

    def __len__(self) -> int:
        return len(self.events)

    def nothing(self) -> Clue:
        return Clue(np.zeros(len(self), dtype=bool), str)

    def spread(self, per_event: np.ndarray) -> np.ndarray:
        return np.repeat(per_event, self.events.counts)

    def count(self, members: Mask) -> Integers:
        return np.add.reduceat(members, self.events.starts[:-1], dtype=np.int64)

    def members(self, index: int) -> slice:
        return slice(self.events.starts[index], self.events.starts[index + 1])

    def first_place(self, members: Mask, index: int) -> int:
        """The place of the first of an event's members that is among these."""
        own = self.members(index)
        return int(self.member_places[own][np.argmax(members[own])])

    def at_members(self, per_place: Mask) -> Mask:
        return per_place[self.member_places] & self.spread(self.possible)

    @cached_property
    def crest_rows(self) -> Integers:
        """The row of each event's stormiest value."""
        signed, starts = self.record.sign * self.member_values, self.events.starts[:-1]
        top = signed == self.spread(np.fmax.reduceat(signed, starts))
        return np.maximum(
            np.maximum.reduceat(np.where(top, self.events.members, -1), starts), self.events.first
        )

    @cached_property
    def crest(self) -> Integers:
        return self.record.place[self.crest_rows]

    def around(self, places: Integers, offsets: Integers) -> Floats:
        """The values at these offsets from each place (a row each); NaN beyond a break."""
        record = self.record
        near = (places[:, None] + offsets).clip(0, len(record) - 1)
        joined = record.stretch[near] == record.stretch[places, None]
        return np.where(joined & (near == places[:, None] + offsets), record.values[near], np.nan)

    def column(self, name: str, family: str) -> np.ndarray | None:
        """The named column of the first detector of this family that has it and has filled it."""
        for detection in self.findings.detections:
            column = detection.result.columns.get(name)
            if detection.detector.family != family or column is None:
                continue
            if np.nan_to_num(column[self.events.members]).any():
                return column
        return None

    @cached_property
    def expected(self) -> Floats:
        """For every row, the value that the reference leads one to expect; NaN without one."""
        fitted = self.column("expected", "hindcast")
        return self.observations.references if fitted is None else fitted

    def size(self, base_units: float) -> float:
        """A difference given in the quantity's base unit, in the unit of the values."""
        return base_units / self.traits.units.get(self.observations.unit or "", (1.0, 0.0))[0]

    @property
    def weather_reach(self) -> float:
        """The size of a brief or local departure that weather can always account for."""
        return self.size(self.traits.weather_reach or 0.0)

    @cached_property
    def physical_range(self) -> tuple[float, float]:
        return self.traits.physical_range(self.observations.unit, self.observations.values)

    def amount(self, value: float) -> str:
        """A value with its unit."""
        unit = self.observations.unit or ""
        return number(value) + (unit if unit in ("", "°", "%") else f" {unit}")


def number(value: float) -> str:
    """
    >>> number(1048.3606), number(16.914), number(0.0), number(1e30)
    ('1,048', '16.91', '0', '1e+30')
    """
    return f"{value:,.0f}" if 1000 <= abs(value) < 1e9 else f"{round(value, 3) + 0.0:.4g}"


def duration(milliseconds: float) -> str:
    """
    >>> duration(600_000), duration(54 * HOUR_MS), duration(1930 * HOUR_MS)
    ('10 min', '54 h', '80 days')
    """
    hours = milliseconds / HOUR_MS
    if hours < 1:
        return f"{60 * hours:.0f} min"
    return f"{hours:.0f} h" if hours < 96 else f"{hours / 24:,.0f} days"
