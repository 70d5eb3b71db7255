"""A simulated network of thermometers in the mountains and lowlands of southern Norway."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import ParameterError
from seavet.core.geodesy import distance_km
from seavet.core.observations import Observations

_SOUTH, _NORTH, _WEST, _EAST = 60.0, 62.0, 8.0, 12.0
_POOL_CENTRE, _POOL_SIZE_KM, _POOL_DEPTH = (60.9, 11.0), 14.0, 5.0
_POOL_STATIONS = 8
_REMOTE_SITE = (64.6, 13.6)
_FEWEST_STATIONS = 50


def simulate_network(
    seed: int = 0, stations: int = 300, times: int = 12, error_share: float = 0.015
) -> Observations:
    """Hourly air temperature (°C) on a winter night, with known faults.

    `extras` holds `true_value`, `error` (1 for a wrong value) and `truth`, which is one of:
    "good"; "gross error" (6 to 15 °C off, in `error_share` of the rows); "faulty station" (one
    station that reads 7 °C high three hours in four); "isolated" (one remote station); and
    "cold pool" (eight stations in a hollow that really is up to 5 °C colder).

    >>> network = simulate_network(stations=100, times=4)
    >>> len(network), int((network.extras["truth"] == "faulty station").sum())
    (400, 3)
    """
    if stations < _FEWEST_STATIONS or times < 1:
        raise ParameterError(
            f"A simulated network needs at least {_FEWEST_STATIONS} stations and one time, "
            f"not {stations} and {times}."
        )
    random = np.random.default_rng(seed)
    latitude, longitude = _sites(random, stations)
    pool, faulty, remote = slice(0, _POOL_STATIONS), _POOL_STATIONS, _POOL_STATIONS + 1
    from_pool = distance_km(latitude, longitude, *_POOL_CENTRE)
    hollow = np.exp(-0.5 * (from_pool / _POOL_SIZE_KM) ** 2)
    elevation = _terrain(random, latitude, longitude, hollow)

    hours = np.arange(times)
    night = 0.5 - 0.5 * np.cos(2 * np.pi * (hours + 6) / 24)  # deepest at 06:00
    weather = 1.2 * np.sin(1.1 * longitude[:, None] - 0.15 * hours) - 0.8 * (latitude[:, None] - 61)
    true_value = 1.0 - 0.0065 * elevation[:, None] - 3 * night + weather
    true_value -= _POOL_DEPTH * hollow[:, None] * (0.6 + 0.4 * night)
    true_value += random.normal(0, 0.25, (stations, 1))  # each site's own climate

    truth = np.full((stations, times), "good", dtype=object)
    gross = random.random((stations, times)) < error_share
    gross[: remote + 1] = False
    offset = gross * random.choice([-1, 1], gross.shape) * random.uniform(6, 15, gross.shape)
    offset[faulty, hours % 4 != 3] = 7.0
    truth[pool], truth[remote], truth[gross] = "cold pool", "isolated", "gross error"
    truth[faulty, offset[faulty] != 0] = "faulty station"
    value = true_value + offset + random.normal(0, 0.2, gross.shape)

    digits = len(str(stations))
    names = [f"SIM{number + 1:0{digits}}" for number in random.permutation(stations)]
    clock = pd.date_range("2024-01-15", periods=times, freq="h").to_numpy()
    columns = {
        "station": np.repeat(names, times),
        "time": np.tile(clock, stations),
        "value": value.round(1).ravel(),
        "latitude": np.repeat(latitude, times),
        "longitude": np.repeat(longitude, times),
        "elevation": np.repeat(elevation, times),
    }
    extras = {
        "true_value": true_value.round(2).ravel(),
        "error": (offset != 0).astype(int).ravel(),
        "truth": truth.ravel(),
    }
    return Observations.build(
        columns,
        pd.DataFrame(extras),
        variable="air_temperature",
        quantity="air_temperature",
        unit="°C",
        name="Simulated station network",
        simulated=True,
    )


def _sites(random: np.random.Generator, stations: int) -> tuple[Floats, Floats]:
    """The cold pool's stations, then the faulty one, the remote one and all the others."""
    latitude = random.uniform(_SOUTH, _NORTH, stations)
    longitude = random.uniform(_WEST, _EAST, stations)
    rank = np.arange(_POOL_STATIONS)
    bearing, reach = 2.4 * rank, 0.09 * np.sqrt((rank + 0.5) / _POOL_STATIONS)  # a sunflower
    latitude[rank] = _POOL_CENTRE[0] + reach * np.cos(bearing)
    longitude[rank] = _POOL_CENTRE[1] + 2 * reach * np.sin(bearing)
    latitude[_POOL_STATIONS], longitude[_POOL_STATIONS] = 61.3, 9.4
    latitude[_POOL_STATIONS + 1], longitude[_POOL_STATIONS + 1] = _REMOTE_SITE
    return latitude.round(4), longitude.round(4)


def _terrain(
    random: np.random.Generator, latitude: Floats, longitude: Floats, hollow: Floats
) -> Floats:
    """Heights (m) that rise to the north-west, with ridges and valleys and a flat hollow."""
    upland = 150 + 900 * np.exp(-(((latitude - 61.6) / 1.3) ** 2) - ((longitude - 8.3) / 2.4) ** 2)
    ridges = 0.3 * np.sin(7 * longitude + 5 * latitude) + random.normal(0, 0.15, len(latitude))
    return np.maximum(upland * (1 + ridges * (1 - hollow)) - 100 * hollow, 20).round()
