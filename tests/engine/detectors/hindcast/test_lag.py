"""A wrong clock, in simulated pairs whose errors are as correlated as real ones."""

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.times import HOUR_MS
from seavet.methods.regression.lag import best_lag
from seavet.simulate.buoys_sea import background_sea, correlated_noise


def pair(seed, hours, lag=0, wandering=1.5):
    """The hindcast also runs early or late by an hour or two, for days at a time."""
    random, time = np.random.default_rng(seed), np.arange(hours)
    sea = background_sea(random, hours + 40, 28)[0]
    wander = wandering * correlated_noise(random, hours, 48)
    x = np.interp(time + 20 + lag + wander, np.arange(len(sea)), sea)
    error = 0.1 * correlated_noise(random, hours, 12) + 0.04 * random.normal(size=hours)
    return time * HOUR_MS, x, sea[20:-20] * np.exp(error)


def found(*arguments):
    instants, x, y = pair(*arguments)
    lag = best_lag(instants, x, y, np.ones(len(x), dtype=bool))
    return lag.hours if lag else 0


@pytest.mark.parametrize("hours", [96, 720, 8760])
def test_no_lag_no_warning(hours):
    assert [found(seed, hours) for seed in range(40)] == [0] * 40


@pytest.mark.parametrize(("lag", "years"), [(1, 4), (-1, 4), (2, 1), (-3, 1), (5, 1), (-10, 1)])
def test_a_lag_is_found_to_the_hour(lag, years):
    assert [found(seed, 8760 * years, lag, 0) for seed in range(4)] == [lag] * 4


@pytest.mark.parametrize("lag", [-3, 5, -10])
def test_a_lag_shows_through_a_wandering_hindcast(lag):
    assert [found(seed, 8760, lag) for seed in range(4)] == pytest.approx([lag] * 4, abs=1)


def test_applying_the_lag_that_is_offered_ends_the_warning():
    instants, x, y = pair(0, 8760, 3, 0)
    table = pd.DataFrame({"time": pd.to_datetime(instants, unit="ms"), "hs": y, "hs_era5": x})
    table = table.drop(range(100, 110))
    detection = seavet.detect(seavet.read(table))
    (warning,) = (note for note in detection.notes if note.code == "clock_lag")
    assert detection.model["lag_hours"] == 3
    assert "`lag_hours=3`" in warning
    moved = seavet.read(table, lag_hours=3)
    expected = table.set_index("time")["hs_era5"].shift(3, freq="h").reindex(table["time"])
    np.testing.assert_array_equal(moved.references, expected)
    assert "leaves 6 more values without one" in moved.notes[-1]
    assert "lag_hours" not in seavet.detect(moved).model
    assert seavet.read(table, lag_hours=-0.5).references[0] == pytest.approx(x[:2].mean())
    with pytest.raises(seavet.SeavetError, match="has no reference"):
        seavet.read(table[["time", "hs"]], lag_hours=3)


@pytest.mark.parametrize("year", ["2002", "2003", "2017"])
def test_a_real_pair_in_utc_gets_no_warning(shared_data, year):
    table = pd.read_csv(shared_data / "waves/46022_vs_era5.csv")
    buoy = seavet.read(table[table["time"].str.startswith(year)])
    assert "lag_hours" not in seavet.detect(buoy).model
