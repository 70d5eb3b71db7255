import numpy as np
import pytest

import seavet
from seavet.core.arrays import run_lengths
from seavet.simulate.buoys import simulate_buoys
from seavet.storms.passes import find_passes, tie_passes


@pytest.fixture(scope="module")
def fleet():
    return simulate_buoys()


@pytest.fixture(scope="module")
def flagged(fleet):
    return seavet.detect(fleet.buoys[0], "nwls").flagged


def passes_of(fleet, buoy):
    return find_passes(fleet.tracks, *buoy.position(buoy.name), *buoy.instants[[0, -1]])


def stretches(buoy, mask):
    rows = np.flatnonzero(mask)
    return np.split(rows, np.flatnonzero(np.diff(buoy.instants[rows]) > 6 * 3_600_000) + 1)


def test_the_seed_decides_and_all_is_labelled():
    first, again, other = (simulate_buoys(seed, 1, 1) for seed in (5, 5, 6))
    assert first.buoys[0].table.equals(again.buoys[0].table)
    assert not first.buoys[0].table.equals(other.buoys[0].table)
    assert first.tracks.simulated
    assert first.buoys[0].simulated


def test_nwls_finds_everything_planted_at_the_first_buoy(fleet, flagged):
    buoy = fleet.buoys[0]
    for cause, least in (("storm", 4), ("model", 3), ("sensor", 10)):
        planted = stretches(buoy, fleet.truth[buoy.name] == cause)
        assert len(planted) >= least
        assert all(flagged[rows].any() for rows in planted)
    assert 20 <= len(stretches(buoy, flagged)) <= 50


def test_only_the_well_hindcast_hurricane_is_left_alone(fleet, flagged):
    buoy = fleet.buoys[0]
    passes = passes_of(fleet, buoy)
    tied = tie_passes(passes, buoy.instants, buoy.instants)
    quiet = [row for row in passes.index if not flagged[tied == row].any()]
    assert passes["name"][quiet].tolist() == [fleet.well_hindcast]
    assert buoy.values[tied == quiet[0]].max() > 7
    assert (tied[fleet.truth[buoy.name] == "storm"] >= 0).all()


def test_the_faults_are_of_every_kind(fleet):
    buoy = fleet.buoys[0]
    wrong = fleet.truth[buoy.name] == "sensor"
    faults, highest = buoy.values[wrong], buoy.values[~wrong].max()
    assert ((faults > highest) & (faults < 25)).sum() == 1
    assert (faults > 25).sum() == 5
    assert (faults == 0).sum() > 48
    assert run_lengths(faults[faults > 0]).max() > 48


def test_one_buoy_sees_no_hurricane(fleet):
    assert passes_of(fleet, fleet.buoys[3]).empty
    assert "storm" not in fleet.truth["SIM-4"]


def test_seasons_gaps_and_correlated_errors_that_grow_with_the_sea(fleet):
    table = fleet.buoys[0].table[fleet.truth["SIM-1"] == ""]
    monthly = table.groupby(table["time"].dt.month)["value"].mean()
    assert monthly[1] > 1.5 * monthly[7]
    assert 0.9 < len(fleet.buoys[0]) / 87_660 < 0.995
    error = table["value"] - 1.05 * table["reference"]
    assert error.autocorr() > 0.6
    assert error[table["reference"] > 2].std() > 2 * error[table["reference"] < 1].std()


@pytest.mark.parametrize("years", [1, 1.5, 3])
def test_a_large_fleet_of_short_records(years):
    fleet = simulate_buoys(2, years, 9)
    assert len({buoy.position(buoy.name) for buoy in fleet.buoys}) == 9
    for buoy in fleet.buoys:
        assert len(buoy) == len(fleet.truth[buoy.name]) == len(buoy.extras)
        assert np.isfinite(buoy.values).all()
