import numpy as np
import pandas as pd
import pytest

from fixtures.small import (
    FILL,
    MISSING,
    SPIKE,
    STORM,
    buoy,
    buoy_file,
    buoy_frame,
    decide,
    seavet,
    workspace_with,
)
from seavet import read

CONTRACT = ["station", "time", "value", "filled", "uncertainty"]


@pytest.fixture
def record(tmp_path):
    path = tmp_path / "record.csv"
    wind = 10 + np.sin(np.arange(200) / 5) + np.random.default_rng(0).normal(0, 0.2, 200)
    time = pd.date_range("2020-01-01", periods=200, freq="h", tz="UTC")
    pd.DataFrame({"time": time, "wind_speed": wind.round(2)}).drop([50, 51]).to_csv(
        path, index=False
    )
    return path


def test_absent_rows_are_filled_and_the_rest_stand(record, tmp_path):
    ran = seavet("fill", record, "--method", "window", "--out", tmp_path / "filled.csv")
    source, filled = pd.read_csv(record), pd.read_csv(tmp_path / "filled.csv")
    assert list(filled)[:5] == CONTRACT and "2 filled by window" in ran.out
    assert filled["filled"].tolist() == [int(row in (50, 51)) for row in range(200)]
    assert read(tmp_path / "filled.csv").quantity == "wind_speed"
    assert filled["time"][50] == "2020-01-03T02:00:00Z"
    assert filled["value"][[50, 51]].tolist() == pytest.approx(
        [source.wind_speed[49:51].mean()] * 2
    )
    assert filled["value"].drop([50, 51]).tolist() == source.wind_speed.tolist()
    assert ((filled["uncertainty"] > 0) == (filled["filled"] == 1)).all()


def test_the_okeechobee_files_fill_each_other(shared_data, tmp_path):
    files = sorted(shared_data.glob("wind/okeechobee_daily_*.csv"))
    seavet("fill", *files, "--out", tmp_path / "lake.parquet")
    filled = pd.read_parquet(tmp_path / "lake.parquet")
    source = np.concatenate([pd.read_csv(file).iloc[:, 2] for file in files])
    np.testing.assert_array_equal(filled["filled"], np.isnan(source))
    np.testing.assert_array_equal(filled["value"][~filled["filled"]], source[~np.isnan(source)])
    assert filled["value"].notna().all() and (filled["value"] >= 0).all()


def test_a_workspace_and_its_export_honour_the_decisions(tmp_path):
    workspace = workspace_with(tmp_path / "workspace")
    decide(workspace, SPIKE, "confirm", cause="sensor")
    decide(workspace, STORM, "confirm", cause="storm")
    ran = seavet("fill", workspace.folder, "--out", tmp_path / "filled.csv")
    assert "(simulated)" in ran.out and "1 event still to review" in ran.err
    filled, source = pd.read_csv(tmp_path / "filled.csv"), buoy_frame()
    assert np.flatnonzero(filled["filled"]).tolist() == [SPIKE, FILL, MISSING]
    assert filled["rejected"].dropna().to_dict() == {SPIKE: 9, FILL: 78}
    assert filled["value"][STORM].tolist() == [6, 7, 6] and filled["simulated"].all()
    assert filled["value"][SPIKE] == pytest.approx(source.hs_model[SPIKE], rel=0.15)

    seavet("export", workspace.folder, "--out", tmp_path / "vetted.csv")
    seavet("fill", tmp_path / "vetted.csv", "--out", tmp_path / "again.csv")
    pd.testing.assert_frame_equal(pd.read_csv(tmp_path / "again.csv"), filled)


def test_one_of_several_datasets_must_be_named(tmp_path):
    workspace = workspace_with(tmp_path / "workspace", buoy(), buoy(station="B2"))
    command = ("fill", workspace.folder, "--out", tmp_path / "filled.csv")
    assert "--dataset: B1, B2" in seavet(*command, code=2).err
    assert "--value says how to read" in seavet(*command, "--value", "x", code=2).err
    seavet(*command, "--dataset", "B2")
    assert set(pd.read_csv(tmp_path / "filled.csv")["station"]) == {"B2"}


@pytest.mark.parametrize(
    ("options", "said"),
    [
        (["--method", "kalmann"], "kalman"),
        (["--method", "em"], "there are none"),
        (["--dataset", "x"], "Leave it out"),
        (["--quantity", "direction"], "is a direction"),
        (["--out", "filled.nc"], ".csv, .parquet or .xlsx"),
        (["--out", "record.csv"], "never overwritten"),
        (["."], "one workspace or some files"),
    ],
)
def test_bad_input_is_refused_and_nothing_is_written(record, monkeypatch, options, said):
    monkeypatch.chdir(record.parent)
    before = record.read_bytes()
    assert said in seavet("fill", record, "--out", "filled.csv", *options, code=2).err
    assert list(record.parent.iterdir()) == [record] and record.read_bytes() == before


def test_a_workspaces_source_file_is_never_overwritten(tmp_path):
    source = buoy_file(tmp_path / "buoy.csv")
    seavet("detect", source, "--workspace", tmp_path / "workspace")
    assert (
        "never overwritten" in seavet("fill", tmp_path / "workspace", "--out", source, code=2).err
    )
