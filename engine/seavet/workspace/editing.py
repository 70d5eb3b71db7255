"""Renaming, merging, removing and restoring records, in a draft. Each returns what it did."""

from collections.abc import Sequence
from dataclasses import astuple, replace

import numpy as np

from seavet.core.errors import InputError, suggest
from seavet.core.observations import Observations
from seavet.core.quantities import broadest
from seavet.core.wording import counted
from seavet.review.decisions import Marks
from seavet.workspace.catalogue import Aliases, Dataset, host_of, named, shares_station
from seavet.workspace.corrections import same_source
from seavet.workspace.deliveries import Delivery
from seavet.workspace.draft import Draft, named_as
from seavet.workspace.identity import same_variable
from seavet.workspace.overlay import at_station, overlay
from seavet.workspace.pieces import add_up, following, in_force, judged_in, renaming, some_of
from seavet.workspace.receiving import Terms, free_name, receive

_LONGEST_NAME = 200


def rename(draft: Draft, name: str, new: str) -> str:
    """A station takes all its variables along. So does a dataset that has no better station."""
    new = new.strip()
    if not new or len(new) > _LONGEST_NAME or not new.isprintable():
        raise InputError(f"A name is one line of 1 to {_LONGEST_NAME} characters.")
    records = _chosen(draft, name)
    station, details = records[0].station, records[0].details
    lead = station and _at(draft, station)[0] is records[0]
    if station and (name == station or (lead and details["station_assumed"])):
        if any(new in each.summary.stations for each in draft.records.values()):
            raise InputError(f"There is a station {new} already. Merge the two, or choose another.")
        rename_station(draft, station, new, former=records[0].name)
        return f"The station {station} is now {new}. Its decisions have moved with it."
    if any(each.name == new for each in draft.live):
        raise InputError(
            f"There is a dataset {new} already. Merge the two, or choose another name."
        )
    _put_names(draft, records[0], new, station)
    return f"{records[0].name} is now {new}."


def rename_station(draft: Draft, station: str, new: str, former: str = "") -> None:
    for record in [each for each in draft.records.values() if each.station == station]:
        name = record.name
        for old in filter(None, (former, station)):
            if name == old or name.startswith(f"{old} "):
                taken = {each.name for each in draft.live if each.id != record.id}
                name = free_name(new + name.removeprefix(old), record.variable, taken)
                break
        _put_names(draft, record, name, new)


def merge(draft: Draft, name: str, into: str) -> str:
    """One dataset into another, or all of a station's variables into another station."""
    sources, targets = _chosen(draft, name), _chosen(draft, into)
    source, target = sources[0], targets[0]
    if source is target:
        raise InputError(f"{name} and {into} are one record already.")
    if source.station and target.station and source.station != target.station:
        lone = len(_at(draft, source.station)) == 1 == len(_at(draft, target.station))
        if name == source.station and not (lone and _is_like(source, target)):
            merge_stations(draft, source.station, target.station)
            return f"The station {source.station} is now part of {target.station}."
    merged = merge_records(draft, source, target)
    shared = source.summary.rows + target.summary.rows - merged.summary.rows
    overlap = f" At {counted(shared, 'time')} that both had, the newer delivery stands." * bool(
        shared
    )
    rows = counted(merged.summary.rows, "row")
    return f"{source.name} is now part of {merged.name}, which has {rows}.{overlap}"


def merge_stations(draft: Draft, station: str, into: str) -> None:
    sources = _at(draft, station)
    beside = [each.variable for each in sources]
    for source in sources:
        arrived = at_station(draft.observations(source), into)
        if found := same_variable(arrived, _at(draft, into), beside, draft):
            merge_records(draft, source, found[0])
        else:
            taken = {each.name for each in draft.live}
            _put_names(draft, source, free_name(into, source.variable, taken), into)


def merge_records(draft: Draft, source: Dataset, target: Dataset) -> Dataset:
    """The source is kept as removed, and restoring it takes its deliveries out again."""
    if not (source.summary.has_time and target.summary.has_time):
        raise InputError("Data without times cannot be merged: its rows cannot be told apart.")
    if not _is_like(source, target):
        raise InputError(f"{source.name} and {target.name} are different quantities.")
    keys = _keys_between(source, target)
    former = [source.station] if source.station and target.station else []
    aliases = source.aliases | Aliases([source.name], former, [source.variable])
    arriving = _under(source, target.station) if former else source.deliveries
    deliveries = sorted((*target.deliveries, *arriving), key=lambda each: each.id)
    merged = replace(target, aliases=target.aliases | aliases, deliveries=tuple(deliveries))
    merged = replace(merged, tracks=target.tracks or source.tracks)
    table, after = add_up(deliveries, draft.pieces(merged))
    draft.moves.append((target.id, renaming(keys)))
    for part in (arriving, target.deliveries):  # either may have been in another unit
        before = add_up(part, draft.pieces(replace(merged, deliveries=part)))[1]
        draft.moves.append((target.id, following(target.variable, before, after)))
    draft.put(replace(source, removed=True), "merge")
    return draft.put_table(merged, named_as(table, target), "merge")


def remove(draft: Draft, name: str, number: int | None = None) -> str:
    """A dataset, a whole station, or one delivery of either. Nothing is deleted."""
    records = _chosen(draft, name)
    if number is not None:
        return _with_delivery(draft, records, number, withdrawn=True)
    for record in records:
        draft.put(replace(record, removed=True), "remove")
    return f"Removed {_subject(records)}. The decisions stay in the log, and it can be restored."


def restore(draft: Draft, name: str, number: int | None = None) -> str:
    """Bring back what was removed or merged, or make an older delivery's values stand again."""
    if number is not None:
        return _with_delivery(draft, _chosen(draft, name), number, withdrawn=False)
    removed = [each for each in reversed(draft.records.values()) if each.removed]
    records = [each for each in removed if each.station == name]
    records = records or [each for each in removed if each.name == name][:1]
    if not records:
        names = [each.name for each in removed if not each.context]
        hint = suggest(name, names) if names else "To bring back older values, name a delivery."
        raise InputError(f"Nothing called '{name}' has been removed or merged. {hint}")
    for record in records:
        _restore(draft, record)
    return f"Restored {_subject(records)}."


def _restore(draft: Draft, record: Dataset) -> None:
    host = host_of(record, draft.records.values())
    if host is not None and not host.removed and _holds_same(host, record):
        raise InputError(
            f"{record.name} has the station and variable of {host.name}, so they are one record. "
            "Its deliveries can be taken back there."
        )
    if host is not None:
        _part(draft, record, host)
    taken = {each.name for each in draft.live}
    name = free_name(record.name, record.variable, taken)
    rival = next((e for e in draft.live if _holds_same(e, record)), None)
    if rival is not None:  # the station has been delivered again since
        merge_records(draft, record, rival)
    else:
        draft.put_table(
            replace(record, name=name, removed=False), draft.observations(record), "restore"
        )


def _part(draft: Draft, source: Dataset, host: Dataset) -> None:
    """Take back a merge. A decision on a value that both records hold is kept on both."""
    own = {each.id for each in source.deliveries}
    staying = [each for each in host.deliveries if each.id not in own]
    if not in_force(staying):
        raise InputError(
            f"{host.name} would be left with no rows. Restore a delivery of its own first."
        )
    pieces = add_up(host.deliveries, draft.pieces(host))[1]
    keys = {new: old for old, new in _keys_between(source, host).items()}
    leaving = _under(source, host.station) if host.station else source.deliveries
    home = add_up(leaving, draft.pieces(replace(host, deliveries=leaving)))[1]
    back = following(host.variable, {n: pieces[n] for n in own & pieces.keys()}, home)

    def move(marks: Marks) -> list[Marks]:
        key = keys.get((marks.station, marks.variable))
        if key is None:
            return [marks]
        held = {number: judged_in(marks, piece) for number, piece in pieces.items()}
        nowhere = marks.instants != marks.instants
        goes = np.any([nowhere, *(mask for number, mask in held.items() if number in own)], axis=0)
        stays = np.any(
            [~goes, *(mask for number, mask in held.items() if number not in own)], axis=0
        )
        if not goes.any():
            return [marks]
        kept, [gone] = some_of(marks, stays), back(some_of(marks, goes))
        return [*[kept] * bool(stays.any()), replace(gone, station=key[0], variable=key[1])]

    draft.moves.append((host.id, move))
    rebuilt = draft.rebuild(host, staying, "restore")
    theirs = source.aliases | Aliases([source.name], source.summary.stations, [source.variable])
    pairs = zip(astuple(host.aliases), astuple(theirs), strict=True)
    aliases = Aliases(*([name for name in all_ if name not in gone] for all_, gone in pairs))
    draft.put(replace(rebuilt, aliases=aliases))


def _with_delivery(draft: Draft, records: Sequence[Dataset], number: int, withdrawn: bool) -> str:
    """`number` counts the first record's deliveries. That file goes for its whole station."""
    first = records[0]
    records = [first, *(e for e in draft.live if e is not first and shares_station(e, first))]
    if not 1 <= number <= len(first.deliveries):
        count = counted(len(first.deliveries), "delivery", "deliveries")
        raise InputError(f"{first.name} has {count}, so there is no delivery {number}.")
    chosen = first.deliveries[number - 1]
    if withdrawn and chosen.withdrawn:
        raise InputError(f"Delivery {number} of {first.name} has been taken back already.")
    for record in records:
        together = [each for each in record.deliveries if _came_with(each, chosen)]
        together.sort(key=lambda each: abs(each.id - chosen.id))
        for delivery in [chosen] if record is first else together[:1]:
            if delivery.withdrawn == withdrawn and not withdrawn:
                piece = draft.pieces(record, {delivery.id})[delivery.id]
                _deliver_again(draft, record, piece, delivery)
                continue
            deliveries = [
                replace(e, withdrawn=withdrawn) if e is delivery else e for e in record.deliveries
            ]
            if in_force(deliveries):
                draft.rebuild(record, deliveries, "remove" if withdrawn else "restore")
            elif record is first:
                raise InputError(
                    f"That is all there is of {record.name}. Remove the dataset instead."
                )
    rows = counted(draft.records[first.id].summary.rows, "row")
    did = "Took back" if withdrawn else "Brought back"
    return f"{did} delivery {number} ({chosen.label}) of {first.name}, which has {rows} now."


def _deliver_again(draft: Draft, record: Dataset, piece: Observations, delivery: Delivery) -> None:
    receive(draft, record, overlay([piece]), Terms(given=delivery.given, context=record.context))


def _came_with(one: Delivery, other: Delivery) -> bool:
    return one.delivered_at == other.delivered_at and same_source(one.sources, other.sources)


def _put_names(draft: Draft, record: Dataset, name: str, station: str | None) -> None:
    table = draft.observations(record)
    aliases = record.aliases | Aliases(names=[record.name])
    if station is not None and record.station is not None and station != record.station:
        aliases |= Aliases(stations=[record.station])
        keys = {(record.station, record.variable): (station, record.variable)}
        draft.moves.append((record.id, renaming(keys)))
        table = replace(at_station(table, station), station_assumed=False, station_given=True)
        record = replace(record, deliveries=_under(record, station))
    draft.put_table(replace(record, name=name, aliases=aliases), table, "rename")


def _under(record: Dataset, station: str | None) -> tuple[Delivery, ...]:
    return tuple(replace(each, station=station) for each in record.deliveries)


def _chosen(draft: Draft, name: str) -> list[Dataset]:
    """A station's records, or else the one dataset."""
    vetted = [each for each in draft.live if not each.context]
    record = named(name, vetted)
    at_the_station = _at(draft, name)
    if at_the_station and (record is None or record in at_the_station):
        return sorted(at_the_station, key=lambda each: each is not record)
    if record is None:
        raise InputError(f"There is no dataset '{name}'. {suggest(name, (e.name for e in vetted))}")
    return [record]


def _at(draft: Draft, station: str) -> list[Dataset]:
    return sorted((e for e in draft.live if e.station == station), key=lambda each: each.context)


def _keys_between(source: Dataset, target: Dataset) -> dict[tuple[str, str], tuple[str, str]]:
    """Two single stations become one. A network keeps its stations' names."""
    return {
        (station, source.variable): (
            (source.station and target.station) or station,
            target.variable,
        )
        for station in source.summary.stations
    }


def _is_like(one: Dataset, other: Dataset) -> bool:
    return len({broadest(each.details["quantity"]) for each in (one, other)} - {None}) < 2


def _holds_same(one: Dataset, other: Dataset) -> bool:
    timed = one.summary.has_time and other.summary.has_time
    same_kind = (one.station is None) == (other.station is None) and one.variable == other.variable
    return timed and same_kind and not set(one.summary.stations).isdisjoint(other.summary.stations)


def _subject(records: Sequence[Dataset]) -> str:
    vetted = sum(not each.context for each in records)
    return records[0].name if vetted < 2 else f"{records[0].station} ({vetted} variables)"
