"""Decisions, and which of them stands for each observation.

The log only grows. A decision is stored by observation key with the value that was judged, so it
outlives any threshold, method or re-import; an undo is a later entry that reverts it.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Protocol

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.observations import Observations
from seavet.core.wording import counted

VERDICTS = ("confirm", "override", "flag", "defer", "comment", "undo")
CAUSES = ("storm", "model", "sensor", "unknown")
# Wide enough for a value that went through single precision, far below any instrument's step.
SAME_VALUE = 1e-6


@dataclass(frozen=True, eq=False)
class Marks:
    """The observations of one station that a decision covers, with their values at the time."""

    station: str
    variable: str
    instants: Integers
    values: Floats


@dataclass(frozen=True, eq=False)
class Decision:
    """One entry of the log. `id` and `decided_at` are given when it is stored."""

    verdict: str
    reviewer: str
    cause: str | None = None
    comment: str = ""
    marks: tuple[Marks, ...] = ()
    dataset: str = ""
    subject: str = ""  # what it was about, in words: an event's id, "a selection"
    suggested: bool = False  # the reviewer accepted seavet's suggestion
    reverts: int | None = None
    id: int = 0
    decided_at: str = ""
    reason: str = ""  # the team's own word beside the cause: "icing"
    source: str = ""  # the log that it was taken from
    step: str = ""  # shared by the entries that were stored together, and are undone together

    def __post_init__(self) -> None:
        if self.verdict not in VERDICTS:
            raise InputError(f"'{self.verdict}' is no verdict. {suggest(self.verdict, VERDICTS)}")
        if self.cause is not None and self.cause not in CAUSES:
            raise InputError(f"'{self.cause}' is no cause. {suggest(self.cause, CAUSES)}")
        if self.cause is not None and self.verdict not in ("confirm", "flag"):
            raise InputError(f"A cause goes with confirm or flag, not with {self.verdict}.")
        if self.verdict == "confirm" and self.cause is None:
            raise InputError(f"To confirm a flag, give its cause: {', '.join(CAUSES)}.")
        if self.verdict == "comment" and not self.comment.strip():
            raise InputError("The comment is empty. Write one first.")
        if not self.reviewer.strip():
            raise InputError("A decision needs the reviewer's name.")

    @cached_property
    def count(self) -> int:
        return sum(len(marks.instants) for marks in self.marks)

    @property
    def action(self) -> str:
        why = ", ".join(filter(None, (self.cause, self.reason)))
        return f"{self.verdict} ({why})" if why else self.verdict

    def __str__(self) -> str:
        count = f" ({counted(self.count, 'value')})" if self.marks else ""
        return f"{self.action} of {self.subject or 'observations'}{count} by {self.reviewer}"


class Keyed(Protocol):
    """Observations, or as much of them as it takes to look decisions up."""

    @property
    def variable(self) -> str: ...
    @property
    def station_slices(self) -> Mapping[str, slice]: ...
    @property
    def instants(self) -> Integers: ...
    @property
    def values(self) -> Floats: ...


@dataclass(frozen=True, eq=False)
class Standing:
    """For each observation, an index into `decisions` or -1."""

    decisions: Sequence[Decision]
    verdict: Integers  # the latest decision that is not just a comment
    comment: Integers  # the latest that has a comment, unless a later verdict replaced it
    stale: Mask  # the value has changed since the verdict


def marks_of(observations: Observations, rows: Integers) -> tuple[Marks, ...]:
    rows = np.unique(rows)
    codes = observations.station_codes[rows]
    names = observations.table["station"].cat.categories
    return tuple(
        Marks(
            names[observations.station_codes[part[0]]],
            observations.variable,
            observations.instants[part],
            observations.values[part],
        )
        for part in np.split(rows, np.flatnonzero(np.diff(codes)) + 1)
        if len(part)
    )


def combined(drafts: Sequence[Decision]) -> Decision:
    """Like drafts on several variables or datasets, as one decision."""
    marks = tuple(marks for draft in drafts for marks in draft.marks)
    return replace(drafts[0], marks=marks, dataset=drafts[0].dataset if len(drafts) == 1 else "")


def same_values(one: Floats, other: Floats) -> Mask:
    return np.isclose(one, other, SAME_VALUE, 0, equal_nan=True)


def reverted_ids(log: Sequence[Decision]) -> set[int]:
    """The entries that have been undone. Undoing an undo brings its decision back."""
    reverted: set[int] = set()
    for decision in reversed(log):
        if decision.reverts is not None and decision.id not in reverted:
            reverted.add(decision.reverts)
    return reverted


def in_force(log: Sequence[Decision]) -> list[Decision]:
    reverted = reverted_ids(log)
    return [each for each in log if each.verdict != "undo" and each.id not in reverted]


def concerning(log: Sequence[Decision], keys: set[tuple[str, str]]) -> list[Decision]:
    """The entries on any of these (station, variable) pairs, and the undoing of those."""
    kept: dict[int, Decision] = {}
    for decision in log:
        on_these = any((marks.station, marks.variable) in keys for marks in decision.marks)
        if on_these or decision.reverts in kept:
            kept[decision.id] = decision
    return list(kept.values())


def resolve(log: Sequence[Decision], observations: Keyed) -> Standing:
    """Lay the log over the observations; the latest decision on each one wins."""
    decisions = in_force(log)
    size = len(observations.values)
    verdict, comment = np.full(size, -1), np.full(size, -1)
    stale = np.zeros(size, dtype=bool)
    is_verdict = np.array([each.verdict != "comment" for each in decisions], dtype=bool)
    for station, found in _by_station(decisions, observations.variable).items():
        if station not in observations.station_slices:
            continue
        span = observations.station_slices[station]
        known = observations.instants[span]
        instants = np.concatenate([marks.instants for _, marks in found])
        judged = np.concatenate([marks.values for _, marks in found])
        index = np.repeat([i for i, _ in found], [len(marks.instants) for _, marks in found])
        place = np.minimum(np.searchsorted(known, instants), len(known) - 1)
        present = known[place] == instants
        rows, judged, index = place[present] + span.start, judged[present], index[present]
        np.maximum.at(comment, rows, index)
        np.maximum.at(verdict, rows[is_verdict[index]], index[is_verdict[index]])
        latest = verdict[rows] == index
        stale[rows[latest]] = ~same_values(observations.values[rows[latest]], judged[latest])
    return Standing(decisions, verdict, comment, stale)


def replaced_by(draft: Decision, log: Sequence[Decision]) -> list[Decision]:
    """The decisions in force that `draft` would replace, on at least one observation."""
    if draft.verdict == "comment":
        return []
    uncovered = _instants(draft.marks)
    replaced = []
    for decision in reversed(in_force(log)):
        if decision.verdict != "comment" and _cover(uncovered, decision.marks):
            replaced.append(decision)
    return replaced


def overlap(some: Iterable[Marks], others: Iterable[Marks]) -> bool:
    """Whether they share an observation."""
    return _cover(_instants(some), others)


def _instants(marked: Iterable[Marks]) -> dict[tuple[str, str], Integers]:
    found: dict[tuple[str, str], Integers] = {}
    for marks in marked:  # two datasets can be two periods of one station
        key = (marks.station, marks.variable)
        found[key] = np.union1d(found[key], marks.instants) if key in found else marks.instants
    return found


def _cover(uncovered: dict[tuple[str, str], Integers], covering: Iterable[Marks]) -> bool:
    """Take the observations of `covering` out of `uncovered`, and say whether there were any."""
    touched = False
    for marks in covering:
        key = (marks.station, marks.variable)
        left = uncovered.get(key)
        if left is None or not len(left):
            continue
        if left[0] <= marks.instants[-1] and marks.instants[0] <= left[-1]:
            uncovered[key] = np.setdiff1d(left, marks.instants, assume_unique=True)
            touched |= len(uncovered[key]) < len(left)
    return touched


def _by_station(decisions: list[Decision], variable: str) -> dict[str, list[tuple[int, Marks]]]:
    found = defaultdict(list)
    for index, decision in enumerate(decisions):
        for marks in decision.marks:
            if marks.variable == variable:
                found[marks.station].append((index, marks))
    return found
