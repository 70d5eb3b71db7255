"""The expected flags are ioos_qc's own, under the same configuration."""

import json

import numpy as np
import pandas as pd
import pytest
import yaml
from ioos_qc.config import Config
from ioos_qc.qartod import aggregate
from ioos_qc.results import collect_results
from ioos_qc.streams import PandasStream

from fixtures.small import seavet
from seavet import Observations, SeavetError, detect
from seavet.detectors.recipe import read_recipe
from seavet.review.findings import find
from seavet.review.vetting import Review

pytestmark = pytest.mark.filterwarnings("ignore")

TESTS = {
    "gross_range_test": {"suspect_span": [5, 14], "fail_span": [0, 22]},
    "spike_test": {"suspect_threshold": 0.7, "fail_threshold": 3},
    "rate_of_change_test": {"threshold": 1.1 / 3600, "fail_threshold": 0.001},
    "flat_line_test": {"suspect_threshold": 10800, "fail_threshold": 30000, "tolerance": 0.1},
    "time_gap_test": {"fail_span": 2},
    "location_test": {"range_max": 3000, "range_method": "wgs84"},
    "location_bounds_test": {"shape": [-89, 28, -87, 30]},
    "climatology_test": {
        "config": [
            {"period": "month", "tspan": [1, 2], "vspan": [6, 13], "fspan": [1, 16]},
            {"period": "week", "tspan": [2, 3], "vspan": [8, 12]},
            {"tspan": ["2020-03-01", "2020-03-10T12:00"], "vspan": [7.5, 12.5]},
        ]
    },
}
COLUMNS = {"time_gap_test": "gap_test", "location_bounds_test": "location_test"}


def record(seed=0):
    """Simulated wind to a tenth, so that many values lie exactly on a limit."""
    random = np.random.default_rng(seed)
    wind = 10 + 4 * np.sin(np.arange(2000) / 30) + random.normal(0, 0.5, 2000)
    wind[random.choice(2000, 30)] += random.uniform(2, 15, 30)
    wind[700:720], wind[900:905] = wind[700], wind[900]
    wind[[*random.choice(2000, 40), 703, 716]] = np.nan
    frame = pd.DataFrame({"time": pd.date_range("2020", periods=2000, freq="h"), "z": 0.0})
    frame = frame.assign(wind=wind.round(1), lat=29.2, lon=-88.2)
    frame.loc[500:510, "lat"], frame.loc[1200:1203, "lon"] = 29.3, -90.0
    return frame.drop(index=[*range(300, 310), 1500]).reset_index(drop=True)


def observed(frame):
    columns = {"time": frame["time"], "latitude": frame["lat"], "longitude": frame["lon"]}
    return Observations.build(
        columns | {"value": frame["wind"]}, variable="wind", quantity="wind_speed", unit="m/s"
    )


def peer_flags(frame, path):
    results = collect_results(PandasStream(frame).run(Config(str(path))), how="list")
    flags = {}
    for each in results:
        name = COLUMNS.get(each.test, each.test)
        flags[name] = np.maximum(flags.get(name, 0), np.asarray(each.results))
    if "climatology_test" in flags:  # ioos_qc passes a missing value that falls in a season
        flags["climatology_test"][frame["wind"].isna()] = 9
    return flags, np.asarray(aggregate(results))


def saved(path, config):
    path.write_text(json.dumps(config) if path.suffix == ".json" else yaml.safe_dump(config))
    return path


def assert_agreement(frame, path, tests):
    findings = find(observed(frame), read_recipe(path))
    expected, overall = peer_flags(frame, path)
    assert len(expected) == tests
    for name, flags in expected.items():
        np.testing.assert_array_equal(findings.main.table[name], flags, err_msg=name)
    present = frame["wind"].notna()
    np.testing.assert_array_equal(Review.of(findings).qartod[present], overall[present])
    return expected


@pytest.mark.parametrize(("method", "name"), [("average", "c.yaml"), ("differential", "c.json")])
def test_every_flag_agrees_with_ioos_qc(tmp_path, method, name):
    tests = TESTS | {"spike_test": TESTS["spike_test"] | {"method": method}}
    path = saved(tmp_path / name, {"streams": {"wind": {"qartod": tests}}})
    expected = assert_agreement(record(len(method)), path, 7)
    assert all({1, 4} <= set(flags) for flags in expected.values())


def test_every_flag_agrees_on_a_real_anemometer(tmp_path, shared_data):
    path = shared_data / "labelled/brightwind_mast_toa5.csv.gz"
    wind = pd.read_csv(path, skiprows=[0, 2, 3], usecols=["Spd80mS"])["Spd80mS"][-20_000:-11_000]
    times = pd.date_range("2020", periods=len(wind), freq="10min")
    frame = pd.DataFrame({"time": times, "wind": wind.values, "z": 0, "lat": 29, "lon": -88})
    assert_agreement(frame, saved(tmp_path / "c.yaml", {"wind": {"qartod": TESTS}}), 7)


@pytest.mark.parametrize("threshold", [0.53, 1, 1.73])
def test_a_tuned_configuration_gives_the_same_flags_in_ioos_qc(tmp_path, threshold):
    frame, tuned = record(), tmp_path / "tuned.yaml"
    frame.drop(columns="z").to_csv(tmp_path / "wind.csv", index=False)
    given = saved(tmp_path / "c.yaml", {"contexts": [{"streams": {"wind": {"qartod": TESTS}}}]})
    ran = seavet(
        *("detect", tmp_path / "wind.csv", "--recipe", given, "--set", f"threshold={threshold}"),
        *("--save-recipe", tuned, "--out", tmp_path / "out.csv"),
    )
    assert "they differ" not in ran.err
    config = yaml.safe_load(tuned.read_text())
    config["streams"]["wind"]["qartod"]["location_test"]["range_method"] = "wgs84"  # needs no gsw
    table, (expected, _) = (
        pd.read_csv(tmp_path / "out.csv"),
        peer_flags(frame, saved(tuned, config)),
    )
    assert len(expected) == 7
    for name, flags in expected.items():
        np.testing.assert_array_equal(table[name], flags, err_msg=name)


def test_limits_tuned_under_our_own_rules_say_how_ioos_qc_differs(tmp_path):
    frame, tuned = record(), tmp_path / "tuned.json"
    frame[["time", "wind"]].to_csv(tmp_path / "wind.csv", index=False)
    command = ("detect", tmp_path / "wind.csv", "--unit", "m/s", "--save-recipe", tuned)
    ran = seavet(*command, "--method", "qartod")
    flagged = np.isin(peer_flags(frame, tuned)[1], (3, 4)).sum()
    assert f"ioos_qc flags {flagged} values" in " ".join(ran.err.split())
    assert "--method qartod" in seavet(*command, "--method", "arima", code=2).err


def test_each_variable_takes_its_own_stream_and_what_is_not_run_is_named(tmp_path):
    waves = {"qartod": {"gross_range_test": {"fail_span": [0, 1]}}}
    wind = {"qartod": {"spike_test": {"fail_threshold": 3}, "attenuated_signal_test": {}}}
    recipe = read_recipe(saved(tmp_path / "c.yml", {"hs": waves, "WIND": wind}))
    findings = find(observed(record()), recipe.with_assignments(["threshold=2"]))
    parameters = findings.main.parameters
    assert (parameters.checks, parameters.fail_spike, parameters.threshold) == (("spike",), 3, 2)
    assert [note.code for note in recipe.notes_on(["wind"])] == ["test_not_run", "stream_unused"]
    with pytest.raises(SeavetError, match="no stream for tp"):
        recipe.for_variable("tp")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("qartod: {gross_range_test: {suspect_span: [0, 1]}}", "lacks 'fail_span'"),
        ("qartod: {gross_range_test: {fail_span: 3}}", "a list of two"),
        ("qartod: {spike_test: {suspect_threshold: 1, fail: 2}}", "takes no 'fail'"),
        ("qartod: {syntax_test: {}}", "no test that seavet can run"),
        ("streams: [wind]", "not laid out"),
        ("qartod: {spike_test: [", "line 1"),
    ],
)
def test_a_faulty_configuration_is_explained(tmp_path, text, message):
    (tmp_path / "c.yaml").write_text(text)
    with pytest.raises(SeavetError, match=f"c.yaml.*{message}"):
        read_recipe(tmp_path / "c.yaml")


def test_a_failed_value_is_4_and_stays_in_the_extremes_until_it_is_reviewed(tmp_path):
    path = saved(tmp_path / "c.yaml", {"qartod": {"gross_range_test": {"fail_span": [0, 22]}}})
    findings = find(observed(record()), read_recipe(path).with_assignments(["threshold=9"]))
    review, rows = Review.of(findings), np.flatnonzero(record()["wind"] > 22)
    assert len(rows) and (review.qartod[rows] == 4).all() and review.use_for_extremes[rows].all()
    storm = review.draft(rows, "confirm", "Ann", cause="storm")
    assert (Review.of(findings, [storm]).qartod[rows] == 1).all()


def test_gap_location_and_climatology_need_no_limits():
    frame = record()
    frame["wind"] = 10 + np.sin(np.arange(len(frame)))
    frame.loc[50, "wind"], frame.loc[60, "lat"] = 13, 95
    table = detect(observed(frame), "qartod", checks="gap,location,climatology").table
    found = table.loc[table["flagged"], "check"].to_dict()
    assert found == {50: "climatology", 60: "location", 300: "gap"}
