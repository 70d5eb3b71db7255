"""A new quantity is one entry in the table, and every layer then knows it."""

import subprocess
import sys

# In a process of its own, since what a name means is remembered.
SCRIPT = """
import numpy as np, pandas as pd, xarray as xr
from seavet.core.quantities import QUANTITIES, Quantity

QUANTITIES["snow_depth"] = Quantity(
    "snow depth", "surface_snow_thickness", 0, 15, {"m": (1.0, 0.0), "cm": (0.01, 0.0)},
    names="snow depth|sneeuwhoogte", noise=0.05,
)

import seavet
from seavet.readers import read_station

times = pd.date_range("2020-01-01", periods=200, freq="h")
depth = 80 + np.cumsum(np.random.default_rng(0).normal(0, 0.5, 200)).round(1)
depth[50] = 1600
frame = pd.DataFrame({"Sneeuwhoogte (cm)": depth, "other": 1.0}, times)
assert list(read_station(frame).variables) == ["Sneeuwhoogte (cm)"]

model = pd.DataFrame({"snow_depth_m": 0.8, "temp": 1.0}, times)
assert seavet.read(frame, quantity="snow_depth", hindcast=model).references[0] == 80

observations = seavet.read(frame, quantity="snow_depth")
assert observations.label == "snow depth (cm)"
assert observations.traits.physical_range("cm") == (0, 1500)

from seavet_dashboard.cli import build_app
from typer.testing import CliRunner

frame.rename_axis("time").to_csv("snow.csv")
done = CliRunner().invoke(build_app(), "detect snow.csv --quantity snow_depth --out out.nc")
assert done.exit_code == 0, done.output
with xr.open_dataset("out.nc") as export:
    assert export["value"].attrs["standard_name"] == "surface_snow_thickness"
    assert np.flatnonzero(export["qartod"].to_numpy().ravel() == 4).tolist() == [50]
"""


def test_a_new_quantity_is_read_paired_screened_and_exported(tmp_path):
    done = subprocess.run(
        [sys.executable, "-c", SCRIPT], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
