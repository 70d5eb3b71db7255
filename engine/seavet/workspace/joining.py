"""The last step from format 1, which kept each period of a station as a dataset of its own."""

from contextlib import suppress
from dataclasses import replace

from seavet.core.errors import SeavetError
from seavet.review.decisions import Marks
from seavet.workspace import editing
from seavet.workspace.catalogue import Dataset
from seavet.workspace.draft import Draft
from seavet.workspace.identity import is_nameless
from seavet.workspace.overlay import at_station
from seavet.workspace.pieces import some_of
from seavet.workspace.staging import examine_one


def join_pieces(draft: Draft) -> None:
    """The piece that was imported first takes in the others."""
    for number in list(draft.records):
        # Pieces that are damaged, or in units that cannot be converted, stay as they are.
        with suppress(SeavetError), draft.attempt():
            piece = draft.records[number]
            whole = _continued(piece, draft)
            if whole and _named_apart(piece, whole):
                piece = _to_own_station(draft, piece)
                whole = _continued(piece, draft)
            examined = _joined(draft, piece, whole) if whole else piece
            if examined.id in draft.unexamined:
                examine_one(draft, examined)


def _continued(piece: Dataset, draft: Draft) -> Dataset | None:
    own = set(piece.summary.stations)
    for other in draft.live:
        theirs = set(other.summary.stations)
        timed = piece.summary.has_time and other.summary.has_time
        alike = piece.variable.casefold() == other.variable.casefold()
        if (
            other.id < piece.id
            and timed
            and alike
            and len(own & theirs) > max(len(own), len(theirs)) / 2
        ):
            return other
    return None


def _joined(draft: Draft, piece: Dataset, whole: Dataset) -> Dataset:
    """The latest settings hold, and every detector that ran on a piece still runs."""
    older, newer = (e.recipe for e in sorted((whole, piece), key=lambda e: e.deliveries[-1].id))
    others = {name: each for name, each in older.detectors.items() if name not in newer.detectors}
    recipe = replace(newer, detectors={**newer.detectors, **others})
    return draft.put_settings(editing.merge_records(draft, piece, whole), recipe, None)


def _named_apart(piece: Dataset, other: Dataset) -> bool:
    """Two files that shared a name, and so a station, though the user called them differently."""
    names = {each.recipe.input.get("name") for each in (piece, other)}
    nameless = piece.station is not None and is_nameless(piece.station, [piece])
    return nameless and len(names) == 2 and None not in names


def _to_own_station(draft: Draft, piece: Dataset) -> Dataset:
    station, summary = piece.recipe.input["name"], piece.summary

    def move(marks: Marks) -> list[Marks]:
        inside = (summary.first <= marks.instants) & (marks.instants <= summary.last)
        if (marks.station, marks.variable) != (piece.station, piece.variable) or not inside.any():
            return [marks]
        moved = replace(some_of(marks, inside), station=station)
        return [moved] if inside.all() else [some_of(marks, ~inside), moved]

    draft.moves.append((piece.id, move))
    table = at_station(draft.observations(piece), station)
    table = replace(table, station_assumed=False, station_given=True)
    deliveries = tuple(replace(each, station=station) for each in piece.deliveries)
    return draft.put_table(replace(piece, deliveries=deliveries), table, "rename")
