"""Every variable of a station, from one reading of its files."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.quantities import traits
from seavet.core.wording import counted, listed
from seavet.readers.assembly.hindcasts import Pairing
from seavet.readers.assembly.joining import name_stations
from seavet.readers.assembly.long_form import Part, part_from_rows, read_rows
from seavet.readers.columns.names import bracketed, meaning
from seavet.readers.columns.roles import find_frame_roles
from seavet.readers.columns.sensors import leading, like_sensors
from seavet.readers.columns.unit_names import parse_unit
from seavet.readers.columns.values import meaning_of
from seavet.readers.columns.variables import sort_columns
from seavet.readers.opening import Readable, open_table
from seavet.readers.options import ReadOptions
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report
from seavet.readers.reading import assemble, checked_options, options_for, several

# Said of each variable, and too many to repeat for the station.
_OF_ONE_VARIABLE = ("read", "columns", "missing_values", "other_variable")


@dataclass(frozen=True, eq=False)
class StationData:
    """What a station's files hold, by the name of each column, in the order of the files.

    A variable's `extras` hold only the file's own flags for it, as `source_qc`. `context` has
    the other columns of numbers: housekeeping, a sensor's own deviation and maximum, and those
    that were not recognised.
    """

    variables: dict[str, Observations]
    context: dict[str, Observations]
    notes: tuple[Note, ...]

    @property
    def lead(self) -> Observations:
        """The variable to show first: wave height, or else wind speed, and so on."""
        ordered = sorted(self.variables.values(), key=lambda each: not each.reference_name)
        return self.variables[leading({each.variable: each.quantity for each in ordered})]

    @property
    def like_sensors(self) -> list[list[str]]:
        return like_sensors(self.variables.values())


@dataclass
class _Column:
    """One column through all the files."""

    parts: list[Part]
    report: Report
    vetted: bool


def read_station(
    sources: Readable | Sequence[Readable], options: ReadOptions | None = None
) -> StationData:
    """Read every recognised variable. `options.value` lists the variables instead.

    >>> import pandas as pd
    >>> row = {"time": "2016-01-09 15:30", "Spd80m": 8.4, "Spd80mStd": 1.2, "Spd40m": 7.9}
    >>> mast = read_station(pd.DataFrame([row | {"T2m": 0.7, "BattMin": 12.9}]))
    >>> list(mast.variables), list(mast.context), mast.like_sensors
    (['Spd80m', 'Spd40m', 'T2m'], ['Spd80mStd', 'BattMin'], [['Spd80m', 'Spd40m']])
    """
    options = checked_options(options or ReadOptions())
    shared = Report()
    columns: dict[str, _Column] = {}
    labels = []
    for source in several(sources):
        raw = open_table(source, options, shared, typed=True)
        _add_columns(columns, raw, options_for(raw, options), shared)
        labels.append(raw.label if raw.source else "the DataFrame")
    if not labels:
        raise InputError("No file was given. Name at least one.")
    name_stations([part for column in columns.values() for part in column.parts])
    variables, context, empty = _assemble_all(list(columns.values()), options, shared)
    if not variables:
        raise InputError(
            f"{listed(labels, 3)}: no column holds measurements. If one does, name it with "
            f"`value=`: {listed([*context, *empty], 40)}."
        )
    return StationData(variables, context, _notes(variables, context, empty, labels))


def _add_columns(
    columns: dict[str, _Column], raw: RawTable, options: ReadOptions, shared: Report
) -> None:
    roles = find_frame_roles(raw, options)
    found = sort_columns(raw, roles, options)
    rows = read_rows(raw, roles, options, shared)
    quantities = {name: _quantity(raw, name) for name in found.variables}
    if options.reference and quantities:
        reference = raw.require(options.reference, "`reference=`")
        found.references[leading(quantities, _quantity(raw, reference))] = reference
    for name in (*found.variables, *found.context):
        vetted, report = name in quantities, Report()
        long = roles.variable and name not in roles.counters
        values = [raw.require("value", "`value=`") if long else name]
        own_roles = replace(roles, values=values, reference=found.references.get(name))
        own = replace(options, value=name)
        if not (vetted and len(quantities) == 1):
            own = replace(own, quantity=None, unit=_unit_for(raw, name, options.unit))
        try:
            part = part_from_rows(rows, own_roles, own, None, report)
        except InputError as error:
            if vetted and (error.code != "too_much_lost" or options.value):
                raise
            if vetted:
                shared.add(warning("variable_unreadable", f"{name} is left out. {error}"))
            continue  # context must not keep the variables from being read
        column = columns.setdefault(part.measure.name.casefold(), _Column([], Report(), vetted))
        column.parts.append(part)
        column.report.extend(report)
        column.vetted |= vetted


def _quantity(raw: RawTable, name: str) -> str | None:
    return meaning_of(raw, name).quantity


def _unit_for(raw: RawTable, name: str, given: str | None) -> str | None:
    """Among several variables, a unit that the user gives is for those that it can measure."""
    return given if given and parse_unit(given) in traits(_quantity(raw, name)).units else None


def _assemble_all(
    columns: list[_Column], options: ReadOptions, shared: Report
) -> tuple[dict[str, Observations], dict[str, Observations], list[str]]:
    variables: dict[str, Observations] = {}
    context: dict[str, Observations] = {}
    empty = [
        column.parts[0].measure.name
        for column in columns
        if all(part.table["value"].isna().all() for part in column.parts)
    ]
    columns = [column for column in columns if column.parts[0].measure.name not in empty]
    measures = [column.parts[0].measure for column in columns if column.vetted]
    preferred = meaning(options.hindcast_value or "").quantity
    lead = leading({e.name: e.quantity for e in measures}, preferred) if measures else None
    pairing = Pairing(exact=True)
    for column in columns:
        report = Report()
        report.extend(shared)
        report.extend(column.report)
        named = column.parts[0].measure.name == lead
        own = replace(options, hindcast=options.hindcast if column.vetted else ())
        if not named:
            own = replace(own, hindcast_value=None, reference_unit=None)
        exact = not (named and options.hindcast_value)
        try:
            read = assemble(column.parts, own, None, report, replace(pairing, exact=exact))
        except InputError:
            if column.vetted:
                raise
            continue
        (variables if column.vetted else context)[read.variable] = read
    if options.hindcast and lead and not any(each.reference_name for each in variables.values()):
        # No column is known to match, so the lead variable is paired as if it were read alone.
        column = next(each for each in columns if each.parts[0].measure.name == lead)
        shared.extend(column.report)
        variables[lead] = assemble(column.parts, options, None, shared)
    return variables, context, empty


def _notes(
    variables: dict[str, Observations],
    context: dict[str, Observations],
    empty: list[str],
    labels: list[str],
) -> tuple[Note, ...]:
    stations = sorted({name for each in variables.values() for name in each.station_slices})
    where = f"station {stations[0]}" if len(stations) == 1 else f"{len(stations):,} stations"
    units = (
        f"{name} ({each.unit})" if each.unit and not any(map(parse_unit, bracketed(name))) else name
        for name, each in variables.items()
    )
    notes = [
        Note(
            "read",
            f"Read {counted(len(variables), 'variable')} from {listed(labels, 3)} at "
            f"{where.replace('station station', 'one station')}: {listed(units, 40)}.",
        )
    ]
    if context:
        notes.append(Note("context", f"Kept as context, and not vetted: {listed(context)}."))
    if empty:
        notes.append(Note("empty_columns", f"Left out, having no values: {listed(empty)}."))
    said_of: dict[Note, list[str]] = {}
    for name, each in variables.items():
        for note in each.notes:
            if note.code not in _OF_ONE_VARIABLE:
                said_of.setdefault(note, []).append(name)
    for note, names in said_of.items():
        plain = len(names) == len(variables) or names[0] in note
        notes.append(note if plain else note.about(listed(names, 4)))
    return tuple(notes)
