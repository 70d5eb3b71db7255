"""Triage of whole records: simulated ones against their truth, and real hurricanes and faults."""

import numpy as np
import pytest

import seavet
from seavet.detectors.events import group_events
from seavet.detectors.recipe import Recipe
from seavet.readers.tracks import read_tracks
from seavet.review.evidence import Evidence
from seavet.review.findings import find
from seavet.review.vetting import Review
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.lake import simulate_lake
from seavet.simulate.network import simulate_network
from seavet.simulate.vanes import simulate_vanes


def evidence(observations, method, tracks=None, **parameters):
    recipe = Recipe.of(method)
    recipe = recipe.with_parameters(method, recipe.detectors[method].changed(parameters))
    return Review.of(find(observations, recipe, tracks)).evidence


def simulated(method):
    if method == "nwls":
        fleet = simulate_buoys(seed=50, years=4, count=1)
        return fleet.buoys[0], fleet.tracks, fleet.truth["SIM-1"]
    if method == "arima":
        lake = simulate_lake(seed=50, years=0.5)
        return lake.observations, lake.tracks, lake.cause
    if method == "sct":
        network = simulate_network(seed=50, stations=150)
        return network, None, np.where(network.extras["error"] == 1, "sensor", "")
    vanes = simulate_vanes(seed=50)
    return vanes, None, np.where(vanes.extras["truth"] != "good", "sensor", "")


@pytest.mark.parametrize("method", ["nwls", "arima", "sct", "covratio"])
def test_suggestions_match_what_was_planted(method):
    observations, tracks, truth = simulated(method)
    found, blind = evidence(observations, method, tracks), evidence(observations, method)
    right = []
    for index, cause in enumerate(found.suggestions.causes):
        planted = set(truth[found.events.rows(index)]) - {""} or {"model"}
        if cause:
            right.append({cause} == planted)
        if "storm" in planted:
            assert "sensor" not in (cause, blind.suggestions.causes[index])
    assert np.mean(right) >= 0.95
    assert len(right) >= 0.5 * len(found.events)


@pytest.fixture(scope="module")
def hurdat(shared_data):
    return read_tracks(shared_data / "tracks/hurdat2-1851-2024.txt")


@pytest.mark.parametrize(
    ("year", "name"), [(1998, "Georges"), (2004, "Ivan"), (2005, "Katrina"), (2008, "Gustav")]
)
def test_real_hurricanes_are_real_with_or_without_tracks(shared_data, hurdat, year, name):
    buoy = seavet.read(shared_data / f"ndbc/42040h{year}.txt", value="WVHT")
    for tracks in (None, hurdat):  # without tracks, the wind and the barometer tell
        found = evidence(buoy, "arima", tracks, logarithm=False)  # in logarithms the peak passes
        highest = found.events.of_row[np.nanargmax(buoy.values)]
        assert highest >= 0
        assert found.suggestions.causes[highest] == "storm"
        # Among them is a squall of 8 July 2004, in which the sea went 0.22, 0.97, 0.30 m.
        assert "sensor" not in found.suggestions.causes
    assert found.suggestions.reasons(highest)[0].startswith(f"{name} passed")
    usual = evidence(buoy, "arima")
    stormy = usual.events.of_row[buoy.values > 3]
    assert "sensor" not in [usual.suggestions.causes[index] for index in stormy[stormy >= 0]]


@pytest.mark.parametrize("value", ["WVHT", "WSPD", "PRES"])
@pytest.mark.parametrize("year", [1998, 2004, 2005])
def test_no_stormy_value_is_a_fault_however_sparsely_it_is_sampled(shared_data, year, value):
    hourly = seavet.read(shared_data / f"ndbc/42040h{year}.txt", value=value)
    for every, start in ((1, 0), (3, 0), (3, 1), (3, 2), (6, 0), (24, 0)):
        buoy = hourly.take(slice(start, None, every))
        findings = find(buoy, Recipe.of("qartod"))
        size = -buoy.values if value == "PRES" else buoy.values
        stormy = np.flatnonzero(size > np.nanquantile(size, 0.98))
        for rows in (stormy, [np.nanargmax(size)]):
            queued = np.isin(np.arange(len(buoy)), rows)
            events = group_events(buoy, queued, size, findings.impossible, gap_hours=0)
            assert "sensor" not in Evidence(findings, events).suggestions.causes


def test_the_fill_values_of_46022_are_sensor_faults_and_its_high_seas_are_not(shared_data):
    buoy = seavet.read(shared_data / "waves/46022_vs_era5.csv")
    found = evidence(buoy, "nwls")
    by_row = np.array([*found.suggestions.causes, None])[found.events.of_row]
    assert (by_row[buoy.values > 20] == "sensor").sum() == 2942
    assert not (by_row[(buoy.values > 0.5) & (buoy.values <= 20)] == "sensor").any()
    fill = found.events.of_row[np.argmax(np.round(buoy.values, 2) == 77.94)]
    assert "same value 2,846 times" in " ".join(found.suggestions.reasons(fill))


@pytest.mark.parametrize("method", ["arima", "qartod"])
def test_1048_mph_is_the_only_fault_among_new_yorks_squalls(shared_data, method):
    path = shared_data / "wind/nyc_asos_2013_hourly.csv"
    found = evidence(seavet.read(path, value="wind_speed", unit="mph", time="time_hour"), method)
    assert found.suggestions.causes[0] == "sensor"
    assert "sensor" not in found.suggestions.causes[1:]
    assert found.suggestions.reasons(0) == [
        "1,048 mph is physically impossible: it lies above 268.4 mph.",
        "No other station saw it (2 compared).",
    ]


def test_wilma_in_daily_winds_is_real_because_every_station_saw_it(shared_data):
    lake = seavet.read(sorted(shared_data.glob("wind/okeechobee_daily_*.csv")))
    found = evidence(lake, "arima")
    wilma = found.events.ids.index("L001-20051024T0000")
    assert found.suggestions.causes[wilma] == "model"
    assert found.suggestions.reasons(wilma)[0] == "3 of 3 other stations saw it too."
    assert "sensor" not in found.suggestions.causes
