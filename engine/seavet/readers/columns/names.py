"""What a column's name and unit say about its contents."""

import re
from dataclasses import dataclass
from functools import lru_cache
from itertools import pairwise

from seavet.core.quantities import QUANTITIES, traits
from seavet.readers.columns.unit_names import parse_unit, quantity_of_unit, split_scale

# Differences, components and flags do not keep to the range of the quantity they are named for.
_DERIVED = (
    r"std|sd|stdev|stddev|sigma|err|error|bias|diff|anomaly|anom|tendency|ptdy|change|residual"
    r"|spread|u|v|wsp[uv]|vapou?r|dispersion|z wind|vertical|turbulence|ustar"
    r"|duration|hours$|hours h"
)
_QUALITY = r"qc|flag|flags|flagged|quality|qartod|dqc|kvalitet|cd$|(?<=. )q$|^q(?= .)"
_SECONDARY = (
    r"gst|gusts?|gspd|rukwind|max|min|dewp|dew ?point|dwp[cf]|swell|wind wave|globe|zeeniveau"
    r"|mar de (viento|fondo)|ww(?! 3)|sw \d|apparent|soil|wet bulb|chill|maximum|minimum"
)
_MODELLED = (
    r"hindcast|model|modell|modell?ed|mod|era|ecmwf|ww 3|wavewatch|swan|wam|gow|cfsr|merra|nora"
    r"|cmems|reanalysis|forecast|sim|simulated|predicted|reference|ref|radar|background"
)
_OBSERVED = r"buoy|obs|observed|observations?|measured|meas|measurement|insitu|in situ|ndbc"
_BRACKETS = re.compile(r"[(\[{]([^()\[\]{}]*)[)\]}]")

_ROLE_SPELLINGS = {  # the most usual first
    "station": "station stationid staid stid stn stnid stationcode stationnumber stationno "
    "sourceid origin buoyid siteid wmo wmoid icao platform platformcode platformid stationsid "
    "siteno stasjon estacion observationstation locationid numposte "
    "stationname site sitename location id name buoy",
    "variable": "variable parameter variablename variablecode parametername parametercode element",
    "latitude": "latitude lat latdeg latdd latitudedeg latitud breite breitengrad",
    "longitude": "longitude lon long lng londeg londd longitudedeg longitud länge längengrad",
    "elevation": "elevation elev altitude alt elevm elev1m elevationm altitudem elevft "
    "elevationft altitudeft masl",
}
ROLE_NAMES = {role: names.split() for role, names in _ROLE_SPELLINGS.items()}
TIME_WORDS = (
    r"\w*time|timestamp|\w*date|\w*datum|\w*tijd|tid|zeit|uhrzeit|fecha|hora|heure|utc|epoch"
    r"|datenum|(?:yyyymmdd|aaaammjj)\w*"
)
# The other words that a heading may have, and still name the time of the observation.
_PLAIN_TIME_WORDS = (
    r"[a-z]|\d+|gmt|local|lst|ldt|lt|iso|obs|observation|observed|valid|sample|sampling|mess|and"
    r"|measurement|start|end|stamp|day|of|hour|yyyy|mm|dd|hh|ss|column|index|unix|reading"
    r"|[a-z]{1,2}[sd]t|cet"
)
TIME_PARTS = {
    "year": "year yr yy yyyy jaar jahr aa aaaa año ano anno année",
    "month": "month mo mon mm maand monat mes mois",
    "day": "day dy dd dag tag dia día jour jj",
    "day_of_year": "doy dayofyear jday julianday yday",
    "hour": "hour hr hh uur stunde hhmm hh24 hrmn",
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
    scale: float = 1.0  # the numbers are written in steps of this many units
    sense: str | None = None  # of a direction, where it is stated: "from" or "to"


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


def is_plain_time(name: str) -> bool:
    """Whether a heading names the time itself, and not the time of something.

    >>> [is_plain_time(name) for name in ("Obs_date", "Time (GMT)", "Time of max gust", "sunset")]
    [True, True, False, False]
    """
    return has_word(name, f"{TIME_WORDS}|column|index") and all(
        re.fullmatch(f"{TIME_WORDS}|{_PLAIN_TIME_WORDS}", word) and word not in ("gust", "last")
        for word in words(unbracketed(name) or name).split()
    )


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
def meaning(
    name: str,
    unit_text: str = "",
    standard_name: str = "",
    description: str = "",
    known: str | None = None,
) -> Meaning:
    """What a column holds, from its name, its unit, its CF standard name and its legend.

    `known` is the quantity where the format settles it.

    >>> found = meaning("L001_WNDS_MPH")
    >>> found.quantity, found.unit, meaning("hs_buoy").unit
    ('wind_speed', 'mph', None)
    """
    quality = has_word(name, _QUALITY) or "flag" in standard_name
    subject = _subject(description)
    named = _named_quantity(standard_name) or _named_quantity(name)
    scale, stated = _stated_unit(unit_text, name, named)
    derived = quality or has_word(f"{name} {subject}", _DERIVED)
    quantity = known or named
    described = None if known else _described_quantity(subject, stated)
    if described and (not (named and _fits(named, stated)) or traits(described).broader == named):
        quantity, derived = described, quality or has_word(subject, _DERIVED)
    if quantity and stated == "°" and "°C" in QUANTITIES[quantity].units:
        stated = None  # degrees of which scale?
    if quantity and not _fits(quantity, stated):
        quantity = None  # the unit is the better witness
    unit = stated or _suffix_unit(name, quantity)
    return Meaning(
        quantity=None if derived and not known else quantity or quantity_of_unit(unit),
        unit=unit,
        modelled=has_word(name, _MODELLED),
        observed=has_word(name, _OBSERVED),
        secondary=has_word(f"{name} {standard_name} {subject}", _SECONDARY)
        or (quantity is None and unit is not None),
        quality=quality,
        scale=scale,
        sense=next(
            filter(None, map(_sense, (standard_name, f"{name} {unit_text}", description))), None
        ),
    )


def _stated_unit(unit_text: str, name: str, quantity: str | None) -> tuple[float, str | None]:
    for text in (unit_text, *bracketed(name)):
        scale, rest = split_scale(text)
        unit = parse_unit(rest)
        # In "Soil temperature (0.1 m)" that is a depth.
        if unit and (scale == 1 or text == unit_text or not quantity or _fits(quantity, unit)):
            return scale, unit
    return 1.0, None


def _fits(quantity: str, unit: str | None) -> bool:
    return unit is None or unit in QUANTITIES[quantity].units


def _subject(description: str) -> str:
    """The words that say what is measured, without those that say how, in each language."""
    parts = (
        re.split(r"[(\[,;.]| (?:at|in|during|over|for) ", part)[0]
        for part in description.split(" / ")
    )
    return " ".join(parts)


def _described_quantity(subject: str, unit: str | None) -> str | None:
    """Prose mentions many things, so the unit must agree. A direction seldom states one."""
    for key, each in QUANTITIES.items():
        agrees = unit in each.units or (unit is None and each.circular)
        if agrees and has_word(subject, each.names):
            return key
    return None


def _sense(text: str) -> str | None:
    to = has_word(text, r"to direction|(dir|direction|going|travell?ing|flowing) to|towards?")
    to = to and not has_word(text, r"to (true |magnetic )?north")
    come = has_word(text, r"from direction|(dir|direction|coming) from(?! (true |magnetic )?north)")
    return "to" if to and not come else "from" if come and not to else None


def split_station(name: str) -> tuple[str, str] | None:
    """The station and the variable of a heading that holds both.

    >>> split_station("L001_WNDS_MPH"), split_station("ERA5_swh")
    (('L001', 'WNDS_MPH'), None)
    """
    match = re.fullmatch(r"([A-Za-z]{1,3}\d{2,5}|\d{5})[_ ](.+)", name)
    if not match or _named_quantity(match[1]) or has_word(match[1], f"{_MODELLED}|u|v|ch"):
        return None
    return (match[1].upper(), match[2]) if _named_quantity(match[2]) else None


def _named_quantity(name: str) -> str | None:
    name = _BRACKETS.sub("", name) if bare_name(name) else name
    return next((key for key, each in QUANTITIES.items() if has_word(name, each.names)), None)


def _suffix_unit(name: str, quantity: str | None) -> str | None:
    """A unit written as part of the name, as in `hs_ft` or `tempc`."""
    if match := re.fullmatch(r"(?:te?mp|dwp)([cf])", name, re.IGNORECASE):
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
