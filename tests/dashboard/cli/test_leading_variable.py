"""A file that opens as a whole station still serves whatever works on one variable."""

import numpy as np
import pandas as pd
import pytest

import seavet as package
from fixtures.small import buoy_frame, seavet
from seavet.workspace.intake import read_unless_narrowed


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def station_file(path, value="hs (m)", reference="hindcast", **others):
    frame = buoy_frame().rename(columns={"hs_buoy": value, "hs_model": reference})
    frame.insert(1, "atmp", np.random.default_rng(1).normal(8, 0.3, len(frame)).round(1))
    frame.assign(**others).to_csv(path, index=False)
    return path


@pytest.mark.parametrize(
    ("value", "reference"), [("hs", "hindcast"), ("hs (m)", "model (m)"), ("hs", "reference")]
)
def test_a_station_is_paired_as_its_one_variable_is(tmp_path, value, reference):
    file = station_file(tmp_path / "buoy.csv", value, reference)
    data, alone = read_unless_narrowed([file], {}), package.read(file)
    assert (list(data.variables), list(data.context)) == ([value, "atmp"], [])
    assert data.lead.reference_name == alone.reference_name == reference
    assert "(m) (m)" not in " ".join(data.notes)


def test_a_pair_of_no_known_quantity_opens_as_a_pair(tmp_path):
    frame = buoy_frame().rename(columns={"hs_buoy": "buoy", "hs_model": "model"})
    frame.assign(pressure=1010 + frame["model"]).to_csv("pair.csv", index=False)
    lead = read_unless_narrowed([tmp_path / "pair.csv"], {}).lead
    assert (lead.variable, lead.reference_name) == ("buoy", "model")


def test_commands_for_one_variable_take_the_wave_height_unless_told_otherwise():
    seavet("detect", station_file("buoy.csv"), "--all-variables", "--workspace", "w")
    seavet("export", "w", "--out", "vetted.csv")
    assert "Using hs (m)" in seavet("tune", "w").err
    assert seavet("calibrate", "w", "--json").json["vetted"]["pairs"] > 300
    assert package.open("w").review.observations.variable == "hs (m)"
    for source in ("w", "vetted.csv"):
        for options, usual in (([], 2), (["--variable", "ATMP"], 8)):
            ran = seavet("fill", source, "--method", "window", "--out", "filled.csv", *options)
            assert ("--variable chooses another" in ran.err) == (not options)
            assert pd.read_csv("filled.csv")["value"].median() == pytest.approx(usual, abs=0.3)
