"""Adding the decisions and sign-offs of an export to a log that may hold some of them already."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from seavet.results.writers.marked import Marked, keyed, narrowed, split_at
from seavet.results.writers.parts import Part
from seavet.results.writers.provenance import Provenance
from seavet.results.writers.resaved import with_own_names
from seavet.review.decisions import Decision, Marks, marks_of
from seavet.review.signoffs import SignOff, signed_rows


def unknown_to(
    log: Sequence[Decision],
    arriving: Sequence[tuple[Decision, Marked]],
    former: Mapping[int, Sequence[Marked]],
) -> list[Decision]:
    """Those of `arriving` that the log lacks, numbered to follow it.

    Each comes with its marks in the workspace's keys. `former` has the keys that the log's own
    entries had before a record was renamed or corrected.
    """
    unmatched = defaultdict(list)
    for decision in log:
        unmatched[_signature(decision)].append(decision)
    numbers: dict[int, int] = {}
    new: list[Decision] = []
    for decision, placed in arriving:
        if decision.reverts is not None:
            if decision.reverts not in numbers:
                continue
            decision = replace(decision, reverts=numbers[decision.reverts])
        twins = unmatched[_signature(decision)]
        alike = (
            each
            for each in twins
            for own in (each.marks, *former.get(each.id, ()))
            if _same_observations(own, placed) or _same_observations(own, decision.marks)
        )
        if (twin := next(alike, None)) is None:
            number = (log[-1].id if log else 0) + len(new) + 1
            new.append(replace(decision, id=number, marks=placed))
        else:
            twins.remove(twin)
        numbers[decision.id] = (twin or new[-1]).id
    return new


def signoffs_in(
    parts: Sequence[Part],
    provenance: Provenance | None,
    place: Callable[[Sequence[Marks]], Marked],
    known: Sequence[SignOff],
) -> Iterator[SignOff]:
    """Those that the column `signed_off_by` tells of, on the values that `known` do not cover.

    Where the provenance lists the sign-offs, a name typed into that column counts for nothing.
    """
    listed = None if provenance is None else provenance.get("signoffs", [])
    signed: dict[tuple[str, str], list[Marks]] = defaultdict(list)
    for part in (each for each in parts if "signed_off_by" in each.table):
        names = with_own_names(part.table["signed_off_by"], [e["reviewer"] for e in listed or ()])
        for name, rows in names.groupby(names, observed=True).indices.items():
            for marks in marks_of(part.observations, rows):
                signed[marks.station, str(name)].append(marks)
    if listed is None:
        listed = [
            {"station": station, "reviewer": name, "until": max(int(e.instants[-1]) for e in own)}
            for (station, name), own in signed.items()
        ]
    for entry in listed:
        name, until, marked = str(entry["reviewer"]), int(entry["until"]), list[Marks]()
        for station in entry.get("stations", [entry["station"]]):
            early, later = split_at(signed[station, name], until)
            marked += early
            signed[station, name] = list(later)
        own = place(marked)
        if fresh := narrowed(own, lambda marks: signed_rows(known, keyed(marks)) < 0):
            last = max(until, *(int(marks.instants[-1]) for marks in fresh))
            details = {key: entry[key] for key in ("open_events", "signed_at") if key in entry}
            alone = len({marks.station for marks in fresh}) == 1
            yield SignOff(
                fresh[0].station if alone else entry["station"], last, name, fresh, **details
            )


def _signature(decision: Decision) -> tuple[object, ...]:
    who = (decision.reviewer, decision.decided_at)
    return (*who, decision.action, decision.comment, decision.reverts)


def _same_observations(one: Marked, other: Marked) -> bool:
    return len(one) == len(other) and all(
        (own.station, own.variable) == (theirs.station, theirs.variable)
        and np.array_equal(own.instants, theirs.instants)
        for own, theirs in zip(one, other, strict=True)
    )
