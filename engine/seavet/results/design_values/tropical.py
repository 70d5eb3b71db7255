"""When a tropical storm was near a station."""

from functools import lru_cache

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.geodesy import EARTH_RADIUS_KM
from seavet.core.times import HOUR_MS
from seavet.results.calibration import within
from seavet.storms.passes import MARGIN_HOURS, find_passes
from seavet.storms.strength import STRENGTHS, strength_class
from seavet.storms.tracks import Tracks

REACH_KM = 600.0


@lru_cache(maxsize=4)
def tropical_passes(tracks: Tracks, position: tuple[float, float], span: range) -> pd.DataFrame:
    """The passes within `REACH_KM` in a span of instants, while a tropical storm or stronger."""
    fixes = tracks.fixes
    strength = strength_class(fixes["wind_kt"].to_numpy(float), fixes["status"].to_numpy(str))
    counts = (strength >= STRENGTHS.index("tropical storm")) | (strength == 0)
    radius = float(np.degrees(REACH_KM / EARTH_RADIUS_KM))
    return find_passes(Tracks(fixes[counts]), *position, span.start, span.stop, radius)


def during(passes: pd.DataFrame, times: Floats) -> Mask:
    """Which times lie within a day of a pass."""
    enters, leaves = (pd.DatetimeIndex(passes[n]).as_unit("ms").asi8 for n in ("enters", "leaves"))
    margin = MARGIN_HOURS * HOUR_MS
    return within(enters - margin, leaves + margin, times)
