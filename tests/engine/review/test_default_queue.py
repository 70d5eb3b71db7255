"""The queue with the default detectors: its events, their order and their suggestions."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.detectors.defaults import default_recipe
from seavet.detectors.recipe import Recipe
from seavet.methods.regression.nwls import fit_power_law
from seavet.readers.tracks import read_tracks
from seavet.review.findings import find
from seavet.review.stretches import reference_faults
from seavet.review.vetting import Review
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.buoys_sea import background_sea, correlated_noise
from seavet.simulate.stations import with_bias


def review(observations, tracks=None, *methods):
    recipe = Recipe.of(*methods) if methods else default_recipe(observations)
    return Review.of(find(observations, recipe, tracks))


def accepted(found):
    causes = np.array([*found.evidence.suggestions.causes, None])[found.events.of_row]
    log = [
        found.draft(np.flatnonzero(causes == cause), "confirm", "tester", cause=cause)
        for cause in set(causes) - {None}
    ]
    return Review.of(found.findings, [replace(each, id=n) for n, each in enumerate(log, 1)])


@pytest.fixture(scope="module")
def fleet():
    return simulate_buoys(seed=3, years=5, count=1)


@pytest.mark.parametrize(("column", "cause"), [("reference", "model"), ("value", "sensor")])
def test_a_biased_year_heads_the_queue_as_one_event(fleet, column, cause):
    buoy = with_bias(fleet.buoys[0], column, "2012-01-01", "2013-01-01", 1.35)
    found = review(buoy, fleet.tracks if cause == "model" else None)
    first = found.queue.iloc[0]
    assert (first.kind, first.suggested_cause, first.variable) == ("offset", cause, "hs")
    assert first["count"] > 0.95 * (buoy.table["time"].dt.year == 2012).sum()
    assert pd.isna(first.storm)
    assert "moved." in found.evidence.suggestions.reasons(0)[1]
    assert reference_faults(found).empty
    for stretches in (reference_faults(found, undecided=True), reference_faults(accepted(found))):
        assert stretches["start"].tolist() == [first.start] * (cause == "model")


def test_a_wrong_gain_over_a_tracked_hurricane_is_left_to_the_reviewer(fleet):
    buoy = fleet.buoys[0]
    year = buoy.table["time"][fleet.truth["SIM-1"] == "storm"].dt.year.iloc[-1]
    found = review(with_bias(buoy, "value", f"{year}-06", f"{year}-12", 1.4), fleet.tracks)
    assert (found.queue["kind"][0], found.evidence.suggestions.causes[0]) == ("offset", None)
    assert "It holds the peak of" in found.evidence.suggestions.reasons(0)[-1]


def test_a_missed_hurricane_within_a_biased_year_is_an_event_of_its_own(fleet):
    buoy = fleet.buoys[0]
    peak = np.argmax(np.where(fleet.truth["SIM-1"] == "storm", buoy.values - buoy.references, 0))
    year = buoy.table["time"][peak].year
    found = review(with_bias(buoy, "reference", f"{year}-01", f"{year + 1}-01", 1.25), fleet.tracks)
    assert found.queue["kind"][0] == "offset"
    assert found.queue["suggested_cause"][found.events.of_row[peak]] == "storm"


def test_a_dead_sensor_within_a_biased_year_is_an_event_of_its_own(fleet):
    buoy = with_bias(fleet.buoys[0], "reference", "2012-01-01", "2013-01-01", 1.35)
    dead = buoy.table["time"].between("2012-03-01", "2012-03-06").to_numpy()
    found = accepted(review(buoy.with_columns(value=np.where(dead, 0.02, buoy.values))))
    assert found.evidence.long.sum() == 1
    assert (found.qartod[dead] == 4).all()


def test_a_month_of_noise_from_a_dead_sensor_is_one_event_across_an_outage(fleet):
    buoy, time = fleet.buoys[0], fleet.buoys[0].table["time"]
    dead = time.between("2012-02-01", "2012-03-10").to_numpy()
    values = np.where(dead, np.random.default_rng(0).uniform(0.02, 0.08, len(buoy)), buoy.values)
    values[time.between("2012-02-10", "2012-02-14")] = np.nan
    first = review(buoy.with_columns(value=values.round(2)), fleet.tracks).queue.iloc[0]
    assert (first.kind, first.suggested_cause) == ("stuck", "sensor")
    assert first["count"] == np.isfinite(values[dead]).sum()


def test_columns_called_buoy_and_model_get_suggestions():
    random, count = np.random.default_rng(0), 6000
    model = background_sea(random, count, 28)[0]
    buoy = model * (1 + 0.08 * correlated_noise(random, count, 6)) + random.normal(0, 0.03, count)
    buoy[1000], buoy[3000:3048] = 11.3, buoy[3000]
    time = pd.date_range("2020", periods=count, freq="h")
    pairs = seavet.read(pd.DataFrame({"time": time, "buoy": buoy.round(2), "model": model}))
    assert pairs.quantity is None
    queue = review(pairs).queue.set_index("kind").loc[["spike", "stuck"]]
    assert queue[["count", "suggested_cause"]].to_numpy().tolist() == [
        [1, "sensor"],
        [48, "sensor"],
    ]
    assert review(pairs, None, "nwls").queue["suggested_cause"][0] == "sensor"


def test_a_second_detector_silences_no_suggestion(fleet):
    buoy = fleet.buoys[0].with_columns(reference=np.nan).take(slice(0, 20_000))
    alone, both = review(buoy, None, "qartod"), review(buoy, None, "qartod", "arima")
    peaks = alone.events.peak[alone.queue["suggested_cause"] == "sensor"]
    assert len(peaks) >= 4
    assert set(both.queue["suggested_cause"][both.events.of_row[peaks]]) == {"sensor"}


def test_46022_is_vetted_by_its_suggestions(shared_data):
    buoy = seavet.read(shared_data / "waves/46022_vs_era5.csv")
    found, year = review(buoy), buoy.table["time"].dt.year.to_numpy()
    assert found.queue["suggested_cause"][:2].tolist() == ["model", "model"]
    assert found.queue["end"][:2].dt.round("7D").dt.year.isin([2001, 2002, 2015, 2016]).all()
    for index, biased in enumerate((2001, 2015)):
        assert (found.events.of_row[(year == biased) & (buoy.values < 20)] == index).mean() > 0.99
    done = accepted(found)
    assert (done.qartod[(year == 2014) & (buoy.values < 0.3)] == 4).mean() >= 0.95
    others = ~np.isin(year, [2001, 2015]) & (buoy.values < 20)
    assert done.use_for_calibration[others].mean() > 0.97
    assert len(done.events) - done.reviewed <= 30
    law = fit_power_law(buoy.references, buoy.values, done.use_for_calibration)
    assert law.mean(np.array(7.0)) == pytest.approx(9.62, abs=0.1)  # recomputed without the years


@pytest.mark.parametrize("tracked", [True, False])
def test_gustav_comes_first_and_is_a_storm(shared_data, tracked):
    ndbc = shared_data / "ndbc"
    buoy = seavet.read(
        ndbc / "42040h2008.txt", hindcast=ndbc / "42039h2008.txt", position=(29.205, -88.205)
    )
    tracks = read_tracks(shared_data / "tracks/hurdat2-1851-2024.txt") if tracked else None
    found = review(buoy, tracks)
    first = found.queue.iloc[0]
    assert (f"{first.start:%F}", first.kind, first.suggested_cause) == (
        "2008-09-01",
        *["storm"] * 2,
    )
    assert "The pressure (PRES) fell by" in " ".join(found.evidence.suggestions.reasons(0))


@pytest.mark.parametrize("station", ["42040", "44014"])
def test_no_storm_of_a_vetted_archive_is_called_a_fault(shared_data, station):
    buoy = seavet.read(shared_data / f"waves/{station}_long.csv.gz", value="WVHT")
    assert accepted(review(buoy)).use_for_extremes[buoy.values > 3].all()
