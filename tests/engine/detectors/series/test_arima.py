import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from seavet.core.errors import CancelledError, InputError, ParameterError
from seavet.core.geodesy import distance_km
from seavet.core.observations import Observations
from seavet.detectors.detection import detect, run_detector
from seavet.detectors.series.arima import DETECTOR
from seavet.detectors.series.arima_parameters import ArimaParameters
from seavet.detectors.series.arima_stations import companions
from seavet.methods.series.model import Model, Orders
from seavet.readers import read
from seavet.simulate.lake import simulate_lake

WIND = {"variable": "wind", "quantity": "wind_speed", "unit": "mph"}
AIRLINE = {"order": "0,1,1", "seasonal": "0,1,1,12"}


def series(values, frequency=None, start="2001-01-01"):
    times = pd.date_range(start, periods=len(values), freq=frequency) if frequency else None
    return Observations.build({"value": values, "time": times}, variable="x")


def reference(shared_data, name):
    return pd.read_csv(shared_data / "reference" / name).iloc[:, 1].to_numpy(float, copy=True)


def outliers(detection):
    return detection.table[detection.flagged].set_index("row")


def breeze(count, seed=0):
    return 20 + Model(Orders(p=1), (0.8,)).respond(np.random.default_rng(seed).normal(size=count))


@pytest.mark.parametrize("frequency", ["YS", None])
def test_the_nile_has_the_outliers_that_tsoutliers_publishes(shared_data, frequency):
    nile = series(reference(shared_data, "nile.csv"), frequency, "1871")
    found = outliers(detect(nile, "arima", order="0,0,0", types="AO,LS,TC", critical=3.1))
    assert (found.index + 1870).tolist() == [1899, 1913]
    assert found.outlier_type.tolist() == ["LS", "AO"]
    assert found.impact.tolist() == pytest.approx([-242.2289, -399.5211], abs=1e-4)


def test_co2_has_the_one_innovational_outlier_of_cryer_and_chan(shared_data):
    co2 = series(reference(shared_data, "tsa_co2_alert.csv"), "MS")
    assert outliers(detect(co2, "arima", **AIRLINE)).outlier_type.to_dict() == {57: "IO"}


def test_the_airline_series_has_the_model_and_outliers_of_sas(shared_data):
    """SAS/ETS, "Iterative Outlier Detection", which searches under the model as first fitted."""
    values = np.log(reference(shared_data, "bj_series_g_airline.csv"))
    values[49] -= 0.25
    values[99:] += 0.5
    airline, settings = series(values, "MS"), {"types": "AO,LS", **AIRLINE}
    detection = detect(airline, "arima", critical=3.3, refit=False, **settings)
    model, found = detection.model, outliers(detection)
    assert [*model["ma"], *model["seasonal_ma"]] == pytest.approx([-0.2039, -0.7615], abs=0.01)
    assert found.outlier_type.to_dict() == {50: "AO", 100: "LS", 135: "AO"}
    assert found.impact.tolist() == pytest.approx([-0.27508, 0.49325, -0.10488], abs=0.015)
    assert found.score.tolist() == pytest.approx(
        [-(104.78**0.5), 199.36**0.5, -(13.08**0.5)], rel=0.06
    )
    refitted = detect(airline, "arima", **settings)
    assert outliers(refitted).outlier_type.to_dict() == {50: "AO", 100: "LS"}


def test_logarithms_keep_storms_from_being_flagged_and_answer_in_metres():
    heights = np.exp(0.4 * (breeze(3000) - 20))
    truth = heights[1000]
    heights[[1000, 2000]] = 30 * truth, 0
    assert detect(series(heights, "h"), "arima").flagged.sum() > 30
    detection = detect(series(heights, "h"), "arima", logarithm=True, types="AO")
    found, rest = outliers(detection), ~detection.flagged
    assert found.index.tolist() == [1001, 2001]
    assert 0.5 * truth < found.cleaned[1001] < 2 * truth
    np.testing.assert_allclose(found.value - found.impact, found.cleaned)
    np.testing.assert_array_equal(detection.table.cleaned[rest], heights[rest])
    with pytest.raises(InputError, match="no logarithm"):
        detect(series(heights - 1), "arima", logarithm=True)


@pytest.mark.parametrize("screen_max", [None, 5000])
def test_the_1048_mph_value_heads_the_queue_and_no_other_station_saw_it(shared_data, screen_max):
    file = pd.read_csv(shared_data / "wind/nyc_asos_2013_hourly.csv")
    columns = {"value": file.wind_speed, "station": file.origin, "time": file.time_hour}
    detection = detect(Observations.build(columns, **WIND), "arima", screen_max=screen_max)
    first, spike = detection.events.iloc[0], outliers(detection).loc[1010]
    assert (first.station, round(first.value)) == ("EWR", 1048)
    assert spike.time == pd.Timestamp("2013-02-12 08:00Z")
    assert not detection.flagged[1010:1040].any()
    assert (spike.outlier_type, spike.seen_elsewhere, spike.stations_compared) == ("AO", 0, 2)
    assert spike.score > 100 and 5 < spike.cleaned < 20
    assert detection.model["stations"]["EWR"]["sigma"] < 4
    assert (detection.table.cleaned.dropna() >= 0).all()


def test_the_real_okeechobee_stations_all_see_hurricanes_frances_and_wilma(shared_data):
    paths = sorted(shared_data.glob("wind/okeechobee_daily_*.csv"))
    file = pd.concat(
        pd.read_csv(path, names=["row", "time", "value"], header=0).assign(station=path.name[17:21])
        for path in paths
    )
    found = outliers(detect(Observations.build(dict(file.items()), **WIND), "arima"))
    for day in ("2004-09-04", "2005-10-24"):
        assert found[found.time == day].seen_elsewhere.tolist() == [3, 3, 3, 3]


@pytest.mark.parametrize("seed", range(3))
def test_the_lake_tells_its_hurricane_from_its_birds(seed):
    lake = simulate_lake(seed, years=1)
    table = detect(lake.observations, "arima").table
    birds, storm = table[lake.cause == "sensor"], table[(lake.cause == "storm") & table.flagged]
    assert birds.flagged.all() and (birds.seen_elsewhere == 0).mean() >= 0.85
    assert storm.station.nunique() == 4 and (storm.seen_elsewhere >= 2).all()
    assert table.flagged[lake.cause == ""].sum() <= 4
    fixes = lake.tracks.fixes
    nearest = fixes.iloc[np.argmin(distance_km(26.9, -80.8, fixes.latitude, fixes.longitude))]
    assert (storm.time - nearest.time).abs().max() < pd.Timedelta(hours=24)
    assert lake.observations.simulated and lake.tracks.simulated


def test_a_rerun_gives_what_a_first_run_gives():
    observations = simulate_lake(years=0.2).observations
    first = detect(observations, "arima")
    again = first.with_parameters(ArimaParameters(critical=3.5))
    pd.testing.assert_frame_equal(
        again.table, detect(replace(observations), "arima", critical=3.5).table
    )
    assert again.result.cutoff == 3.5 < first.result.cutoff
    np.testing.assert_array_equal(again.flagged, np.abs(again.result.score) > 3.5)


def test_ten_minute_data_has_a_daily_season_or_is_averaged_to_hours():
    values = breeze(6000) + 3 * np.tile(np.random.default_rng(1).normal(size=144), 42)[:6000]
    values[3001] += 90
    detection = detect(series(values, "10min"), "arima")
    assert detection.model["seasonal"][3] == 144
    assert outliers(detection).index.tolist() == [3002]
    hourly = detect(series(values, "10min"), "arima", hourly=True)
    assert (hourly.model["seasonal"][3], hourly.model["step"]) == (24, "1 hour")
    assert outliers(hourly).index.tolist() == list(range(3001, 3007))
    assert "averaged to hours" in hourly.notes[0]


def test_absent_rows_are_gaps_and_jitter_is_reported():
    values = breeze(500)
    values[100:130] = np.nan
    whole = series(values, "h")
    kept = np.isfinite(values)
    jitter = pd.to_timedelta(np.random.default_rng(0).integers(-200, 200, 500), unit="s")
    columns = {"value": values[kept], "time": (whole.table.time + jitter)[kept]}
    detection = detect(Observations.build(columns, variable="x"), "arima")
    np.testing.assert_allclose(detection.result.score, detect(whole, "arima").result.score[kept])
    assert "moved to the nearest step of 1 hour" in detection.notes[0]


def test_stations_that_cannot_be_modelled_say_why_and_the_rest_go_on():
    parts = {"good": breeze(200), "short": breeze(5), "still": np.full(200, 4.0)}
    parts |= {"empty": np.full(50, np.nan), "stray": breeze(60)}
    hours = np.concatenate([np.arange(len(each)) for each in parts.values()])
    hours[-1] = 900_000
    columns = {
        "value": np.concatenate(list(parts.values())),
        "station": np.repeat(list(parts), [len(each) for each in parts.values()]),
        "time": hours.astype("datetime64[h]"),
    }
    detection = detect(Observations.build(columns, **WIND), "arima")
    table, stations = detection.table, detection.result.diagnostics
    np.testing.assert_array_equal(table.evaluated, table.station == "good")
    assert table.seen_elsewhere.isna().all()
    reasons = {
        "short": "too short",
        "still": "constant",
        "empty": "0 usable",
        "stray": "nothing from",
    }
    for name, reason in reasons.items():
        assert reason in stations[name].reason
        assert any(note.startswith(name) and reason in note for note in detection.notes)
        assert stations[name].acf.empty and stations[name].histogram.empty
    good = stations["good"]
    assert len(good.times) == len(good.residuals) == 200
    assert (good.acf.correlation.abs() < good.acf.bound).mean() > 0.85
    json.dumps(detection.model, allow_nan=False)


STEPS = np.arange(300.0)
AWKWARD = {
    "ramp": STEPS,
    "sine": np.sin(2 * np.pi * STEPS / 24),
    "alternating": STEPS % 2,
    "one blip": 5.0 * (STEPS == 100),
    "one step": 5.0 * (STEPS > 100),
    "mostly calm": np.maximum(breeze(300) - 22, 0),
    "stuck": np.where(STEPS > 90, 7.0, breeze(300)),
    "two in three missing": np.where(STEPS % 3, np.nan, breeze(300)),
    "late start": np.where(STEPS < 200, np.nan, breeze(300)),
    "tiny": 1e-12 * breeze(300),
    "far from zero": 1e9 + breeze(300),
    "shortest": breeze(20),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("types", ["AO,IO", "AO,IO,LS,TC"])
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_records_get_finite_scores_and_few_flags(name, types):
    values = AWKWARD[name]
    detection = detect(series(values, "h"), "arima", types=types)
    np.testing.assert_array_equal(np.isfinite(detection.result.score), np.isfinite(values))
    assert detection.flagged.mean() < 0.15
    json.dumps(detection.model, allow_nan=False)


@pytest.mark.parametrize(
    ("setting", "message"),
    [
        ({"order": "2,0"}, "p,d,q"),
        ({"seasonal": "1,0,0"}, "P,D,Q,s"),
        ({"seasonal": "1,0,0,1"}, "at least 2 steps"),
        ({"order": "0,3,0"}, "too many differences"),
        ({"seasonal": "9,0,0,144"}, "looks back"),
        ({"types": "AO,XX"}, "Choose from"),
    ],
)
def test_a_wrong_parameter_is_explained(setting, message):
    with pytest.raises(ParameterError, match=message):
        ArimaParameters().changed(setting)


def test_directions_are_refused():
    with pytest.raises(InputError, match="is a direction"):
        detect(replace(series(breeze(100)), quantity="direction"), "arima")


def test_progress_rises_and_can_cancel():
    observations, shares = simulate_lake(years=0.1).observations, []
    run_detector(observations, DETECTOR, ArimaParameters(), lambda share, _: shares.append(share))
    assert shares == sorted(shares) and shares[-1] == 1 and len(shares) > 40

    def cancel(share, message):
        raise CancelledError

    with pytest.raises(CancelledError):
        run_detector(observations, DETECTOR, ArimaParameters(), cancel)


def test_by_default_a_buoys_hurricanes_pass_and_its_spikes_head_the_queue(shared_data):
    buoy = read(shared_data / "ndbc/42040h2008.txt", value="WVHT")
    values, planted = buoy.values.copy(), [500, 3000, 6000]
    values[planted] *= 3
    detection = detect(buoy.with_columns(value=values), "arima")
    assert sorted(detection.table.score.abs().nlargest(3).index) == planted
    assert detection.flagged[buoy.values > 4].mean() < 0.02
    assert detect(buoy, "arima", logarithm=False).flagged[buoy.values > 4].mean() > 0.2


def test_companions_go_from_the_best_correlated_to_those_with_nothing_in_common():
    wind, noise = breeze(200), np.random.default_rng(1).normal(size=200)
    stations = {"a": np.full(200, np.nan), "b": wind + 3 * noise, "c": wind, "d": wind + noise}
    times = pd.date_range("2001", periods=200, freq="h")
    columns = {"station": np.repeat(list(stations), 200), "time": np.tile(times, 4)}
    network = Observations.build(columns | {"value": np.concatenate([*stations.values()])}, **WIND)
    assert companions(network, np.isfinite(network.values), "c") == ["d", "b", "a"]


def fronts(count=4000):
    """Sudden falls that recover slowly, on a yearly swing: air temperature behind cold fronts."""
    random = np.random.default_rng(0)
    shocks = random.normal(0, 0.2, count) - 3.0 * (random.random(count) < 0.02)
    return 25 + Model(Orders(p=1), (0.99,)).respond(shocks)


def test_cleaned_differs_only_on_flagged_rows_and_adjusted_loses_every_effect():
    values = breeze(2000)
    values[700:] += 9 * 0.8 ** np.arange(1300)
    detection = detect(series(values), "arima", order="1,0,0")
    table = detection.table
    assert outliers(detection).outlier_type.to_dict() == {701: "IO"}
    assert np.flatnonzero(table.cleaned != values).tolist() == [700]
    np.testing.assert_allclose(table.adjusted, breeze(2000), atol=2.0)
    assert not detection.model["ran_away"]
    assert detection.model["passes"][-1] == {"AO": 0, "IO": 1, "LS": 0, "TC": 0}


def test_effects_that_pile_up_are_a_warning():
    detection = detect(series(fronts()), "arima", order="1,0,0")
    assert detection.model["ran_away"]
    assert [note.code for note in detection.notes if note.warns] == ["estimate_ran_away"]
    assert not detect(series(fronts()), "arima", order="1,0,0", types="AO").model["ran_away"]


@pytest.mark.parametrize(("column", "ran_away"), [("ATMP", True), ("WVHT", False)])
def test_cleaned_leaves_the_weather_of_2005_alone(shared_data, column, ran_away):
    detection = detect(read(shared_data / "ndbc/42040h2005.txt", value=column), "arima")
    passed = detection.table[~detection.flagged]
    np.testing.assert_array_equal(passed.cleaned, passed.value)
    assert detection.model["ran_away"] == ran_away


def test_the_airline_model_has_the_standard_errors_of_r(shared_data):
    airline = series(np.log(reference(shared_data, "bj_series_g_airline.csv")), "MS")
    model = detect(airline, "arima", critical=50, **AIRLINE).model
    errors = {each["name"]: each["standard_error"] for each in model["coefficients"]}
    assert errors == pytest.approx({"ma1": 0.0896, "seasonal_ma1": 0.0731}, abs=5e-4)
    assert all(each["p_value"] < 0.001 for each in model["coefficients"])
    assert all(each["p_value"] > 0.05 for each in model["residual_tests"])
