import numpy as np
import pandas as pd
import pytest

from fixtures.small import SPIKE, buoy, buoy_frame, decide, seavet, workspace_with


def test_an_override_brings_its_pair_back_into_the_calibration(tmp_path):
    workspace = workspace_with(tmp_path / "w")
    before = seavet("calibrate", workspace.folder, "--json").json
    decide(workspace, SPIKE, "override")
    after = seavet("calibrate", workspace.folder, "--json").json
    assert (before["all"]["pairs"], before["possible"]["pairs"]) == (398, 397)
    assert (before["vetted"]["pairs"], after["vetted"]["pairs"]) == (393, 394)
    assert after["all"] == before["all"]
    pairs = buoy_frame().dropna()
    bias = np.mean(pairs["hs_model"] - pairs["hs_buoy"])
    assert before["all"]["raw"]["bias"] == pytest.approx(bias)


def test_a_whole_hindcast_is_calibrated_and_never_overwritten(tmp_path):
    workspace, whole = workspace_with(tmp_path / "w"), tmp_path / "whole.csv"
    whole.write_text("time,hs\n1980-01-01T00:00Z,4.0\n1980-01-01T01:00Z,1.0\n")
    command = ("calibrate", workspace.folder, "--apply-to", whole, "--json", "--out")
    factor, power = seavet(*command, tmp_path / "out.csv").json["vetted"]["beta"]
    calibrated = pd.read_csv(tmp_path / "out.csv")["calibrated"]
    assert calibrated.tolist() == pytest.approx([factor * 4**power, factor])
    seavet(*command, whole, code=2)
    assert whole.read_text().startswith("time,hs\n")


def test_several_buoys_need_a_choice(tmp_path):
    workspace = workspace_with(tmp_path / "w", buoy(), buoy(station="B2"))
    assert "--dataset: B1, B2" in seavet("calibrate", workspace.folder, code=2).err
    assert "Vetted" in seavet("calibrate", workspace.folder, "--dataset", "B2").out
