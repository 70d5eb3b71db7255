"""Simulated files for the main flows, so that a checkout with no real data tests them all."""

from functools import cache

import numpy as np
import pandas as pd

from seavet.simulate.buoys import simulate_buoys

FILLS = [*range(900, 920), *range(2500, 2510)]
TOP = 1800  # the row of a storm that the hindcast has too


def plain_buoy(folder):
    """Fill values, one great storm, and bumps on both sides of the default threshold."""
    random, hours = np.random.default_rng(3), np.arange(4000)
    reference = 2.5 + np.sin(hours / 19) + 8 * np.exp(-(((hours - TOP) / 8) ** 2))
    value = reference * (1 + random.uniform(-0.08, 0.08, len(hours)))
    bumps = np.arange(50, 4000, 100)
    value[bumps] = reference[bumps] * np.linspace(1.12, 1.32, len(bumps))
    value[TOP], value[FILLS] = 1.1 * reference[TOP], 78
    time = pd.date_range("2020-01-01", periods=len(hours), freq="h", tz="UTC")
    frame = pd.DataFrame({"time": time, "hs_buoy": value.round(3), "hs_model": reference.round(3)})
    frame.to_csv(folder / "simulated_buoy.csv", index=False)
    return folder / "simulated_buoy.csv"


@cache
def _fleet(years):
    return simulate_buoys(years=years, count=1)


def stormy_buoy(folder, years=3):
    """The buoy, its hindcast, and the tracks of the hurricanes that the hindcast missed."""
    fleet = _fleet(years)
    table = fleet.buoys[0].table.assign(time=lambda table: table["time"].dt.tz_localize(None))
    paths = [folder / f"simulated_{name}.csv" for name in ("buoy", "hindcast", "tracks")]
    buoy = table[["station", "time", "latitude", "longitude", "value"]]
    buoy.rename(columns={"value": "hs"}).to_csv(paths[0], index=False)
    table[["time", "reference"]].rename(columns={"reference": "hs"}).to_csv(paths[1], index=False)
    ibtracs = {"storm_id": "SID", "name": "NAME", "time": "ISO_TIME", "latitude": "LAT"}
    ibtracs |= {"longitude": "LON", "wind_kt": "USA_WIND", "status": "USA_STATUS"}
    fleet.tracks.fixes[list(ibtracs)].rename(columns=ibtracs).to_csv(paths[2], index=False)
    return paths
