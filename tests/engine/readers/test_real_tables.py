"""Real files. The expected figures are those of their SOURCES.tsv, or of pandas reading them."""

import hashlib

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError
from seavet.detectors.screening import screen
from seavet.readers import ReadOptions, read_with


@pytest.mark.parametrize(
    ("name", "valid", "highest", "when"),
    [
        ("42039h2008.txt", 8669, 7.96, "2008-09-11 12:50"),
        ("42040h1999.txt", 6827, 4.53, "1999-12-21 09:00"),
        ("42040h2004.txt", 7523, 15.96, "2004-09-16 00:00"),
        ("42040h2005.txt", 8089, 16.91, "2005-08-29 11:00"),
        ("42040h2008.txt", 6491, 10.32, "2008-09-01 06:50"),
        ("42059_2008_excel_bom.csv", 7985, 5.44, "2008-10-15 09:50"),
        ("44013_realtime2.txt", 1717, 3.0, "2022-05-10 10:50"),
    ],
)
def test_ndbc_of_every_era(shared_data, name, valid, highest, when):
    observations = seavet.read(shared_data / "ndbc" / name)
    top = observations.table.loc[observations.table["value"].idxmax()]
    assert np.isfinite(observations.values).sum() == valid
    assert (top["value"], top["time"]) == (highest, pd.Timestamp(when, tz="UTC"))
    assert (top["station"], observations.variable, observations.unit) == (name[:5], "WVHT", "m")


def test_years_of_different_eras_join(shared_data):
    paths = [shared_data / f"ndbc/42040h{year}.txt" for year in (2008, 1998)]
    observations = seavet.read(paths, value="BAR")
    assert (observations.variable, list(observations.station_slices)) == ("PRES", ["42040"])
    assert observations.table["time"][0] == pd.Timestamp("1998-01-01", tz="UTC")
    assert observations.values[0] == 1032.4
    assert observations.sources[1].sha256 == hashlib.sha256(paths[1].read_bytes()).hexdigest()


def test_the_corrupt_copy_never_disagrees_with_the_original(shared_data):
    original = seavet.read(shared_data / "ndbc/42059h2008.txt")
    copy = seavet.read(shared_data / "ndbc/42059_2008_excel_bom.csv")
    assert not ((copy.extras != original.extras) & copy.extras.notna()).any().any()
    assert any("Corrupt" in note and "502 rows" in note for note in copy.notes)


def test_all_fill_values_of_46022_are_impossible(shared_data):
    observations = seavet.read(shared_data / "waves/46022_vs_era5.csv")
    assert (len(observations), observations.unit) == (163_879, None)
    assert (observations.variable, observations.reference_name) == ("hs_buoy", "hs_era5")
    assert screen(observations).impossible.sum() == 2942


def test_new_york_uses_its_utc_column_and_1048_mph_is_impossible(shared_data):
    observations = read_with(shared_data / "wind/nyc_asos_2013_hourly.csv", ReadOptions(), "series")
    impossible = observations.table[screen(observations).impossible]
    assert impossible[["station", "time"]].to_numpy().tolist() == [
        ["EWR", pd.Timestamp("2013-02-12T08:00Z")]
    ]


def test_okeechobee_files_run_together(shared_data):
    observations = seavet.read(sorted(shared_data.glob("wind/okeechobee*")))
    assert list(observations.station_slices) == ["L001", "L005", "L006", "LZ40"]
    assert (observations.variable, observations.unit) == ("WNDS_MPH", "mph")
    assert np.isnan(observations.values).sum() == 202 + 142 + 124 + 142
    assert len(observations.notes) < 6


def test_vlinder_with_its_station_table(shared_data):
    options = ReadOptions(stations=shared_data / "wind/vlinder_stations.csv")
    observations = read_with(shared_data / "wind/vlinder_5min.csv.gz", options, "network")
    assert (len(observations), len(observations.station_slices)) == (120_957, 28)
    assert (observations.variable, observations.step) == ("Temperatuur", 300_000)
    assert observations.position("vlinder02") == (51.022379, 3.709695)


def test_toa5(shared_data):
    path = shared_data / "labelled/brightwind_mast_toa5.csv.gz"
    observations = seavet.read(path, value="Dir58mS", reference="Dir38mS")
    assert (len(observations), observations.unit) == (95_629, "°")
    assert (observations.values[0], observations.references[0]) == (110.1, 112.2)


def test_erddap(shared_data):
    path = shared_data / "erddap/cwwcNDBCMet_44034.csv"
    observations = read_with(path, ReadOptions(), "series")
    np.testing.assert_array_equal(observations.values, pd.read_csv(path, skiprows=[1])["wspd"])
    assert (observations.unit, observations.position("44034")) == ("m/s", (44.11, -68.11))


@pytest.mark.parametrize(
    ("name", "rows", "stations", "variable", "timed"),
    [
        ("networks/gsod_ecad_tmean_201107.csv", 33_206, 11_295, "tempc", True),
        ("networks/norway_ta_20200601T12Z.txt", 461, 461, "value", False),
        ("networks/simulated_titan_temperature.txt", 2100, 2100, "value", False),
        ("reference/holderness_wind_direction.csv", 129, 1, "buoy_rad", False),
        ("reference/nile.csv", 100, 1, "volume", True),
        ("reference/portpirie.csv", 65, 1, "SeaLevel", True),
        ("reference/rain.csv", 17_531, 1, "rain", False),
        ("reference/tsa_co2_alert.csv", 132, 1, "co2", False),
    ],
)
def test_tables_read_with_no_options(shared_data, name, rows, stations, variable, timed):
    observations = seavet.read(shared_data / name)
    assert (len(observations), len(observations.station_slices)) == (rows, stations)
    assert (observations.variable, observations.has_time) == (variable, timed)
    assert observations.simulated == ("simulated" in name)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("ndbc/46042w1996_spectral.txt.gz", "spectral file"),
        ("netcdf/ww3_point_spectra.nc", "spectra"),
        ("tracks/hurdat2-1851-2024.txt", "`tracks=`"),
        ("tracks/ibtracs.ACTIVE.list.v04r00.csv", "`tracks=`"),
        ("tracks/IBTrACS.last3years.v04r00_2_storms.nc", "`tracks=`"),
    ],
)
def test_other_kinds_of_file_are_named(shared_data, name, message):
    with pytest.raises(InputError, match=message):
        seavet.read(shared_data / name)


def test_a_buoy_pairs_with_a_grid(shared_data):
    folder = shared_data / "netcdf"
    observations = seavet.read(folder / "HKNA_Hm0.nc", hindcast=folder / "era5_grid_DutchCoast.nc")
    pairs = observations.table[["value", "reference"]].dropna()
    assert (len(observations), observations.sources[1].role) == (575, "hindcast")
    assert len(pairs) > 350
    assert pairs.corr().iloc[0, 1] > 0.9


def test_copernicus_flags_are_kept(shared_data):
    import xarray

    path = shared_data / "netcdf/AR_TS_MO_Draugen_202307.nc"
    observations = seavet.read(path)
    assert (observations.variable, observations.unit, len(observations)) == ("VAVH", "m", 2952)
    with xarray.open_dataset(path) as dataset:
        flags = dataset["VAVH_QC"].where(dataset["VAVH"].notnull()).max("DEPTH").to_numpy()
    known = np.isfinite(flags)
    np.testing.assert_array_equal(observations.extras["source_qc"][known], flags[known])
