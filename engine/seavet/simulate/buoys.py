"""A simulated fleet of wave buoys beside a hindcast, with hurricanes and sensor faults."""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import ParameterError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.simulate.buoys_sea import YEAR_HOURS, background_sea, correlated_noise
from seavet.simulate.hurricanes import NAMES, Hurricane, simulate_hurricane
from seavet.storms.tracks import Tracks

START = np.datetime64("2010-01-01T00", "h")
# The fourth lies in the Bay of Campeche, which no track approaches.
_POSITIONS = ((27.6, -88.2), (25.4, -92.6), (15.2, -72.6), (20.4, -94.6))
# Boxes of open water (south, north, west, east) for a larger fleet.
_WATERS = ((23.5, 28.0, -95.5, -84.5), (13.0, 16.5, -81.0, -63.0))
# Route and peak wind (kt) of successive storms. The hindcast resolves the second one only.
_STORMS = (
    *(("north", 105), ("north", 90), ("west", 115), ("north", 125), ("east", 70)),
    *(("north", 85), ("west", 80), ("north", 112), ("west", 100), ("east", 95)),
)
_RESOLVED = 1
_MISSED_M = 0.5  # a hindcast that is short by less than this counts as right

Causes = NDArray[np.str_]


@dataclass(frozen=True, eq=False)
class SimulatedBuoys:
    """`truth` gives, by station and row, the planted cause: "", "storm", "model" or "sensor"."""

    buoys: list[Observations]
    tracks: Tracks
    truth: dict[str, Causes]
    well_hindcast: str  # the name of the hurricane that the hindcast gets right


def simulate_buoys(seed: int = 1, years: float = 10, count: int = 4) -> SimulatedBuoys:
    """Hourly wave heights at `count` buoys in the Gulf of Mexico and the Caribbean.

    The first buoy has every kind of fault, and lies in the way of most hurricanes.
    """
    if not (1 <= years <= 200 and count >= 1):
        raise ParameterError(
            f"Cannot simulate {count} buoy(s) for {years} years: give 1 or more, and 1 to 200."
        )
    hours = round(years * YEAR_HOURS)
    streams = np.random.default_rng(seed).spawn(count + 1)
    storms = _hurricanes(streams[0], int(years))
    fixes = [storm.fixes(START, f"SIM{index + 1:03}") for index, storm in enumerate(storms)]
    tracks = Tracks(
        pd.concat(fixes, ignore_index=True),
        simulated=True,
        notes=(Note("simulated", "The storms are simulated, and their names invented."),),
    )
    made = [_buoy(streams[index + 1], index, hours, storms) for index in range(count)]
    return SimulatedBuoys(
        [buoy for buoy, _ in made],
        tracks,
        {buoy.name: causes for buoy, causes in made},
        storms[_RESOLVED].name,
    )


def _hurricanes(random: np.random.Generator, years: int) -> list[Hurricane]:
    total = max(years, 4)
    per_year = -(-total // years)
    storms = []
    for index in range(total):
        route, peak = _STORMS[index % len(_STORMS)]
        # Each storm of a year has its own share of the season, so that none overlap.
        day = 215 + 90 * (index // years + random.uniform(0.15, 0.85)) / per_year
        hour = int(index % years * YEAR_HOURS + 24 * day)
        name = NAMES[index % len(NAMES)]
        storms.append(simulate_hurricane(random, name, route, hour, peak))
    return storms


def _buoy(
    random: np.random.Generator, index: int, hours: int, storms: list[Hurricane]
) -> tuple[Observations, Causes]:
    position = _position(random, index)
    hindcast, wind = background_sea(random, hours, position[0])
    sea, causes = hindcast.copy(), np.full(hours, "", dtype="U6")
    free = np.ones(hours, dtype=bool)
    for number, storm in enumerate(storms):
        at, height, gale = storm.sea(*position)
        # A coarse hindcast has the storm's outer swell, and smooths its core away.
        ceiling = np.inf if number == _RESOLVED else random.uniform(4.2, 7.0)
        modelled = height / np.hypot(1, height / ceiling)
        sea[at], hindcast[at] = np.hypot(sea[at], height), np.hypot(hindcast[at], modelled)
        wind[at] = np.hypot(wind[at], gale)
        causes[at[sea[at] - hindcast[at] > _MISSED_M]] = "storm"
        free[at] = False
    calm = np.where(free, 1.0, 0.5)  # lest chance error hide a storm or fake a miss
    for _ in range(max(1, round(0.5 * hours / YEAR_HOURS))):  # squalls that the hindcast lacks
        span = _claim(random, free, 20)
        rise = (1.3 + 0.8 * sea[span].mean()) * random.uniform(0.8, 1.2) * np.hanning(20)
        sea[span] += rise
        wind[span] += 3.5 * rise
        causes[span] = np.where(rise > _MISSED_M, "model", "")
    error = 0.93 * correlated_noise(random, hours, 9) + 0.37 * random.standard_normal(hours)
    measured = 1.05 * sea**1.02 + 0.115 * sea**0.8 * error * calm
    measured = measured.clip(0.08)
    _plant_faults(random, index, measured, causes, free)

    present = random.random(hours) > 0.004 * free
    for length in random.lognormal(4.3, 1.1, round(1.5 * hours / YEAR_HOURS)):
        present[_claim(random, free, int(min(length, 1000)) + 1)] = False
    name = f"SIM-{index + 1}"
    buoy = Observations.build(
        {
            "station": name,
            "time": (START + np.flatnonzero(present)).astype("datetime64[ms]"),
            "value": measured[present].round(2),
            "reference": hindcast[present].round(3),
            "latitude": position[0],
            "longitude": position[1],
        },
        pd.DataFrame({"wind_speed": wind[present].round(1)}),
        variable="hs",
        quantity="wave_height",
        unit="m",
        reference_name="hindcast",
        name=name,
        simulated=True,
        notes=(Note("simulated", "The buoy, its hindcast and the storms are simulated."),),
    )
    return buoy, causes[present]


def _plant_faults(
    random: np.random.Generator,
    index: int,
    measured: Floats,
    causes: Causes,
    free: Mask,
) -> None:
    def fault(length: int) -> slice:
        span = _claim(random, free, length)
        causes[span] = "sensor"
        return span

    highest = measured.max()
    for _ in range(9 if index == 0 else 2):
        span = fault(1)
        measured[span] = 1.5 * measured[span] + random.uniform(1.5, 4)
    if index % 4 in (0, 2):
        # Stuck at the crest of a gale, while the true sea falls away beneath it.
        falling = measured[:-72] - measured[72:]
        falling[np.convolve(~free, np.ones(73), "valid") > 0] = 0
        crest = int(np.argmax(falling * (measured[:-72] < 4)))
        span = slice(crest + 1, crest + 72)
        measured[span], causes[span], free[span] = measured[crest], "sensor", False
    if index % 4 in (0, 1):
        measured[fault(54)] = 0.0
    if index == 0:
        measured[fault(5)] = random.uniform(45, 80, 5)
        # Physically possible, yet above every storm: it moves the design wave.
        measured[fault(1)] = min(1.3 * highest, 22.0)


def _claim(random: np.random.Generator, free: Mask, length: int) -> slice:
    """Some hours with nothing planted in or beside them; none, if the record is full."""
    for start in random.integers(12, len(free) - length - 12, 200):
        if free[start - 12 : start + length + 12].all():
            free[start : start + length] = False
            return slice(start, start + length)
    return slice(0, 0)


def _position(random: np.random.Generator, index: int) -> tuple[float, float]:
    if index < len(_POSITIONS):
        return _POSITIONS[index]
    south, north, west, east = _WATERS[index % len(_WATERS)]
    return round(random.uniform(south, north), 2), round(random.uniform(west, east), 2)
