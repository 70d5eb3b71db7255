"""Distances on the globe."""

import numpy as np
from numpy.typing import ArrayLike

from seavet.core.arrays import Floats, Mask

EARTH_RADIUS_KM = 6371.0
KM_PER_DEGREE = EARTH_RADIUS_KM * np.pi / 180


def on_globe(latitude: ArrayLike, longitude: ArrayLike) -> Mask:
    """Whether these can be degrees. Longitudes may run a whole turn either way."""
    return (np.abs(latitude) <= 90) & (np.abs(longitude) <= 360)


def distance_km(lat1: ArrayLike, lon1: ArrayLike, lat2: ArrayLike, lon2: ArrayLike) -> Floats:
    """Great-circle distance between points given in degrees, by the haversine formula.

    >>> round(float(distance_km(0, 179.5, 0, -179.5)))
    111
    """
    north1, north2 = np.radians(lat1), np.radians(lat2)
    east = np.radians(lon2) - np.radians(lon1)
    half = np.sin((north2 - north1) / 2) ** 2
    half = half + np.cos(north1) * np.cos(north2) * np.sin(east / 2) ** 2
    return 2 * EARTH_RADIUS_KM * np.arcsin(np.sqrt(np.clip(half, 0, 1)))


def wrap_longitude(longitude: ArrayLike, centre: float = 0.0) -> Floats:
    """The same meridian, written within 180° of `centre`."""
    degrees = np.asarray(longitude, dtype=float)
    return degrees - 360 * np.floor((degrees - centre + 180) / 360)
