import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from seavet.core.errors import CancelledError, InputError, ParameterError
from seavet.core.observations import Observations
from seavet.detectors.detection import detect, run_detector
from seavet.detectors.network.sct import DETECTOR, explain, rank_stations
from seavet.simulate.network import simulate_network


@pytest.fixture(scope="module")
def network():
    return simulate_network()


@pytest.fixture(scope="module")
def found(network):
    return detect(network, "sct")


def from_file(path):
    frame = pd.read_csv(path, sep=";")
    names = {"latitude": "lat", "longitude": "lon", "elevation": "elev", "value": "value"}
    columns = {ours: frame[theirs] for ours, theirs in names.items()}
    return Observations.build(columns, frame, variable="value")


def published(observations, inner, outer, **others):
    radii = {"inner_radius_km": inner, "outer_radius_km": outer}
    return detect(observations, "sct", valid_range=1, admissible_range=15, **radii, **others)


@pytest.mark.parametrize("min_spread", [None, 0])
def test_skill_on_titans_simulated_errors(shared_data, min_spread):
    observations = from_file(shared_data / "networks/simulated_titan_temperature.txt")
    flagged = published(observations, 30, 100, min_spread=min_spread).flagged
    wrong = observations.extras["ge"].to_numpy() == 1
    assert wrong[flagged].mean() >= 0.98
    assert flagged[wrong].mean() >= 0.94


def test_norway_has_the_one_flag_that_titanlib_gives(shared_data):
    table = published(from_file(shared_data / "networks/norway_ta_20200601T12Z.txt"), 50, 150).table
    assert table["row"][table["flagged"]].tolist() == [273]


@pytest.mark.parametrize(
    ("quantity", "unit"), [("precipitation", "mm"), ("precipitation", None), (None, None)]
)
@pytest.mark.parametrize("ranges", [{}, {"valid_range": "20%"}, {"valid_range": 1}])
def test_a_dry_day_flags_nothing_small(quantity, unit, ranges):
    rain = np.zeros(300)
    rain[:7] = [60, 0.1, 0.1, 0.2, 0.5, 1.0, 2.0]
    day = simulate_network(times=1).with_columns(value=rain)
    result = detect(replace(day, quantity=quantity, unit=unit), "sct", **ranges)
    assert np.flatnonzero(result.flagged).tolist() == [0]
    assert result.evaluated.sum() == 299


@pytest.mark.parametrize("seed", range(4))
def test_defaults_find_the_simulated_errors_and_spare_the_cold_pool(seed):
    network = simulate_network(seed)
    result, truth = detect(network, "sct"), network.extras["truth"]
    assert network.simulated
    assert result.flagged[truth == "gross error"].mean() > 0.95
    assert result.flagged[truth == "faulty station"].all()
    assert result.flagged[truth == "good"].mean() < 0.002
    assert not result.evaluated[truth == "isolated"].any()
    pool = np.flatnonzero(truth == "cold pool")
    assert result.evaluated[pool].all()
    assert not result.flagged[pool].any()
    circle = explain(result, pool[6]).neighbours
    assert (circle["value"] - circle["background"])[circle["row"].isin(pool)].mean() < -1.5


def test_each_instant_is_tested_on_its_own(network, found):
    rows = network.instants == network.instants[5]
    alone = detect(network.take(rows), "sct")
    np.testing.assert_array_equal(alone.result.score, found.result.score[rows])
    assert json.loads(json.dumps(found.model))["times"] == 12
    assert f"inner_radius_km is {found.model['inner_radius_km']:g}" in " ".join(found.notes)


def test_explanations_speak_of_the_observations_rows(network, found):
    for row in [*np.flatnonzero(found.flagged)[:10], *range(0, 3600, 200)]:
        case = explain(found, row)
        circle = case.neighbours
        assert case.score == pytest.approx(found.result.score[row], abs=1e-9, nan_ok=True)
        assert case.estimate == pytest.approx(found.table["expected"][row], nan_ok=True)
        assert case.reason.startswith("Flagged") == found.flagged[row]
        assert case.valid_range == (network.values[row] - 1, network.values[row] + 1)
        assert circle["row"][0] == case.centre_row
        assert circle["inner"][circle["row"] == row].item()
        assert (network.instants[circle["row"]] == network.instants[row]).all()
        np.testing.assert_array_equal(circle["value"], network.values[circle["row"]])


def test_the_faulty_station_leads_the_ranking(network, found):
    worst = rank_stations(found).iloc[0]
    faulty = network.table[network.extras["truth"] == "faulty station"]
    assert worst["station"] == faulty["station"].iloc[0]
    assert (worst["failures"], worst["evaluated"], worst["share"]) == (9, 12, 0.75)
    assert worst["bias"] == pytest.approx(7, abs=1)
    assert found.result.score[worst["worst_row"]] == found.result.score[faulty.index].max()
    assert len(rank_stations(found.result, min_failures=5)) == 1
    assert rank_stations(detect(network, "sct", threshold=1e6)).empty


def test_gaps_are_counted_and_explained(network):
    columns = {name: network.column(name).copy() for name in ("value", "latitude", "elevation")}
    columns["value"][:2] = np.nan, 999
    columns["latitude"][2:4] = np.nan, -999
    columns["elevation"][4:7] = np.nan
    result = detect(network.with_columns(**columns), "sct")
    assert result.evaluated[:7].tolist() == [False, True, False, False, True, True, True]
    notes = " ".join(result.notes)
    assert "2 of 3,600 observations have no usable position" in notes
    assert "3 of 3,600 observations have no elevation" in notes
    assert "no usable value" in explain(result, 0).reason
    assert "physical range" in explain(result, 1).reason
    assert "no usable position" in explain(result, 3).reason


def test_no_values_and_no_elevations(network):
    assert not detect(network.with_columns(value=np.nan), "sct").evaluated.any()
    assert detect(network.with_columns(elevation=np.nan), "sct").model["background"] == "median"


def test_ranges_and_background_from_columns(network, found):
    row = np.flatnonzero(found.flagged)[0]
    trust = np.ones(len(network))
    trust[row], trust[row + 1] = 50, np.nan
    given = replace(network, extras=network.extras.assign(trust=trust.astype(str)))
    result = detect(given, "sct", valid_range="trust", background="true_value")
    case = explain(result, row)
    assert (case.state, len(case.profile)) == ("passed", 0)
    assert not result.evaluated[row + 1]
    expected = network.extras["true_value"][case.neighbours["row"]]
    np.testing.assert_array_equal(case.neighbours["background"], expected)


def test_a_relative_range_is_a_share_of_the_value(network):
    result = detect(network, "sct", valid_range="20%", range_floor=0)
    value = network.values[0]
    assert explain(result, 0).valid_range == pytest.approx(sorted([0.8 * value, 1.2 * value]))


def test_the_unit_makes_no_difference(network, found):
    fahrenheit = replace(network.with_columns(value=network.values * 1.8 + 32), unit="°F")
    np.testing.assert_array_equal(detect(fahrenheit, "sct").flagged, found.flagged)


def test_progress_rises_and_can_cancel(network):
    shares = []

    def watch(share, message):
        shares.append(share)
        if share > 0.5:
            raise CancelledError

    with pytest.raises(CancelledError):
        run_detector(network, DETECTOR, DETECTOR.parameters(), watch)
    assert shares == sorted(shares)
    assert shares[-1] < 0.6


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"background": "medain"}, "Did you mean 'median'"),
        ({"background": "truth"}, "holds no numbers"),
        ({"valid_range": "-5%"}, "like 20%"),
        ({"valid_range": "true_value"}, "is negative"),
        ({"admissible_range": "absent"}, "no such column"),
        ({"inner_radius_km": 50, "outer_radius_km": 20}, "is above outer_radius_km"),
        ({"eps2": 0}, "at least"),
    ],
)
def test_bad_parameters(network, parameters, words):
    with pytest.raises(ParameterError, match=words):
        detect(network, "sct", **parameters)


def test_unsuitable_observations(network):
    with pytest.raises(InputError, match=r"`latitude=.*`stations="):
        detect(network.with_columns(latitude=np.nan), "sct")
    with pytest.raises(InputError, match="covratio"):
        detect(replace(network, quantity="direction", unit="°"), "sct")
