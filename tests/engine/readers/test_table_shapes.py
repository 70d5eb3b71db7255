"""Long, wide and networked tables, directions, positions, previews and our own exports."""

import subprocess
import sys

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError
from seavet.readers import ReadOptions, preview, read_with
from seavet.readers.opening import load_table

DAYS = pd.date_range("2020-01-01", periods=2)
HOURS = pd.date_range("2020-01-01", periods=3, freq="h")


def by_station(observations):
    slices = observations.station_slices
    return {name: observations.values[rows].tolist() for name, rows in slices.items()}


def test_long_wide_and_one_file_a_station_agree(tmp_path):
    expected = {"A": [1.0, 2.0], "B": [3.0, 4.0]}
    wide = pd.DataFrame(expected, index=DAYS)
    long = wide.melt(ignore_index=False, var_name="station", value_name="wspd")
    for name in wide:
        wide[name].rename("wspd").to_csv(tmp_path / f"{name}.csv")
    for source in (wide, long, sorted(tmp_path.iterdir())):
        assert by_station(read_with(source, ReadOptions(), "series")) == expected
    named = wide.add_prefix("wspd_").assign(temp=20.0)
    for value in ("wspd_*", "wspd_A, wspd_B"):
        observations = seavet.read(named, value=value)
        assert (by_station(observations), observations.variable) == (expected, "wspd")


def test_a_wide_table_headed_by_buoy_numbers(tmp_path):
    (tmp_path / "wide.csv").write_text("time,42040,42039\n2020-01-01,1,3\n2020-01-02,2,4\n")
    observations = read_with(tmp_path / "wide.csv", ReadOptions(), "series")
    assert by_station(observations) == {"42039": [3, 4], "42040": [1, 2]}


def test_yearly_files_are_one_station(tmp_path):
    for year in (2004, 2005):
        (tmp_path / f"sete_{year}.csv").write_text(f"time,hs\n{year}-01-01,1\n{year}-01-02,2\n")
    observations = seavet.read(sorted(tmp_path.iterdir()))
    assert by_station(observations) == {"sete": [1, 2, 1, 2]}
    assert observations.station_assumed


def test_names_made_from_positions_do_not_depend_on_row_order():
    frame = pd.DataFrame(
        {"lat": [60, 60, 60, -5.5], "lon": [10, 10, 10, 350], "elev": [1, 1, 9, 0]}
    ).assign(value=[2.0, 1, 3, 4])
    expected = {"60N 10E 1 m": [1], "60N 10E 1 m #2": [2], "60N 10E 9 m": [3], "5.5S 10W": [4]}
    for rows in (frame, frame[::-1]):
        assert by_station(read_with(rows, ReadOptions(), "network")) == expected


def test_a_drifting_buoy_is_one_station():
    frame = pd.DataFrame({"lat": [60, 60.1], "lon": 10, "hs": 1.0}, index=DAYS)
    assert len(seavet.read(frame).station_slices) == 1


def test_a_hindcast_pairs_station_by_station():
    buoys = pd.DataFrame({"station": ["A", "B", "C"], "time": HOURS[1], "hs": 1.0})
    model = pd.DataFrame({"station": list("BBAA"), "time": [*HOURS[::2]] * 2, "hs": [5, 7, 1, 3]})
    np.testing.assert_array_equal(seavet.read(buoys, hindcast=model).references, [2, 6, np.nan])


def test_compass_points_calms_and_the_circle():
    vane = pd.DataFrame({"wind_dir": ["NNE", "VRB", "w"]}, index=HOURS)
    for turn in (360, 2 * np.pi):
        model = pd.DataFrame({"dir": np.array([350, 20]) * turn / 360}, index=HOURS[::2])
        observations = read_with(vane, ReadOptions(hindcast=(model,)), "directions")
        np.testing.assert_array_equal(observations.values, [22.5, np.nan, 270])
        assert observations.references == pytest.approx([350, 5, 20])
        assert any("Calm or variable" in note for note in observations.notes)


def test_comments_give_station_position_and_simulated(tmp_path):
    path = tmp_path / "download.csv"
    path.write_text(
        "# Simulated\n# station: 42040\n# position: 29.5, -88.5\ntime,hs\n2020-01-01,1\n"
    )
    observations = seavet.read(path)
    assert observations.position("42040") == (29.5, -88.5)
    assert observations.simulated
    assert not observations.station_assumed
    assert seavet.read(path, position=(10, 350)).position("42040") == (10, -10)
    with pytest.raises(InputError, match="latitude"):
        seavet.read(path, position=(-120, 30))


def test_the_papers_wrong_position_for_44007_is_not_used(tmp_path):
    for name, expected in (("44007", None), ("44008", (40.503, -69.247))):
        (tmp_path / f"{name}.csv").write_text("time,hs\n2020-01-01,1\n")
        assert seavet.read(tmp_path / f"{name}.csv").position(name) == expected


VETTED = (
    "row,station,time,variable,value,reference,unit,score,flagged,comment,decided_at\n"
    "7,007,{},WVHT,1.5,1.25,ft,0.1,0,,\n"
    '9,007,{},WVHT,,2.5,ft,,0,"12",2024-05-01T10:00:00Z\n'
)


@pytest.mark.parametrize("times", [("2020-01-01T00:00:00Z", "2020-01-01T01:00:00Z"), ("", "")])
def test_a_vetted_table_reads_back(times, tmp_path):
    (tmp_path / "vetted.csv").write_text(VETTED.format(*times))
    observations = seavet.read(tmp_path / "vetted.csv")
    assert (observations.variable, observations.unit) == ("WVHT", "ft")
    assert observations.has_time == bool(times[0])
    assert observations.table["row"].tolist() == [7, 9]
    assert observations.references.tolist() == [1.25, 2.5]
    table = load_table(tmp_path / "vetted.csv")
    assert table.loc[1, ["row", "station", "reference", "comment"]].tolist() == [
        9,
        "007",
        2.5,
        "12",
    ]


def test_a_preview_survives_ambiguous_columns(tmp_path):
    (tmp_path / "two.csv").write_text("time,a,b\n2020-01-01,1,2\n")
    seen = preview(tmp_path / "two.csv", ReadOptions())
    assert (seen.columns, seen.rows) == (("time", "a", "b"), (("2020-01-01", "1", "2"),))
    assert seen.roles == {"time": "time"}
    assert "`value=" in seen.problem
    seen = preview(tmp_path / "two.csv", ReadOptions(value="a", reference="b"))
    assert (seen.roles["reference"], seen.problem) == ("b", None)


def test_options_load_without_pandas():
    code = "import sys, seavet.readers.options; sys.exit('pandas' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0


def test_a_column_called_simulated_is_a_label_or_a_model():
    table = pd.DataFrame({"time": DAYS, "observed": [1.5, 2.5]})
    labelled = seavet.read(table.assign(simulated=1))
    assert (labelled.simulated, labelled.reference_name) == (True, None)
    modelled = seavet.read(table.assign(simulated=[1.4, 2.2]))
    assert (modelled.simulated, modelled.reference_name) == (False, "simulated")
