"""What a column's name and unit say about its contents."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from seavet.core.quantities import QUANTITIES

_SPELLINGS = {
    "m": "m meter meters metre metres",
    "ft": "ft feet foot",
    "cm": "cm centimeters centimetres",
    "m/s": "m/s ms-1 ms mps m/sec meters/second metres/second meter/second metre/second "
    "meterspersecond metrespersecond",
    "kn": "kn kt kts knot knots",
    "mph": "mph mi/h miles/hour milesperhour",
    "km/h": "km/h kmh kph kmph kmh-1 km/hr km/u",
    "°C": "°c c degc degreec degreesc celsius celcius degreecelsius degreescelsius ℃",
    "°F": "°f f degf degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit",
    "K": "k kelvin degk degreek degreesk",
    "hPa": "hpa mb mbar millibar millibars",
    "Pa": "pa pascal",
    "kPa": "kpa",
    "inHg": "inhg",
    "°": "° deg degs degt °t °n degn degree degrees degreetrue degreestrue",
    "rad": "rad radian radians",
    "mm": "mm millimeters millimetres",
    "in": "in inch inches",
    "s": "s sec secs second seconds",
    "%": "% percent pct",
    "cm/s": "cms-1 cm/sec",
    "µS/cm": "us/cm uscm-1 umho/cm",
    "mS/cm": "mscm-1",
    "S/m": "sm-1",
    "psu": "pss pss-78",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_OTHER_UNITS = re.compile(
    r"utc|gmt|yr|mo|dy|hr|mn|ts|rn|nmi|km|volts?|v|ppm|w/m2|degrees?(north|east)|[-–]+"
    r"|[ymd]{2,4}[-/.][ymd]{2}.*|hh:mm.*|[a-z]+since.*"
)
# Differences, components and flags do not keep to the range of the quantity they are named for.
_DERIVED = (
    r"std|sd|stdev|stddev|sigma|err|error|bias|diff|anomaly|anom|tendency|ptdy|change|residual"
    r"|spread|u|v|wsp[uv]"
)
_QUALITY = r"qc|flag|flags|flagged|quality|qartod|dqc"
_SECONDARY = (
    r"gst|gusts?|gspd|rukwind|max|min|dewp|dew ?point|dwp[cf]|swell|wind wave|globe|zeeniveau"
)
_MODELLED = (
    r"hindcast|model|modell|modell?ed|mod|era|ecmwf|ww 3|wavewatch|swan|wam|gow|cfsr|merra|nora"
    r"|cmems|reanalysis|forecast|sim|simulated|predicted|reference|ref|radar|background"
)
_OBSERVED = r"buoy|obs|observed|observations?|measured|meas|measurement|insitu|in situ|ndbc"
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")

_ROLE_SPELLINGS = {  # the most usual first
    "station": "station stationid staid stid stn stnid stationcode stationnumber stationno "
    "sourceid origin buoyid siteid wmo wmoid icao platform platformcode stationname site sitename "
    "location id name buoy",
    "latitude": "latitude lat latdeg latdd latitudedeg breite breitengrad",
    "longitude": "longitude lon long lng londeg londd longitudedeg länge längengrad",
    "elevation": "elevation elev altitude alt elevm elev1m elevationm altitudem elevft "
    "elevationft altitudeft masl",
}
ROLE_NAMES = {role: names.split() for role, names in _ROLE_SPELLINGS.items()}
TIME_WORDS = r"\w*time|timestamp|\w*date|datum|tijd|zeit|uhrzeit|fecha|hora|heure|utc|epoch|datenum"
TIME_PARTS = {
    "year": "year yr yy yyyy jaar jahr",
    "month": "month mo mon mm maand monat",
    "day": "day dy dd dag tag",
    "day_of_year": "doy dayofyear jday julianday yday",
    "hour": "hour hr hh uur stunde hhmm",
    "minute": "minute min mn mi mm mm2 minuut",
    "second": "second sec ss",
}


@dataclass(frozen=True)
class Meaning:
    quantity: str | None = None
    unit: str | None = None
    modelled: bool = False
    observed: bool = False
    secondary: bool = False  # a gust or a maximum, beside the plain measurement
    quality: bool = False


@lru_cache(maxsize=4096)
def words(name: str) -> str:
    """
    >>> words("Spd80mNStd"), words("hs_ERA5")
    ('spd 80 m n std', 'hs era 5')
    """
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", name[:200])
    return " ".join(re.findall(r"[^\W\d_]+|\d+", spaced.lower()))


def has_word(name: str, pattern: str) -> bool:
    return re.search(rf"(?<!\S)(?:{pattern})(?!\S)", words(name)) is not None


@lru_cache(maxsize=4096)
def bare_name(name: str) -> str:
    """The name without case, punctuation or what stands in brackets."""
    return re.sub(r"[\W_]", "", _BRACKETS.sub("", name).casefold())


def unbracketed(name: str) -> str:
    return _BRACKETS.sub("", name)


def bracketed(name: str) -> list[str]:
    return _BRACKETS.findall(name)


def parse_unit(text: str) -> str | None:
    """
    >>> parse_unit("m s**-1"), parse_unit("[Knots]"), parse_unit("furlongs")
    ('m/s', 'kn', None)
    """
    key = _unit_key(text)
    units = (unit for quantity in QUANTITIES.values() for unit in quantity.units)
    return _UNITS.get(key) or next((unit for unit in units if unit.casefold() == key), None)


def looks_like_unit(text: str) -> bool:
    return bool(
        parse_unit(text)
        or _OTHER_UNITS.fullmatch(_unit_key(text))
        or _BRACKETS.fullmatch(text.strip())
    )


def quantity_of_unit(unit: str | None) -> str | None:
    """The quantity that a unit names. A length, a time or "K" could be many things."""
    named = (name for name, each in QUANTITIES.items() if each.named_by_unit and not each.broader)
    return next((name for name in named if unit != "K" and unit in QUANTITIES[name].units), None)


def is_known_name(name: str) -> bool:
    """Whether a cell reads like the heading of a column."""
    bare = bare_name(name)
    return (
        bare == "value"
        or any(bare in names for names in ROLE_NAMES.values())
        or any(bare in names.split() for names in TIME_PARTS.values())
        or has_word(name, TIME_WORDS)
        or _named_quantity(name) is not None
    )


@lru_cache(maxsize=4096)
def meaning(name: str, unit_text: str = "", standard_name: str = "") -> Meaning:
    """What a column holds, from its name, its cell of a units row and its CF standard name.

    >>> found = meaning("L001_WNDS_MPH")
    >>> found.quantity, found.unit, meaning("hs_buoy").unit
    ('wind_speed', 'mph', None)
    """
    quality = has_word(name, _QUALITY)
    derived = quality or has_word(name, _DERIVED)
    quantity = _named_quantity(standard_name) or _named_quantity(name)
    stated = next(filter(None, map(parse_unit, [unit_text, *bracketed(name)])), None)
    if quantity and stated == "°" and "°C" in QUANTITIES[quantity].units:
        stated = None  # degrees of which scale?
    if quantity and stated and stated not in QUANTITIES[quantity].units:
        quantity = None  # the unit is the better witness
    unit = stated or _suffix_unit(name, quantity)
    return Meaning(
        quantity=None if derived else quantity or quantity_of_unit(unit),
        unit=unit,
        modelled=has_word(name, _MODELLED),
        observed=has_word(name, _OBSERVED),
        secondary=has_word(f"{name} {standard_name}", _SECONDARY)
        or (quantity is None and unit is not None),
        quality=quality,
    )


def split_station(name: str) -> tuple[str, str] | None:
    """The station and the variable of a heading that holds both.

    >>> split_station("L001_WNDS_MPH"), split_station("ERA5_swh")
    (('L001', 'WNDS_MPH'), None)
    """
    match = re.fullmatch(r"([A-Za-z]{1,3}\d{2,5}|\d{5})[_ ](.+)", name)
    if not match or _named_quantity(match[1]) or has_word(match[1], f"{_MODELLED}|u|v"):
        return None
    return (match[1].upper(), match[2]) if _named_quantity(match[2]) else None


def _unit_key(text: str) -> str:
    key = text.casefold().replace("º", "°").replace("⁻¹", "-1")
    return re.sub(r"[\s_*^()\[\]{}#]|\.(?!\w\w)", "", key)


def _named_quantity(name: str) -> str | None:
    name = _BRACKETS.sub("", name) if bare_name(name) else name
    return next((key for key, each in QUANTITIES.items() if has_word(name, each.names)), None)


def _suffix_unit(name: str, quantity: str | None) -> str | None:
    """A unit written as part of the name, as in `hs_ft` or `tempc`."""
    if match := re.fullmatch(r"te?mp([cf])", name, re.IGNORECASE):
        return parse_unit(match[1])
    joined = re.sub(r"(?i)(?<=[_ ])(m|km)_(s|h)$", r"\1/\2", name)
    pieces = re.split(r"[_ ,]+", joined)
    for before, piece in reversed(list(pairwise(pieces))):
        unit = parse_unit(piece)
        if unit is None or (unit == "m" and before.isdigit() and len(before) < 4):
            continue  # "10 m" is a height above the ground
        if unit == "in" and piece != pieces[-1]:
            continue
        if quantity is not None and unit in QUANTITIES[quantity].units:
            return unit
        if quantity is None and unit in ("m", "ft", "cm", "m/s", "kn", "mph", "km/h", "°", "rad"):
            return unit
    return None
