"""ERA5 wave heights at a point, from Open-Meteo's marine service, which needs no key."""

import json
import os
from urllib.parse import urlencode

import pandas as pd

from seavet.core.geodesy import distance_km
from seavet.core.notes import Note
from seavet.fetch.client import Client, FetchError
from seavet.readers.assembly.pairing import FAR_KM

_CREDIT = "# ERA5 (Copernicus Climate Change Service, ECMWF) through Open-Meteo.com, CC BY 4.0.\n"


def wave_year(
    client: Client, latitude: float, longitude: float, year: int
) -> tuple[pd.DataFrame, tuple[float, float]]:
    """A year of hourly wave height (m) in the nearest sea cell, and that cell's position."""
    base = os.environ.get("SEAVET_MARINE_URL", "https://marine-api.open-meteo.com").rstrip("/")
    today = pd.Timestamp.now("UTC")
    query = {
        "latitude": f"{latitude:.4f}",
        "longitude": f"{longitude:.4f}",
        "start_date": f"{year}-01-01",
        # A day more, so that the buoy's last hour lies between two of the hindcast's.
        "end_date": min(f"{year + 1}-01-01", f"{today:%Y-%m-%d}"),
        "hourly": "wave_height",
        "models": "era5_ocean",
        "cell_selection": "sea",
        "timezone": "GMT",
    }
    url = f"{base}/v1/marine?{urlencode(query)}"
    # The last months are provisional, and get revised.
    keep_days = 365 if year < today.year - 1 else 7
    return _parse(client.get(url, f"the ERA5 waves of {year}", _parse, keep_days))


def wave_file(
    years: list[tuple[pd.DataFrame, tuple[float, float]]],
    position: tuple[float, float],
    notes: list[Note],
) -> bytes:
    """The years as one CSV file."""
    frame = pd.concat([frame for frame, _ in years]).dropna().drop_duplicates("time")
    if frame.empty:
        raise FetchError(
            f"ERA5 has no waves at {position[0]:g}, {position[1]:g}: it is land, a lake or ice "
            "in that model. Give a `position=` further out, or use a hindcast of your own."
        )
    cell = years[0][1]
    if (apart := float(distance_km(*position, *cell))) > FAR_KM:
        notes.append(
            Note("hindcast_distant", f"ERA5's nearest sea cell lies {apart:.0f} km from the buoy.")
        )
    titles = f"{_CREDIT}# The grid cell is centred at {cell[0]:g} N {cell[1]:g} E.\n"
    rows = frame.to_csv(index=False, date_format="%Y-%m-%dT%H:%M:%SZ", lineterminator="\n")
    return (titles + rows).encode()


def _parse(body: bytes) -> tuple[pd.DataFrame, tuple[float, float]]:
    try:
        reply = json.loads(body)
        if reply.get("error"):
            raise ValueError(reply["reason"])
        if reply["hourly_units"]["wave_height"] != "m" or reply["utc_offset_seconds"]:
            raise ValueError("it is not in metres and UTC")
        frame = pd.DataFrame(
            {
                "time": pd.to_datetime(reply["hourly"]["time"], format="ISO8601", utc=True),
                "hs_era5 (m)": pd.array(reply["hourly"]["wave_height"], dtype="float64"),
            }
        )
        return frame, (float(reply["latitude"]), float(reply["longitude"]))
    except (KeyError, TypeError, AttributeError, json.JSONDecodeError) as error:
        raise ValueError("it holds no hourly wave heights") from error
