"""What the test takes: simultaneous observations, and its settings."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from seavet.core.arrays import Floats, Integers
from seavet.core.geodesy import EARTH_RADIUS_KM
from seavet.methods.spatial.box_cox import half_width, transform

# The columns of the station table that the kernels read. The first three are x, y and z in km.
ELEVATION, VALUE, BACKGROUND, VALID, ADMISSIBLE = range(3, 8)
EPS2, T_PLUS, T_MINUS, VERTICAL_SCALE = range(8, 12)
COLUMNS = 12
# The settings that may differ by station.
BY_STATION = {
    "eps2": EPS2,
    "t_plus": T_PLUS,
    "t_minus": T_MINUS,
    "vertical_scale_m": VERTICAL_SCALE,
}

BACKGROUNDS = ("mean", "median", "least_squares", "theil_sen", "resistant_line")
MEAN, MEDIAN, LEAST_SQUARES, THEIL_SEN, RESISTANT_LINE, GIVEN = range(6)

_ELEVATION_DONORS = 5


@dataclass(frozen=True, eq=False)
class Field:
    """Observations of one instant. Only `elevation` (m) may hold NaN.

    `valid` and `admissible` are the half-widths of the ranges about each value. A `background`
    replaces the one that `Settings` names, and `by_station` any of the settings in BY_STATION.
    """

    latitude: Floats
    longitude: Floats
    elevation: Floats
    value: Floats
    valid: Floats | float = 1.0
    admissible: Floats | float = 15.0
    background: Floats | None = None
    by_station: Mapping[str, Floats] | None = None


@dataclass(frozen=True)
class Settings:
    """The symbols of the paper's Table 1. Counts of neighbours include the centre."""

    inner_radius_km: float
    outer_radius_km: float
    min_neighbours: int = 5
    max_neighbours: int = 50
    kth_neighbour: int = 2
    min_scale_km: float = 1.0
    max_scale_km: float = 100.0
    vertical_scale_m: float = 200.0
    eps2: float = 0.5
    t_plus: float = 4.0
    t_minus: float = 4.0
    background: str = "theil_sen"
    max_sweeps: int = 10
    min_spread: float = 0.1  # the least σ, as a share of the median χ′; 0 is the paper's
    min_relief_m: float = 100.0  # flatter circles fit no slope, and take `flat_slope`
    flat_slope: float = 0.0  # per metre
    box_cox: float = 1.0  # the power of the values that are tested
    by_centre: bool = False  # a circle takes its centre's ε² and thresholds, as in Algorithm 2


class Rules(NamedTuple):
    """`Settings` in the fixed types that a kernel takes. Radii are squared chords."""

    inner: float
    outer: float
    fewest: int
    most: int
    kth: int
    min_scale: float
    max_scale: float
    by_centre: bool
    background: int
    min_spread: float
    min_relief: float
    flat_slope: float


def rules_for(field: Field, settings: Settings) -> Rules:
    return Rules(
        _squared_chord(settings.inner_radius_km),
        _squared_chord(settings.outer_radius_km),
        int(settings.min_neighbours),
        int(min(settings.max_neighbours, len(field.value))),
        int(settings.kth_neighbour),
        float(settings.min_scale_km),
        float(settings.max_scale_km),
        bool(settings.by_centre),
        BACKGROUNDS.index(settings.background) if field.background is None else GIVEN,
        float(settings.min_spread),
        float(settings.min_relief_m),
        float(settings.flat_slope),
    )


def cartesian(latitude: Floats, longitude: Floats) -> Floats:
    """Points in space (km), where the dateline and the poles are nothing special."""
    north, east = np.radians(latitude), np.radians(np.mod(longitude, 360))
    ring = np.where(np.abs(latitude) == 90, 0.0, np.cos(north))
    points = np.column_stack([ring * np.cos(east), ring * np.sin(east), np.sin(north)])
    return EARTH_RADIUS_KM * points + 0.0  # adding zero turns -0.0 into 0.0


def station_table(field: Field, settings: Settings) -> tuple[Floats, Integers]:
    """The distinct observations, in an order that owes nothing to the rows, and each row's place.

    Copies of one observation count once, since a wrong value would else vouch for itself.
    """
    table = np.empty((len(field.value), COLUMNS))
    table[:, :3] = cartesian(field.latitude, field.longitude)
    table[:, ELEVATION] = np.where(np.isfinite(field.elevation), field.elevation, np.inf)
    power = settings.box_cox
    table[:, VALUE] = transform(field.value, power)
    table[:, BACKGROUND] = 0.0 if field.background is None else transform(field.background, power)
    table[:, VALID] = half_width(field.value, field.valid, power)
    table[:, ADMISSIBLE] = half_width(field.value, field.admissible, power)
    for name, column in BY_STATION.items():
        table[:, column] = (field.by_station or {}).get(name, getattr(settings, name))
    order = np.argsort(table[:, 0])
    # Sorting by every column is slow, so it is kept for the rows that tie on the first.
    same = np.diff(table[order, 0]) == 0
    tied = np.flatnonzero(np.r_[same, False] | np.r_[False, same])
    order[tied] = order[tied][np.lexsort(table[order[tied]].T[::-1])]
    table = table[order]
    distinct = np.ones(len(table), dtype=bool)
    distinct[1:] = (table[1:] != table[:-1]).any(axis=1)
    place = np.empty(len(table), dtype=np.int64)
    place[order] = np.cumsum(distinct) - 1
    table = table[distinct]
    _fill_elevations(table)
    return table, place


def _fill_elevations(table: Floats) -> None:
    known = np.isfinite(table[:, ELEVATION])
    if not known.any():
        table[:, ELEVATION] = 0.0
    elif not known.all():
        ranks = np.arange(min(_ELEVATION_DONORS, known.sum())) + 1
        _, nearest = cKDTree(table[known, :3]).query(table[~known, :3], ranks)
        table[~known, ELEVATION] = np.median(table[known, ELEVATION][nearest], axis=1)


def _squared_chord(arc_km: float) -> float:
    half_angle = min(arc_km / (2 * EARTH_RADIUS_KM), np.pi / 2)
    return float((2 * EARTH_RADIUS_KM * np.sin(half_angle)) ** 2)
