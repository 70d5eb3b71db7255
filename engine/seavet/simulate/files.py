"""The tutorial's files. A name that begins with "simulated" marks the data as such."""

import pandas as pd

from seavet.core.observations import Observations
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.network import simulate_network
from seavet.simulate.stations import simulate_mast, whole_buoy, with_bias

_CSV = {"index": False, "date_format": "%Y-%m-%d %H:%M", "lineterminator": "\n"}
_IBTRACS = {
    "storm_id": "SID",
    "name": "NAME",
    "time": "ISO_TIME",
    "latitude": "LAT",
    "longitude": "LON",
    "wind_kt": "USA_WIND",
    "status": "USA_STATUS",
}


def example_files() -> dict[str, str]:
    """The text of each, by its name: a buoy and its hindcast, its storms, a mast and a network."""
    fleet, mast = simulate_buoys(count=1), simulate_mast()
    buoy = fleet.buoys[0]
    year = buoy.table["time"].dt.year.iloc[0] + 3
    buoy = with_bias(buoy, "reference", f"{year}-01-01", f"{year + 1}-01-01", 1.3)
    fixes = fleet.tracks.fixes[list(_IBTRACS)].rename(columns=_IBTRACS)
    return {
        "simulated_buoy.csv": _table(*whole_buoy(buoy).variables),
        "simulated_tracks.csv": fixes.to_csv(**_CSV),
        "simulated_mast.csv": _table(*mast.variables, *mast.context),
        "simulated_network.csv": _table(simulate_network()),
    }


def _table(*variables: Observations) -> str:
    """With a row of units under the headings."""
    table = variables[0].table[["station", "time", "latitude", "longitude", "elevation"]]
    table, units = table.dropna(axis=1, how="all"), {"time": "UTC"}
    for each in variables:
        for name, values in ((each.variable, each.values), (each.reference_name, each.references)):
            if name:
                table[name], units[name] = values, each.unit or ""
    heading = pd.DataFrame([units], columns=table.columns)
    return str(heading.to_csv(**_CSV) + table.to_csv(header=False, **_CSV))
