"""Speed and direction, from the eastward and northward parts of a wind or a current."""

import re
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats
from seavet.core.quantities import QUANTITIES, traits
from seavet.readers.columns.names import Meaning, has_word, unbracketed, words
from seavet.readers.columns.values import meaning_of, read_values
from seavet.readers.parsing.numbers import holds_numbers
from seavet.readers.parsing.raw_table import Column, RawTable

# The word that marks the eastward part, and its northward twin.
_TWINS = {
    **{"u": "v", "uo": "vo", "uas": "vas", "uwnd": "vwnd", "uwind": "vwind", "ugrd": "vgrd"},
    **{"ucur": "vcur", "wspu": "wspv", "ewct": "nsct", "uvel": "vvel", "zonal": "meridional"},
    **{"eastward": "northward", "east": "north"},
}
_OF_WATER = r"uo|ucur|ewct|uvel|curr?|currents?|water|sea|ocean"
_OF_AIR = r"winds?|uas|uwnd|uwind|ugrd|wspu|u 100?( m)?|100? u"
_NOT_A_FLOW = r"stress|stokes|std|sd|err|error|qc|flag|gust|flux|ice|bias"


@dataclass(frozen=True)
class Vector:
    east: str
    north: str
    speed: str  # the quantities that it gives
    direction: str
    sure: bool  # the names say whether it is air or water that moves


def find_vectors(described: dict[str, str]) -> Iterator[Vector]:
    """`described` gives each name's standard name, or "". Of several heights, 10 m comes first.

    >>> [(each.north, each.speed) for each in find_vectors({"uo": "", "vo": "", "hs": ""})]
    [('vo', 'current_speed')]
    """
    spelled = {
        name: words(unbracketed(standard if "ward_" in standard else name))
        for name, standard in described.items()
    }
    for east, own in sorted(spelled.items(), key=lambda each: len(_digits(each[0]))):
        word = next((word for word in own.split() if word in _TWINS), None)
        if word is None or has_word(own, _NOT_A_FLOW):
            continue
        twin = " ".join(_TWINS[word] if each == word else each for each in own.split())
        norths = [name for name, each in spelled.items() if each == twin]
        # Two heights may share a standard name.
        north = min(norths, key=lambda name: _digits(name) != _digits(east), default=None)
        water, air = has_word(own, _OF_WATER), has_word(own, _OF_AIR)
        if north and (water or air or word == "u" or has_word(own, "vel|velocity")):
            flow = "current" if water and not has_word(own, "wind") else "wind"
            yield Vector(east, north, f"{flow}_speed", f"{flow}_direction", water or air)


def polar(east: Floats, north: Floats, direction: str) -> tuple[Floats, Floats]:
    """The speed, and degrees from north in the sense of the quantity `direction`.

    >>> [each.tolist() for each in polar(np.array([3.0]), np.array([0.0]), "wind_direction")]
    [[3.0], [270.0]]
    """
    speed = np.hypot(east, north)
    turn = 180 if traits(direction).sense == "from" else 0
    return speed, np.where(speed > 0, (np.degrees(np.arctan2(east, north)) + turn) % 360, np.nan)


def add_speeds_and_directions(raw: RawTable) -> None:
    vectors = [
        each
        for each in find_vectors({name: raw.about(name).standard_name for name in raw.names})
        if holds_numbers(raw, each.east) and holds_numbers(raw, each.north)
    ]
    if not vectors:
        return
    parts = {name: meaning_of(raw, name) for each in vectors for name in (each.east, each.north)}
    for name in parts:
        raw.about(name).aside = True
    held = {_kind(meaning_of(raw, name)) for name in raw.names}
    derived = set()
    for vector in vectors:
        found = parts[vector.east]
        if found.unit and found.unit not in QUANTITIES["current_speed"].units:
            continue
        if found.unit and found.unit not in traits(vector.speed).units:
            vector = Vector(vector.east, vector.north, "current_speed", "current_direction", True)
        east, north = (read_values(raw, name) for name in (vector.east, vector.north))
        speed, direction = polar(east, north, vector.direction)
        unit = found.unit or ""
        for quantity, values in ((vector.speed, speed), (vector.direction, direction)):
            kind = (quantity, found.modelled)
            if kind in held or (traits(quantity).circular and ("direction", kind[1]) in held):
                continue
            name = quantity + ("_model" if found.modelled else "")
            if kind in derived or name in raw.names:
                name += f"_{vector.east}"
            raw.replace(name, values)
            raw.columns[name] = Column(
                "°" if traits(quantity).circular else unit,
                quantity=quantity,
                secondary=kind in derived,
                rows=raw.about(vector.east).rows,
                origin=origin(vector, quantity, name),
            )
            derived.add(kind)


def origin(vector: Vector, quantity: str, name: str) -> str:
    """A sentence for the report."""
    senses = {"from": ", as where it comes from", "to": ", as where it goes to", None: ""}
    return (
        f"{name} is derived from {vector.east} (eastward) and {vector.north} (northward)"
        + ("" if vector.sure else ", which are taken for a wind")
        + f"{senses[traits(quantity).sense]}."
    )


def _kind(found: Meaning) -> tuple[str | None, bool]:
    return found.quantity, found.modelled


def _digits(name: str) -> str:
    return "".join(re.findall(r"\d", name))
