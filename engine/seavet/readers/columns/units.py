"""Settle the quantity and unit of a column, and bring two columns to the same unit."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.errors import InputError, suggest
from seavet.core.quantities import QUANTITIES, traits
from seavet.readers.columns.names import Meaning
from seavet.readers.columns.unit_names import parse_unit, quantity_of_unit
from seavet.readers.columns.values import turned
from seavet.readers.parsing.report import Report


@dataclass(frozen=True)
class Measure:
    name: str
    quantity: str | None = None
    unit: str | None = None


def checked_quantity(given: str | None) -> str | None:
    key = given.strip().lower().replace(" ", "_").replace("-", "_") if given else None
    if key is not None and key not in QUANTITIES:
        raise InputError(
            f"The quantity '{given}' (`quantity=`) is not known. {suggest(key, QUANTITIES)}"
        )
    return key


def settle(name: str, found: Meaning, quantity: str | None, unit: str | None, flag: str) -> Measure:
    """What the user gave outranks what the file says."""
    quantity = quantity or found.quantity
    if not unit:
        fits = quantity is None or found.unit in QUANTITIES[quantity].units
        return Measure(name, quantity, found.unit if fits else None)
    known = parse_unit(unit) or unit
    quantity = quantity or quantity_of_unit(known)
    if quantity and known not in QUANTITIES[quantity].units:
        raise InputError(
            f"{flag} {unit} is not a unit of {QUANTITIES[quantity].label}, which {name} is taken "
            f"to be (`quantity=`). {suggest(unit, QUANTITIES[quantity].units)}"
        )
    return Measure(name, quantity, known)


def angle_unit(values: Floats) -> str:
    """Radians if nearly all values lie within a turn; a few may be faults."""
    known = np.abs(values[np.isfinite(values)])
    return "rad" if len(known) and (known <= 2 * np.pi + 0.01).mean() > 0.98 else "°"


def in_unit_of(values: Floats, source: Measure, target: Measure, report: Report) -> Floats:
    """`values`, which are measured as `source`, in the unit of `target`."""
    if source.unit == target.unit:
        return values
    if source.unit is None or target.unit is None:
        known, unknown = (source, target) if source.unit else (target, source)
        report.say(
            "unit_unknown",
            f"No unit is stated for {unknown.name}, so it is compared as it stands with "
            f"{known.name}, in {known.unit}. `unit=` and `reference_unit=` say otherwise.",
        )
        return values
    for quantity in QUANTITIES.values():
        if source.unit in quantity.units and target.unit in quantity.units:
            report.say(
                "unit_converted",
                f"Values of {source.name} are converted from {source.unit} to {target.unit}.",
            )
            return np.asarray(quantity.convert(values, source.unit, target.unit))  # type: ignore[arg-type]
    raise InputError(
        f"{source.name} is in {source.unit} and {target.name} in {target.unit}, which do not "
        "measure the same thing. Name other columns, or correct a unit with `unit=` or "
        "`reference_unit=`."
    )


def reference_in_unit_of(
    references: Floats, source: Measure, values: Floats, target: Measure, report: Report
) -> Floats:
    """As `in_unit_of`, but degrees and radians can be told apart by their range."""
    if traits(target.quantity).circular and None in (source.unit, target.unit):
        source = Measure(
            source.name, source.quantity or target.quantity, source.unit or angle_unit(references)
        )
        target = Measure(target.name, target.quantity, target.unit or angle_unit(values))
    senses = traits(source.quantity).sense, traits(target.quantity).sense
    references = in_unit_of(references, source, target, report)
    if None in senses or senses[0] == senses[1]:
        return references
    report.say(
        "direction_turned",
        f"{source.name} gives the direction '{senses[0]}' and {target.name} '{senses[1]}', so the "
        "first is turned by 180°.",
    )
    return turned(references, target.unit)
