"""NetCDF by the CF conventions, and as the Climate Data Store packs it."""

import gzip
import zipfile

import h5py
import netCDF4
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seavet
from seavet.core.errors import InputError
from seavet.readers import ReadOptions, read_station

NAN = np.nan
HOURS = {"units": "hours since 2020-01-01", "standard_name": "time"}
FLAG = {"flag_values": [1, 4], "flag_meanings": "good bad"}
TIME = {"time": ("time", [0, 1, 2], HOURS)}


def saved(path, variables, **attributes):
    xr.Dataset(variables, attrs=attributes).to_netcdf(path)
    return path


def buoy(name, value=20.0):
    return pd.DataFrame({name: value}, pd.date_range("2020-01-01", periods=3, freq="h"))


@pytest.mark.parametrize(
    ("kind", "attributes"),
    [
        ("f4", {"valid_range": np.float32([0, 20.1])}),
        ("f8", {"valid_min": 0.0, "valid_max": 20.1}),
        ("f4", {"valid_range": "0, 20.1"}),
        ("i2", {"scale_factor": 0.01, "valid_range": np.int16([0, 2010])}),
        ("i2", {"scale_factor": 0.01, "valid_min": 0.0, "valid_max": 20.1}),
    ],
)
def test_values_outside_the_valid_range_are_missing(tmp_path, kind, attributes):
    with netCDF4.Dataset(tmp_path / "buoy.nc", "w") as file:
        file.createDimension("time", 4)
        file.createVariable("time", "i4", "time").setncatts(HOURS)
        file["time"][:] = range(4)
        file.createVariable("hs", kind, "time").setncatts(attributes)
        file["hs"][:] = [0, 20.1, 20.47, -1]
    observations = seavet.read(tmp_path / "buoy.nc")
    np.testing.assert_allclose(observations.values, [0, 20.1, NAN, NAN])
    assert "outside_valid_range" in {note.code for note in observations.notes}


def test_each_variable_keeps_its_own_time_axis_flags_and_the_moorings_place(tmp_path):
    path = saved(
        tmp_path / "rider.nc",
        {
            "waveTimeBounds": (("waveTime", "two"), np.zeros((3, 2)), {"units": HOURS["units"]}),
            "waveTime": ("waveTime", [0, 1, 2], HOURS | {"bounds": "waveTimeBounds"}),
            "waveHs": ("waveTime", [1, NAN, 3], {"ancillary_variables": "flagPrimary flagOther"}),
            "flagPrimary": ("waveTime", [1, 4, 1], FLAG),
            "flagOther": ("waveTime", [4, 4, 4], FLAG),
            "sstTime": ("sstTime", [0.5, 1], HOURS),
            "sst": ("sstTime", [10.0, 11]),
            "gpsLatitude": ("sstTime", [33.4, 33.6], {"standard_name": "latitude"}),
            "deployLatitude": ((), 33.5, {"standard_name": "latitude"}),
            "deployLongitude": ((), -118.5, {"units": "degrees_east"}),
        },
        cdip_station_id="028",
    )
    waves, sea = read_station(path).variables.values()
    np.testing.assert_array_equal(waves.values, [1, NAN, 3])
    assert waves.extras["source_qc"].tolist() == [1, 4, 1]
    assert sea.table["time"].dt.strftime("%H:%M").tolist() == ["00:30", "01:00"]
    assert waves.position("028") == sea.position("028") == (33.5, -118.5)


def test_a_position_among_the_files_attributes(tmp_path):
    box = {"geospatial_lat_min": 50.0, "geospatial_lon_min": -4.0, "geospatial_lon_max": -4.02}
    for north, expected in ((50.02, (50.01, -4.01)), (58.0, None)):
        path = saved(
            tmp_path / "b.nc", TIME | {"hs": ("time", [1.0] * 3)}, **box, geospatial_lat_max=north
        )
        assert seavet.read(path).position("b") == expected


@pytest.mark.parametrize(
    ("observed", "standard_name", "expected"),
    [
        ("wave_direction", "sea_surface_wave_to_direction", 190),
        ("wave_direction", "sea_surface_wave_from_direction", 10),
        ("wind_direction", "wind_to_direction", 190),
        ("current_direction", "sea_water_velocity_from_direction", 190),
        ("current_direction", "sea_water_velocity_to_direction", 10),
    ],
)
def test_to_and_from_directions_are_brought_to_one_sense(
    tmp_path, observed, standard_name, expected
):
    attributes = {"standard_name": standard_name, "units": "degree"}
    point = saved(tmp_path / "point.nc", TIME | {"theta": ("time", [10.0] * 3, attributes)})
    field = (("time", "lat", "lon"), np.full((3, 2, 2), 10.0), attributes)
    grid = saved(tmp_path / "grid.nc", TIME | {"lat": [0.0, 1], "lon": [0.0, 1], "theta": field})
    assert seavet.read(point).values.tolist() == [expected] * 3
    for model in (point, grid):
        paired = seavet.read(buoy(observed), hindcast=model, position=(0.5, 0.5))
        assert paired.references == pytest.approx([expected] * 3)


@pytest.mark.parametrize("cells", [1, 2])
def test_a_zip_from_the_climate_data_store(tmp_path, cells):
    axes = {"valid_time": ("valid_time", [0, 1, 2], HOURS)}
    axes |= {"latitude": np.arange(cells) * 0.25, "longitude": np.arange(cells) * 0.25}

    def field(value, unit):
        return tuple(axes), np.full((3, cells, cells), value), {"units": unit}

    members = {
        "data_stream-oper.nc": {
            "u100": field(6.0, "m s**-1"),
            "v100": field(8.0, "m s**-1"),
            "u10": field(3.0, "m s**-1"),
            "v10": field(4.0, "m s**-1"),
            "expver": ("valid_time", ["0005"] * 3),
        },
        "data_stream-wave.nc": {"swh": field(2.0, "m")},
    }
    with zipfile.ZipFile(tmp_path / "download.zip", "w") as archive:
        for name, variables in members.items():
            archive.write(saved(tmp_path / name, axes | variables), name)
        archive.writestr("provenance.json", "{}")
    station = buoy("hs").assign(wspd=5.0, wdir=200.0, gust=9.0)
    options = ReadOptions(hindcast=(tmp_path / "download.zip",), position=(0.1, 0.1))
    references = [each.references[0] for each in read_station(station, options).variables.values()]
    np.testing.assert_allclose(references, [2, 5, 216.87, NAN], atol=0.01)


def test_a_packed_netcdf_file_is_read(tmp_path):
    path = saved(tmp_path / "buoy.nc", TIME | {"hs": ("time", [1.0, 2, 3])})
    (tmp_path / "buoy.nc.gz").write_bytes(gzip.compress(path.read_bytes()))
    assert seavet.read(tmp_path / "buoy.nc.gz").values.tolist() == [1, 2, 3]


def test_pandas_hdf_is_named_with_the_way_to_convert_it(tmp_path):
    with h5py.File(tmp_path / "frame.h5", "w") as file:
        file.attrs["PYTABLES_FORMAT_VERSION"] = "2.1"
    with pytest.raises(InputError, match=r"pandas\.read_hdf"):
        seavet.read(tmp_path / "frame.h5")
