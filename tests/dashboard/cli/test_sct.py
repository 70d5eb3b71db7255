"""`seavet detect --method sct`, from the files that a weather service has."""

import pandas as pd
import pytest

from fixtures.small import seavet
from seavet.simulate.network import simulate_network

PLACE = ["latitude", "longitude", "elevation"]
# The settings with which titanlib's reference results were measured.
PUBLISHED = {
    "min_neighbours": 5,
    "max_neighbours": 50,
    "kth_neighbour": 2,
    "min_scale_km": 1,
    "max_scale_km": 100,
    "vertical_scale_m": 200,
    "eps2": 0.5,
    "valid_range": 1,
    "admissible_range": 15,
    "background": "theil_sen",
    "max_sweeps": 10,
}


def sct(*arguments, code=0, **settings):
    pairs = [part for name, value in settings.items() for part in ("--set", f"{name}={value}")]
    return seavet("detect", *arguments, "--method", "sct", *pairs, code=code)


@pytest.fixture
def network(tmp_path, monkeypatch):
    """Simulated, in one file and in two. The answer has each row's `truth`."""
    monkeypatch.chdir(tmp_path)
    simulated = simulate_network(times=4)
    frame = simulated.table[["station", "time", "value", *PLACE]].rename(columns={"value": "tempc"})
    frame.to_csv("whole.csv", index=False)
    frame.drop(columns=PLACE).to_csv("values.csv", index=False)
    frame.drop_duplicates("station")[["station", *PLACE]][::-1].to_csv("sites.csv", index=False)
    return frame.assign(
        truth=simulated.extras["truth"], error=simulated.extras["true_value"] - frame["tempc"]
    )


def flags(path="flags.csv"):
    return pd.read_csv(path).sort_values("row", ignore_index=True)


def test_json_names_the_published_settings_and_norways_one_flag(shared_data):
    source = shared_data / "networks/norway_ta_20200601T12Z.txt"
    settings = PUBLISHED | {"inner_radius_km": 50, "outer_radius_km": 150}
    answer = sct(source, "--json", threshold=4, **settings).json
    assert (answer["rows"], answer["flagged"]) == (461, 1)
    assert answer["model"].items() >= (settings | {"t_plus": 4, "t_minus": 4}).items()
    assert answer["evaluated"] == 461 - answer["model"]["isolated"] < 461
    assert any("isolated" in note for note in answer["notes"])
    (event,) = answer["events"]
    assert event.keys() >= {"station", "start", "end", "storm", "storm_km", "suggested_cause"}
    assert event["id"].endswith("-r273")
    assert event["count"] == 1 and event["score"] > 4


def test_skill_on_titans_simulated_errors_through_the_export(shared_data, tmp_path):
    source = shared_data / "networks/simulated_titan_temperature.txt"
    sct(source, "--out", tmp_path / "f.csv", inner_radius_km=30, outer_radius_km=100, **PUBLISHED)
    flagged, wrong = flags(tmp_path / "f.csv")["flagged"] == 1, pd.read_csv(source, sep=";")["ge"]
    assert wrong[flagged].mean() >= 0.98
    assert flagged[wrong == 1].mean() >= 0.94


def test_a_second_table_of_stations_gives_the_same_flags(network):
    ran = sct("whole.csv", "--out", "flags.csv")
    sct("values.csv", "--stations", "sites.csv", "--out", "joined.csv")
    columns = ["station", "time", "score", "flagged", "qartod"]
    pd.testing.assert_frame_equal(flags("joined.csv")[columns], flags()[columns])
    qartod = flags()["qartod"].groupby(network["truth"]).agg(set)
    assert qartod["faulty station"] == {3}
    assert qartod["cold pool"] == {1}
    assert qartod["isolated"] == {2}
    assert "chosen from the network's density" in ran.err


def test_a_station_that_the_table_lacks_is_not_evaluated(network):
    sites = pd.read_csv("sites.csv")
    sites[1:].to_csv("sites.csv", index=False)
    ran = sct("values.csv", "--stations", "sites.csv", "--out", "flags.csv")
    assert flags()["qartod"][network["station"] == sites["station"][0]].tolist() == [2] * 4
    assert "4 of 1,200 observations have no usable position" in ran.err


def test_each_side_has_its_own_threshold(network):
    sct("whole.csv", "--out", "flags.csv", t_plus=1000, admissible_range=100)
    flagged, too_low = flags()["flagged"] == 1, network["error"] > 5
    assert flagged[too_low].mean() > 0.9
    assert not flagged[network["error"] < -5].any()


@pytest.mark.parametrize(
    ("file", "settings", "words"),
    [
        ("values.csv", {}, ["no station positions", "--stations"]),
        ("whole.csv", {"inner_radius_km": 90, "outer_radius_km": 30}, ["(90) is above"]),
        ("whole.csv", {"inner_radius": 30}, ["inner_radius_km"]),
        ("whole.csv", {"background": "theilsen"}, ["theilsen", "theil_sen"]),
        ("whole.csv", {"valid_range": "wide"}, ["valid_range", "wide"]),
    ],
)
def test_bad_input_is_refused_with_a_remedy(network, file, settings, words):
    ran = sct(file, "--json", code=2, **settings)
    assert all(word in ran.err for word in words), ran.err
    assert ran.out == ""
