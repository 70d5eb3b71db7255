"""From a record's deliveries to its table, and how decisions follow when those are corrected.

A piece is a delivery's table with every later correction applied, row for row.
"""

from collections.abc import Callable, Collection, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.review.decisions import Marks, same_values
from seavet.workspace.corrections import Correction, find_correction, shared_values
from seavet.workspace.deliveries import Delivery
from seavet.workspace.overlay import find_sorted, in_unit, overlay
from seavet.workspace.stored_marks import Move

Pieces = Mapping[int, Observations]  # by delivery, oldest first


def in_force(deliveries: Sequence[Delivery]) -> list[Delivery]:
    """Those that have been neither taken back nor replaced."""
    standing = [each for each in deliveries if not each.withdrawn]
    replaced = {number for each in standing for number in each.replaces}
    return [each for each in standing if each.id not in replaced]


def corrected(
    deliveries: Sequence[Delivery],
    load: Callable[[Delivery], Observations],
    only: Collection[int] | None = None,
) -> Pieces:
    """The piece of each delivery that has not been taken back, in its own unit."""
    pieces: dict[int, Observations] = {}
    for delivery in deliveries:
        if delivery.withdrawn:
            continue
        for number in delivery.corrects.keys() & pieces.keys():
            pieces[number] = delivery.corrects[number].applied(pieces[number], load(delivery))
        if only is None or delivery.id in only:
            pieces[delivery.id] = load(delivery)
    return pieces


def add_up(deliveries: Sequence[Delivery], pieces: Pieces) -> tuple[Observations, Pieces]:
    """The record's table, in the first unit stated; and the pieces in that unit."""
    counting = [each.id for each in in_force(deliveries)]
    unit = next(filter(None, (pieces[number].unit for number in counting)), None)
    converted = {number: in_unit(pieces[number], unit) for number in counting}
    table = overlay(list(converted.values()))
    for number in pieces.keys() - converted.keys():
        with suppress(InputError):  # it may have been replaced for its unit
            converted[number] = in_unit(pieces[number], unit)
    return table, dict(sorted(converted.items()))


def corrections_by(new: Observations, pieces: Pieces) -> dict[int, Correction]:
    """The pieces that are `new` in another zone or unit."""
    found = {number: find_correction(piece, new) for number, piece in pieces.items()}
    return {number: correction for number, correction in found.items() if correction}


def with_agreeing(found: Mapping[int, Correction], pieces: Pieces) -> dict[int, Correction]:
    """A piece that agrees with a wrong one where they overlap is wrong in the same way."""
    found, waiting = dict(found), list(found)
    spans = {number: (e.instants.min(), e.instants.max()) for number, e in pieces.items()}
    while waiting:
        wrong = waiting.pop()
        for number in pieces.keys() - found.keys():
            if spans[number][0] <= spans[wrong][1] and spans[wrong][0] <= spans[number][1]:
                share, count = shared_values(pieces[wrong], pieces[number])
                if count >= 3 and share > 0.8:
                    found[number] = found[wrong]
                    waiting.append(number)
    return found


def following(variable: str, before: Pieces, after: Pieces) -> Move:
    """Each mark goes where the row that it judged has gone."""
    changed = [
        (old, after[number])
        for number, old in reversed(list(before.items()))
        if number in after and not _is_same(old, after[number])
    ]

    def move(marks: Marks) -> list[Marks]:
        if marks.variable != variable or not changed:
            return [marks]
        instants, values = marks.instants.copy(), marks.values.copy()
        left = np.ones(len(instants), dtype=bool)
        for old, new in changed:
            rows = rows_under(marks, old)
            hit = left & (rows >= 0) & same_values(old.values[rows], marks.values)
            instants[hit], values[hit] = new.instants[rows[hit]], new.values[rows[hit]]
            left &= ~hit
        for piece in before.values():
            left &= ~judged_in(marks, piece)
        for old, new in changed:  # what is left was stale already, and keeps its row
            rows = rows_under(marks, old)
            hit = left & (rows >= 0)
            instants[hit] = new.instants[rows[hit]]
            left &= ~hit
        return [_placed(marks, instants, values)]

    return move


def renaming(keys: Mapping[tuple[str, str], tuple[str, str]]) -> Move:
    """From one (station, variable) to another."""

    def move(marks: Marks) -> list[Marks]:
        key = (marks.station, marks.variable)
        station, variable = keys.get(key, key)
        same = (station, variable) == key
        return [marks if same else replace(marks, station=station, variable=variable)]

    return move


def some_of(marks: Marks, chosen: Mask) -> Marks:
    return replace(marks, instants=marks.instants[chosen], values=marks.values[chosen])


def rows_under(marks: Marks, piece: Observations) -> Integers:
    span = piece.station_slices.get(marks.station)
    if span is None:
        return np.full(len(marks.instants), -1)
    rows = find_sorted(piece.instants[span], marks.instants)
    return np.where(rows >= 0, rows + span.start, -1)


def judged_in(marks: Marks, piece: Observations) -> Mask:
    """Which of the marks are on a value that the piece holds."""
    rows = rows_under(marks, piece)
    return (rows >= 0) & same_values(piece.values[rows], marks.values)


def _is_same(old: Observations, new: Observations) -> bool:
    return np.array_equal(old.instants, new.instants) and np.array_equal(
        old.values, new.values, equal_nan=True
    )


def _placed(marks: Marks, instants: Integers, values: Floats) -> Marks:
    if np.array_equal(instants, marks.instants) and same_values(values, marks.values).all():
        return marks
    instants, first = np.unique(instants, return_index=True)
    return replace(marks, instants=instants, values=values[first])
