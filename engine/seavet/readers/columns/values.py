"""One column of measurements: what it holds, its values as they are meant, and its flags."""

import re
from dataclasses import replace

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.quantities import ANY_DIRECTION, traits
from seavet.core.wording import listed
from seavet.readers.columns.names import Meaning, bare_name, meaning
from seavet.readers.parsing.numbers import holds_compass_points, read_numbers
from seavet.readers.parsing.raw_table import RawTable
from seavet.readers.parsing.report import Report, check_loss

# Codes that are rarely stated, and that no quantity with a range above -100 comes near.
_NEGATIVE_NINES = (-99.0, -99.9, -99.99, -99.999, -99.9999)
_FLAG_WORDS = "qc|qcflag|flag|flags|quality|qualityflag|qualitycode|qcagg|qartodagg|cd|kvalitet|q"


def meaning_of(raw: RawTable, name: str, unit: str = "") -> Meaning:
    """`name` is a column, or a variable of a long table with the `unit` that its rows give."""
    about = raw.about(name)
    found = meaning(
        name, unit or about.unit, about.standard_name, about.description, about.quantity
    )
    if about.aside:
        return replace(found, quantity=None, secondary=True)
    if name in raw.frame.columns and holds_compass_points(raw, name):
        circular = traits(found.quantity).circular
        return replace(found, quantity=found.quantity if circular else ANY_DIRECTION, unit="°")
    return replace(found, secondary=True) if about.secondary else found


def read_values(
    raw: RawTable,
    name: str,
    report: Report | None = None,
    quantity: str | None = None,
    found: Meaning | None = None,
) -> Floats:
    """The numbers without their codes, in whole units, and in their quantity's usual sense.

    With a `report` the column is one that was asked for, and may not be largely unreadable.
    """
    found, about, own = found or meaning_of(raw, name), raw.about(name), Report()
    values = read_numbers(raw, name, own, quantity)
    if report and (unread := own.find("not_a_number")):
        remedy = "If that text stands for no value, give it with `missing=`."
        check_loss(unread.count, len(values), f"{unread.first}: {name} holds no number", remedy)
    if about.origin:
        own.say("derived", about.origin)
    if about.unit_in_legend and found.unit and found.scale == 1:
        own.say("unit_stated", f"{name} is in {found.unit}, as the lines above the table say.")
    for code, meant in about.codes.items():
        values[values == code] = meant
    if raw.facts.missing:
        values[np.isin(values, raw.facts.missing)] = np.nan
        codes = listed(f"{code:.10g}" for code in raw.facts.missing)
        own.say("missing_stated", f"The file gives {codes} as its code for a missing value.")
    if found.scale != 1:
        values = np.round(values * found.scale, 10)
        own.say(
            "scaled",
            f"{name} is written in steps of {found.scale:g} {found.unit}, and is converted.",
        )
    elif traits(quantity).low >= -100 and np.nanmin(values, initial=0) <= -99:
        coded = np.isin(values, _NEGATIVE_NINES)
        first = raw.place(int(coded.argmax()), name)
        own.count("missing_assumed", f"Taken as missing in {name}", coded.sum(), "value", first)
        values[coded] = np.nan
    usual = traits(quantity).sense
    if usual and found.sense not in (None, usual):
        values = turned(values, found.unit)
        own.say(
            "direction_turned",
            f"{name} gives the direction '{found.sense}', and is turned by 180° to '{usual}', as "
            f"is usual for {traits(quantity).label}.",
        )
    if report:
        report.extend(own)
    return values


def turned(directions: Floats, unit: str | None) -> Floats:
    """The opposite directions. An impossible one stays as it is, to be flagged."""
    turn = 2 * np.pi if unit == "rad" else 360.0
    opposite = np.round((directions + turn / 2) % turn, 10)
    return np.where(np.abs(directions) <= turn, opposite, directions)


def own_flags(raw: RawTable, name: str, free: list[str]) -> str | None:
    """The column, among `free`, with the source's flags for `name`."""
    if (declared := raw.about(name).flag) and declared in free:
        return declared
    value = re.escape(bare_name(name))
    # "Wind Spd Flag" goes with "Wind Spd (km/h)", and a lone "Flag" with every column.
    for pattern in (
        rf"{value}({_FLAG_WORDS})|(qc|q|flag){value}|source{value}qc",
        rf"(source)?(?!q$|cd$)({_FLAG_WORDS})",
    ):
        for other in free:
            if other != name and re.fullmatch(pattern, bare_name(other)):
                return other
    return None
