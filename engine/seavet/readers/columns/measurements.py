"""Which column is the measurement, and which its reference."""

import fnmatch
from dataclasses import dataclass

import numpy as np

from seavet.core.errors import InputError, suggest
from seavet.core.quantities import broadest, sought, traits
from seavet.core.wording import listed
from seavet.readers.columns.names import Meaning, bare_name
from seavet.readers.columns.roles import Roles
from seavet.readers.columns.sensors import is_housekeeping
from seavet.readers.columns.values import meaning_of, read_values
from seavet.readers.formats import ndbc
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.numbers import holds_numbers, holds_values
from seavet.readers.parsing.raw_table import RawTable

_ENOUGH_ROWS = 20  # to judge a column by its values


@dataclass(frozen=True)
class Wanted:
    """What a hindcast file must supply."""

    variable: str
    quantity: str | None
    exact: bool = False  # only a column of the very same quantity will do
    extras: bool = False  # and its other columns too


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
    if given in raw.names or not set(given) & set(",*?") or _is_one_heading(raw, given):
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


def _is_one_heading(raw: RawTable, given: str) -> bool:
    """`Temp, °C` is one name, unless its pieces are columns."""
    pieces = given.split(",")
    return bool(raw.find(given)) and not set(given) & set("*?") and not all(map(raw.find, pieces))


def _usual_values(
    raw: RawTable,
    roles: Roles,
    candidates: dict[str, Meaning],
    quantity: str | None,
    family: str | None,
) -> list[str]:
    candidates = {
        name: each
        for name, each in candidates.items()
        if (each.quantity and not raw.about(name).aside) or not is_housekeeping(name)
    }
    if not candidates:
        raise InputError(
            f"{raw.label} has no column of measurements. Its columns are: {listed(raw.names)}. "
            "If one of them is the measurement, name it with `value=`."
        )
    for name in candidates:
        if bare_name(name) == "value":
            return [name]
    if raw.ndbc:
        candidates = {name: each for name, each in candidates.items() if raw.about(name).codes}
    pool = _narrow(candidates, [name for name, each in candidates.items() if not each.modelled])
    paired = len(pool) < len(candidates)
    for wanted in (quantity,) if quantity else sought(family):
        if matching := _holding(pool, wanted):
            pool = _narrow(pool, matching)
            break
    else:
        if family == "directions" and all(each.quantity for each in pool.values()):
            raise _ambiguity(raw, "No column is named as a direction", list(pool), "`value=`")
    if not raw.ndbc:  # whose years must agree on a column, even where one of them lacks it
        pool = _narrow(pool, [name for name in pool if holds_values(raw, name)])
    pool = _narrow(pool, [name for name, each in pool.items() if not each.secondary])
    pool = _narrow(pool, [n for n, each in pool.items() if each.quantity or _varies(raw, n)])
    alike = len({broadest(each.quantity) for each in pool.values()}) == 1
    if raw.producer and alike and all(each.quantity for each in pool.values()):
        return list(pool)[:1]
    wide = family == "series" and alike and roles.time.used and not (roles.station or paired)
    if wide and _could_be_stations(raw, pool):
        return list(pool)
    pool = _narrow(pool, [name for name, each in pool.items() if each.observed])
    two_vanes = family == "directions" and len(pool) == 2 and not roles.reference
    if len(pool) == 1 or (two_vanes and all(each.quantity for each in pool.values())):
        return list(pool)[:1]
    raise _ambiguity(raw, "Several columns could be the measurement", list(pool), "`value=`")


def _varies(raw: RawTable, name: str) -> bool:
    sample = raw.sample(name)
    return len(sample) < _ENOUGH_ROWS or len(set(sample)) > 1


def _could_be_stations(raw: RawTable, pool: dict[str, Meaning]) -> bool:
    """Columns of no known quantity pass for stations only if their values are of one size."""
    if len(pool) == 1 or any(each.quantity for each in pool.values()):
        return True
    if len({each.unit for each in pool.values()}) > 1 or raw.producer:
        return False
    columns = [np.abs(read_values(raw, name)) for name in pool]
    sizes = [np.nanmean(each) for each in columns if np.isfinite(each).sum() >= _ENOUGH_ROWS]
    return not sizes or bool(max(sizes) <= 4 * min(sizes))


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
    if not pool and family == "directions" and not raw.producer:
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
        name: each
        for name, each in candidates.items()
        if None in (each.quantity, wanted.quantity)
        and not (is_housekeeping(name) or raw.about(name).aside)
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
