"""Invented hurricanes: curved tracks over open water, and the wind and waves beneath them."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers
from seavet.core.geodesy import KM_PER_DEGREE, distance_km

# None of these is on a list of real storm names.
NAMES = (
    *("Albatross", "Booby", "Cormorant", "Dunlin", "Eider", "Fulmar", "Gannet", "Heron", "Ibis"),
    *("Jaeger", "Kittiwake", "Loon", "Murre", "Noddy", "Osprey", "Petrel", "Razorbill", "Skua"),
    *("Tern", "Willet"),
)
# Ways (latitude, longitude) from the Caribbean through the Yucatán Channel and across the Gulf.
_CARIBBEAN = ((13.2, -62.5), (14.4, -67.0), (15.4, -72.0), (16.4, -77.5), (18.6, -82.3))
_CHANNEL = (21.5, -85.9)
ROUTES = {
    "north": (*_CARIBBEAN, _CHANNEL, (24.6, -87.8), (27.4, -88.5), (29.7, -87.7)),
    "west": (*_CARIBBEAN, _CHANNEL, (23.9, -89.3), (25.7, -93.0), (28.0, -95.6)),
    "east": (*_CARIBBEAN, _CHANNEL, (24.2, -86.7), (26.8, -86.0), (29.0, -84.0)),
}
_SPEED_KM_H = 21.0


@dataclass(frozen=True, eq=False)
class Hurricane:
    """A storm hour by hour; `hours` count from the start of the record."""

    name: str
    hours: Integers
    latitude: Floats
    longitude: Floats
    wind_kt: Floats

    def distance_km(self, latitude: float, longitude: float) -> Floats:
        return distance_km(self.latitude, self.longitude, latitude, longitude)

    def sea(self, latitude: float, longitude: float) -> tuple[Integers, Floats, Floats]:
        """Hours, and the wave height (m) and wind (m/s) that the storm raises at a place."""
        distance = self.distance_km(latitude, longitude)
        wind = 0.40 * self.wind_kt * np.exp(-((distance / 210) ** 1.5))
        height = 0.105 * self.wind_kt * np.exp(-((distance / 260) ** 1.7))
        # The sea lags its wind, and lingers after landfall.
        memory = np.arange(1, 31) * np.exp(-np.arange(30) / 2.2)
        height = np.convolve(height, memory / memory.sum())
        gusts = np.convolve(wind, memory[2:] / memory[2:].sum())
        return self.hours[0] + np.arange(len(height)), height, np.r_[gusts, 0, 0]

    def fixes(self, start: np.datetime64, storm_id: str) -> pd.DataFrame:
        """Six-hourly fixes, rounded as a best track is."""
        at = self.hours % 6 == 0
        wind = 5 * np.rint(self.wind_kt[at] / 5)
        times = start + self.hours[at].astype("timedelta64[h]")
        return pd.DataFrame(
            {
                "storm_id": storm_id,
                "name": self.name,
                "time": pd.DatetimeIndex(times.astype("datetime64[ms]"), tz="UTC"),
                "latitude": self.latitude[at].round(1),
                "longitude": self.longitude[at].round(1),
                "wind_kt": wind,
                "status": np.select([wind >= 64, wind >= 34], ["HU", "TS"], "TD"),
            }
        )


def simulate_hurricane(
    random: np.random.Generator, name: str, route: str, last_hour: int, peak_kt: float
) -> Hurricane:
    """A storm that follows one of ROUTES loosely and reaches the coast at `last_hour`."""
    points = np.array(ROUTES[route])
    loose = np.array([0.8, 0.8, 0.6, 0.35, 0.5, 0.08, 0.45, 0.45, 0.15])[:, None]
    points = points + loose * random.uniform(-1, 1, points.shape) * (1.0, 1.7)
    points = points[random.integers(0, 3) :]
    for _ in range(4):  # Chaikin's corner cutting turns the way points into a curve
        cut = np.stack([3 * points[:-1] + points[1:], points[:-1] + 3 * points[1:]], axis=1) / 4
        points = np.vstack([points[:1], cut.reshape(-1, 2), points[-1:]])
    travelled = np.r_[0, np.cumsum(np.hypot(*np.diff(points, axis=0).T))] * KM_PER_DEGREE
    count = int(travelled[-1] / (_SPEED_KM_H * random.uniform(0.85, 1.15)))
    age = np.linspace(0, 1, count)
    north, east = (np.interp(age * travelled[-1], travelled, each) for each in points.T)
    life = np.interp(age, [0, 0.2, 0.5, 0.85, 0.95, 1], [0, 0.22, 0.75, 1, 0.85, 0.45])
    cycles = 1 + 0.09 * np.sin(2 * np.pi * (3 * age + random.random()))
    wind = 25 + (peak_kt - 25) * life * cycles
    return Hurricane(name, last_hour - np.arange(count)[::-1], north, east, wind)
