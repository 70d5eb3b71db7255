"""Which columns frame the measurements: time, station, place and row number."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seavet.readers.columns.names import ROLE_NAMES, bare_name
from seavet.readers.columns.time_columns import TimeColumns, find_time
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.numbers import holds_numbers, read_numbers
from seavet.readers.parsing.raw_table import RawTable

PLACES = ("latitude", "longitude", "elevation")
_COUNTERS = {"index", "index1", "idx", "row", "rownames", "record", "recno", "unnamed0"}
_PERHAPS_COUNTERS = {"column1", "obs", "id", "n", "no", "nr", "i", "t", "x", "number", "sample"}
_VAGUE_STATIONS = {"id", "name", "buoy", "location", "site"}


@dataclass
class Roles:
    time: TimeColumns
    station: str | None = None
    places: dict[str, str] = field(default_factory=dict)  # by the names of PLACES
    values: list[str] = field(default_factory=list)  # several in a table with a column per station
    reference: str | None = None
    variable: str | None = None  # the column that names each row's variable, in a long table
    counters: list[str] = field(default_factory=list)  # row numbers

    @property
    def chosen(self) -> dict[str, list[str]]:
        """The columns in use, by the option that would name them."""
        single = {"reference": self.reference, "station": self.station, **self.places}
        found = {"value": self.values, "time": list(self.time.used.values())}
        found |= {role: [name] for role, name in single.items() if name}
        return {role: names for role, names in found.items() if names}

    @property
    def taken(self) -> set[str | None]:
        return {
            *self.time.used.values(),
            *self.places.values(),
            *self.values,
            *self.counters,
            *(self.station, self.reference, self.variable),
        }


def find_frame_roles(raw: RawTable, options: ReadOptions) -> Roles:
    """Everything but the measurements."""
    roles = Roles(find_time(raw, options.time))
    named = {raw.find(name) for name in (options.value, options.reference) if name}
    free = [name for name in raw.names if name not in named and name not in roles.taken]
    roles.places = find_places(raw, options, free)
    roles.counters = [name for name in free if _counts_rows(raw, name, bool(roles.time.used))]
    if raw.find("value") and (naming := named_columns("variable", raw.names)):
        roles.variable = naming[0]
    if options.station:
        roles.station = raw.require(options.station, "`station=`")
    else:
        roles.station = _find_station(raw, roles, [n for n in free if n not in roles.taken])
    return roles


def find_places(raw: RawTable, options: ReadOptions, names: list[str]) -> dict[str, str]:
    places = {}
    for place in PLACES:
        if given := getattr(options, place):
            places[place] = raw.require(given, f"`{place}=`")
        elif found := named_columns(place, names):
            places[place] = found[0]
    return places


def named_columns(role: str, names: list[str]) -> list[str]:
    """Those of `names` that are usual for the role, the most usual first."""
    usual = ROLE_NAMES[role]
    found = [name for name in names if bare_name(name) in usual]
    return sorted(found, key=lambda name: usual.index(bare_name(name)))


def _counts_rows(raw: RawTable, name: str, timed: bool) -> bool:
    bare = bare_name(name)
    if bare not in _COUNTERS | _PERHAPS_COUNTERS or not holds_numbers(raw, name):
        return False
    if bare in _COUNTERS:
        return True
    if timed and bare in ("obs", "t", "x"):
        return False  # beside a time, these are measurements
    values = read_numbers(raw, name)
    steps = np.diff(values)
    counting = len(steps) > 0 and (steps == 1).mean() > 0.8 and bool((values % 1 == 0).all())
    return counting and not (bare == "id" and named_columns("latitude", raw.names))


def _find_station(raw: RawTable, roles: Roles, free: list[str]) -> str | None:
    keys = list(roles.time.used.values())
    for name in named_columns("station", free):
        sample = raw.sample(name)
        if bare_name(name) not in _VAGUE_STATIONS and sample:
            return name
        measured = holds_numbers(raw, name) and (
            not all(cell.isdigit() for cell in sample) or bare_name(name) == "buoy"
        )
        if sample and not measured and (roles.places or raw.frame[name].duplicated().any()):
            return name
    # Under any other name, a station column shows itself by telling repeated times apart.
    labels = [n for n in free if n not in roles.time.others and not holds_numbers(raw, n)]
    if not keys or not labels or roles.variable:
        return None
    frame = raw.frame[keys + labels[:8]].astype("str")
    if frame.duplicated(keys).mean() < 0.3:
        return None
    telling = [name for name in labels[:8] if frame.duplicated([*keys, name]).mean() < 0.05]
    return min(telling, key=lambda name: frame[name].nunique()) if telling else None


def station_names(raw: RawTable, name: str) -> pd.Categorical:
    """Ids as the text that they are; missing where the cell is empty."""
    names = pd.Series(raw.text(name), dtype="str").str.replace(r"^'([=+\-@])", r"\1", regex=True)
    stations = pd.Categorical(names.mask(names == ""))
    # A column of whole numbers that has passed through floats, as 42040.0
    if len(stations.categories) and stations.categories.str.fullmatch(r"[0-9]+\.0").all():
        return stations.rename_categories(lambda name: name[:-2])
    return stations
