"""Four simulated wind stations on Lake Okeechobee, built on the models of Hu (2002)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import ParameterError
from seavet.core.geodesy import distance_km
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.methods.series.model import Model, Orders
from seavet.storms.tracks import Tracks

_ORDERS = Orders(p=2, P=1, s=24)
# Table 4.2, for L001, L005, L006 and LZ40, in mph. It gives no σ; 2.1 is our choice.
MODELS = {
    "SIM-North": Model(_ORDERS, (0.895, -0.097), (), (0.156,), (), 10.144, 2.1),
    "SIM-West": Model(_ORDERS, (0.924, -0.100), (), (0.207,), (), 10.014, 2.1),
    "SIM-South": Model(_ORDERS, (0.878, -0.050), (), (0.240,), (), 9.659, 2.1),
    "SIM-Centre": Model(_ORDERS, (0.988, -0.146), (), (0.225,), (), 9.991, 2.1),
}
POSITIONS = np.array([(27.14, -80.79), (26.96, -80.97), (26.82, -80.78), (26.90, -80.79)])
# Table 2.8.
CORRELATIONS = np.array(
    [
        [1.000, 0.668, 0.748, 0.758],
        [0.668, 1.000, 0.678, 0.697],
        [0.748, 0.678, 1.000, 0.897],
        [0.758, 0.697, 0.897, 1.000],
    ]
)
START = pd.Timestamp("2001-01-01", tz="UTC")
HOURS_A_YEAR = 8768  # so that six years are the thesis's 52,608 hours
WARM_UP = 500


@dataclass(frozen=True, eq=False)
class SimulatedLake:
    """`cause` ("", "storm" or "sensor") and `true_values` go row for row with `observations`."""

    observations: Observations
    tracks: Tracks
    cause: np.ndarray
    true_values: Floats  # the wind itself, also in the gaps and under the spikes


def simulate_lake(seed: int = 0, years: float = 2.0) -> SimulatedLake:
    """Hourly wind with gaps, one hurricane at all four stations, and birds at one at a time.

    >>> lake = simulate_lake(years=0.25)
    >>> len(lake.observations.station_slices), sorted(set(lake.cause))
    (4, ['', 'sensor', 'storm'])
    """
    if not 0.1 <= years <= 100:
        raise ParameterError(f"years is {years:g}, but must be from 0.1 to 100.")
    random = np.random.default_rng(seed)
    hours = round(years * HOURS_A_YEAR)
    times = pd.date_range(START, periods=hours, freq="h")
    landfall = min(256 * 24 + 6, int(0.7 * hours))  # mid-September, if the record gets there
    storm = _hurricane(np.arange(hours, dtype=float) - landfall, random)
    wind = np.maximum(_ordinary_wind(times, random) + storm, 0.0).round(2)

    values, cause = wind.copy(), np.where(storm > 5, "storm", "").astype(object)
    away = np.flatnonzero(np.abs(np.arange(hours) - landfall) > 72)
    for station in values:
        lengths = random.choice([1, 2, 3, 5, 14, 72], int(12 * years) + 1)
        for start, length in zip(random.choice(away, len(lengths)), lengths, strict=True):
            station[start : start + length] = np.nan
    birds = random.choice(away[12::37], 4 * max(1, round(2 * years)), replace=False)
    perches = np.arange(len(birds)) % 4
    values[perches, birds] = (wind[perches, birds] + random.uniform(18, 55, len(birds))).round(2)
    cause[perches, birds] = "sensor"
    cause[np.isnan(values)] = ""

    observations = Observations.build(
        {
            "station": np.repeat(list(MODELS), hours),
            "time": np.tile(times.tz_localize(None), 4),
            "value": values.ravel(),
            "latitude": np.repeat(POSITIONS[:, 0], hours),
            "longitude": np.repeat(POSITIONS[:, 1], hours),
        },
        variable="wind_speed",
        quantity="wind_speed",
        unit="mph",
        name="Simulated lake wind",
        simulated=True,
        notes=(
            Note(
                "simulated", "Simulated from the models that Hu (2002) fitted on Lake Okeechobee."
            ),
        ),
    )
    rows = observations.table["row"].to_numpy() - 1
    tracks = _tracks(times[landfall])
    return SimulatedLake(observations, tracks, cause.ravel()[rows], wind.ravel()[rows])


def _ordinary_wind(times: pd.DatetimeIndex, random: np.random.Generator) -> Floats:
    noise = np.linalg.cholesky(CORRELATIONS) @ random.normal(size=(4, WARM_UP + len(times)))
    wind = [
        model.mean + model.respond(model.sigma * own)[WARM_UP:]
        for model, own in zip(MODELS.values(), noise, strict=True)
    ]
    # The models are of one summer. Add windy springs (Figure 2.1) and an afternoon breeze.
    yearly = 0.8 + 1.2 * np.cos(2 * np.pi * (times.day_of_year.to_numpy() - 45) / 365.25)
    daily = np.cos(2 * np.pi * (times.hour.to_numpy() - 21) / 24)
    return np.array(wind) + yearly + daily


def _eye(hours: Floats) -> tuple[Floats, Floats]:
    """The storm's position, `hours` after it passes south-west of the lake."""
    return 26.65 + 0.13 * hours, -81.15 - 0.17 * hours + 0.0012 * hours**2


def _hurricane(hours: Floats, random: np.random.Generator) -> Floats:
    """The wind that the storm adds, in mph: a core, and rain bands that all stations feel."""
    near = np.abs(hours) <= 36
    latitude, longitude = _eye(hours[near])
    distance = distance_km(POSITIONS[:, :1], POSITIONS[:, 1:], latitude, longitude)
    bands = 1 + 0.22 * (-1.0) ** (hours[near] // 2) + 0.03 * random.normal(size=distance.shape)
    added = np.zeros((4, len(hours)))
    added[:, near] = 62 * np.exp(-((distance / 190) ** 2)) * bands
    return added


def _tracks(landfall: pd.Timestamp) -> Tracks:
    hours = np.arange(-48.0, 49.0, 6.0)
    latitude, longitude = _eye(hours)
    wind = np.round(50 + 45 * np.exp(-(((hours + 6) / 30) ** 2)))
    fixes = pd.DataFrame(
        {
            "storm_id": f"SIM01{landfall.year}",
            "name": "Simulated Lake Storm",
            "time": (landfall + pd.to_timedelta(hours, unit="h")).as_unit("ms"),
            "latitude": latitude.round(2),
            "longitude": longitude.round(2),
            "wind_kt": wind,
            "status": np.where(wind >= 64, "HU", "TS"),
        }
    )
    return Tracks(fixes, simulated=True)
