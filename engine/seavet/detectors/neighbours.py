"""Which stations can vouch for one another."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.core.geodesy import EARTH_RADIUS_KM
from seavet.core.observations import Observations

_NEAREST = 6
_REACH_KM = 200.0


def has_level(observations: Observations) -> bool:
    """Whether the values have a steady level to compare with another series', as rain has not."""
    return observations.has_time and not (
        observations.traits.circular or observations.traits.showery
    )


def nearest_stations(observations: Observations) -> Integers:
    """For each station the codes of the nearest others, or -1. Without positions, any will do."""
    from scipy.spatial import KDTree  # slow to import, and most records have one station

    count = int(observations.station_codes[-1]) + 1
    nearest = np.full((count, _NEAREST), -1)
    if not observations.has_position:
        some = min(_NEAREST, count - 1)
        nearest[:, :some] = (np.arange(count)[:, None] + np.arange(1, some + 1)) % count
        return nearest
    positions = pd.DataFrame(
        {name: observations.column(name) for name in ("latitude", "longitude")}
    )
    positions = positions.groupby(observations.station_codes).first().dropna()
    if len(positions) < 2:
        return nearest
    codes, (north, east) = positions.index.to_numpy(), np.radians(positions.to_numpy()).T
    points = np.c_[np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)]
    reach = _REACH_KM / EARTH_RADIUS_KM
    found = KDTree(points).query(points, _NEAREST + 1, distance_upper_bound=reach)[1]
    found = np.r_[codes, -1][found]
    # Of two stations on one spot either may come first, so the station itself is sorted last.
    order = np.argsort(found == codes[:, None], axis=1, kind="stable")
    nearest[codes] = np.take_along_axis(found, order, axis=1)[:, :_NEAREST]
    return nearest
