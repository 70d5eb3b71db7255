"""What `seavet detect` runs and prints when no method is named."""

import json

import numpy as np
import pandas as pd
import pytest

from fixtures.small import buoy_file, seavet
from fixtures.weather import rain_gauges, waves

# As version 1 of the output had them.
ARIMA_COLUMNS = {"outlier_type", "impact", "cleaned", "seen_elsewhere", "stations_compared"}
ARIMA_MODEL = {"description", "order", "seasonal", "ar", "ma", "sigma", "critical", "stations"}


@pytest.fixture(autouse=True)
def spiky(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    heights = waves()[:400]
    heights[200] *= 4
    times = pd.date_range("2020", periods=400, freq="h")
    table = pd.DataFrame({"time": times, "hs": heights, "wave_direction": heights * 20})
    table.to_csv("series.csv", index=False)


def report(*words):
    return json.loads(seavet("detect", *words, "--json").out)


def test_a_series_keeps_the_keys_and_columns_of_arima():
    found = report("series.csv", "--out", "flags.csv")
    table = pd.read_csv("flags.csv")
    assert (found["method"], [event["kind"] for event in found["events"]]) == ("faults", ["spike"])
    assert set(found["model"]) >= ARIMA_MODEL
    assert set(found["parameters"]) >= {"types", "criterion", "hourly", "threshold"}
    assert set(table) >= ARIMA_COLUMNS
    np.testing.assert_array_equal(table["cleaned"], table["value"].where(table["flagged"] == 0))


def test_a_direction_keeps_those_of_qartod():
    found = report("series.csv", "--value", "wave_direction", "--out", "flags.csv")
    assert set(found["model"]) >= {"range_min", "range_max", "spike", "rate", "flat_hours"}
    assert set(pd.read_csv("flags.csv")) >= {"gross_range", "spike", "flat_line", "check"}


def test_a_setting_of_the_published_method_chooses_it():
    assert report("series.csv", "--set", "critical=4")["method"] == "arima"
    assert (
        report("series.csv", "--value", "wave_direction", "--set", "spike=9")["method"] == "qartod"
    )
    assert report("series.csv", "--set", "threshold=2")["method"] == "faults"


def test_a_wider_range_reaches_every_detector(tmp_path):
    pairs = buoy_file(tmp_path / "pairs.csv")
    assert {"nwls", "faults"} <= set(report(pairs)["detectors"])
    assert report(pairs, "--set", "screen_max=100")["impossible"] == 0


def test_the_short_records_of_a_network_are_compared_with_their_neighbours():
    rain_gauges(24).to_csv("rain.csv", index=False)
    found = report("rain.csv", "--out", "flags.csv")
    assert [event["id"] for event in found["events"]] == ["G14-20010401T0000"]
    assert set(found["model"]) >= ARIMA_MODEL
    assert set(pd.read_csv("flags.csv")) >= ARIMA_COLUMNS


def test_long_records_of_a_network_are_told_of_the_spatial_test():
    rain_gauges(200).to_csv("rain.csv", index=False)
    assert "Using faults for this data. --method sct compares" in seavet("detect", "rain.csv").err


@pytest.mark.parametrize("months", [12, 24])
def test_a_network_of_directions_is_not_given_to_the_spatial_test(months):
    vanes = rain_gauges(months).assign(wind_direction=lambda table: table.pop("rain") % 360)
    vanes.to_csv("vanes.csv", index=False)
    assert list(report("vanes.csv")["detectors"]) == ["faults"]


def test_saved_settings_keep_their_detector():
    report("series.csv", "--method", "qartod", "--workspace", "w")
    assert list(report("series.csv", "--workspace", "w")["detectors"]) == ["qartod"]


def test_a_count_of_flags_warns_when_little_was_evaluated():
    pd.read_csv("series.csv")[:8].to_csv("short.csv", index=False)
    for words in (["detect", "short.csv", "--workspace", "w"], ["events", "w"], ["tune", "w"]):
        (line,) = (each for each in seavet(*words).err.splitlines() if "None of the 8" in each)
        assert line.startswith("Warning: ")
        assert "fewer than 10 values" in line


def test_tuning_moves_the_threshold_to_the_labels():
    table = pd.read_csv("series.csv")
    table.loc[[50, 100, 300, 350], "hs"] *= 1.8
    table.assign(bad=(table.index == 200).astype(int)).to_csv("labelled.csv", index=False)
    found = json.loads(seavet("tune", "labelled.csv", "--label-column", "bad", "--json").out)
    assert found["tuned"]["threshold"] > found["current"]["threshold"]
