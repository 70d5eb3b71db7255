import pandas as pd
import pytest

from seavet.core.samples import sample_path
from seavet.extremes import ExtremeSettings, analyse


@pytest.fixture(scope="session")
def heights():
    return pd.read_csv(sample_path("goda.csv"))["hs"].to_numpy()


@pytest.fixture(scope="session")
def goda(heights):
    return analyse(heights, settings=ExtremeSettings(threshold=4, years=10.74))


@pytest.fixture(scope="session")
def port_pirie(shared_data):
    levels = pd.read_csv(shared_data / "reference/portpirie.csv")["SeaLevel"]
    return analyse(levels, settings=ExtremeSettings(model="gev"), periods=[100])


@pytest.fixture(scope="session")
def buoy(shared_data):
    """Heights, times and which heights are not fill values."""
    table = pd.read_csv(shared_data / "waves/46022_vs_era5.csv")
    values = table["hs_buoy"].to_numpy()
    return values, table["time"].str[:-1].to_numpy(dtype=str).astype("M8[ms]"), values < 20
