"""Every variable of a station from one reading."""

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError
from seavet.readers import ReadOptions, read_station

TIMES = pd.date_range("2020-01-01", periods=4, freq="h")


def table(**columns):
    return pd.DataFrame({"time": TIMES, **columns})


def test_the_mast_has_thirteen_variables_and_the_rest_is_context(shared_data):
    mast = read_station(shared_data / "labelled/brightwind_mast_toa5.csv.gz")
    speeds = ["Spd80mN", "Spd80mS", "Spd60mN", "Spd60mS", "Spd40mN", "Spd40mS"]
    vanes = ["Dir78mS", "Dir58mS", "Dir38mS"]
    assert list(mast.variables) == [*speeds, *vanes, "T2m", "RH2m", "P2m", "PrcpTot"]
    assert mast.like_sensors == [speeds, vanes]
    assert {"RECORD", "BattMin", "Spd80mNStd", "Spd80mNMax"} <= set(mast.context)
    assert (mast.variables["P2m"].quantity, mast.variables["P2m"].values[0]) == ("pressure", 935)
    assert mast.lead.named_by == "data"


def test_each_variable_of_a_buoy_is_as_if_read_alone(shared_data):
    path = shared_data / "ndbc/42040h2005.txt"
    buoy = read_station(path)
    assert " ".join(buoy.variables) == "WDIR WSPD GST WVHT DPD APD MWD PRES ATMP WTMP DEWP"
    assert buoy.lead.variable == "WVHT"
    assert buoy.like_sensors == []
    for name in ("WVHT", "PRES"):
        pd.testing.assert_frame_equal(
            buoy.variables[name].table, seavet.read(path, value=name).table
        )


def test_each_variable_gets_its_own_flags_and_model_column():
    read = read_station(
        table(hs=1.0, hs_qc=[1, 1, 4, 1], hs_era5=2.0, wspd=5.0, wspd_era5=6.0, gust=8.0)
    ).variables
    assert [each.reference_name for each in read.values()] == ["hs_era5", "wspd_era5", None]
    assert read["hs"].extras["source_qc"].tolist() == [1, 1, 4, 1]
    assert "source_qc" not in read["wspd"].extras


def test_a_separate_hindcast_goes_only_with_its_own_quantities():
    buoy = table(hs=1.0, wspd=5.0, gust=8.0, pressure=1000.0)
    read = read_station(buoy, ReadOptions(hindcast=(table(swh=2.0, wind_speed=6.0),))).variables
    firsts = [each.references[0] for each in read.values()]
    np.testing.assert_array_equal(firsts, [2, 6, np.nan, np.nan])
    read = read_station(buoy, ReadOptions(hindcast=(table(run7=2.0),))).variables
    assert [each.has_reference for each in read.values()] == [True, False, False, False]
    late = table(swh=2.0).assign(time=TIMES + pd.Timedelta(days=9))
    with pytest.raises(InputError, match="do not overlap"):
        read_station(buoy, ReadOptions(hindcast=(late,)))


def test_a_long_table_gives_each_of_its_variables():
    long = pd.concat(
        [table(variable=name, value=n) for n, name in enumerate(["hs", "wspd", "batt"])]
    )
    read = read_station(long)
    assert {name: each.values[0] for name, each in read.variables.items()} == {"hs": 0, "wspd": 1}
    assert list(read.context) == ["batt"]


def test_files_with_different_variables_are_one_station(tmp_path):
    table(hs=1.0).to_csv(tmp_path / "waves.csv", index=False)
    table(wspd=5.0).to_csv(tmp_path / "wind.csv", index=False)
    read = read_station([tmp_path / "waves.csv", tmp_path / "wind.csv"])
    assert [list(each.station_slices) for each in read.variables.values()] == [["waves"]] * 2


def test_who_named_the_station(tmp_path):
    def named(file, name=None, **columns):
        table(hs=1.0, **columns).to_csv(tmp_path / file, index=False)
        read = seavet.read(tmp_path / file, name=name)
        return *read.station_slices, read.named_by

    assert named("data.csv") == ("data", "file")
    assert named("data.csv", "North") == ("North", "user")
    assert named("data.csv", "North", station="B1") == ("B1", "data")
    assert named("42040_2005.csv", "Katrina") == ("42040", "file")
