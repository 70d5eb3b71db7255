"""Which columns of a station's file are variables to vet, and which are context."""

from dataclasses import dataclass, field, replace

from seavet.core.errors import InputError
from seavet.core.quantities import broadest
from seavet.readers.columns.measurements import choose_measurements, find_candidates, named_values
from seavet.readers.columns.names import Meaning, bare_name
from seavet.readers.columns.roles import Roles, station_names
from seavet.readers.columns.sensors import is_housekeeping, sensor_of, statistic
from seavet.readers.columns.values import meaning_of
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.raw_table import RawTable


@dataclass
class Columns:
    """In a long table, these are the names in its column of variables."""

    variables: list[str]
    context: list[str]
    references: dict[str, str] = field(default_factory=dict)  # by variable


def sort_columns(raw: RawTable, roles: Roles, options: ReadOptions) -> Columns:
    if roles.variable:
        return _sort_long(raw, roles.variable, options)
    found = find_candidates(raw, roles)
    if options.reference:
        found.pop(raw.require(options.reference, "`reference=`"), None)
    if options.value:
        variables = named_values(raw, options.value, list(found), "`value=`")
    else:
        variables = _measured(raw, found)
    pair = _usual_pair(raw, roles, options)
    if options.value:
        pair = {n: other for n, other in pair.items() if n in variables and other not in variables}
    else:
        variables = [n for n in found if n in (*variables, *pair) and n not in pair.values()]
    others = {name: each for name, each in found.items() if name not in variables}
    references = {
        name: reference
        for name in variables
        if not options.hindcast
        and (reference := _reference(found.get(name, Meaning()), others, len(variables) == 1))
    }
    references |= pair
    context = [name for name in others if name not in references.values()]
    return Columns(variables, [*roles.counters, *context], references)


def _usual_pair(raw: RawTable, roles: Roles, options: ReadOptions) -> dict[str, str]:
    """The variable and its reference that the file gives when it is read for one variable."""
    if options.reference:
        return {}
    chosen = replace(roles)
    try:
        choose_measurements(raw, chosen, replace(options, value=None), None, None)
    except InputError:
        return {}
    return {chosen.values[0]: chosen.reference} if chosen.reference else {}


def _sort_long(raw: RawTable, column: str, options: ReadOptions) -> Columns:
    names = station_names(raw, column).categories.tolist() or ["value"]
    if options.value and not raw.find(options.value):
        variables = [name.strip() for name in options.value.split(",")]
    elif raw.find("quantity"):  # a vetted table, all of whose variables were vetted
        variables = names
    else:
        variables = _measured(raw, {name: meaning_of(raw, name) for name in names})
    chosen = {name.casefold() for name in variables}
    context = [name for name in names if name.casefold() not in chosen]
    reference = raw.find("reference") if not options.hindcast else None
    return Columns(variables, context, dict.fromkeys(variables, reference) if reference else {})


def _measured(raw: RawTable, found: dict[str, Meaning]) -> list[str]:
    """The recognised variables; where there is none, whatever could be a measurement."""
    free = [n for n in found if not is_housekeeping(n) and sensor_of(n, found) is None]
    free = [name for name in free if not found[name].modelled] or free
    # A maximum, a swell height or a wet bulb is a variable only where there is no plain one.
    lesser = {
        name
        for name in free
        if statistic(name) or (found[name].secondary and not raw.about(name).secondary)
    }
    plain = {found[name].quantity for name in free if name not in lesser}
    known = [
        name
        for name in free
        if (found[name].quantity or bare_name(name) == "value")
        and not (name in lesser and found[name].quantity in plain)
    ]
    return known or free


def _reference(own: Meaning, others: dict[str, Meaning], alone: bool) -> str | None:
    """The one modelled column of the same quantity. A lone variable need not match so closely."""
    modelled = {name: each.quantity for name, each in others.items() if each.modelled}
    same = [name for name, quantity in modelled.items() if quantity and quantity == own.quantity]
    if alone and not same:
        kind = broadest(own.quantity)
        same = [n for n, each in modelled.items() if not (each and kind) or broadest(each) == kind]
    return same[0] if len(same) == 1 else None
