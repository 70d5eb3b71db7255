"""`seavet extremes`. Expected values: Coles's ismev, and a plain implementation of the paper."""

import numpy as np
import pandas as pd
import pytest

from fixtures.small import buoy, buoy_frame, decide, seavet, workspace_with
from seavet.core.samples import sample_path
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import save_settings

GODA = (sample_path("goda.csv"), "--years", 10.74)
# The storms of `stormy_buoy`: their rows, from 0, and their peaks. The last is the highest.
STORMS = dict(zip(range(200, 3000, 200), np.linspace(4.2, 6.8, 14).round(2), strict=True))
TOP, FILL = max(STORMS), 300


def extremes(*arguments):
    return seavet("extremes", *arguments, "--json").json


def stormy_buoy(station="B1"):
    frame = buoy_frame(hours=3000)
    frame.loc[100:102, "hs_buoy"] = frame.loc[100:102, "hs_model"]
    frame.loc[list(STORMS), "hs_buoy"] = list(STORMS.values())
    return buoy(frame, station)


@pytest.mark.parametrize(
    ("precision", "predictive", "median", "ends"),
    [((), 10.17, 8.94, (7.95, 18.77)), (("--precision", 1.5), 8.94, 7.64, (6.90, 17.67))],
)
def test_godas_sample(precision, predictive, median, ends):
    found = extremes(*GODA, "--threshold", 4, *precision)
    (value,) = found["return_values"]
    assert (found["peaks"], found["years"], value["period"]) == (21, 10.74, 50)
    assert (value["predictive"], value["median"]) == pytest.approx((predictive, median), abs=0.02)
    assert (value["lower"], value["upper"]) == pytest.approx(ends, rel=0.02)


def test_the_table_holds_each_period_and_comparator():
    periods = ("--period", 100, "--period", 50)
    out = seavet("extremes", *GODA, "--threshold", 4, *periods, "--compare", "delta").out
    lines = [" ".join(line.split()) for line in out.splitlines()]
    assert "Maximum likelihood, delta method 50 8.34 7.41 to 9.27" in lines
    ours = [line.split()[1:3] for line in lines if line.startswith("Likelihood-weighted")]
    assert ours[0] == ["50", "10.17"] and ours[1][0] == "100"


def test_a_value_above_the_physical_range_is_withheld_with_its_interval(shared_data):
    one_year_with_gustav = shared_data / "ndbc/42040h2008.txt"
    command = (one_year_with_gustav, "--set", "prior=paper")
    ran = seavet("extremes", *command)
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert "Likelihood-weighted 50 not credible – – –" in lines
    assert lines[-1].endswith("> +25") and "above the physical range" in ran.err
    assert extremes(*command)["return_values"][0]["predictive"] > 25


def test_a_real_buoy_is_screened_and_its_gaps_do_not_count(shared_data):
    source = shared_data / "waves/46022_vs_era5.csv"
    options = ("--value", "hs_buoy", "--threshold", 7.5, "--separation", "2d", "--json")
    ran = seavet("extremes", source, *options, "--set", "prior=paper")
    found = ran.json
    assert (found["peaks"], found["separation"], round(found["years"], 1)) == (43, 48, 18.4)
    expected = {"period": 50, "predictive": 11.37, "median": 11.03, "lower": 10.48, "upper": 13.68}
    assert {key: found["return_values"][0][key] for key in expected} == pytest.approx(
        expected, abs=0.02
    )
    assert found["peak_list"][0]["time"] == "2008-01-05T07:00:00Z"
    assert "2,942 values lie outside the physical range" in ran.err


def test_port_pirie(shared_data):
    source = shared_data / "reference/portpirie.csv"
    found = extremes(source, "--value", "SeaLevel", "--model", "gev", "--compare", "delta")
    assert (found["peaks"], found["years"]) == (65, 65)
    assert found["comparisons"]["delta"]["parameters"] == pytest.approx(
        {"location": 3.87475, "scale": 0.19804, "shape": -0.05009}, abs=1e-4
    )


def test_rain(shared_data):
    options = ("--threshold", 30, "--years", 17531 / 365, "--period", 100, "--compare", "profile")
    found = extremes(shared_data / "reference/rain.csv", "--value", "rain", *options)
    assert found["peaks"] == 152
    level = found["comparisons"]["profile"]["return_values"][0]["value"]
    assert level == pytest.approx(106.3, abs=0.1)


def test_a_column_of_deltas_is_as_the_same_precision_for_all(tmp_path):
    pd.read_csv(GODA[0]).assign(error=0.5).to_csv(tmp_path / "peaks.csv", index=False)
    options = ("--value", "hs", "--threshold", 4, "--delta", "error")
    found = extremes(tmp_path / "peaks.csv", *GODA[1:], *options)
    assert found["return_values"][0]["predictive"] == pytest.approx(10.11, abs=0.02)


def test_an_unseen_storm_counts_and_thresholds_are_averaged():
    found = extremes(*GODA, "--threshold", 4, "--unseen", 9, "--aggregate", "4,4.5,8")
    assert found["peaks"] == 22
    assert found["return_values"][0]["predictive"] > 10.5
    assert found["aggregate"]["thresholds"] == [4, 4.5]


def test_only_a_sensor_fault_leaves_the_extremes(tmp_path):
    workspace = workspace_with(tmp_path / "w", stormy_buoy())
    command = (workspace.folder, "--threshold", 4, "--period", 1)
    before = extremes(*command)
    assert sorted(peak["value"] for peak in before["peak_list"]) == list(STORMS.values())
    assert "14 of the 14 peaks have an open" in before["warnings"][0]

    decide(workspace, TOP, "confirm", cause="storm")
    real = extremes(*command)
    assert real["return_values"] == before["return_values"]
    assert "13 of the 14 peaks" in real["warnings"][0]

    decide(workspace, TOP, "confirm", cause="sensor")
    after = extremes(*command)
    assert (after["peaks"], after["all_data"]["peaks"]) == (13, 14)
    assert after["all_data"]["return_values"] == before["return_values"]
    assert after["return_values"][0]["predictive"] < before["return_values"][0]["predictive"]
    assert [peak["row"] for peak in after["peak_list"] if not peak["used"]] == [TOP + 1]

    seavet("export", workspace.folder, "--out", tmp_path / "vetted.csv")
    exported = extremes(tmp_path / "vetted.csv", *command[1:])
    assert exported["return_values"] == after["return_values"]


def test_an_override_outranks_the_physical_range(tmp_path):
    workspace = workspace_with(tmp_path / "w", stormy_buoy())
    decide(workspace, FILL, "override")
    found = extremes(workspace.folder, "--threshold", 4)
    assert sorted(peak["value"] for peak in found["peak_list"]) == [*STORMS.values(), 78]


def test_the_pages_settings_are_used_on_request(tmp_path):
    workspace = workspace_with(tmp_path / "w", stormy_buoy(), stormy_buoy("B2"))
    save_settings(workspace, "B2", DesignSettings(threshold=5.1, period=2))
    assert "Choose one with --dataset" in seavet("extremes", workspace.folder, code=2).err
    command = (workspace.folder, "--dataset", "B2")
    saved = extremes(*command, "--saved")
    assert (saved["peaks"], saved["return_values"][0]["period"]) == (9, 2)
    assert extremes(*command, "--saved", "--threshold", 4)["peaks"] == 14
    assert extremes(*command)["return_values"][0]["period"] == 50


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((*GODA, "--threshold", 7), "Too few peaks: the threshold 7 leaves 2"),
        ((*GODA, "--threshold", 9), "not below the largest usable value, 8.36"),
        (GODA[:1], "Give the years that they cover (--years)"),
        ((*GODA, "--period", 0.1), "Ask for a finite period longer than 0.511 years"),
        ((*GODA, "--separation", "long"), "takes a time such as 48h"),
        ((*GODA, "--model", "gumbel"), "model cannot be 'gumbel'"),
        ((*GODA, "--set", "shape_sdd=1"), "shape_sd"),
        ((*GODA, "--compare", "boot"), "There is no comparator 'boot'"),
        ((*GODA, "--unseen", "9,7"), "Give a finite lowest value, then a higher one"),
        ((*GODA, "--delta", "error"), "no further column 'error'"),
        ((*GODA, "--saved"), "files have none"),
    ],
)
def test_bad_input_gets_one_clear_error(arguments, message):
    ran = seavet("extremes", *arguments, code=2)
    assert message in " ".join(ran.err.split())
    assert ran.out == ""
