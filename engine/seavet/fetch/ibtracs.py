"""Storm tracks from NOAA's International Best Track Archive (IBTrACS)."""

import os

import numpy as np

from seavet.core.geodesy import wrap_longitude
from seavet.fetch.client import Client, FetchError
from seavet.readers.formats.ibtracs import is_ibtracs

_ARCHIVE = (
    "https://www.ncei.noaa.gov/data/"
    "international-best-track-archive-for-climate-stewardship-ibtracs/v04r01/access/csv"
)
# The longitude, at each latitude, of the land between the Pacific and the Atlantic.
_DIVIDE = (
    (0, 7.5, 9.0, 8.5, 10.0, 13.0, 15.0, 17.0, 20.0),
    (-77, -77.5, -79.0, -81.5, -84.0, -85.5, -90.0, -95.0, -100.0),
)
_REACH_DEGREES = 5.0


def basin(latitude: float, longitude: float) -> str:
    """IBTrACS's code for the basin of a place at sea.

    >>> basin(29.2, -88.2), basin(23.4, -162.3), basin(-20, 170)
    ('NA', 'EP', 'SP')
    """
    east = float(wrap_longitude(longitude))
    if latitude < 0:
        return "SA" if -70 <= east < 10 else "SI" if 10 <= east < 135 else "SP"
    if east >= 30:
        return "NI" if east < 100 else "WP"
    return "EP" if east < np.interp(latitude, *_DIVIDE) else "NA"


def basins(latitude: float, longitude: float) -> list[str]:
    """The place's basin, and any other whose storms may come near without entering it."""
    return list(
        dict.fromkeys(
            basin(latitude + north, longitude + east)
            for north in (0, -_REACH_DEGREES, _REACH_DEGREES)
            for east in (0, -_REACH_DEGREES, _REACH_DEGREES)
        )
    )


def track_file(client: Client, codes: list[str], years: list[int]) -> bytes:
    """These basins' storms, in IBTrACS's own CSV layout, for the seasons that touch the years."""
    base = os.environ.get("SEAVET_IBTRACS_URL", _ARCHIVE).rstrip("/")
    # A southern season is named for the year in which it ends.
    seasons = {b"%d" % (year + shift) for year in years for shift in (-1, 0, 1)}
    header: list[bytes] = []
    rows: dict[bytes, None] = {}  # a storm that changes basin is in both files
    for code in codes:
        url = f"{base}/ibtracs.{code}.list.v04r01.csv"
        lines = client.get(url, f"the IBTrACS tracks of basin {code}", _check, 7).splitlines()
        header = lines[:2]
        rows |= {line: None for line in lines[2:] if _season(line) in seasons}
    if not rows:
        raise FetchError(f"IBTrACS has no storm in basin {', '.join(codes)} in these years.")
    return b"\n".join([*header, *rows, b""])


def _season(line: bytes) -> bytes:
    return line.partition(b",")[2].partition(b",")[0]


def _check(body: bytes) -> None:
    if not body.startswith(b"SID,SEASON,") or not is_ibtracs(body[:20_000].decode("latin-1")):
        raise ValueError("it lacks the columns SID, SEASON, ISO_TIME, LAT and LON")
