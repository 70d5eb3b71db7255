"""Each kind of evidence, on small records in which the cause is planted."""

import gc
import warnings
import weakref
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seavet.core.observations import Observations
from seavet.detectors.events import group_events
from seavet.detectors.recipe import Recipe
from seavet.review.evidence import Evidence
from seavet.review.findings import find
from seavet.storms.tracks import Tracks

HOURS = np.arange(3000)
TIMES = pd.date_range("2020-06-01", periods=len(HOURS), freq="h", tz="UTC")
AT = 1500


def sea(seed=0):
    noise = np.random.default_rng(seed).normal(0, 0.04, len(HOURS))
    return 1.5 + 0.5 * np.sin(2 * np.pi * HOURS / 150) + noise


def gale(height=6.0):
    return height * np.exp(-(((HOURS - AT) / 12) ** 2))


def record(values, quantity="wave_height", unit="m", extras=None, decimals=2, **columns):
    columns = {"time": TIMES, "latitude": 25.0, "longitude": -90.0} | columns
    return Observations.build(
        {"value": np.round(values, decimals), **columns},
        extras and pd.DataFrame(extras),
        variable="x",
        quantity=quantity,
        unit=unit,
    )


def track(degrees_north=1.0, wind_kt=100.0):
    hours = np.arange(-48, 49, 6)
    fixes = {
        "storm_id": "X1",
        "name": "Xena",
        "time": (TIMES[AT] + pd.to_timedelta(hours, unit="h")).as_unit("ms"),
        "latitude": 25.0 + degrees_north,
        "longitude": -90 - hours / 6,
        "wind_kt": wind_kt,
        "status": "",
    }
    return Tracks(pd.DataFrame(fixes))


def suggestions(observations, rows, tracks=None, method="qartod", **parameters):
    """What is suggested when just these rows are in the queue, as a reviewer can arrange."""
    recipe = Recipe.of(method)
    recipe = recipe.with_parameters(method, recipe.detectors[method].changed(parameters))
    findings = find(observations, recipe, tracks)
    queued = np.zeros(len(observations), dtype=bool)
    queued[rows] = True
    queued &= ~np.isnan(observations.values)
    events = group_events(observations, queued, findings.severity, findings.impossible)
    return Evidence(findings, events).suggestions


def triage(*arguments, **options):
    found = suggestions(*arguments, **options)
    (cause,) = found.causes
    return cause, " ".join(found.reasons(0))


def test_no_events():
    assert suggestions(record(sea()), []).causes == []


def test_an_ordinary_value_gets_no_suggestion():
    assert triage(record(sea()), [AT])[0] is None


def test_a_gradual_sea_under_a_track_is_a_storm():
    cause, why = triage(record(sea() + gale()), slice(AT - 5, AT + 5), track())
    assert cause == "storm"
    assert why.startswith("Xena passed 111 km away (category 3 hurricane). It rose without a leap")


@pytest.mark.parametrize(
    ("north", "wind_kt", "expected"), [(4, 100, "storm"), (4, 45, None), (12, 100, "model")]
)
def test_only_a_hurricane_within_reach_explains_swell(north, wind_kt, expected):
    buoy = record(sea() + gale(), reference=sea(1))
    assert triage(buoy, slice(AT - 5, AT + 5), track(north, wind_kt), "nwls")[0] == expected


def test_without_tracks_a_storm_is_real_and_says_what_is_unknown():
    buoy = record(sea() + gale(), reference=sea(1), extras={"wspd": 4 * (sea(2) + gale())})
    cause, why = triage(buoy, slice(AT - 5, AT + 5), method="nwls")
    assert cause == "model"
    assert "The wind speed (wspd) was high too" in why
    assert "No storm tracks are loaded" in why


def test_a_jump_in_gain_is_not_vouched_for():
    values = sea()
    values[AT : AT + 20] *= 3
    assert triage(record(values, reference=sea(1)), slice(AT, AT + 20), method="nwls")[0] is None


@pytest.mark.parametrize("width", [1, 2, 3])
def test_a_spike_is_a_sensor_fault_unless_a_storm_passes(width):
    values, rows = sea(), slice(AT, AT + width)
    values[AT - 1], values[rows] = 1.5, 7.25
    cause, why = triage(record(values), rows)
    assert cause == "sensor"
    assert why.startswith("It leapt from 1.5 m to 7.25 m")
    assert triage(record(values), rows, track())[0] is None


def test_the_sound_value_after_a_spike_is_owned_up_to():
    values = sea()
    values[AT] = 7
    cause, why = triage(record(values), [AT, AT + 1])
    assert cause == "sensor"
    assert why.endswith("No fault shows in 1 of the 2 values.")
    assert triage(record(values), [AT, AT + 3, AT + 5])[0] is None


def test_a_spike_that_the_reference_shares_is_no_fault():
    values, reference = sea(), sea(1)
    values[AT], reference[AT] = 7, 6
    assert triage(record(values, reference=reference), [AT])[0] is None


def test_a_spike_means_nothing_in_daily_data_or_without_times():
    values = sea()
    values[AT] = 7
    days = pd.date_range("2000-01-01", periods=len(HOURS))
    assert triage(record(values, time=days), [AT])[0] is None
    assert triage(record(values, time=None), [AT])[0] is None


@pytest.mark.parametrize(("struck", "expected"), [(1, "sensor"), (3, None)])
def test_a_wind_spike_needs_other_stations_to_deny_it(struck, expected):
    winds = 4 * np.stack([sea(seed) for seed in range(3)])
    winds[:struck, AT] = 30
    places = {
        "station": np.repeat(list("abc"), len(HOURS)),
        "time": np.tile(TIMES.tz_convert(None), 3),
    }
    cause, why = triage(record(winds.ravel(), "wind_speed", "m/s", **places), [AT])
    assert cause == expected
    assert ("No other station saw it" if struck == 1 else "2 of 2 other stations") in why
    assert triage(record(winds[0], "wind_speed", "m/s"), [AT])[0] is None


def test_a_run_is_counted_beyond_the_flags_and_across_missing_values():
    values = sea()
    values[AT : AT + 101] = 1.87
    values[[AT - 1, AT + 50, AT + 101]] = 1.5, np.nan, 1.5
    cause, why = triage(record(values), slice(AT + 10, AT + 13))
    assert cause == "sensor"
    assert why == "The same value, 1.87 m, comes 100 times in a row, over 4 days."


def test_coarse_values_are_not_stuck():
    values = np.round(2 * sea()) / 2
    assert (values[AT + 25 : AT + 50] == 2).all()
    assert "sensor" not in suggestions(record(values), HOURS[::8]).causes


@pytest.mark.parametrize(
    ("quantity", "unit", "rest"),
    [("wind_speed", "m/s", 0), ("wind_speed", "m/s", 0.21), ("precipitation", "mm", 0),
     ("humidity", "%", 100), (None, None, 0)],
)  # fmt: skip
def test_calms_dry_spells_and_fog_are_not_stuck(quantity, unit, rest):
    values = 4 * sea()
    values[AT : AT + 30] = rest
    assert triage(record(values, quantity, unit), slice(AT, AT + 30))[0] is None


def test_a_calm_in_a_fresh_wind_is_a_dead_cup():
    values = 4 * sea()
    values[AT : AT + 30] = 0
    cup = record(values, "wind_speed", "m/s", reference=4 * sea(1))
    cause, why = triage(cup, slice(AT, AT + 30), method="nwls")
    assert cause == "sensor"
    assert "30 times in a row, over 29 h, while the reference reached" in why


def test_a_sea_that_stops_at_once_needs_no_reference():
    values = sea()
    values[AT : AT + 30] = 0
    assert triage(record(values), slice(AT, AT + 30))[0] == "sensor"


def test_a_fill_value_in_the_reference_does_not_convict_the_sensor():
    reference = sea(1) + gale()
    reference[AT] = 99
    assert triage(record(sea() + gale(), reference=reference), [AT])[0] != "sensor"


def test_a_storm_beyond_the_end_of_the_scale_is_no_fault():
    values = np.minimum(sea() + gale(12), 3)
    cause, why = triage(record(values), values == 3)
    assert cause is None
    assert "The same value, 3 m" in why


def test_an_impossible_value_is_a_fault_even_in_a_storm():
    values = sea() + gale()
    values[[10, 20, AT]] = 77.94
    cause, why = triage(record(values), [AT], track())
    assert cause == "sensor"
    assert why.startswith("77.94 m is physically impossible: it lies above 25 m.")
    assert "same value 3 times" in why


def test_a_limit_set_too_low_does_not_make_a_storm_a_fault():
    buoy = record(sea() + gale())
    cause, why = triage(buoy, buoy.values > 6, screen_max=6)
    assert cause is None
    assert "outside the range that was set" in why
    assert "check the unit and the screening range" in why


@pytest.mark.parametrize(("good", "bad"), [(1, 4), (1.0, 4.0), ("good", "BAD")])
def test_the_sources_flag_convicts_a_value_but_not_a_storm(good, bad):
    extras = {"source_qc": np.where(HOURS == AT, bad, good)}
    flagged = "The source's own flag marks it as bad."
    assert triage(record(sea(), extras=extras), [AT]) == ("sensor", flagged)
    cause, why = triage(record(sea() + gale(), extras=extras), [AT], track())
    assert cause is None
    assert flagged in why


def test_north_is_no_leap_but_a_swing_of_one_vane_is():
    lower = (20 * (sea() - 1.5)) % 360
    upper = (20 * (sea(1) - 1.5)) % 360
    upper[AT] = 170
    vanes = record(upper, "direction", "°", reference=lower)
    assert triage(vanes, [AT], method="covratio")[0] == "sensor"
    assert set(suggestions(vanes, HOURS[1::7], method="covratio").causes) == {None}


def test_a_stuck_reference_is_not_blamed_on_the_value():
    lower = 100 * sea(1)
    lower[AT : AT + 50] = 123
    vanes = record(100 * sea(), "direction", "°", reference=lower)
    cause, why = triage(vanes, slice(AT, AT + 50), method="covratio")
    assert cause is None
    assert "The reference is stuck for 50 values." in why


def test_what_is_kept_between_calls_follows_the_screening_and_dies_with_the_data():
    values = sea()
    values[AT] = 7
    buoy = record(values)
    assert "range that was set" in triage(buoy, [AT], screen_max=6)[1]
    assert triage(buoy, [AT]) == triage(replace(buoy), [AT])
    triage(buoy, [AT], track(4))
    alive = weakref.ref(buoy)
    del buoy
    gc.collect()
    assert alive() is None


@given(
    st.lists(
        st.sampled_from([0, 1, 1, 1.1, 1.2, 9, 400, -3, 1e30, np.nan]), min_size=1, max_size=60
    ),
    st.sampled_from(["wave_height", "wind_speed", "direction", "pressure", None]),
    st.integers(1, 3),
    st.booleans(),
    st.integers(1, 9),
)
def test_any_record_gets_an_answer_in_whole_sentences(values, quantity, stations, timed, every):
    count = len(values)
    observations = record(
        np.array(values, dtype=float),
        quantity,
        None,
        {"wspd": values[::-1], "source_qc": values},
        station=np.arange(count) % stations,
        time=TIMES[AT : AT + count] if timed else None,
        reference=np.roll(values, 1),
    )
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        found = suggestions(observations, slice(None, None, every), track(4))
        for index, cause in enumerate(found.causes):
            reasons = found.reasons(index)
            assert reasons or cause is None
            assert all(each.endswith(".") and "nan" not in each for each in reasons)


@pytest.mark.parametrize(("degrees_apart", "expected"), [(0.1, "sensor"), (3, None)])
def test_only_near_stations_can_contradict_a_value(degrees_apart, expected):
    east, north = degrees_apart * np.indices((7, 7)).reshape(2, -1)
    values = np.random.default_rng(0).normal(10, 0.3, 49)
    values[24] = 25
    places = {"station": np.arange(10, 59), "latitude": north, "longitude": east, "elevation": 0}
    network = record(values, "air_temperature", "°C", time=None, **places)
    cause, why = triage(network, [24], method="sct")
    assert cause == expected
    assert ("it read 25 °C, and the 6 nearest" in why) == bool(expected)
