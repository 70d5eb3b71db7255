"""A station's events: those of its variables, joined where one thing happened to several."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.core.times import DAY_MS, HOUR_MS
from seavet.detectors.events import find_observation, slug
from seavet.methods.faults.kinds import KINDS
from seavet.review.bearing import bearing_on
from seavet.review.evidence import Evidence
from seavet.review.states import AWAITING, State

if TYPE_CHECKING:
    from seavet.review.vetting import Review

_BRIEF_MS = 2 * DAY_MS
_SAME_END = 0.03  # of the length, for two long events to be one


@dataclass(frozen=True, eq=False)
class StationEvents:
    """Events in the order of review. A part is one variable's event: (variable, its index)."""

    evidence: tuple[Evidence, ...]  # one for each variable
    _keys: Integers  # a row for each part, by event and with its leading part first
    _starts: Integers  # where each event's parts begin, and then their end

    def __len__(self) -> int:
        return len(self._starts) - 1

    def parts(self, index: int) -> list[tuple[int, int]]:
        keys = self._keys[self._starts[index] : self._starts[index + 1]]
        return [(owner, own) for owner, own in keys.tolist()]

    @cached_property
    def of_event(self) -> list[Integers]:
        """For each variable, the station event of each of its own events."""
        (owner, own), event = self._keys.T, np.repeat(np.arange(len(self)), np.diff(self._starts))
        return [event[owner == k][np.argsort(own[owner == k])] for k in range(len(self.evidence))]

    def find(self, name: str) -> int | None:
        """The event that holds the named observation, of the variable after `@` or of any."""
        name, _, variable = name.partition("@")
        for evidence, of_event in zip(self.evidence, self.of_event, strict=True):
            observations = evidence.findings.observations
            if variable in ("", slug(observations.variable)):
                row = find_observation(observations, name)
                if row is not None and evidence.events.of_row[row] >= 0:
                    return int(of_event[evidence.events.of_row[row]])
        return None

    @cached_property
    def frame(self) -> pd.DataFrame:
        """The columns of `Evidence.frame`, over all parts or the leading one, and `variables`."""
        if len(self.evidence) == 1:
            frame = self.evidence[0].frame
            names = [[variable] for variable in frame["variable"].tolist()]
            return frame.assign(variables=pd.Series(names, dtype=object))
        offsets = np.cumsum([0, *(len(each.events) for each in self.evidence)])
        parts = pd.concat([each.frame for each in self.evidence], ignore_index=True)
        parts = parts.iloc[offsets[self._keys[:, 0]] + self._keys[:, 1]]
        frame = parts.iloc[self._starts[:-1]].reset_index(drop=True)
        groups = parts.groupby(np.repeat(np.arange(len(self)), np.diff(self._starts)))
        for column, how in {
            "start": "min", "end": "max", "first_row": "min", "last_row": "max", "count": "sum",
            "impossible": "all", "stake": "max",
        }.items():  # fmt: skip
            frame[column] = groups[column].agg(how).array
        variables, finders = parts["variable"].tolist(), parts["flagged_by"].tolist()
        spans = list(map(slice, self._starts[:-1].tolist(), self._starts[1:].tolist()))
        frame["flagged_by"] = [
            ", ".join(dict.fromkeys(", ".join(finders[span]).split(", "))) for span in spans
        ]
        names = [list(dict.fromkeys(variables[span])) for span in spans]
        frame["variables"] = pd.Series(names, dtype=object)
        if len(frame):
            frame["id"] += "@" + frame["variable"].map(slug)
        return frame

    def queue(self, reviews: Sequence["Review"]) -> pd.DataFrame:
        """The frame with each event's state: open while any part is, then deferred."""
        states, stale = np.zeros(len(self._keys), dtype=np.int8), np.zeros(len(self._keys), bool)
        for k, review in enumerate(reviews):
            mine = self._keys[:, 0] == k
            states[mine] = review.event_states[self._keys[mine, 1]]
            stale[mine] = review.events.total(review.standing.stale)[self._keys[mine, 1]] > 0

        def anywhere(parts: np.ndarray) -> np.ndarray:
            return np.diff(np.r_[0, np.cumsum(parts)][self._starts]) > 0

        state = states[self._starts[:-1]]
        state[anywhere(states == State.DEFERRED)] = State.DEFERRED
        state[anywhere(AWAITING[states])] = State.OPEN
        state[(state == State.OPEN) & self.frame["impossible"].to_numpy(bool)] = State.IMPOSSIBLE
        status = np.array([each.word for each in State], dtype=object)[state]
        return self.frame.assign(state=state, status=status, stale=anywhere(stale))

    def reasons(self, index: int) -> list[str]:
        """The leading part's evidence, and what the other variables add."""
        owner, own = self.parts(index)[0]
        lead, *others = self.frame["variables"].iloc[index]
        said = self.evidence[owner].suggestions.reasons(own)
        if not others:
            return said
        together = f"{', '.join(others)} {'is' if len(others) == 1 else 'are'} flagged with it."
        return [*(f"{lead}: {sentence}" for sentence in said[:1]), *said[1:], together]

    def bearing(self, index: int) -> list[str]:
        """The variables to look at for this event, its own first."""
        return bearing_on(self.evidence, self.parts(index))


def group_variables(evidence: Sequence[Evidence]) -> StationEvents:
    """Join the variables' events that happened at one time, and rank them by what is at stake.

    Brief events join where they overlap. A long one joins only another with the same ends, so a
    sensor that is dead for months swallows nothing. A fault never joins real weather, since one
    decision must suit every part.
    """
    if len(evidence) == 1:
        own = np.arange(len(evidence[0].events))
        return StationEvents(tuple(evidence), np.c_[0 * own, own], np.r_[own, len(own)])
    parts = pd.concat([_parts_of(k, each) for k, each in enumerate(evidence)], ignore_index=True)
    first, group = evidence[0].findings, np.arange(len(parts))
    slack = max(HOUR_MS, first.observations.step) if first.observations.has_time else 0
    thaw = max(slack, first.recipe.gap_hours * HOUR_MS) if slack else 0
    for rows in parts.groupby(["station", "side"]).indices.values():
        group[rows] = rows[_join(parts.iloc[rows], slack, thaw)]
    # The leading part speaks for the event, so it is one with a reason or a cause if any is.
    stake = parts["stake"].groupby(group).transform("max")
    unsaid = parts[["suggested_cause", "suggested_reason"]].isna().sum(axis=1)
    unsaid += parts["suggested_cause"] == "model"  # a tracked storm says more
    order = np.lexsort((-parts["stake"], unsaid, group, -stake))
    starts = np.r_[np.flatnonzero(np.diff(group[order], prepend=-1)), len(order)]
    return StationEvents(tuple(evidence), parts[["owner", "own"]].to_numpy(np.int64)[order], starts)


def _parts_of(owner: int, evidence: Evidence) -> pd.DataFrame:
    frame, instants = evidence.frame, evidence.findings.observations.instants
    cause, kind = frame["suggested_cause"], frame["kind"]
    sides = {
        "own": evidence.long & (cause != "sensor"),
        "fault": cause == "sensor",
        "weather": cause.notna() | (kind == "storm"),
        # Confirming a fault must not take a peak that nothing speaks against along with it.
        "doubt": evidence.suggestions.extreme | ~kind.isin(KINDS),
    }
    side = np.select(
        [np.asarray(each, dtype=bool) for each in sides.values()], list(sides), "fault"
    )
    ends = {"from": instants[evidence.events.first], "to": instants[evidence.events.last]}
    return frame.assign(owner=owner, own=np.arange(len(frame)), side=side, **ends)


def _join(parts: pd.DataFrame, slack: float, thaw: float) -> Integers:
    """For each part, the position of one that stands for its group."""
    start, end = parts["from"].to_numpy(), parts["to"].to_numpy()
    owner, iced = parts["owner"].to_numpy(), (parts["kind"] == "icing").to_numpy()
    group, brief = np.arange(len(parts)), end - start <= _BRIEF_MS
    # Sensors freeze and thaw one after another, and a spell of ice may outlast a brief fault.
    chained = np.flatnonzero(brief | iced & (end - start <= 7 * _BRIEF_MS))
    chained = chained[np.argsort(start[chained], kind="stable")]
    reached = np.maximum.accumulate(end[chained] + np.where(iced[chained], thaw, slack))
    opens = np.ones(len(chained), dtype=bool)
    opens[1:] = start[chained[1:]] > reached[:-1]
    group[chained] = chained[opens][np.cumsum(opens) - 1]
    long = np.setdiff1d(np.arange(len(parts)), chained)
    for place, part in enumerate(long):
        near, earlier = max(slack, _SAME_END * (end[part] - start[part])), long[:place]
        same = (np.abs(start[earlier] - start[part]) <= near) & (owner[earlier] != owner[part])
        same &= np.abs(end[earlier] - end[part]) <= near
        if same.any():
            group[part] = group[earlier[np.argmax(same)]]
    return group
