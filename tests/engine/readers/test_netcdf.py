import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

from seavet.core.errors import InputError
from seavet.readers.formats.netcdf import is_gridded, read_series

TIMES = pd.date_range("2020-01-01", periods=2, freq="h")
PLACES = {
    "name": ("n", ["007", "B"], {"cf_role": "timeseries_id"}),
    "lat": ("n", [10.0, 20.0]),
    "lon": ("n", [1.0, 2.0]),
}
HS = np.array([[1.1, 1.2], [2.1, 2.2]], dtype="f4")
FLAT = {"time": ("obs", np.tile(TIMES, 2)), "hs": ("obs", HS.ravel())}
LAYOUTS = {
    "station by time": PLACES | {"time": TIMES, "hs": (("n", "time"), HS)},
    "time by station": PLACES | {"time": TIMES, "hs": (("time", "n"), HS.T)},
    "padded": PLACES
    | {
        "time": (("n", "obs"), [[0, 1, np.nan]] * 2, {"units": "hours since 2020-01-01"}),
        "hs": (("n", "obs"), np.c_[HS, np.full(2, np.nan, "f4")]),
    },
    "contiguous": PLACES | FLAT | {"size": ("n", [2, 2], {"sample_dimension": "obs"})},
    "indexed": PLACES | FLAT | {"at": ("obs", [0, 0, 1, 1], {"instance_dimension": "n"})},
    "flat": FLAT
    | {
        "station": ("obs", np.array([b"007", b"007", b"B", b"B"])),
        "lat": ("obs", [10.0, 10, 20, 20]),
        "lon": ("obs", [1.0, 1, 2, 2]),
    },
}


def saved(tmp_path, variables, **options):
    xr.Dataset(variables).to_netcdf(tmp_path / "a.nc", **options)
    return tmp_path / "a.nc"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_cf_layout_gives_the_same_table(tmp_path, layout):
    path = saved(tmp_path, LAYOUTS[layout])
    assert not is_gridded(path)
    assert read_series(path).frame.to_dict("list") == {
        "time": list(TIMES.tz_localize("UTC")) * 2,
        "station": ["007", "007", "B", "B"],
        "latitude": [10, 10, 20, 20],
        "longitude": [1, 1, 2, 2],
        "hs": [1.1, 1.2, 2.1, 2.2],
    }


def test_copernicus_takes_each_variable_from_its_own_depth(shared_data):
    path = shared_data / "netcdf/AR_TS_MO_Draugen_202307.nc"
    series = read_series(path)
    frame = series.frame
    with netCDF4.Dataset(path) as raw:
        for name in ("VAVH", "WSPD"):
            level = raw[name][:].count(axis=0).argmax()
            np.testing.assert_allclose(frame[name], raw[name][:, level].filled(np.nan))
            np.testing.assert_array_equal(frame[f"{name}_QC"], raw[f"{name}_QC"][:, level])
        np.testing.assert_allclose(frame["latitude"], raw["LATITUDE"][:])
    assert frame["time"].iloc[-1] == pd.Timestamp("2023-07-31 21:20Z")
    assert (frame["time"].dt.second == 0).all()
    assert (frame["station"][0], series.columns["WSPD"].unit) == ("Draugen", "m s-1")
    assert not is_gridded(path)


def test_x_and_y_are_a_position_with_a_note(shared_data):
    series = read_series(shared_data / "netcdf/HKNA_Hm0.nc")
    assert len(series.frame) == 575
    assert 52 < series.frame["latitude"][0] < 53
    assert "x and y" in series.notes[0]


def test_metres_are_not_taken_for_degrees(tmp_path):
    place = {name: ((), 5.0, {"units": "m"}) for name in "xy"}
    path = saved(tmp_path, {"time": TIMES, "hs": ("time", HS[0])} | place)
    assert list(read_series(path).frame) == ["time", "hs"]


def test_a_zone_in_the_units_and_several_depths(tmp_path):
    time = ("time", [0, 1], {"units": "hours since 2020-01-01 02:00:00 +02:00"})
    frame = read_series(saved(tmp_path, {"time": time, "temp": (("time", "z"), HS)})).frame
    assert frame["time"][0] == pd.Timestamp("2020-01-01 00:00Z")
    assert (frame["temp"].tolist(), frame["temp_level2"].tolist()) == ([1.1, 2.1], [1.2, 2.2])


@pytest.mark.parametrize(
    "attributes", [{}, {"units": "days since 2000-01-01", "calendar": "360_day"}]
)
def test_times_that_are_no_dates(tmp_path, attributes):
    with pytest.raises(InputError, match="no real dates"):
        read_series(saved(tmp_path, {"time": ("time", [0, 1], attributes), "hs": ("time", HS[0])}))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("netcdf/ww3_point_spectra.nc", "wave spectra"),
        ("netcdf/era5_grid_DutchCoast.nc", "`hindcast=`"),
        ("tracks/IBTrACS.last3years.v04r00_2_storms.nc", "`tracks=`"),
    ],
)
def test_other_files_are_told_for_what_they_are(shared_data, name, words):
    with pytest.raises(InputError, match=words):
        read_series(shared_data / name)


@pytest.mark.parametrize("kind", ["NETCDF4", "NETCDF3_CLASSIC"])
def test_a_cut_off_file(tmp_path, kind):
    times = pd.date_range("2020", periods=2000, freq="h")
    path = saved(tmp_path, {"time": times, "hs": ("time", np.ones(2000))}, format=kind)
    path.write_bytes(path.read_bytes()[:-4000])
    with pytest.raises(InputError, match="damaged, cut off"):
        read_series(path)
