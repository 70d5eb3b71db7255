"""Which station a delivery is from, and which of its variables each column is.

What the data or the user says comes first, then the values, and a file's name last.
"""

import re
from collections import defaultdict
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

import numpy as np

from seavet.core.errors import WorkspaceError
from seavet.core.geodesy import distance_km
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.quantities import broadest
from seavet.core.times import DAY_MS
from seavet.readers.assembly.joining import DATE_IN_NAME
from seavet.readers.columns.names import bracketed, unbracketed
from seavet.readers.columns.sensors import sensor_height, statistic
from seavet.readers.columns.unit_names import parse_unit
from seavet.workspace.catalogue import Dataset
from seavet.workspace.corrections import agreement, same_source
from seavet.workspace.draft import Draft
from seavet.workspace.overlay import at_station, find_sorted, on_times_of

# In a batch, files of different names over one period are stations, whatever their values. An
# export holds several stations, under the names that its workspace had settled on.
Way = Literal["file", "batch", "export"]
_SAME_PATH, _SAME_FOLDER, _SAME_NAME, _SAME_SPOT = 4, 3, 2, 1
_BUOY_NUMBER = re.compile(r"\d{5}|[A-Z]{4}\d")
_SAME_SPOT_KM, _ELSEWHERE_KM = 0.1, 25
_FEW_STATIONS = 5  # with more, a few stored values rule most of them out before any is loaded
_MERGE = "merge the two datasets."
_PART = "If it is another station, take the delivery back and give `name=`."


@dataclass(frozen=True)
class Identity:
    station: str
    notes: Sequence[Note] = ()
    others: Sequence[str] = ()  # stations of the workspace that this delivery shows to be the same


def identify(variables: Sequence[Observations], draft: Draft, way: Way = "file") -> Identity:
    """The station of a delivery that has only one."""
    first = variables[0]
    [own] = first.station_slices
    stations: dict[str, list[Dataset]] = defaultdict(list)
    for record in draft.records.values():
        if record.station is not None and record.summary.has_time == first.has_time:
            stations[record.station].append(record)
    if first.named_by == "file" and not _BUOY_NUMBER.fullmatch(own):
        return _nameless(variables, stations, draft, way)
    station = _known_as(own, variables, stations, draft)
    said = f"Station {own} is taken to be {station}, without its leading zeros."
    notes = [Note("station_recognised", said)] * (station != own == station.lstrip("0"))
    if first.named_by != "user":
        return Identity(station, notes)
    nameless = {
        name: each for name, each in stations.items() if name != station and is_nameless(name, each)
    }
    return Identity(station, notes, _holding_these_values(variables, nameless, draft))


def _known_as(
    own: str, variables: Sequence[Observations], stations: dict[str, list[Dataset]], draft: Draft
) -> str:
    """What the workspace calls the station that the data or the user names."""
    for station, records in stations.items() if own not in stations else ():
        names = [name for each in records for name in (each.name, *each.aliases.names)]
        if own in _names(station, records) or (variables[0].named_by == "user" and own in names):
            return station
        resaved = own.isdigit() and station.lstrip("0") == own  # a spreadsheet makes 7 of 007
        if resaved and _verdict(variables, records, draft) != "different":
            return station
    return own


def same_variable(
    arrived: Observations, records: Sequence[Dataset], beside: Sequence[str], draft: Draft
) -> list[Dataset]:
    """Those of the records that are this column. `beside` names the file's other columns."""
    records = [each for each in records if each.summary.has_time == arrived.has_time]
    if exact := [each for each in records if each.variable == arrived.variable]:
        return exact
    others = {*beside, *map(str, arrived.extras)}
    records = [each for each in records if each.variable not in others]
    spelling = _spelling(arrived.variable)
    if respelt := [
        each
        for each in records
        if arrived.variable in each.aliases.variables or _spelling(each.variable) == spelling
    ]:
        return respelt
    like = [
        each
        for each in records
        if not each.context
        and broadest(each.details["quantity"]) in (None, broadest(arrived.quantity))
    ]
    return [e for e in like if _compare(arrived, e, draft) == "same"] or _succeeded(arrived, like)


def _succeeded(arrived: Observations, like: Sequence[Dataset]) -> list[Dataset]:
    """The station's one column of this quantity, if it ends before this begins or the reverse."""
    found = [
        each for each in like if arrived.quantity and each.details["quantity"] == arrived.quantity
    ]
    if len(found) != 1 or not arrived.has_time:
        return []
    summary, names = found[0].summary, (found[0].variable, arrived.variable)
    apart = arrived.instants.min() > summary.last or arrived.instants.max() < summary.first
    same_sensor = len({(sensor_height(name), statistic(name)) for name in names}) == 1
    return found if apart and same_sensor else []


def _nameless(
    variables: Sequence[Observations], stations: dict[str, list[Dataset]], draft: Draft, way: Way
) -> Identity:
    first = variables[0]
    [own] = first.station_slices
    if way == "export":
        hints = {
            name: _SAME_FOLDER * (own in _names(name, each)) for name, each in stations.items()
        }
    else:
        hints = {name: _hint(first, name, records) for name, records in stations.items()}
    hinted = sorted(filter(hints.__getitem__, hints), key=lambda name: -hints[name])
    verdicts = {name: _verdict(variables, stations[name], draft) for name in hinted}
    same = [name for name in hinted if verdicts[name] == "same"][:1]
    # A file that was rewritten is its station's still. Another sheet of the same file is not.
    undecided = [
        name
        for name in hinted
        if verdicts[name] is None
        or (hints[name] == _SAME_PATH and not any(_has_source(e, first) for e in stations[name]))
    ]
    if not (same or undecided):
        rest = {
            name: each
            for name, each in stations.items()
            if name not in verdicts and not _told_apart(first, each, way)
        }
        same = _holding_these_values(variables, rest, draft)
    if same:
        said = f"Its values are those of {same[0]}, so it keeps that station's name and decisions."
        others = [name for name in same[1:] if is_nameless(name, stations[name])]
        return Identity(same[0], [Note("station_recognised", said)] * (same[0] != own), others)
    if undecided:
        station = undecided[0]
        if own in _names(station, stations[station]) and hints[station] >= _SAME_FOLDER:
            return Identity(station)
        witness = "position" if hints[station] == _SAME_SPOT else "name"
        said = (
            f"The file names no station. Going by its {witness}, it belongs to {station}. {_PART}"
        )
        return Identity(station, [warning("station_guessed", said)])
    taken = {
        *stations,
        *(name for each in draft.records.values() for name in each.aliases.stations),
    }
    folder = next((Path(each.path).parent.name for each in first.sources), "")
    rivals = [e for name in hinted for record in stations[name] for e in record.deliveries]
    if any(Path(source.path).parent.name == folder for each in rivals for source in each.sources):
        folder = ""  # it tells them apart no better
    names = [own, f"{own} ({folder})", *(f"{own} ({n})" for n in range(2, len(taken) + 3))]
    station = next(name for name in names if name not in taken and not name.endswith("()"))
    if hinted:
        said = (
            f"The file names no station, and disagrees with {hinted[0]}, so it is kept apart as "
            f"{station}. If they are one station, {_MERGE}"
        )
        return Identity(station, [warning("station_kept_apart", said)])
    return Identity(station, _continuing(first, stations))


def _hint(arrived: Observations, station: str, records: Sequence[Dataset]) -> int:
    """How strongly the file's name and place point to the station; 0 for not at all."""
    [own] = arrived.station_slices

    def alike(one: str, other: str) -> bool:
        return one == other or (arrived.has_time and _undated(one) == _undated(other))

    paths = {Path(each.path) for each in arrived.sources if each.role == "observations"}
    known = {Path(source.path) for r in records for each in r.deliveries for source in each.sources}
    if paths & known:
        return _SAME_PATH
    if any(a.parent == b.parent and alike(a.name, b.name) for a in paths for b in known):
        return _SAME_FOLDER
    if any(alike(own, name) for name in _names(station, records)):
        return _SAME_NAME if paths else _SAME_PATH
    near = arrived.has_time and _distance(arrived, records) <= _SAME_SPOT_KM
    return _SAME_SPOT if near and is_nameless(station, records) else 0


def _verdict(
    variables: Sequence[Observations], records: Sequence[Dataset], draft: Draft
) -> str | None:
    beside = [each.variable for each in variables]
    verdicts = [
        _compare(arrived, record, draft)
        for arrived in variables[:3]
        for record in same_variable(arrived, records, beside, draft)
    ]
    if verdicts.count("same") > verdicts.count("different"):
        return "same"
    far = _distance(variables[0], records) > _ELSEWHERE_KM
    return "different" if far or "different" in verdicts else None


def _holding_these_values(
    variables: Sequence[Observations], stations: dict[str, list[Dataset]], draft: Draft
) -> list[str]:
    return [
        name
        for name, records in stations.items()
        if len(stations) <= _FEW_STATIONS or not _ruled_out(variables[0], records)
        if _verdict(variables, records, draft) == "same"
    ]


def _ruled_out(arrived: Observations, records: Sequence[Dataset]) -> bool:
    for record in records:
        if record.variable == arrived.variable and record.summary.probes:
            instants, values = np.array(record.summary.probes).T
            rows = find_sorted(arrived.instants, instants.astype(np.int64))
            same = arrived.values[rows[rows >= 0]] == values[rows >= 0]
            return len(same) >= 4 and same.mean() < 0.3 and not _has_source(record, arrived)
    return False


def _compare(arrived: Observations, record: Dataset, draft: Draft) -> str | None:
    summary, instants = record.summary, arrived.instants
    apart = instants.min() > summary.last or instants.max() < summary.first
    if (apart and not _has_source(record, arrived)) or not draft.tables.is_intact(record.file):
        return None
    if record.station is not None and len(arrived.station_slices) == 1:
        arrived = at_station(arrived, record.station)
    current = draft.observations(record)
    verdict = agreement(current, on_times_of(current, arrived))
    twins = {each.id for each in record.deliveries if same_source(each.sources, arrived.sources)}
    if verdict != "same" and twins and record.variable == arrived.variable:
        with suppress(WorkspaceError):  # a damaged delivery is no witness
            pieces = draft.pieces(record, twins).values()
            if any(agreement(piece, arrived) == "same" for piece in pieces):
                return "same"
    return verdict


def _names(station: str, records: Sequence[Dataset]) -> set[str]:
    return {station, *(name for each in records for name in each.aliases.stations)}


def _told_apart(arrived: Observations, records: Sequence[Dataset], way: Way) -> bool:
    """Whether the way that they came in makes them two stations, even with the same values."""
    if way != "batch":
        return way == "export" and any(_has_source(each, arrived) for each in records)
    first, last = arrived.instants[[0, -1]]
    return any(
        (each.first == first or each.last == last) and Path(source.path).exists()
        for record in records
        for each in record.deliveries
        for source in each.sources
    )


def _has_source(record: Dataset, arrived: Observations) -> bool:
    return any(same_source(each.sources, arrived.sources) for each in record.deliveries)


def _continuing(arrived: Observations, stations: dict[str, list[Dataset]]) -> list[Note]:
    """A remark, if the new station starts where a nameless one ends, or ends where it starts."""
    first, last = arrived.instants[[0, -1]]
    for station, records in stations.items() if arrived.has_time else ():
        for each in records if is_nameless(station, records) else ():
            gap = max(first - each.summary.last, each.summary.first - last)
            if each.variable == arrived.variable and 0 < gap <= DAY_MS and not each.removed:
                said = (
                    f"It is a new station, though it adjoins {station}. If they are one, {_MERGE}"
                )
                return [Note("station_adjoins", said)]
    return []


def is_nameless(station: str, records: Sequence[Dataset]) -> bool:
    assumed = all(each.details["station_assumed"] for each in records)
    return assumed and not _BUOY_NUMBER.fullmatch(station)


def _distance(arrived: Observations, records: Sequence[Dataset]) -> float:
    own = arrived.position(next(iter(arrived.station_slices)))
    theirs = next(filter(None, (each.summary.position for each in records)), None)
    return float(distance_km(*own, theirs[0], theirs[1])) if own and theirs else np.nan


def _undated(name: str) -> str:
    """
    >>> _undated("buoy_2022-12.csv") == _undated("Buoy_2023_01.csv") != _undated("buoy2.csv")
    True
    """
    return re.sub(r"[-_. ]", "", re.sub(DATE_IN_NAME, "", name.replace("_", "-"))).casefold()


def _spelling(variable: str) -> str:
    """
    >>> _spelling("Hs (m)") == _spelling("HS"), _spelling("temp (2 m)") == _spelling("temp (10 m)")
    (True, False)
    """
    only_units = all(map(parse_unit, bracketed(variable)))
    return re.sub(r"[\s_]", "", (unbracketed(variable) if only_units else variable).casefold())
