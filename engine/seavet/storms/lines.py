"""Tracks and search radii as lines for a map."""

from collections.abc import Iterable

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.geodesy import EARTH_RADIUS_KM, wrap_longitude
from seavet.storms.strength import STRENGTHS, strength_class
from seavet.storms.tracks import Tracks


def track_segments(
    tracks: Tracks, storm_ids: Iterable[str], centre_longitude: float = 0.0
) -> pd.DataFrame:
    """A row for each leg of these storms, from (`x0`, `y0`) to (`x1`, `y1`) in degrees.

    `storm_id`, `name`, `time`, `wind_kt`, `strength` (words) and `strength_class` (a position
    in STRENGTHS) are those at the leg's start. That lies within 180° of the centre, and the end
    lies beside it, so a leg may overhang the map's edge but never crosses the map.
    """
    chosen = tracks.fixes["storm_id"].isin(list(storm_ids)).to_numpy()
    first = np.flatnonzero(chosen & (tracks.following != np.arange(len(chosen))))
    start = tracks.fixes.take(first).reset_index(drop=True)
    end = tracks.fixes.take(tracks.following[first]).reset_index(drop=True)
    x0 = wrap_longitude(start["longitude"], centre_longitude)
    classes = strength_class(start["wind_kt"], start["status"])
    return start[["storm_id", "name", "time"]].assign(
        x0=x0,
        y0=start["latitude"],
        x1=x0 + wrap_longitude(end["longitude"] - start["longitude"]),
        y1=end["latitude"],
        wind_kt=start["wind_kt"],
        strength=pd.array(np.array(STRENGTHS)[classes], dtype="str"),
        strength_class=classes,
    )


def circle(latitude: float, longitude: float, radius_km: float) -> tuple[Floats, Floats]:
    """The closed ring of (longitudes, latitudes) at this distance, unbroken at the dateline."""
    north, angle = np.radians(latitude), radius_km / EARTH_RADIUS_KM
    bearing = np.linspace(0, 2 * np.pi, 121)
    sine = np.sin(north) * np.cos(angle) + np.cos(north) * np.sin(angle) * np.cos(bearing)
    east = np.arctan2(
        np.sin(bearing) * np.sin(angle) * np.cos(north), np.cos(angle) - np.sin(north) * sine
    )
    return longitude + np.degrees(np.unwrap(east)), np.degrees(np.arcsin(sine.clip(-1, 1)))
