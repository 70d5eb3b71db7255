"""Units as files spell them."""

import re

from seavet.core.quantities import QUANTITIES

_SPELLINGS = {
    "m": "m meter meters metre metres",
    "ft": "ft feet foot",
    "cm": "cm centimeter centimetre centimeters centimetres",
    "m/s": "m/s ms-1 ms mps m/sec meters/second metres/second meter/second metre/second "
    "meterspersecond metrespersecond meterpersecond metrepersecond meterpersekund m/sek m/seg "
    "meter/sec",
    "kn": "kn kt kts knot knots",
    "mph": "mph mp/h mi/h miles/hour milesperhour",
    "km/h": "km/h kmh kph kmph kmh-1 km/hr km/u",
    "°C": "°c c degc degreec degreesc celsius celcius degreecelsius degreescelsius ℃ "
    "oc ∞c â°c ¬∞c gradencelsius gradcelsius centigrade",
    "°F": "°f f degf degreef degreesf fahrenheit degreefahrenheit degreesfahrenheit ∞f â°f",
    "K": "k kelvin degk degreek degreesk",
    "hPa": "hpa mb mbar millibar millibars hectopascal hectopascals hektopascal",
    "Pa": "pa pascal",
    "kPa": "kpa",
    "inHg": "inhg",
    "°": "° deg degs degt °t °n degn degree degrees degreetrue degreestrue degreet "
    "degtrue graden grader grados degrés â°",
    "rad": "rad radian radians",
    "mm": "mm millimeter millimetre millimeters millimetres",
    "in": "in inch inches",
    "s": "s sec secs second seconds",
    "%": "% percent percents pct procent procenten",
    "cm/s": "cms-1 cm/sec",
    "µS/cm": "us/cm uscm-1 umho/cm",
    "mS/cm": "mscm-1",
    "S/m": "sm-1",
    "psu": "pss pss-78",
    # No quantity is measured in these, so they overrule a name such as PRES or "wind run".
    "dbar": "dbar decibar",
    "psi": "psi",
    "V": "volt volts",
    "W/m²": "w/m2 w/m² wm-2 w/sqm",
    "km": "km",
    "h": "hours",
    "m³/s": "m3/s m³/s m3s-1",
    "ft³/s": "ft3/s ft³/s cfs",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_OTHER_UNITS = re.compile(
    r"utc|gmt|yr|mo|dy|hr|mn|ts|rn|nmi|km|volts?|v|ppm|w/m2|degrees?(north|east)|[-–]+"
    r"|[ymd]{2,4}[-/.][ymd]{2}.*|hh:mm.*|[a-z]+since.*"
)
_SCALES = {"0[.,]1|1/10|tenths": 0.1, "0[.,]01|1/100|hundredths": 0.01, "10'?s|tens": 10.0}


def parse_unit(text: str) -> str | None:
    """
    >>> parse_unit("m s**-1"), parse_unit("[Knots]"), parse_unit("furlongs")
    ('m/s', 'kn', None)
    """
    key = _unit_key(text)
    units = (unit for quantity in QUANTITIES.values() for unit in quantity.units)
    return _UNITS.get(key) or next((unit for unit in units if unit.casefold() == key), None)


def split_scale(text: str) -> tuple[float, str]:
    """
    >>> split_scale("0.1 m/s"), split_scale("10s deg"), split_scale("10 m")
    ((0.1, 'm/s'), (10.0, 'deg'), (1.0, '10 m'))
    """
    for pattern, scale in _SCALES.items():
        if match := re.fullmatch(rf"(?i)\W*(?:in )?(?:{pattern})(?: of(?: an?)?)? ?(\D.*)", text):
            return scale, match[1]
    return 1.0, text


def looks_like_unit(text: str) -> bool:
    return bool(
        parse_unit(split_scale(text)[1])
        or _OTHER_UNITS.fullmatch(_unit_key(text))
        or re.fullmatch(r"[(\[{][^()\[\]{}]*[)\]}]", text.strip())
    )


def quantity_of_unit(unit: str | None) -> str | None:
    """The quantity that a unit names. A length, a time or "K" could be many things."""
    named = (name for name, each in QUANTITIES.items() if each.named_by_unit and not each.broader)
    return next((name for name in named if unit != "K" and unit in QUANTITIES[name].units), None)


def _unit_key(text: str) -> str:
    key = text.casefold().replace("º", "°").replace("⁻¹", "-1")
    return re.sub(r"[\s_*^()\[\]{}#]|\.(?!\w\w)", "", key)
