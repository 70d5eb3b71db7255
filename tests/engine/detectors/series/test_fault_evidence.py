"""Faults that only a station's other variables can show."""

from dataclasses import replace

import numpy as np
import pytest

import seavet
from fixtures.weather import COUNT, faults, noise, rows, series, wander, waves
from seavet.detectors.companions import with_companions
from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.review.vetting import Review

WIND = np.abs(9 + 2.5 * wander(memory=0.9))
VANE = (200 + 60 * wander(4) + noise(4)) % 360
SPELL = slice(1000, 1015)


def cups(seed):
    return np.abs(WIND + noise(0.1, seed)).round(2)


def weather(degrees):
    return degrees + 0.2 * wander(5)


def near(found, start, stop, slack=3):
    return abs(found[0] - start) <= slack and abs(found[-1] + 1 - stop) <= slack


@pytest.mark.parametrize(("degrees", "iced"), [(-1, True), (10, False)])
def test_cups_that_stall_are_iced_only_near_freezing(degrees, iced):
    own = cups(1)
    own[SPELL] = 0.2
    others = {"wind_speed_40m": cups(2), "air_temperature": weather(degrees)}
    found = faults(series(own, "wind_speed", "m/s", "10min", **others))
    assert found.get("icing") == (rows(1000, 1015) if iced else None)


def test_a_vane_that_holds_in_a_freezing_wind_is_iced():
    own = VANE.copy()
    own[SPELL] = 90 + noise(0.1, count=15)
    others = {"wind_speed": cups(1), "air_temperature": weather(-2)}
    found = faults(series(own, "wind_direction", "°", "10min", **others))
    assert list(found) == ["icing"]
    assert near(found["icing"], 1000, 1015, 1)


def test_ice_on_one_sensor_puts_the_masts_others_in_doubt_but_convicts_only_itself():
    stalled, air = cups(1), weather(-1)
    stalled[SPELL] = 0.2
    for own, other, cause in ((stalled, cups(2), "sensor"), (cups(2), stalled, None)):
        mast = series(own, "wind_speed", "m/s", "10min", wind_speed_40m=other, air_temperature=air)
        assert faults(mast) == {"icing": rows(1000, 1015)}
        assert Review.of(find(mast, Recipe.of("faults"))).evidence.suggestions.causes == [cause]


@pytest.mark.parametrize("held", [True, False])
def test_values_that_a_logger_repeats_while_the_sonde_is_off_are_flagged(held):
    own, water = (400 + 5 * wander()).round(1), weather(10)
    visits = [rows(start, start + 3) for start in (500, 1500, 2500)]
    for visit in visits:
        water[visit] = np.nan
        if held:
            own[visit] = own[visit[0] - 1]
    found = faults(series(own, "conductivity", step="15min", water_temperature=water))
    assert found == ({"upset": np.ravel(visits).tolist()} if held else {})


def test_a_calm_that_silences_the_vane_is_no_upset():
    wind, other = cups(1), weather(10)
    for start in (500, 1500, 2500):
        wind[start - 4 : start + 3], other[start : start + 3] = [4, 2, 1, 0, 0, 0, 0], np.nan
    assert faults(series(wind, "wind_speed", "m/s", steadiness=other)) == {}


@pytest.mark.parametrize(("name", "upset"), [("salinity", True), ("water_level", False)])
def test_a_weak_spike_counts_when_another_variable_leaps_unless_a_flood_could_do_that(name, upset):
    own, other = 20 + noise(0.08), 15 + 0.1 * wander(3)
    own[999:1002] = [20, 18.7, 20]
    other[1000] += 10
    assert faults(series(own, "sea_temperature", "°C")) == {}
    found = faults(series(own, "sea_temperature", "°C", **{name: other}))
    assert found == ({"upset": [1000]} if upset else {})


def test_a_vane_read_in_tens_of_degrees_may_repeat_itself():
    others = {"wind_speed": cups(1), "air_temperature": weather(-2)}
    own = (200 + 20 * wander(4)).round(-1)
    assert faults(series(own, "wind_direction", "°", "10min", **others)) == {}


def test_a_river_that_grows_restless_at_its_freezing_point_is_iced():
    level, water = 0.5 + 0.01 * wander(), np.abs(4 + wander(6)) + 0.5
    level[2000:2060] += 0.3 * np.sin(np.linspace(0, np.pi, 60))
    water[2000:2060] = water[3000:3060] = 0
    found = faults(series(level, "water_level", "m", "15min", water_temperature=water))
    assert list(found) == ["icing"]
    assert near(found["icing"], 2000, 2060)


def test_a_direction_is_not_judged_in_a_calm():
    own, wind = VANE.copy(), cups(1)
    own[1000:1020], wind[1000:1020] = 77, np.abs(noise(0.3, count=20))
    assert faults(series(own, "wind_direction", "°")) == {"stuck": rows(1000, 1020)}
    detection = seavet.detect(series(own, "wind_direction", "°", wind_speed=wind), "faults")
    assert not detection.flagged.any()
    assert not detection.evaluated[1000:1020].any()


def test_a_dead_anemometer_makes_no_calm():
    own, wind = VANE.copy(), cups(1)
    own[1000:1200], wind[1000:1200] = 77, 0
    assert faults(series(own, "wind_direction", "°", wind_speed=wind)) == {
        "stuck": rows(1000, 1200)
    }


@pytest.mark.parametrize(
    ("quantity", "name", "sound", "spoil"),
    [
        ("wind_speed", "wind_speed_b", cups, lambda part: part / 2),
        ("air_temperature", "temp_b", lambda s: 9 + 4 * wander() + noise(0.1, s), lambda p: p + 3),
        (
            "wind_direction",
            "wdir_b",
            lambda s: (VANE + noise(2, s)) % 360,
            lambda p: (p + 90) % 360,
        ),
    ],
)
def test_of_two_like_sensors_the_one_that_left_is_flagged(quantity, name, sound, spoil):
    broken, other = sound(1), sound(2)
    broken[2000:2200] = spoil(broken[2000:2200])
    detection = seavet.detect(series(broken, quantity, **{name: other}), "faults")
    assert near(np.flatnonzero(detection.flagged), 2000, 2200)
    assert detection.flagged[2003:2197].all()
    assert detection.result.columns["detail"][2100] == name
    assert faults(series(other, quantity, **{name: broken})) == {}


def test_a_slow_drift_from_two_others_is_flagged():
    sound = [9 + 4 * wander() + noise(0.1, seed) for seed in range(3)]
    drifting = sound[0] + np.clip(np.arange(COUNT) - 3000, 0, None) / 250
    found = faults(series(drifting, "air_temperature", temp_b=sound[1], temp_c=sound[2]))
    assert 3000 < found["twin"][0] < 3250
    assert found["twin"] == rows(found["twin"][0], COUNT)
    assert faults(series(sound[1], "air_temperature", temp_b=drifting, temp_c=sound[2])) == {}


def test_a_dead_twin_accuses_nobody():
    dead = cups(2)
    dead[2000:] = 0
    assert faults(series(cups(1), "wind_speed", "m/s", wind_speed_b=dead)) == {}


def test_water_at_another_depth_is_no_twin():
    deep = 9 + 2 * wander()
    surface = deep + noise(0.05) + 4 * np.exp(-(((np.arange(COUNT) - 2000) / 200) ** 2))
    observations = series(surface, "sea_temperature", "°C", water_temperature_20m=deep)
    assert faults(replace(observations, variable="water_temperature_1m")) == {}


@pytest.mark.parametrize(("name", "scatter"), [("hs_b", 0.3), ("swell_hs", 0.02)])
def test_another_buoy_or_a_part_of_the_sea_is_no_twin(name, scatter):
    storm = 6 * np.exp(-(((np.arange(COUNT) - 2000) / 20) ** 2))
    other = {name: np.abs(waves() + noise(scatter))}
    assert faults(series(waves() + storm, "wave_height", "m", **other)) == {}


def test_impossible_pairs_of_values_are_flagged():
    air, gust, period = 15 + wander(), 1.3 * WIND, np.full(COUNT, 7.0) + noise(0.2)
    dew = air - 1
    gust[10], dew[20], period[30] = WIND[10] - 1, air[20] + 1, 2.0
    assert faults(series(gust, "gust", "m/s", wind_speed=WIND)) == {"inconsistent": [10]}
    assert faults(series(dew, "dew_point", "°C", air_temperature=air)) == {"inconsistent": [20]}
    assert faults(series(waves(), "wave_height", "m", mean_period=period)) == {"inconsistent": [30]}


def test_a_stations_variables_are_matched_by_time_and_unit():
    gust = 1.3 * WIND
    gust[500] = WIND[500] - 1
    knots = replace(series(WIND * 3600 / 1852, "wind_speed", "kn"), variable="mean")
    station = with_companions([series(gust, "gust", "m/s"), knots.take(slice(300, None))])
    assert [faults(each) for each in station] == [{"inconsistent": [500]}, {}]
