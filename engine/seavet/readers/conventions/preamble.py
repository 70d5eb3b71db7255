"""The facts that stand above a table: zone, position, station and missing codes."""

import html
import re

import numpy as np

from seavet.core.wording import listed
from seavet.readers.parsing import spellings
from seavet.readers.parsing.degrees import DECIMAL, DEGREES, counts_backward, parse_degrees
from seavet.readers.parsing.raw_table import Facts, Zone
from seavet.readers.parsing.timestamps import order_in
from seavet.readers.parsing.zones import LOCAL_TIME, ZONE_KEY, zone_in

_LONGEST_LINE = 600
_AFTER_KEY = (
    r"(?P<about>(?:[ _.]*(?:decimal|deg(?:rees?)?|dd|wgs ?84|north|east|west|south|m|ft)\b"
    r"|_decimal_degrees| ?[(\[][^)\]]*[)\]])*)\.?\s*[:=,;\s]\s*"
)
_PLACE_KEYS = {
    "latitude": r"lat|latitud(?:e|ine)?|breite(?:ngrad)?|breedtegraad",
    "longitude": r"long?|lng|longitud(?:e|ine)?|länge(?:ngrad)?|lengtegraad",
    "elevation": r"elev(?:ation)?|alt(?:itude?)?|station height|stationshöhe|höjd",
}
_BOUNDS = {"latitude": 90, "longitude": 360, "elevation": 30_000}
_PAIR = re.compile(
    r"\b(?P<key>position|location|coordinates|lat\w*[/, ]+lo?n\w*|lo?n\w*[/, ]+lat\w*)"
    r"(?P<about> ?\([^)]*\))?\s*[:=,;\t]\s*(?:G,)?[(\[]?"
    rf"(?P<one>{DEGREES})\s*[,;/\s]\s*(?P<two>{DEGREES})[)\]]?\s*(?:$|[a-z(])",
    re.IGNORECASE,
)
_SITE = r"(?:stations?|site|buoy|platform|estaci[oó]n|esta[cç][aã]o)[ _]?"
_STATION_KEYS = (  # a number is a surer name than a name
    rf"{_SITE}(?:id|number|nummer|no\.?|nr\.?)|location[ _]id|c[oó]digo(?: \w+)?|stn",
    rf"{_SITE}(?:name|namn|naam)?",
)
_MISSING_KEY = (
    r"missing|no[ _-]?data|null[ _]value|fill[ _]?value|dato nulo|fehlwert|invalid (?:data|value)"
    r"|(?:error|bad|dummy) (?:value|code)"
)
_ON_TIMES = re.compile(r"(?i)\b(?:times?|time ?stamps?|dates?|hours|zeit\w*|tijden|horas?)\b[^.]*")
_IN_ZONE = re.compile(r"\b(?i:in|are|is|en)\s+(?=(\S+(?: ?[+\-−] ?\d[\d:]*)?))")
_OF_THE_FILE = r"(?i)\b(?:generated|created|retrieved|downloaded|exported|updated|modified)\b"
_ANY_KEY = re.compile(
    rf"(?:{'|'.join([*_PLACE_KEYS.values(), *_STATION_KEYS, ZONE_KEY])})(?: ?\(.*\))?",
    re.IGNORECASE,
)


def statements(preamble: list[str]) -> tuple[list[str], list[dict[str, str]]]:
    """The lines without their comment marks, and the rows of any small table among them.

    The last row of each table joins the lines, as `key: value`.
    """
    lines = [html.unescape(line[:_LONGEST_LINE]).replace('"', "") for line in preamble]
    lines = [line.lstrip("#%!*/ \t").rstrip(",; \t") for line in lines]
    lines = [re.sub(r"([:=]) *[,;\t]+", r"\1 ", line) for line in lines]  # a key in its own cell
    plain, records, at = [], [], 0
    while at < len(lines):
        table = _small_table(lines, at)
        plain += [f"{key}: {cell}" for key, cell in table[-1].items()] if table else [lines[at]]
        records += table
        at += len(table) + 1
    return plain, records


def read_facts(lines: list[str], records: list[dict[str, str]]) -> Facts:
    """
    >>> facts = read_facts(["Site: Hook", "Lat 52.1N  Lon 6.9W", "Time Zone\\tUTC-5:00"], [])
    >>> facts.station, facts.place, facts.zone.name
    ('Hook', {'latitude': 52.1, 'longitude': -6.9}, 'UTC-05:00')
    """
    facts = Facts(station=_station(lines), place=_place(lines), missing=_missing_codes(lines))
    for record in records:
        own = [f"{key}: {cell}" for key, cell in record.items()]
        if (station := _station(own)) and (place := _place(own)):
            facts.places[station] = place
    formats = (line for line in lines if re.match(r"(?i)(date|time)\w*\W+format", line))
    facts.date_order = next(filter(None, map(order_in, formats)), None)
    _read_zone(lines, facts)
    offsets = {cell for each in records for key, cell in each.items() if "offset" in key.lower()}
    if len(offsets) > 1:
        facts.zone, facts.local = None, f"its places have the offsets {listed(sorted(offsets), 4)}"
    return facts


def _small_table(lines: list[str], at: int) -> list[dict[str, str]]:
    """The rows under `lines[at]`, if that is a row of keys such as `latitude,longitude,…`."""
    mark = max("\t;,", key=lines[at].count)
    separator = mark if mark in lines[at] else None
    keys = [cell.strip() for cell in lines[at].split(separator)]
    if sum(bool(_ANY_KEY.fullmatch(key)) for key in keys) < 2 or any(map(spellings.is_value, keys)):
        return []
    rows = []
    for line in lines[at + 1 :]:
        cells = [cell.strip() for cell in line.split(separator, len(keys) - 1)]
        valued = any(map(spellings.is_value, cells))
        if len(cells) <= len(keys) / 2 or not valued or _ANY_KEY.fullmatch(cells[0]):
            break
        rows.append(dict(zip(keys, cells, strict=False)))
    return rows


def _station(lines: list[str]) -> str | None:
    for keys in _STATION_KEYS:
        found = set()
        for line in lines:
            match = re.fullmatch(rf"(?i)({keys})(\s*[:=,;\t]\s*| +)([^;\t=]{{1,60}})", line)
            # After one mere space, "Station data for May" would name a station.
            if match and (match[2] != " " or (match[1].isupper() and " " in match[1])):
                found.add(match[3].strip())
        if len(found := {name for name in found if not spellings.is_missing(name)}) == 1:
            return found.pop()
    return None


def _place(lines: list[str]) -> dict[str, float]:
    found: dict[str, set[float]] = {place: set() for place in _PLACE_KEYS}
    for line in lines:
        if pair := _PAIR.search(line):
            angles = [parse_degrees(pair["one"]), parse_degrees(pair["two"])]
            order = rf"{pair['about'] or ''} {pair['key']}"
            if re.match(r"(?i)\W*lo?n", order) or re.search(r"^[EW]|[\d°' ][EW]$", pair["one"]):
                angles.reverse()
            found["latitude"].add(angles[0])
            found["longitude"].add(angles[1])
            continue
        for place, keys in _PLACE_KEYS.items():
            number = rf"-?{DECIMAL} ?(?:ft|feet)?" if place == "elevation" else DEGREES
            pattern = rf"(?i)(?<![^\W_])(?:{keys}){_AFTER_KEY}(?P<number>{number})"
            match = re.search(pattern, line)
            if match and not re.fullmatch(r"[a-z]+ \d+ ?", match[0]):  # as in "a long 20 day run"
                found[place].add(_size(place, match["number"], match["about"]))
    place_of = {
        place: sizes.pop()
        for place, sizes in found.items()
        if len(sizes) == 1 and abs(max(sizes)) <= _BOUNDS[place]
    }
    position = place_of.get("latitude"), place_of.get("longitude")
    if None in position or position == (0, 0):  # a logger's position that nobody set
        return {key: size for key, size in place_of.items() if key == "elevation" and size}
    return place_of


def _size(place: str, number: str, about: str) -> float:
    if place != "elevation":
        angle = parse_degrees(number)
        return -np.abs(angle).item() if counts_backward(about) else angle
    height = float(re.sub("(?i)[a-z ]", "", number).replace(",", "."))
    return height * 0.3048 if re.search(r"(?i)ft|feet", number + about) else height


def _missing_codes(lines: list[str]) -> list[float]:
    codes = []
    for line in lines:
        if not re.search(rf"(?i)(?<![a-z])(?:{_MISSING_KEY})", line):
            continue
        for text in re.findall(rf"(?<![\w.\-])-?{DECIMAL}(?![\w.]*[\w%]| %)", line):
            # "Missing values: 12" counts them. A code is one that nobody would take for a count.
            named = re.match(r"(?i)(?:missing|null|fill|no ?data)[ _]?value\b", line)
            if re.fullmatch(r"-(?:9|\d\d).*|99+(?:[.,]\d+)?|(\d)\1{3,}|32767|65535", text) or (
                named and float(text.replace(",", ".")) % 1
            ):
                codes.append(float(text.replace(",", ".")))
    return list(dict.fromkeys(codes))


def _read_zone(lines: list[str], facts: Facts) -> None:
    """Of several statements the most exact holds: an offset outranks a zone's name."""
    ranked: dict[int, dict[str | None, str]] = {}
    for line in lines:
        pattern = (
            rf"(?i)(?<![a-z])(?P<whose>data|site|local|station)?[ _]?(?P<key>{ZONE_KEY})"
            r"(?P<unit>[ _]*\(?(?:hours|hrs|h|minutes|min|seconds|s)\b\)?)?"
            r"(?:\s*[:=,;\t]\s*|\s+(?=[-+\d]|utc|gmt|is\b)(?:is )?)"
            r"(?P<zone>(?:(?!  | \S+=)[^,;\t])+)"
        )
        for match in re.finditer(pattern, line):
            if spellings.is_missing(match["zone"].strip()):
                continue
            whose = (match["whose"] or "").lower()
            rank = 0 if whose == "data" else 4 if whose else 1 if "ffset" in match["key"] else 2
            zone = zone_in(match["zone"], match["unit"] or "")
            ranked.setdefault(rank, {})[zone] = match[0].strip(" _")
        sentence = _ON_TIMES.search(line)
        if not sentence or re.search(_OF_THE_FILE, line):
            continue
        for match in _IN_ZONE.finditer(line, *sentence.span()):
            word = match[1].strip(".,;()")
            zone = zone_in(word) if re.match("[A-Z]{2}|utc|gmt|[A-Z][a-z]+/", word) else None
            if zone or re.match(LOCAL_TIME, line[match.start(1) :]):
                # "Local time (UTC+8)" says which; "local time" alone yields to any that does.
                zone = zone or zone_in("".join(re.findall(r"\((?:UTC|GMT)[^)]+\)", line)))
                ranked.setdefault(3 if zone else 5, {})[zone] = line[:120]
                break
    if ranked:
        (zone, witness), *others = ranked[min(ranked)].items()
        if zone and not others:
            facts.zone = Zone(zone, f'the file says ("{witness}")')
        else:
            facts.local = f'it says "{witness}"' + "".join(f' and "{w}"' for _, w in others[:1])
