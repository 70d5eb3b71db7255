"""The US National Data Buoy Center's station table and yearly archive."""

import os
import re

from seavet.core.errors import InputError
from seavet.fetch.client import Client, FetchError, NotFoundError
from seavet.readers.parsing.archives import unpack

_LOCATION = re.compile(r"(\d+(?:\.\d+)?) ([NS]) +(\d+(?:\.\d+)?) ([EW])")


def station_position(client: Client, station: str) -> tuple[float, float]:
    """The latitude and longitude that NDBC lists today."""
    url = f"{_base()}/data/stations/station_table.txt"
    table = client.get(url, "NDBC's station table", _check_table, keep_days=30)
    for line in table.decode(errors="replace").splitlines():
        cells = line.split("|")
        listed = len(cells) > 6 and cells[0].strip().upper() == station
        if listed and (place := _LOCATION.search(cells[6])):
            north, east = float(place[1]), float(place[3])
            return (north if place[2] == "N" else -north, east if place[4] == "E" else -east)
    raise FetchError(
        f"NDBC lists no position for station {station}. Check the number, or give the place "
        "with `position=LAT,LON`."
    )


def station_year(client: Client, station: str, year: int) -> bytes | None:
    """A year's standard meteorological file, unpacked; None if it is absent or has no rows."""
    url = f"{_base()}/data/historical/stdmet/{station.lower()}h{year}.txt.gz"
    try:
        text = _unpack_year(client.get(url, f"NDBC's {year} file for {station}", _unpack_year))
    except NotFoundError:
        return None
    return text if re.search(rb"(?m)^ *\d", text) else None


def _base() -> str:
    return os.environ.get("SEAVET_NDBC_URL", "https://www.ndbc.noaa.gov").rstrip("/")


def _check_table(body: bytes) -> None:
    if b"STATION_ID" not in body[:200]:
        raise ValueError("it has no STATION_ID column")


def _unpack_year(body: bytes) -> bytes:
    try:
        text = unpack(body, "it")
    except InputError as error:
        raise ValueError("it is a damaged archive") from error
    if text.strip() and not text.lstrip(b"# ").startswith(b"YY"):
        raise ValueError("it has no YY column")
    return text
