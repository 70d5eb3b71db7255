"""What a column's name says of the instrument: its height, and which statistic of it this is."""

import re
from collections.abc import Iterable, Mapping

from seavet.core.observations import Observations
from seavet.core.quantities import broadest, sought
from seavet.readers.columns.names import has_word, unbracketed, words

_STATISTICS = {
    "std": "std|sd|stdev|stddev|sigma",
    "max": "max|maximum|gust",
    "min": "min|minimum",
}
_MEAN = "avg|ave|average|mean|wvt|smp"
_HOUSEKEEPING = (
    r"batt\w*|volts?|voltage|vbat\w*|supply|logger\w*|ptemp|panel|enclosure|internal|rssi|signal"
    r"|serial|firmware|record|count|samples|expver|number|status|diag\w*|index|tilt|pitch|roll"
    r"|inclination|orientation|accelerometer|realization|eor|int|id|souid"
)
_HEIGHT = re.compile(r"(?<![\d.])(\d{1,3}(?:\.\d+)?)[ _]?(?:m|M(?![A-Z]))(?![a-z/])")


def sensor_height(name: str) -> float | None:
    """Metres above the ground or under the surface, where the name says so.

    >>> sensor_height("Spd80mN"), sensor_height("Ch1_Anem_58.50m_N_Avg"), sensor_height("ws_10min")
    (80.0, 58.5, None)
    """
    found = _HEIGHT.search(name)
    return float(found[1]) if found else None


def statistic(name: str) -> str | None:
    """ "std", "max" or "min"; None for a mean or a plain sample.

    >>> statistic("Spd80mNStd"), statistic("max_wave_height"), statistic("wspd_10_min")
    ('std', 'max', None)
    """
    name = re.sub(r"(?i)(?<=\d)[ _-]?min", "", name)
    return next((key for key, pattern in _STATISTICS.items() if has_word(name, pattern)), None)


def sensor_of(name: str, variables: Iterable[str]) -> str | None:
    """The variable of which `name` is the deviation, maximum or minimum.

    >>> sensor_of("Spd80mNStd", ["Spd80mS", "Spd80mN"]), sensor_of("wind_gust", ["wind_speed"])
    ('Spd80mN', None)
    """
    if statistic(name) is None:
        return None
    own = _instrument(name)
    return next((v for v in variables if statistic(v) is None and _instrument(v) == own), None)


def is_housekeeping(name: str) -> bool:
    """Whether the column tells of the logger, and not of the weather."""
    return has_word(name, _HOUSEKEEPING)


def leading(quantities: Mapping[str, str | None], preferred: str | None = None) -> str:
    """The variable that stands for a station: wave height, or else wind speed, and so on.

    Of like ones it is the first. So is a first one of no known quantity, which was chosen.

    >>> leading({"WSPD": "wind_speed", "WVHT": "wave_height"})
    'WVHT'
    """
    first = next(iter(quantities))
    order = (preferred, broadest(preferred), *(sought(None) if quantities[first] else ()))
    found = (
        name for each in filter(None, order) for name in quantities if quantities[name] == each
    )
    return next(found, first)


def like_sensors(variables: Iterable[Observations]) -> list[list[str]]:
    """Groups of two or more variables of one quantity, each from the highest sensor down."""
    groups: dict[tuple[str, str | None], list[str]] = {}
    for each in variables:
        if each.quantity:
            groups.setdefault((each.quantity, statistic(each.variable)), []).append(each.variable)
    return [
        sorted(names, key=lambda name: -(sensor_height(name) or 0))
        for names in groups.values()
        if len(names) > 1
    ]


def _instrument(name: str) -> list[str]:
    pattern = "|".join([*_STATISTICS.values(), _MEAN])
    return [word for word in words(unbracketed(name)).split() if not re.fullmatch(pattern, word)]
