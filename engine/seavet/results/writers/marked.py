"""Taking parts of the observations that a decision covers."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from seavet.core.arrays import Floats, Integers, Mask
from seavet.review.decisions import Decision, Marks, resolve

Marked = tuple[Marks, ...]


@dataclass(frozen=True, eq=False)
class _Keyed:
    variable: str
    station_slices: dict[str, slice]
    instants: Integers
    values: Floats


def keyed(marks: Marks) -> _Keyed:
    """The marks as observations, to look decisions and sign-offs up by."""
    span = {marks.station: slice(0, len(marks.instants))}
    return _Keyed(marks.variable, span, marks.instants, marks.values)


def narrowed(marks: Sequence[Marks], keep: Callable[[Marks], Mask]) -> Marked:
    kept = ((each, keep(each)) for each in marks)
    return tuple(
        replace(each, instants=each.instants[mask], values=each.values[mask])
        for each, mask in kept
        if mask.any()
    )


def unjudged(marks: Sequence[Marks], decisions: Sequence[Decision]) -> Marked:
    """Those that none of the decisions judged with the value that they have now."""

    def is_new(own: Marks) -> Mask:
        standing = resolve(decisions, keyed(own))
        return (standing.comment < 0) | standing.stale

    return narrowed(marks, is_new)


def split_by(marks: Sequence[Marks], decision: Decision) -> tuple[Marked, Marked]:
    """Those that the decision covers, whatever their values, and the rest."""

    def within(own: Marks) -> Mask:
        return resolve([decision], keyed(own)).comment >= 0

    return narrowed(marks, within), narrowed(marks, lambda own: ~within(own))


def split_at(marks: Sequence[Marks], last: int) -> tuple[Marked, Marked]:
    """Those up to an instant, and those after it."""
    early = narrowed(marks, lambda own: own.instants <= last)
    return early, narrowed(marks, lambda own: own.instants > last)
