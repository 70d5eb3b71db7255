"""When storms came near a place, and which events they overlap."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from seavet.core.arrays import Floats, Integers
from seavet.core.geodesy import EARTH_RADIUS_KM
from seavet.core.times import HOUR_MS
from seavet.storms.strength import strength_labels
from seavet.storms.tracks import Tracks

# Swell outruns its storm, and the sea takes about as long to fall again.
MARGIN_HOURS = 24.0
# A storm that stays away this long and then returns makes a second pass.
_RETURN_MS = int(2 * MARGIN_HOURS * HOUR_MS)


def find_passes(
    tracks: Tracks,
    latitude: float,
    longitude: float,
    start_ms: int,
    end_ms: int,
    radius_degrees: float = 2.0,
) -> pd.DataFrame:
    """A row, in order of time, for each storm within the radius between the two instants.

    The columns are `storm_id`, `name`, `distance_km`, `time`, `wind_kt` and `strength` at the
    closest approach, and the times when it `enters` and `leaves` the radius. A storm moves
    steadily along the great circle between two fixes, so all of these are solved exactly.
    """
    fixes, instants, radius = tracks.fixes, tracks.instants, np.radians(radius_degrees)
    north, east = fixes["latitude"].to_numpy(), fixes["longitude"].to_numpy()
    place = _unit_vectors(latitude, longitude)
    first = _legs_in_reach(tracks, latitude, radius_degrees)
    second = tracks.following[first]
    angle, closest, enters, leaves = _approach(
        _unit_vectors(north[first], east[first]),
        _unit_vectors(north[second], east[second]),
        place,
        radius,
    )
    near = angle <= radius
    first, second, angle, closest = first[near], second[near], angle[near], closest[near]
    shares = np.stack([closest, enters[near], leaves[near]])
    seconds = np.rint(shares * (instants[second] - instants[first]) / 1000).astype(np.int64)
    time, entering, leaving = instants[first] + 1000 * seconds

    begins = np.ones(len(first), dtype=bool)
    begins[1:] = (np.diff(tracks.storm_codes[first]) != 0) | (
        entering[1:] - leaving[:-1] > _RETURN_MS
    )
    opening, closing = np.flatnonzero(begins), np.flatnonzero(np.roll(begins, -1))
    best = np.lexsort((angle, np.cumsum(begins)))[opening]
    kept = np.flatnonzero((entering[opening] <= end_ms) & (leaving[closing] >= start_ms))
    kept = kept[np.argsort(time[best[kept]], kind="stable")]
    opening, closing, best = opening[kept], closing[kept], best[kept]

    winds, share = fixes["wind_kt"].to_numpy(dtype=float), closest[best]
    before, after = winds[first[best]], winds[second[best]]
    wind = before + share * (after - before)
    wind = np.where(np.isnan(wind), np.fmax(before, after), wind)
    nearer = fixes.take(np.where(share <= 0.5, first[best], second[best]))
    return pd.DataFrame(
        {
            "storm_id": nearer["storm_id"].astype("str").array,
            "name": nearer["name"].astype("str").array,
            "distance_km": angle[best] * EARTH_RADIUS_KM,
            "time": _times(time[best]),
            "wind_kt": wind,
            "strength": pd.array(strength_labels(wind, nearer["status"]), dtype="str"),
            "enters": _times(entering[opening]),
            "leaves": _times(leaving[closing]),
        }
    )


def tie_passes(
    passes: pd.DataFrame,
    starts_ms: ArrayLike,
    ends_ms: ArrayLike,
    margin_hours: float = MARGIN_HOURS,
) -> Integers:
    """For each interval, the row of the pass that it overlaps give or take the margin, or -1.

    Of several, the nearest in time wins; of those that truly overlap, the closest storm.
    """
    starts, ends = np.asarray(starts_ms, dtype=np.int64), np.asarray(ends_ms, dtype=np.int64)
    tied = np.full(len(starts), -1, dtype=np.int64)
    least = np.full(len(starts), margin_hours * HOUR_MS + 1)
    enters, leaves = (
        pd.DatetimeIndex(passes[name]).as_unit("ms").asi8 for name in ("enters", "leaves")
    )
    for row in np.argsort(passes["distance_km"].to_numpy(), kind="stable"):
        apart = np.maximum(enters[row] - ends, starts - leaves[row]).clip(0)
        nearer = apart < least
        tied[nearer], least[nearer] = row, apart[nearer]
    return tied


def _legs_in_reach(tracks: Tracks, latitude: float, radius_degrees: float) -> Integers:
    """The first fixes of the legs that their latitude alone does not rule out."""
    north, east = tracks.fixes["latitude"].to_numpy(), tracks.fixes["longitude"].to_numpy()
    # A leg is no longer than its steps in latitude and longitude together.
    length = np.abs(north[tracks.following] - north) + np.abs(east[tracks.following] - east)
    return np.flatnonzero(np.abs(north - latitude) <= radius_degrees + length)


def _approach(
    start: Floats, end: Floats, place: Floats, radius: float
) -> tuple[Floats, Floats, Floats, Floats]:
    """Each leg's least angle to the place, and the shares of it at closest, entry and exit.

    At angle θ along a leg, the cosine of the angle to the place is A·cos(θ − φ).
    """
    along = np.einsum("ij,ij->i", start, end)
    tangent = end - along[:, None] * start
    sine = np.linalg.norm(tangent, axis=1)
    moving = sine > 1e-9
    tangent *= (moving / np.maximum(sine, 1e-9))[:, None]
    length = np.maximum(np.arctan2(sine, along), 1e-9)
    here, ahead = start @ place, tangent @ place
    amplitude, phase = np.hypot(here, ahead), np.arctan2(ahead, here)
    closest = phase.clip(0, length)
    angle = np.arccos((amplitude * np.cos(closest - phase)).clip(-1, 1))
    reach = np.arccos((np.cos(radius) / np.maximum(amplitude, 1e-12)).clip(-1, 1))
    enters, leaves = (phase - reach).clip(0, length), (phase + reach).clip(0, length)
    return angle, closest / length, enters / length, leaves / length


def _unit_vectors(latitude: ArrayLike, longitude: ArrayLike) -> Floats:
    north, east = np.radians(latitude), np.radians(longitude)
    across = np.cos(north)
    return np.stack([across * np.cos(east), across * np.sin(east), np.sin(north)], axis=-1)


def _times(instants: Integers) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(instants.astype("datetime64[ms]"), tz="UTC")
