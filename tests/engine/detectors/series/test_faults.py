"""Each kind of fault is found from its first value to its last, and weather is left alone."""

import numpy as np
import pandas as pd
import pytest

import seavet
from fixtures.weather import COUNT, faults, noise, rows, series, tide, wander, waves
from seavet.core.quantities import QUANTITIES


def sea(values, **options):
    return series(values, "wave_height", "m", **options)


def pressure():
    return (1010 + 5 * wander(memory=0.998)).round(1)


@pytest.mark.parametrize("seed", range(3))
def test_a_sound_buoy_is_quiet(seed):
    assert faults(sea(waves(seed))) == {}


def test_each_kind_is_named_and_no_good_neighbour_is_flagged():
    values = pressure()
    values[200] = 2000
    values[400] += 20
    values[600:604] -= 15
    values[900:960] = values[900] + 0.01
    values[1500:1800] += 15
    assert faults(series(values, "pressure", "hPa")) == {
        "range": [200],
        "spike": [400, *rows(600, 604)],
        "stuck": rows(900, 960),
        "offset": rows(1500, 1800),
    }


@pytest.mark.parametrize(
    ("kind", "spoil"),
    [
        ("noise", lambda part: part + noise(6, count=300)),
        ("stuck", lambda part: part[0] + 3 + noise(0.01, count=300)),
        ("drift", lambda part: part + np.linspace(0, 60, 300)),
    ],
)
def test_faults_without_sharp_ends_are_mostly_covered(kind, spoil):
    values = pressure()
    values[2000:2300] = spoil(values[2000:2300])
    found = faults(series(values, "pressure", "hPa"))
    assert len(found[kind]) >= 240
    assert all(1998 <= row < 2302 for each in found.values() for row in each)


def test_an_offset_that_never_ends_runs_to_the_last_value():
    values = pressure()
    values[3200:] += 40
    assert faults(series(values, "pressure", "hPa")) == {"offset": rows(3200, COUNT)}


def test_a_step_is_not_lost_to_a_small_jump_the_other_way():
    values = pressure()
    values[3200:] += 40
    values[3300:] -= 4
    assert faults(series(values, "pressure", "hPa")) == {"offset": rows(3200, COUNT)}


def test_a_seasons_fall_before_a_step_is_no_drift():
    values = 20 + 6 * np.cos(2 * np.pi * np.arange(COUNT) / 1500) + noise(0.03)
    values[3500:] += 8
    found = faults(series(values, "sea_temperature", "°C"))
    assert min(row for each in found.values() for row in each) == 3500


def test_a_small_sheer_dip_is_a_fault_in_water_and_a_shower_in_air():
    values = 20 + 2 * np.sin(np.arange(COUNT) / 300) + noise(0.02)
    values[1000] -= 1.7
    assert faults(series(values, "sea_temperature", "°C")) == {"spike": [1000]}
    assert faults(series(values, "sea_temperature", "°C"), least_jump=2) == {}
    values[1000] -= 3
    assert faults(series(values, "air_temperature", "°C")) == {}


def test_spikes_that_come_every_few_days_are_a_habit():
    values = 8 + 0.05 * wander()
    values[3000] -= 6
    values[100] -= 1.5
    assert faults(series(values, "dissolved_oxygen")) == {"spike": [100, 3000]}
    values[170::70] -= 1.5
    assert faults(series(values, "dissolved_oxygen")) == {"spike": [3000]}


def test_a_sea_cannot_double_for_an_hour_even_on_top_of_a_storm():
    values = waves() + 6 * np.exp(-np.abs(np.arange(COUNT) - 2000) / 6)
    values[2000] *= 1.9
    assert faults(sea(values)) == {"spike": [2000]}


def test_a_wind_may_die_down_but_not_drop_dead():
    wind = np.abs(9 + wander()).round(1)
    wind[999], wind[1000:1010] = 11, 0
    assert faults(series(wind, "wind_speed")) == {"stuck": rows(1000, 1010)}
    wind[996:1000] = [7, 5, 3, 1.5]
    assert faults(series(wind, "wind_speed")) == {}


def test_the_jump_that_ends_a_stuck_run_accuses_no_earlier_value():
    values = waves()
    values[984:1000] *= np.linspace(1, 4, 16)
    values[1000:1072] = values[999] - 0.5
    assert faults(sea(values)) == {"stuck": rows(1000, 1072)}


def test_a_dead_wave_sensor_is_found_through_its_noise():
    values = waves()
    values[1000:1100] = np.abs(0.1 + noise(0.05, count=100))
    assert faults(sea(values)) == {"stuck": rows(1000, 1100)}


@pytest.mark.parametrize("step_hours", [1 / 12, 1])
def test_the_tide_is_removed_so_that_a_small_spike_shows(step_hours):
    values = tide(step_hours)
    values[777] += 0.3
    observations = series(values, "water_level", "m", pd.Timedelta(hours=step_hours))
    assert faults(observations) == {"spike": [777]}
    assert seavet.detect(observations, "faults").model["tide_removed"]


def test_good_values_between_crowded_spikes_stay_good():
    values = tide(1 / 12)
    low = 1000 + np.flatnonzero(np.random.default_rng(3).random(600) < 0.25)
    values[low] -= 0.4
    found = faults(series(values, "water_level", "m", "5min"))
    assert sorted(row for each in found.values() for row in each) == low.tolist()


def test_a_gap_of_years_and_a_change_of_step_switch_nothing_off():
    times = pd.date_range("2001", periods=2000, freq="h").append(
        pd.date_range("2019", periods=2000, freq="10min")
    )
    values = waves()
    values[[500, 3000]] *= 4
    detection = seavet.detect(sea(values, times=times), "faults")
    assert detection.evaluated.all()
    assert np.flatnonzero(detection.flagged).tolist() == [500, 3000]


def test_a_hurricane_is_weather():
    distance = np.abs(np.arange(COUNT) - 2000)
    core = 1 / (1 + distance / 2)
    wind = np.abs(7 + 2 * wander()) + 45 * np.exp(-distance / 8)
    wind[2000] = 6  # the eye
    assert faults(series((pressure() - 60 * core).round(1), "pressure", "hPa")) == {}
    assert faults(sea(waves() + 14 * np.exp(-distance / 8))) == {}
    assert faults(series(wind, "wind_speed", "m/s")) == {}


def test_a_flood_is_weather():
    since = np.arange(COUNT) - 2000
    flood = np.where(since >= 0, 2 * np.exp(-np.abs(since) / 15), 0)
    assert faults(series((0.5 + 0.02 * wander() + flood).round(3), "water_level", "m")) == {}


def test_calms_dry_spells_fog_and_frozen_water_are_weather():
    spell = wander(memory=0.99)
    wind = np.abs(5 + 2 * wander()).round(1)
    wind[1000:1015] = 0
    for values, quantity in [
        (wind, "wind_speed"),
        (np.where(spell > 1.5, np.abs(noise(5)), 0).round(1), "precipitation"),
        (np.minimum(90 + 10 * spell, 100).round(), "humidity"),
        (np.maximum(1 + 2 * spell, 0).round(2), "sea_temperature"),
    ]:
        assert faults(series(values, quantity)) == {}, quantity


def test_no_calm_lasts_for_days():
    wind = np.abs(5 + 2 * wander()).round(1) + 0.1
    wind[1000:1100] = 0
    assert faults(series(wind, "wind_speed")) == {"stuck": rows(1000, 1100)}


def test_a_direction_may_cross_north_but_not_stand_still():
    values = (40 * wander() + noise(5)).round(1) % 360
    values[500:560] = 123.45
    assert faults(series(values, "wind_direction", "°")) == {"stuck": rows(500, 560)}


@pytest.mark.parametrize(("unit", "factor"), [("ft", 1 / 0.3048), ("cm", 100)])
def test_the_unit_changes_no_score(unit, factor):
    values = waves()
    values[700] *= 3
    metres, other = sea(values), series(values * factor, "wave_height", unit)
    scores = [seavet.detect(each, "faults").result.score for each in (metres, other)]
    np.testing.assert_allclose(*scores, atol=0.02)


def test_the_threshold_moves_flags_and_kinds_without_a_rerun():
    values = waves()
    values[[500, 1500]] *= [2.2, 7]
    detection = seavet.detect(sea(values), "faults")
    stricter = detection.parameters.changed({"threshold": 1.1 * detection.result.score[500]})
    assert not detection.needs_refit(stricter)
    assert np.flatnonzero(detection.flagged).tolist() == [500, 1500]
    kinds = detection.with_parameters(stricter).result.columns["kind"]
    assert np.flatnonzero(kinds != "").tolist() == [1500]


def test_kinds_can_be_switched_off_and_small_jumps_ignored():
    values = waves()
    values[500] += 5
    values[900:960] = 1.234
    assert list(faults(sea(values), look_for="spike")) == ["spike"]
    assert list(faults(sea(values), least_jump=6)) == ["stuck"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("seed", range(60))
def test_any_values_get_a_finite_score_or_a_reason(seed):
    random = np.random.default_rng(seed)
    count = int(random.choice([1, 9, 10, 13, 60, 300]))
    shapes = [
        np.zeros(count),
        random.integers(0, 2, count).astype(float),
        random.standard_cauchy(count),
        np.where(random.random(count) < 0.5, np.nan, random.random(count)),
        np.repeat(random.random(count), 20)[:count],
    ]
    steps = random.choice([[60], [1, 9000], [60, 60, 3_000_000], [86_400]][seed % 4], count)
    times = pd.to_datetime(np.cumsum(steps), unit="s")
    names = ("wind_speed", "air_temperature", "water_temperature", "mean_period", "wind_direction")
    others = {name: shapes[random.integers(5)] for name in names}
    quantity = random.choice([None, *QUANTITIES])
    observations = series(shapes[seed % 5], quantity, times=times, **others)
    detection = seavet.detect(observations, "faults")
    assert np.isfinite(detection.result.score[detection.evaluated]).all()
    if (~detection.evaluated & ~np.isnan(observations.values)).any():
        assert "not_evaluated" in [note.code for note in detection.notes]
