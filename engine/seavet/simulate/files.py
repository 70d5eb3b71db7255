"""The tutorial's files. A name that begins with "simulated" marks the data as such."""

import pandas as pd

from seavet.core.observations import Observations
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.network import simulate_network
from seavet.simulate.stations import SimulatedStation, simulate_mast, whole_buoy, with_bias

_IBTRACS = {
    "storm_id": "SID",
    "name": "NAME",
    "time": "ISO_TIME",
    "latitude": "LAT",
    "longitude": "LON",
    "wind_kt": "USA_WIND",
    "status": "USA_STATUS",
}


def example_tables() -> dict[str, pd.DataFrame]:
    """By file name: a buoy with its hindcast, the storms that passed it, a mast and a network."""
    fleet, network = simulate_buoys(count=1), simulate_network()
    buoy = fleet.buoys[0]
    year = buoy.table["time"].dt.year.iloc[0] + 3
    buoy = with_bias(buoy, "reference", f"{year}-01-01", f"{year + 1}-01-01", 1.3)
    stations = network.table[["station", "time", "latitude", "longitude", "elevation"]]
    return {
        "simulated_buoy.csv": _wide(whole_buoy(buoy)),
        "simulated_tracks.csv": fleet.tracks.fixes[list(_IBTRACS)].rename(columns=_IBTRACS),
        "simulated_mast.csv": _wide(simulate_mast()),
        "simulated_network.csv": stations.assign(**{_heading(network): network.values}),
    }


def _wide(station: SimulatedStation) -> pd.DataFrame:
    first = station.variables[0]
    table = first.table[["station", "time", "latitude", "longitude"]].dropna(axis=1, how="all")
    for each in (*station.variables, *station.context):
        table[_heading(each)] = each.values
        if each.has_reference:
            table[f"{each.reference_name} ({each.unit})"] = each.references
    return table


def _heading(observations: Observations) -> str:
    return f"{observations.variable} ({observations.unit})"
