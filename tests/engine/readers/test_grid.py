import numpy as np
import pandas as pd
import pytest
import xarray as xr

import seavet
from seavet.core.errors import InputError
from seavet.readers.formats.grid import sample_grid
from seavet.readers.formats.netcdf import is_gridded


def grid(values, latitudes=(0, 1), longitudes=(0, 1), name="swh", start="2020", units="m"):
    shape = (2, len(latitudes), len(longitudes))
    field = np.broadcast_to(np.array(values, float), shape)
    return xr.Dataset(
        {name: (("time", "latitude", "longitude"), field, {"units": units})},
        {
            "time": pd.date_range(start, periods=2, freq="h"),
            "latitude": np.array(latitudes, float),
            "longitude": np.array(longitudes, float),
        },
    )


@pytest.fixture
def sample(tmp_path):
    def run(datasets, *place, **options):
        datasets = datasets if isinstance(datasets, list) else [datasets]
        paths = [tmp_path / f"{index}.nc" for index in range(len(datasets))]
        for dataset, path in zip(datasets, paths, strict=True):
            dataset.to_netcdf(path)
        return sample_grid(paths, *place, **options).frame.iloc[:, 1].tolist()

    return run


@pytest.fixture
def era5(shared_data):
    return shared_data / "netcdf/era5_grid_DutchCoast.nc"


def test_open_sea_agrees_with_xarray(era5):
    assert is_gridded(era5)
    with xr.open_dataset(era5) as dataset:
        expected = dataset["swh"].interp(latitude=53.62, longitude=3.17)
    series = sample_grid(era5, 53.62, 3.17)
    np.testing.assert_allclose(series.frame["swh"], expected, rtol=1e-6, equal_nan=False)
    assert series.frame["time"][0] == pd.Timestamp("2017-10-27", tz="UTC")


def test_a_coastal_buoy_is_reweighted_over_the_sea_cells(era5, shared_data):
    with xr.open_dataset(shared_data / "netcdf/HKNA_Hm0.nc") as buoy:
        place = {"latitude": float(buoy["y"]), "longitude": float(buoy["x"])}
    with xr.open_dataset(era5) as dataset:
        field = dataset["swh"].load()
    assert field.interp(place).isnull().all()
    expected = field.fillna(0).interp(place) / (1.0 * field.notnull()).interp(place)
    series = sample_grid([era5], *place.values(), quantity="wave_height")
    np.testing.assert_allclose(series.frame["swh"], expected, rtol=1e-6, equal_nan=False)
    assert "1 of the 4 cells" in series.notes[1]


@pytest.mark.parametrize(
    ("longitudes", "at", "expected"),
    [
        ((270, 271, 272, 273), -88.75, 2.25),
        ((-3, -2, -1, 0), 358.5, 2.5),
        ((178, 179, -180, -179), 179.5, 2.5),
        ((178, 179, 180, 181), -179.5, 3.5),
        ((0, 1, 358, 359), -0.25, 1.75),
        ((0, 90, 180, 270), -45, 2.5),
        ((-180, -90, 0, 90), 157.5, 1.75),
        ((3, 2, 1, 0), 0.25, 3.75),
        ((0, 1, 2, 3), 3, 4),
    ],
)
def test_longitude_conventions_the_dateline_and_the_seam(sample, longitudes, at, expected):
    assert sample(grid([1, 2, 3, 4], longitudes=longitudes), 0.5, at) == pytest.approx(
        [expected] * 2
    )


def test_outside_gives_both_extents(sample):
    dataset = grid(1, longitudes=(179, 180, 181))
    with pytest.raises(InputError, match=r"0.5, longitude 10\).*0 to 1, longitudes 179 to -179"):
        sample(dataset, 0.5, 10)
    with pytest.raises(InputError, match="outside"):
        sample(dataset, 1.1, 180)


def test_directions_are_averaged_on_the_circle(sample):
    assert sample(grid([350, 20], name="mwd", units="degree"), 0.5, 0.5) == pytest.approx([5, 5])


def test_new_era5_names_and_provisional_data(sample):
    final, provisional = grid([[[1]], [[np.nan]]]), grid([[[np.nan]], [[2]]])
    both = xr.concat([final, provisional], "expver").transpose("time", "expver", ...)
    assert sample(both.rename(time="valid_time"), 0.5, 0.5) == [1, 2]


def test_files_in_any_order_with_an_overlap(sample):
    later = grid([[[2]], [[3]]], start="2020-01-01 01:00")
    assert sample([later, grid([[[1]], [[2]]])], 0.5, 0.5) == [1, 2, 3]
    with pytest.raises(InputError, match="swh in ft"):
        sample([later, grid(1, units="ft")], 0.5, 0.5)


def test_land_all_round(sample):
    with pytest.raises(InputError, match="land or ice"):
        sample(grid(np.nan), 0.5, 0.5)


def test_the_variable_is_never_guessed(era5):
    with pytest.raises(InputError, match="Did you mean 'swh'"):
        sample_grid(era5, 53, 3, variable="swhh")
    for quantity in ("wave_period", "wind_speed"):
        with pytest.raises(InputError, match="`hindcast_value="):
            sample_grid(era5, 53, 3, quantity=quantity)


def test_a_real_buoy_pairs_with_the_real_grid(era5, shared_data):
    observations = seavet.read(shared_data / "netcdf/HKNA_Hm0.nc", hindcast=era5)
    pairs = observations.table[["value", "reference"]].dropna()
    assert len(pairs) > 350
    assert pairs["value"].corr(pairs["reference"]) > 0.9
