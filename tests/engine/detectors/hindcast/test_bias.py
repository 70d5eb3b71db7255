"""Long faults planted in simulated records: against a hindcast, and against other stations."""

import json

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.observations import Observations
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.buoys_sea import correlated_noise
from seavet.simulate.stations import with_bias


@pytest.fixture(scope="module")
def buoy():
    return simulate_buoys(seed=7, years=6, count=1).buoys[0]


def stretches(observations):
    return seavet.detect(observations, "bias").model["stretches"]


def test_a_sound_pair_has_none(buoy):
    assert stretches(buoy) == []


@pytest.mark.parametrize(("column", "size"), [("value", 35), ("reference", 100 / 1.35 - 100)])
def test_the_side_that_moved_is_named(buoy, column, size):
    detection = seavet.detect(with_bias(buoy, column, "2012-01-01", "2013-01-01", 1.35), "bias")
    (found,) = json.loads(json.dumps(detection.model, allow_nan=False))["stretches"]
    assert (found["moved"], found["size"]) == (column, pytest.approx(size, abs=3))
    assert abs(pd.Timestamp(found["start"]) - pd.Timestamp("2012")) < pd.Timedelta(days=2)
    assert abs(pd.Timestamp(found["end"]) - pd.Timestamp("2013")) < pd.Timedelta(days=2)
    assert (detection.events["kind"] == "offset").sum() == 1  # across the year's outages


def test_where_both_moved_alike_neither_is_blamed(buoy):
    both = with_bias(buoy, "value", "2012-01-01", "2013-01-01", 1.17)
    (found,) = stretches(with_bias(both, "reference", "2012-01-01", "2013-01-01", 1 / 1.17))
    assert found["moved"] is None


def test_the_sound_start_of_a_record_is_not_blamed_for_the_faulty_rest(buoy):
    (found,) = stretches(with_bias(buoy, "value", "2011-06-01", "2020-01-01", 0.7))
    assert (found["start"][:4], found["moved"]) == ("2010", None)


def test_a_slight_bias_is_shown_and_not_flagged(buoy):
    slight = with_bias(buoy, "value", "2012-01-01", "2014-01-01", 1.07)
    detection = seavet.detect(slight, "bias")
    assert [round(each["size"]) for each in detection.model["stretches"]] == [7]
    assert not detection.result.flagged.any()
    keener = detection.with_parameters(detection.parameters.changed({"tolerances": 0.5}))
    assert keener.result.flagged.mean() == pytest.approx(1 / 3, abs=0.02)


def thermometers(offset):
    random, hours = np.random.default_rng(0), np.arange(400 * 24)
    weather = (
        10 - 8 * np.cos(2 * np.pi * hours / 8766) + 3 * correlated_noise(random, len(hours), 60)
    )
    values = [weather + k + 0.5 * correlated_noise(random, len(hours), 12) for k in range(3)]
    values[1][150 * 24 : 210 * 24] += offset
    times = np.datetime64("2020-01-01", "ms") + hours * np.timedelta64(1, "h")
    columns = {"station": np.repeat(list("abc"), len(hours)), "time": np.tile(times, 3)}
    return Observations.build(
        columns | {"value": np.concatenate(values)},
        variable="t",
        quantity="air_temperature",
        unit="°C",
    )


def test_only_the_station_that_leaves_its_neighbours_is_flagged():
    assert not seavet.detect(thermometers(0), "bias").flagged.any()
    detection = seavet.detect(thermometers(3), "bias")
    assert detection.events["station"].tolist() == ["b"]
    assert detection.events["count"][0] == pytest.approx(60 * 24, abs=48)
    assert detection.model["stations"]["b"]["stretches"][0]["size"] == pytest.approx(3, abs=0.3)


@pytest.mark.parametrize("change", [{"reference": np.nan}, {"value": 0.0}, {"value": np.nan}, {}])
def test_what_cannot_be_judged_says_so(buoy, change):
    record = buoy.with_columns(**change) if change else buoy.take(slice(0, 500))
    detection = seavet.detect(record, "bias")
    assert not detection.result.evaluated.any()
    assert "bias_not_judged" in [note.code for note in detection.notes]
