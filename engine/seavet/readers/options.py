"""What a user can say about an input file. Each field is a command-line flag of the same name."""

from dataclasses import dataclass
from typing import TYPE_CHECKING

from seavet.core.errors import InputError

if TYPE_CHECKING:
    from seavet.readers.opening import Readable


@dataclass(frozen=True)
class ReadOptions:
    """Everything is optional: what is left out is recognised from the file, and reported."""

    value: str | None = None  # a column; several, or a glob, for a column per station
    reference: str | None = None  # a column of the same file
    hindcast: "tuple[Readable, ...]" = ()  # files to interpolate the reference from
    hindcast_value: str | None = None
    time: str | None = None  # a column, or several joined by commas
    station: str | None = None  # a column
    position: tuple[float, float] | None = None  # (latitude, longitude)
    stations: "Readable | None" = None  # a table of positions and elevations
    latitude: str | None = None
    longitude: str | None = None
    elevation: str | None = None
    timezone: str | None = None  # of times that carry no zone of their own
    hindcast_timezone: str | None = None
    unit: str | None = None
    reference_unit: str | None = None
    quantity: str | None = None
    date_order: str | None = None  # "dmy", "mdy" or "ymd"
    decimal: str | None = None  # "." or ","
    encoding: str | None = None
    sheet: str | None = None
    missing: tuple[str | float, ...] = ()  # codes for a missing value, beside the usual ones
    max_gap_hours: float | None = None  # the longest hindcast gap to interpolate across
    name: str | None = None
    lag_hours: float | None = None  # by how much the values trail their reference


def parse_position(text: str) -> list[float]:
    try:
        latitude, longitude = (float(part) for part in text.replace("−", "-").split(","))
    except ValueError:
        raise InputError(
            f"`position=` is '{text}', but takes LAT,LON in degrees north and east, "
            "such as `position=29.2,-88.2`."
        ) from None
    if not (-90 <= latitude <= 90 and -180 <= longitude <= 360):
        raise InputError(
            f"`position={text}` is not on Earth. Give the latitude (-90 to 90) first, "
            "then the longitude (-180 to 360)."
        )
    return [latitude, longitude]
