"""Radii that suit a network's density."""

import numpy as np
from scipy.spatial import cKDTree

from seavet.core.arrays import Floats
from seavet.core.geodesy import EARTH_RADIUS_KM
from seavet.methods.spatial.field import cartesian

INNER_NEIGHBOURS = 20
OUTER_TO_INNER = 3.0
_SAMPLE = 2000


def default_inner_radius_km(latitude: Floats, longitude: Floats) -> float:
    """The radius within which three sites in four have twenty others, rounded up to two digits.

    A gross error raises the χ of its nearest few neighbours too, and in a smaller circle they
    widen the quartiles enough to hide it.
    """
    sites = np.unique(cartesian(latitude, longitude), axis=0)
    if len(sites) < 2:
        return 1.0
    sample = sites[:: 1 + len(sites) // _SAMPLE]
    # Half of a small network: the farthest neighbour may be a remote station.
    rank = min(INNER_NEIGHBOURS, max(len(sites) // 2, min(len(sites) - 1, 5)))
    chord = np.quantile(cKDTree(sites).query(sample, [rank + 1])[0], 0.75)
    arc = 2 * EARTH_RADIUS_KM * np.arcsin(min(chord / (2 * EARTH_RADIUS_KM), 1))
    arc = max(arc, 0.01)
    digit = 10 ** (np.floor(np.log10(arc)) - 1)
    return float(f"{np.ceil(arc / digit) * digit:.2g}")
