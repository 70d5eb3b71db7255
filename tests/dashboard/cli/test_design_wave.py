"""From files to a design basis, on simulated buoys; and seavet's own outputs read back."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

from fixtures.climates import A_YEAR, HURRICANES, POSITION, WINTER, site
from fixtures.small import seavet


def extremes(*arguments):
    return seavet("extremes", *arguments, "--json").json


def write(frame, path, *columns):
    frame[["time", *columns]].to_csv(path, index=False)
    return path


@pytest.fixture(scope="module")
def mixed():
    return site((WINTER, HURRICANES), years=15)


def test_the_answer_its_checks_and_its_tables(mixed, tmp_path):
    fixes = mixed.tracks.fixes
    tracks = {
        "SID": fixes["storm_id"], "NAME": fixes["name"], "LAT": fixes["latitude"],
        "ISO_TIME": fixes["time"].dt.strftime("%Y-%m-%d %H:%M:%S"), "LON": fixes["longitude"],
        "USA_WIND": 80, "NATURE": "TS",
    }  # fmt: skip
    pd.DataFrame(tracks).to_csv(tmp_path / "tracks.csv", index=False)
    buoy = write(mixed.frame, tmp_path / "buoy.csv", "hs", "mwd", "tp")
    command = (buoy, "--tracks", tmp_path / "tracks.csv", "--position={},{}".format(*POSITION))
    found = extremes(*command, "--out", tmp_path / "basis.csv")
    (value,) = found["return_values"]
    assert (found["prior"], value["period"]) == ("auto", 50)
    assert [each["type"] for each in found["storm_types"]] == ["tropical", "other"]
    assert sum(each["share"] for each in found["storm_types"]) == approx(1)
    papers = extremes(*command, "--set", "prior=paper")
    assert found["paper_prior"]["return_values"] == papers["return_values"]
    assert [e["period"] for e in found["all_year"]["return_values"]] == [1, 10, 50, 100]
    assert (found["by_sector"][0]["from"], found["by_sector"][0]["to"]) == (337.5, 22.5)
    assert set(found["other_fits"]) == {"gumbel", "weibull", "goda"}
    passed = [each["passed"] for each in found["checks"]]
    assert passed == sorted(passed) and passed.count(False) == len(found["warnings"])

    table = pd.read_csv(tmp_path / "basis.csv")
    row = table[(table["table"] == "all year") & (table["return_period"] == 50)]
    assert row["value"].item() == approx(value["predictive"])
    assert table.loc[table["table"] == "height and period", "value"].sum() == approx(100)
    out = seavet("extremes", *command, "--basis").out
    assert out.splitlines()[0] == found["summary"]
    assert all(title in out for title in ("Storm types", "by direction", "Height against period"))
    assert "never overwritten" in seavet("extremes", buoy, "--out", buoy, code=2).err


def test_a_hindcast_in_its_own_file_is_used_whole(tmp_path):
    frame = site(years=15).frame
    buoy = write(frame[: 2 * A_YEAR], tmp_path / "buoy.csv", "hs")
    model = write(frame, tmp_path / "model.csv", "hs_model", "mwd")
    from_files = extremes(buoy, "--hindcast", model, "--source", "hindcast")
    assert from_files["years"] == approx(15, abs=0.02)
    assert from_files["correction"]["factor"] == approx(1.3, abs=0.05)
    assert len(from_files["by_sector"]) == 8

    workspace = tmp_path / "w"
    seavet("detect", buoy, "--hindcast", model, "--workspace", workspace)
    reviewed = extremes(workspace, "--source", "hindcast")
    assert reviewed["all_data"]["years"] == from_files["years"]
    moved = model.rename(tmp_path / "moved.csv")
    lost = extremes(workspace, "--source", "hindcast")
    assert lost["years"] == approx(2, abs=0.02) and "no longer there" in " ".join(lost["warnings"])
    again = extremes(workspace, "--source", "hindcast", "--hindcast", moved)
    assert again["return_values"] == reviewed["return_values"]


def test_a_stations_other_variables_give_the_sectors_and_periods(tmp_path):
    buoy = write(site(years=3).frame, tmp_path / "buoy.csv", "hs", "mwd", "tp")
    seavet("detect", buoy, "--all-variables", "--workspace", tmp_path / "w")
    alone, beside = extremes(buoy), extremes(tmp_path / "w", "--value", "hs")
    for key in ("by_sector", "associated_periods"):
        assert beside[key] == alone[key] != []


def test_low_water(tmp_path):
    frame = site(years=10).frame
    frame["water_level"] = 1 - frame["hs"]
    found = extremes(write(frame, tmp_path / "tide.csv", "water_level"), "--low", "--threshold", -3)
    (value,) = found["return_values"]
    assert value["lower"] < value["predictive"] < value["upper"] < -3 == found["threshold"]
    assert min(peak["value"] for peak in found["peak_list"]) == approx(frame["water_level"].min())


def test_what_calibrate_writes_brings_no_fill_value_back(tmp_path):
    frame = site(years=8).frame
    frame.loc[5000:5010, "hs"] = 77.94
    pairs, workspace = write(frame, tmp_path / "b.csv", "hs", "hs_model"), tmp_path / "w"
    seavet("detect", pairs, "--workspace", workspace)
    out = tmp_path / "calibrated.csv"
    tail = seavet("calibrate", workspace, "--method", "tail", "--out", out, "--json").json["vetted"]
    assert tail["factor"] == approx(1.3, abs=0.04)
    assert extremes(out)["return_values"] == extremes(workspace)["return_values"]
    modelled = extremes(out, "--value", "calibrated")
    assert modelled["prior"] == "auto"
    assert max(peak["value"] for peak in modelled["peak_list"]) == approx(
        frame["hs_model"].max() * tail["factor"]
    )

    released = ["station", "time", "hindcast", "calibrated", "value", "use_for_calibration"]
    pd.read_csv(out)[released].to_csv(out, index=False)
    assert max(peak["value"] for peak in extremes(out)["peak_list"]) < 20


def test_filled_values_and_their_time_are_not_observed(tmp_path):
    frame = site(years=8).frame
    frame["filled"] = np.arange(len(frame)) >= 6 * A_YEAR
    frame.loc[7 * A_YEAR, "hs"] = 15
    filled = write(frame, tmp_path / "filled.csv", "hs", "filled")
    measured = extremes(write(frame[: 6 * A_YEAR], tmp_path / "measured.csv", "hs"))
    assert extremes(filled)["return_values"] == measured["return_values"]
    seavet("detect", filled, "--workspace", tmp_path / "w")
    seavet("export", tmp_path / "w", "--out", tmp_path / "vetted.csv")
    for source in ("w", "vetted.csv"):
        assert extremes(tmp_path / source)["years"] == measured["years"]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (("--method", "tails"), "There is no correction 'tails'"),
        (("--method", "mean", "--sectors", 8), "give --method tail"),
        (("--sectors", 8), "no column of directions"),
        (("--sectors", 1), "must be at least 2"),
    ],
)
def test_bad_corrections_get_one_clear_error(tmp_path, options, message):
    pairs = write(site(years=1).frame, tmp_path / "b.csv", "hs", "hs_model")
    seavet("detect", pairs, "--method", "nwls", "--workspace", tmp_path / "w")
    assert message in " ".join(seavet("calibrate", tmp_path / "w", *options, code=2).err.split())
