"""Laying tables of one variable over each other, by station and time."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers, Mask
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.core.quantities import QUANTITIES
from seavet.core.times import MINUTE_MS

_PLACES = ("latitude", "longitude", "elevation")


def locate(known: Observations, sought: Observations) -> Integers:
    """For each row of `sought`, the row of `known` with its station and instant, or -1."""
    _, (own, theirs) = _keys([known, sought])
    return find_sorted(own, theirs)


def find_sorted(known: Integers, sought: Integers) -> Integers:
    """The position in `known` of each of `sought`, or -1. It is quickest if `known` is sorted."""
    order = np.argsort(known, kind="stable")
    rows = order[np.minimum(np.searchsorted(known[order], sought), len(known) - 1)]
    return np.where(known[rows] == sought, rows, -1)


def on_times_of(known: Observations, arrived: Observations) -> Observations:
    """`arrived`, row for row, with the known time wherever one is the other rounded to the minute.

    A reader rounds the seconds of one file and keeps those of the next, as their clocks behave.
    """
    both = known, arrived
    if not arrived.has_time or not any((each.instants % MINUTE_MS).any() for each in both):
        return arrived
    steps = np.concatenate([np.diff(each.instants) for each in both])
    if not (steps > 0).any() or np.median(steps[steps > 0]) < 2 * MINUTE_MS:
        return arrived
    minutes = [(each.instants + MINUTE_MS // 2) // MINUTE_MS * MINUTE_MS for each in both]
    rows = locate(*map(at_instants, both, minutes))
    theirs, own = known.instants[rows], arrived.instants
    moves = (rows >= 0) & ((theirs == minutes[1]) != (own == minutes[1]))
    moves &= (np.bincount(rows + 1)[rows + 1] == 1) & (locate(known, arrived) < 0)
    return at_instants(arrived, np.where(moves, theirs, own)) if moves.any() else arrived


def at_instants(observations: Observations, instants: Integers) -> Observations:
    times = pd.DatetimeIndex(instants.astype("datetime64[ms]"))
    return observations.with_columns(time=times.tz_localize("UTC"))


def overlay(pieces: Sequence[Observations]) -> Observations:
    """One table with every key of the pieces, which are in one unit. The later piece wins.

    A piece with no reference, or no position, leaves that of an earlier one in place.
    """
    names, keyed = _keys(pieces)
    keys = np.concatenate(keyed)
    if len(pieces) == 1 and (np.diff(keys) > 0).all():
        return pieces[0]
    order = np.argsort(keys, kind="stable")
    ends = np.flatnonzero(np.r_[np.diff(keys[order]) != 0, True])
    winners = order[ends]

    def latest(name: str, stated: Mask | None = None) -> np.ndarray:
        values = np.concatenate([each.column(name) for each in pieces])[order]
        stated = np.isfinite(values) if stated is None else stated[order]
        place = np.maximum.accumulate(np.where(stated, np.arange(len(order)), -1))[ends]
        return np.where(place > np.r_[-1, ends[:-1]], values[place], np.nan)

    table = pd.concat([each.table.drop(columns="station") for each in pieces], ignore_index=True)
    table = table.iloc[winners].reset_index(drop=True)
    codes = np.concatenate([_codes(each, names) for each in pieces])[winners]
    table.insert(1, "station", pd.Categorical.from_codes(codes, names))
    referred = np.repeat([each.has_reference for each in pieces], list(map(len, pieces)))
    table["reference"] = latest("reference", referred)
    for name in _PLACES:
        table[name] = latest(name)
        if len(names) == 1 and table[name].nunique() == 1:  # a station that stays put
            table[name] = table[name].max()
    extras = pd.concat(
        [each.extras.reindex(each.table.index) for each in pieces], ignore_index=True
    )
    for name in extras.columns[extras.dtypes == "object"]:  # numbers in one piece, text in another
        extras[name] = extras[name].astype("str")
    newest_first = pieces[::-1]
    return replace(
        pieces[-1],
        table=table,
        extras=extras.iloc[winners].reset_index(drop=True),
        quantity=next(filter(None, (each.quantity for each in newest_first)), None),
        reference_name=next(filter(None, (each.reference_name for each in newest_first)), None),
        simulated=any(each.simulated for each in pieces),
        sources=tuple(dict.fromkeys(source for each in pieces for source in each.sources)),
    )


def at_station(observations: Observations, station: str) -> Observations:
    """One station's observations, under this name."""
    if list(observations.station_slices) == [station]:
        return observations
    codes = np.zeros(len(observations), dtype=np.int8)
    return observations.with_columns(station=pd.Categorical.from_codes(codes, pd.Index([station])))


def in_unit(observations: Observations, unit: str | None) -> Observations:
    """Values that state no unit are taken to be in this one."""
    own = observations.unit
    if own is None or unit is None or own == unit:
        return replace(observations, unit=unit or own)
    quantity = next((each for each in QUANTITIES.values() if {own, unit} <= {*each.units}), None)
    if quantity is None:
        raise InputError(
            f"{observations.variable} is in {own} here and in {unit} in the workspace, and one "
            "cannot be converted to the other. State the right one with `unit=`, or give the "
            "data a station of its own with `name=`."
        )
    converted = {
        name: quantity.convert(observations.table[name], own, unit)
        for name in ("value", "reference")
    }
    return replace(observations.with_columns(**converted), unit=unit)


def _keys(tables: Sequence[Observations]) -> tuple[pd.Index, list[Integers]]:
    """All their stations, and for each row one number that sorts as (station, instant) does."""
    names = tables[0].table["station"].cat.categories
    for each in tables[1:]:
        names = names.union(each.table["station"].cat.categories)
    low = min(int(each.instants.min()) for each in tables)
    span = max(int(each.instants.max()) for each in tables) - low + 1
    if span * len(names) < 2**63:
        return names, [_codes(each, names) * span + (each.instants - low) for each in tables]
    times = np.unique(np.concatenate([each.instants for each in tables]))
    ranks = [np.searchsorted(times, each.instants) for each in tables]
    return names, [_codes(e, names) * len(times) + r for e, r in zip(tables, ranks, strict=True)]


def _codes(observations: Observations, names: pd.Index) -> Integers:
    own = observations.table["station"].cat.categories
    return names.get_indexer(own).astype(np.int64)[observations.station_codes]
