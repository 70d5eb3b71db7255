import json

import numpy as np
import pandas as pd
import pytest
from ioos_qc import qartod as peer

from seavet import Observations, SeavetError, detect
from seavet.core.quantities import QUANTITIES


def series(values, times=None, quantity="wind_speed", unit="m/s", **columns):
    times = pd.date_range("2020", periods=len(values), freq="h") if times is None else times
    columns = {"value": values, "time": times, **columns}
    return Observations.build(columns, variable="v", quantity=quantity, unit=unit)


def weather():
    values = 10 + 3 * np.sin(np.arange(400) / 9) + np.random.default_rng(0).normal(0, 0.3, 400)
    values[50] += 10
    values[200:220] = values[200]
    return values


@pytest.mark.parametrize("method", ["average", "differential"])
def test_the_checks_agree_with_ioos_qc_on_a_real_anemometer(shared_data, method):
    path = shared_data / "labelled/brightwind_mast_toa5.csv.gz"
    values = pd.read_csv(path, skiprows=[0, 2, 3], usecols=["Spd80mS"])["Spd80mS"].to_numpy()
    values = values[-20_000:-11_000]
    times = pd.date_range("2020", periods=len(values), freq="10min").to_numpy()
    limits = {"range_max": 15, "spike": 1.50025, "rate": 12.0005, "flat_hours": 0.99}
    table = detect(
        series(values, times), "qartod", spike_method=method, flat_tolerance=0.2005, **limits
    ).table
    ends = np.isin(peer.flat_line_test(values, times, 3600, 3600, 0.2005), (3, 4))
    expected = {
        "gross_range": peer.gross_range_test(values, (0, 15)) == 4,
        "spike": peer.spike_test(values, 1.50025, method=method) == 3,
        "rate_of_change": peer.rate_of_change_test(values, times, 12.0005 / 3600) == 3,
        "flat_line": np.convolve(ends, np.ones(7))[6:] > 0,  # the whole window, not only its end
    }
    for name, flags in expected.items():
        assert flags.sum() > 10
        np.testing.assert_array_equal(table[name] > 1, flags, err_msg=name)
    np.testing.assert_array_equal(table["flagged"], np.any(list(expected.values()), axis=0))


def test_the_defaults_find_a_spike_and_a_flat_line_in_any_unit():
    found = detect(series(weather()), "qartod")
    assert np.flatnonzero(found.flagged).tolist() == [50, *range(200, 220)]
    assert found.table["check"][[50, 210]].tolist() == ["spike", "flat_line"]
    in_kmh = detect(series(weather() * 3.6, unit="km/h"), "qartod")
    np.testing.assert_allclose(in_kmh.result.score, found.result.score)


@pytest.mark.parametrize("name", QUANTITIES)
def test_every_quantity_has_limits_that_find_a_flat_line(name):
    values = np.repeat(weather(), np.where(np.arange(len(weather())) == 210, 60, 1))
    found = detect(
        series(values, quantity=name, unit=QUANTITIES[name].base_unit),
        "qartod",
        checks="flat_line",
        screen_min=0,
    )
    assert found.flagged[200:270].all()


def test_temperature_limits_convert_as_differences():
    celsius = detect(series(weather(), quantity="air_temperature", unit="°C"), "qartod")
    other = series(weather() * 1.8 + 32, quantity="air_temperature", unit="°F")
    np.testing.assert_allclose(detect(other, "qartod").result.score, celsius.result.score)


def test_an_unknown_quantity_gets_limits_from_its_data_and_a_note():
    found = detect(series(weather() * 1000, quantity=None, unit=None), "qartod")
    assert np.flatnonzero(found.flagged).tolist() == [50, 51, *range(200, 220)]
    assert "no standard limits" in found.notes[0]
    json.dumps(found.model, allow_nan=False)


def test_the_threshold_scales_the_limits():
    found = detect(series(weather()), "qartod", spike=2, rate=2, flat_hours=5)
    moved = found.with_parameters(found.parameters.changed({"threshold": 4}))
    scaled = detect(series(weather()), "qartod", spike=8, rate=8, flat_hours=20)
    assert 0 < moved.flagged.sum() < found.flagged.sum()
    assert (moved.flagged == scaled.flagged).all()


def test_north_is_no_jump():
    values = np.array([358, 2, 359, 1, 180, 357, 3, 0.0])
    found = detect(series(values, quantity="direction", unit=None), "qartod", rate=200)
    assert np.flatnonzero(found.flagged).tolist() == [4]


def test_no_check_reaches_across_an_outage_a_station_or_an_impossible_value():
    hours = np.r_[0:4, 500:504, 900:904]
    times = pd.Timestamp("2020") + pd.to_timedelta(hours, "h")
    values = np.array([1, 2, 3, 30, 3, 999, 2, 4, 4, 5, 40, 41.0])
    found = detect(series(values, times, station=["a"] * 10 + ["b"] * 2), "qartod", rate=30)
    assert np.flatnonzero(found.flagged).tolist() == [5]


def test_a_dry_spell_is_no_flat_line():
    values = np.r_[np.zeros(100), np.full(30, 2.0)]
    found = detect(series(values, quantity="precipitation", unit="mm"), "qartod")
    assert np.flatnonzero(found.flagged).tolist() == list(range(100, 130))


@pytest.mark.parametrize("values", [[1.0], [np.nan, np.nan], [1.0, np.nan], [1.0, np.inf, 1.0]])
def test_records_too_short_to_check_are_not_flagged(values):
    observations = Observations.build({"value": values}, variable="v")
    assert not detect(observations, "qartod").flagged.any()


def test_checks_can_be_chosen_and_bad_ones_are_explained():
    assert detect(series(weather()), "qartod", checks="spike").flagged.sum() == 1
    with pytest.raises(SeavetError, match="Did you mean 'spike'"):
        detect(series(weather()), "qartod", checks="spikes")
    with pytest.raises(SeavetError, match="must be below range_max"):
        detect(series(weather()), "qartod", range_min=70)
