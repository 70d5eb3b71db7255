"""Which column plays which part: station, position, value and reference."""

import fnmatch
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seavet.core.errors import InputError, suggest
from seavet.core.quantities import (
    ANY_DIRECTION,
    broadest,
    sought,
    traits,
)
from seavet.core.wording import listed
from seavet.readers.columns.names import ROLE_NAMES, Meaning, bare_name, meaning
from seavet.readers.columns.times import TimeColumns, find_time
from seavet.readers.formats import ndbc
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.numbers import holds_compass_points, holds_numbers, read_numbers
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


@dataclass(frozen=True)
class Wanted:
    """What a hindcast file must supply."""

    variable: str
    quantity: str | None
    exact: bool = False  # only a column of the very same quantity will do
    extras: bool = False  # and its other columns too


def meaning_of(raw: RawTable, name: str) -> Meaning:
    if holds_compass_points(raw, name):
        named = meaning(name)
        return Meaning(
            named.quantity if traits(named.quantity).circular else ANY_DIRECTION,
            "°",
            named.modelled,
            named.observed,
        )
    return meaning(name, raw.units.get(name, ""), raw.standard_names.get(name, ""))


def find_frame_roles(raw: RawTable, options: ReadOptions) -> Roles:
    """Everything but the measurements."""
    roles = Roles(find_time(raw, options.time))
    named = {raw.find(name) for name in (options.value, options.reference) if name}
    free = [name for name in raw.names if name not in named and name not in roles.taken]
    roles.places = find_places(raw, options, free)
    roles.counters = [name for name in free if _counts_rows(raw, name, bool(roles.time.used))]
    if raw.find("value") and (variable := raw.find("variable") or raw.find("parameter")):
        roles.variable = variable
    if options.station:
        roles.station = raw.require(options.station, "`station=`")
    else:
        roles.station = _find_station(raw, roles, [n for n in free if n not in roles.taken])
    return roles


def find_places(raw: RawTable, options: ReadOptions, names: list[str]) -> dict[str, str]:
    places = {}
    for place in PLACES:
        if given := getattr(options, place):
            places[place] = raw.require(given, f"--{place}")
        elif found := named_columns(place, names):
            places[place] = found[0]
    return places


def named_columns(role: str, names: list[str]) -> list[str]:
    """Those of `names` that are usual for the role, the most usual first."""
    usual = ROLE_NAMES[role]
    found = [name for name in names if bare_name(name) in usual]
    return sorted(found, key=lambda name: usual.index(bare_name(name)))


def choose_measurements(
    raw: RawTable, roles: Roles, options: ReadOptions, family: str | None, wanted: Wanted | None
) -> None:
    """Fill in `roles.values` and `roles.reference`."""
    if options.reference:
        roles.reference = _require_numbers(raw, options.reference, "`reference=`")
    flag = "`hindcast_value=`" if wanted else "`value=`"
    candidates = find_candidates(raw, roles)
    if roles.variable and not (options.value and raw.find(options.value)):
        roles.values = [raw.require("value", flag)]
    elif options.value:
        roles.values = named_values(raw, options.value, list(candidates), flag)
    elif wanted:
        roles.values = [_hindcast_value(raw, candidates, wanted)]
    else:
        roles.values = _usual_values(raw, roles, candidates, options.quantity, family)
    if roles.reference in roles.values:
        raise InputError(
            f"`value=` and `reference=` both name {roles.reference}. Name two columns."
        )
    if len(roles.values) == 1 and not (roles.reference or options.hindcast or wanted):
        candidates.pop(roles.values[0], None)
        roles.reference = _usual_reference(raw, roles.values[0], candidates, family)


def find_candidates(raw: RawTable, roles: Roles) -> dict[str, Meaning]:
    """The columns of numbers that play no other part, and are not flags."""
    candidates = {
        name: meaning_of(raw, name)
        for name in raw.names
        if name not in roles.taken and name not in roles.time.others and holds_numbers(raw, name)
    }
    if marks_simulated(raw):
        candidates.pop("simulated", None)
    return {name: each for name, each in candidates.items() if not each.quality}


def marks_simulated(raw: RawTable) -> bool:
    """Whether a column `simulated` labels the data, and is not a model's values."""
    if "simulated" not in raw.names:
        return False
    return set(map(str.lower, raw.sample("simulated"))) in ({"1"}, {"true"})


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


def _require_numbers(raw: RawTable, name: str, flag: str) -> str:
    found = raw.require(ndbc.current_name(name) if raw.ndbc and not raw.find(name) else name, flag)
    if not holds_numbers(raw, found):
        example = next(iter(raw.sample(found)), "")[:40]
        raise InputError(
            f"{raw.label}: column {found} ({flag}) holds text such as '{example}', not numbers. "
            "Name another column, or give the code for a missing value with `missing=`."
        )
    return found


def named_values(raw: RawTable, given: str, candidates: list[str], flag: str) -> list[str]:
    if given in raw.names or not set(given) & set(",*?") or (raw.find(given) and "(" in given):
        return [_require_numbers(raw, given, flag)]
    chosen: list[str] = []
    for pattern in filter(None, map(str.strip, given.split(","))):
        if not set(pattern) & set("*?"):
            chosen.append(_require_numbers(raw, pattern, flag))
        elif found := [n for n in candidates if fnmatch.fnmatchcase(n.lower(), pattern.lower())]:
            chosen += found
        else:
            raise InputError(
                f"No column of {raw.label} matches '{pattern}' ({flag}). "
                f"{suggest(pattern, candidates)}"
            )
    return list(dict.fromkeys(chosen)) or [raw.require(given, flag)]


def _usual_values(
    raw: RawTable,
    roles: Roles,
    candidates: dict[str, Meaning],
    quantity: str | None,
    family: str | None,
) -> list[str]:
    if not candidates:
        raise InputError(
            f"{raw.label} has no column of measurements. Its columns are: {listed(raw.names)}. "
            "If one of them is the measurement, name it with `value=`."
        )
    for name in candidates:
        if bare_name(name) == "value":
            return [name]
    if raw.ndbc:
        candidates = {name: each for name, each in candidates.items() if name in raw.codes}
    pool = _narrow(candidates, [name for name, each in candidates.items() if not each.modelled])
    paired = len(pool) < len(candidates)
    for wanted in (quantity,) if quantity else sought(family):
        if matching := _holding(pool, wanted):
            pool = _narrow(pool, matching)
            break
    else:
        if family == "directions" and all(each.quantity for each in pool.values()):
            raise _ambiguity(raw, "No column is named as a direction", list(pool), "`value=`")
    pool = _narrow(pool, [name for name, each in pool.items() if not each.secondary])
    if raw.ndbc and len({broadest(each.quantity) for each in pool.values()}) == 1:
        return list(pool)[:1]
    alike = len({broadest(each.quantity) for each in pool.values()}) == 1
    if family == "series" and alike and roles.time.used and not (roles.station or paired):
        return list(pool)
    pool = _narrow(pool, [name for name, each in pool.items() if each.observed])
    pool = _narrow(pool, [name for name in pool if raw.sample(name)])
    two_vanes = family == "directions" and len(pool) == 2 and not roles.reference
    if len(pool) == 1 or (two_vanes and all(each.quantity for each in pool.values())):
        return list(pool)[:1]
    raise _ambiguity(raw, "Several columns could be the measurement", list(pool), "`value=`")


def _usual_reference(
    raw: RawTable, value: str, candidates: dict[str, Meaning], family: str | None
) -> str | None:
    quantity = meaning_of(raw, value).quantity
    if exact := [name for name in candidates if bare_name(name) == "reference"]:
        return exact[0] if raw.sample(exact[0]) else None
    pool = {
        name: each
        for name, each in candidates.items()
        if each.modelled
        and (None in (quantity, each.quantity) or broadest(each.quantity) == broadest(quantity))
    }
    pool = _narrow(pool, [name for name, each in pool.items() if each.quantity == quantity])
    if not pool and family == "directions" and not raw.ndbc:
        vanes = [name for name, each in candidates.items() if traits(each.quantity).circular]
        pool = {name: candidates[name] for name in vanes}
    if len(pool) > 1 and family in (None, "hindcast", "directions"):
        raise _ambiguity(raw, "Several columns could be the reference", list(pool), "`reference=`")
    return next(iter(pool)) if len(pool) == 1 else None


def _hindcast_value(raw: RawTable, candidates: dict[str, Meaning], wanted: Wanted) -> str:
    if wanted.exact:
        candidates = {n: each for n, each in candidates.items() if each.quantity == wanted.quantity}
    same = _holding(candidates, wanted.quantity) or _holding(candidates, broadest(wanted.quantity))
    pool = {name: candidates[name] for name in same} or {
        name: each for name, each in candidates.items() if None in (each.quantity, wanted.quantity)
    }
    pool = _narrow(pool, [name for name, each in pool.items() if each.modelled])
    pool = _narrow(pool, [name for name in pool if name == raw.find(wanted.variable)])
    pool = _narrow(pool, [name for name, each in pool.items() if not each.secondary])
    if len(pool) == 1:
        return next(iter(pool))
    cause = f"{'Several columns' if pool else 'No column'} could go with {wanted.variable}"
    raise _ambiguity(raw, cause, list(pool or candidates or raw.names), "`hindcast_value=`")


def _holding(pool: dict[str, Meaning], quantity: str | None) -> list[str]:
    """The columns of this quantity, or of a case of it."""
    return [
        name for name, each in pool.items() if quantity in (each.quantity, broadest(each.quantity))
    ]


def _narrow(pool: dict[str, Meaning], names: list[str]) -> dict[str, Meaning]:
    """Keep `names`, unless that would leave nothing."""
    return {name: pool[name] for name in names} or pool


def _ambiguity(raw: RawTable, cause: str, names: list[str], flag: str) -> InputError:
    return InputError(f"{raw.label}: {cause}. Name one with {flag}: {listed(names, 40)}.")


def station_names(raw: RawTable, name: str) -> pd.Categorical:
    """Ids as the text that they are; missing where the cell is empty."""
    names = pd.Series(raw.text(name), dtype="str").str.replace(r"^'([=+\-@])", r"\1", regex=True)
    stations = pd.Categorical(names.mask(names == ""))
    # A column of whole numbers that has passed through floats, as 42040.0
    if len(stations.categories) and stations.categories.str.fullmatch(r"[0-9]+\.0").all():
        return stations.rename_categories(lambda name: name[:-2])
    return stations
