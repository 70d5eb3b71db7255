"""Adding the decisions of an export to a log that may hold some of them already."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from seavet.core.observations import Observations
from seavet.review.decisions import Decision, Marks, marks_of


def unknown_to(log: Sequence[Decision], arriving: Sequence[Decision]) -> list[Decision]:
    """Those of `arriving` that the log lacks, numbered to follow it."""
    unmatched = defaultdict(list)
    for decision in log:
        unmatched[_signature(decision)].append(decision)
    numbers: dict[int, int] = {}
    new: list[Decision] = []
    for decision in arriving:
        if decision.reverts is not None:
            if decision.reverts not in numbers:
                continue
            decision = replace(decision, reverts=numbers[decision.reverts])
        twins = unmatched[_signature(decision)]
        twin = next((each for each in twins if _same_observations(each, decision)), None)
        if twin is None:
            new.append(replace(decision, id=(log[-1].id if log else 0) + len(new) + 1))
        else:
            twins.remove(twin)
        numbers[decision.id] = (twin or new[-1]).id
    return new


def decisions_in_columns(observations: Observations, table: pd.DataFrame) -> list[Decision]:
    """The decisions that stand in a table of vetted flags, row for row with `observations`."""
    names = ["decided_at", "reviewer", "verdict", "cause", "comment"]
    decided = table["verdict"].notna() | table["comment"].notna()
    if "stale" in table:  # it judged a value that the table no longer holds
        decided &= table["stale"] != 1
    rows = np.flatnonzero(decided)
    entries = table[names].iloc[rows].astype(object).fillna("")
    return [
        Decision(
            verdict.strip().lower() or "comment",
            reviewer or "unknown",
            cause.strip().lower() or None,
            comment,
            marks_of(observations, rows[group]),
            observations.name,
            "rows of an export",
            decided_at=decided_at,
        )
        for (decided_at, reviewer, verdict, cause, comment), group in sorted(
            entries.groupby(names).indices.items()
        )
    ]


def not_standing(log: Sequence[Decision], arriving: Sequence[Decision]) -> list[Decision]:
    """Those of `arriving`, taken from columns, that no entries of the log account for.

    Columns run together what one reviewer decided alike within a second, and show a later
    comment beside an earlier verdict, so they cannot be matched entry for entry.
    """
    covered: dict[tuple[object, ...], set[int]] = defaultdict(set)
    for decision in log:
        for marks in decision.marks:
            # A verdict that was typed into the table has no time.
            for time in (decision.decided_at, ""):
                covered[*_step(decision, marks), time].update(marks.instants.tolist())
    return [
        each
        for each in arriving
        if any(
            not covered[*_step(each, marks), each.decided_at].issuperset(marks.instants.tolist())
            for marks in each.marks
        )
    ]


def _step(decision: Decision, marks: Marks) -> tuple[object, ...]:
    return decision.verdict, decision.cause, decision.reviewer, marks.station, marks.variable


def _signature(decision: Decision) -> tuple[object, ...]:
    who = (decision.reviewer, decision.decided_at)
    return (*who, decision.verdict, decision.cause, decision.comment, decision.reverts)


def _same_observations(one: Decision, other: Decision) -> bool:
    return len(one.marks) == len(other.marks) and all(
        (own.station, own.variable) == (theirs.station, theirs.variable)
        and np.array_equal(own.instants, theirs.instants)
        for own, theirs in zip(one.marks, other.marks, strict=True)
    )
