from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from seavet.methods.spatial import Field, Settings, check_field, explain_station

SETTINGS = Settings(30, 90)


def plain(count=300, seed=2, errors=(10, -10, 14)):
    """A smooth field on the equator whose first rows are wrong."""
    random = np.random.default_rng(seed)
    north, east = random.uniform(-0.8, 0.8, (2, count))
    north[:3], east[:3] = [0, 0.4, -0.4], [0, 0.4, -0.4]
    value = 20 + 2 * north + np.sin(2 * east) + random.normal(0, 0.2, count)
    value[: len(errors)] += errors
    return Field(north, east, random.uniform(0, 50, count), value)


def rows_of(field, rows):
    return Field(
        field.latitude[rows], field.longitude[rows], field.elevation[rows], field.value[rows]
    )


def flags(field, settings=SETTINGS):
    return np.flatnonzero(check_field(field, settings).flagged).tolist()


def test_any_row_order_and_any_number_of_threads_give_the_same_bits():
    field = rows_of(plain(600, errors=np.linspace(-8, 8, 120)), np.r_[:600, :40])
    field.value[600:620] += 1
    field.elevation[::17] = np.nan
    # A coarse grid makes many distances tie.
    field = replace(field, latitude=field.latitude.round(1), longitude=field.longitude.round(1))
    first = check_field(field, SETTINGS)
    orders = [np.random.default_rng(seed).permutation(640) for seed in range(4)]
    with ThreadPoolExecutor(4) as pool:
        others = pool.map(lambda order: check_field(rows_of(field, order), SETTINGS), orders)
    assert first.flagged.sum() > 30
    for order, other in zip(orders, others, strict=True):
        np.testing.assert_array_equal(other.z, first.z[order])
        np.testing.assert_array_equal(other.flagged, first.flagged[order])


@pytest.mark.parametrize("max_sweeps", [1, 2, 10])
def test_every_explanation_gives_the_score_of_the_run(max_sweeps):
    field = plain(90, errors=np.linspace(-20, 20, 14))
    outcome = check_field(field, replace(SETTINGS, inner_radius_km=45, max_sweeps=max_sweeps))
    assert outcome.sweeps <= max_sweeps
    assert outcome.flagged.sum() >= 5
    for row in range(90):
        case = explain_station(outcome, row)
        assert case.score == pytest.approx(max(outcome.z[row], 0), abs=1e-9)
        assert (case.state == "flagged") == outcome.flagged[row]


def test_the_dateline_and_the_poles_are_like_anywhere_else():
    field = plain()
    north, east = np.radians(field.latitude), np.radians(field.longitude)
    x, y, z = np.cos(north) * np.cos(east), np.cos(north) * np.sin(east), np.sin(north)
    dateline = replace(field, longitude=(field.longitude + 360) % 360 - 180)
    pole = replace(field, latitude=np.degrees(np.arcsin(x)), longitude=np.degrees(np.arctan2(y, z)))
    home = check_field(field, SETTINGS)
    assert flags(field) == flags(dateline) == flags(pole) == [0, 1, 2]
    for moved in (dateline, pole):
        np.testing.assert_allclose(check_field(moved, SETTINGS).z, home.z, atol=1e-6)


def test_each_sign_has_its_own_threshold():
    assert flags(plain(), replace(SETTINGS, t_plus=1000)) == [1]
    assert flags(plain(), replace(SETTINGS, t_minus=1000)) == [0, 2]


def test_an_estimate_within_the_valid_range_clears_any_score():
    field = replace(plain(), valid=np.r_[12.0, np.ones(299)])
    assert flags(field) == [1, 2]


def test_isolated_stations_are_not_evaluated():
    field = plain()
    field.latitude[[5, 6, 7]], field.longitude[[5, 6, 7]] = [1.2, 30, 30.1], [0, 30, 30]
    outcome = check_field(field, SETTINGS)
    assert np.flatnonzero(~outcome.evaluated).tolist() == [5, 6, 7]
    assert np.flatnonzero(np.isnan(outcome.z)).tolist() == [5, 6, 7]
    assert "no other usable station is within 30 km" in explain_station(outcome, 5).reason
    assert "only 2 usable stations" in explain_station(outcome, 6).reason


def test_copies_of_a_wrong_value_do_not_vouch_for_each_other():
    field = rows_of(plain(), np.r_[:300, [0] * 8])
    assert flags(field) == [0, 1, 2, *range(300, 308)]
    circle = explain_station(check_field(field, SETTINGS), 304).neighbours
    assert circle["row"][0] == 304


def test_a_whole_network_at_one_spot():
    value = np.r_[9, np.linspace(0, 0.5, 79)]
    assert flags(Field(np.zeros(80), np.zeros(80), np.zeros(80), value)) == [0]


def test_with_no_admissible_estimate_every_station_fails_and_none_can_be_confirmed():
    north = np.linspace(0, 0.1, 6)
    field = Field(north, north, np.zeros(6), np.array([100.0, -100] * 3))
    assert not check_field(field, SETTINGS).evaluated.any()
    assert check_field(replace(field, admissible=1000), SETTINGS).evaluated.all()


@pytest.mark.parametrize("min_spread", [0, 0.1])
def test_a_uniform_field_passes_with_scores_of_zero(min_spread):
    field = replace(plain(), value=np.zeros(300))
    outcome = check_field(field, replace(SETTINGS, min_spread=min_spread))
    assert (outcome.z == 0).all()
    assert not outcome.flagged.any()


@pytest.mark.parametrize("count", [0, 1, 4])
def test_too_few_stations(count):
    outcome = check_field(rows_of(plain(), np.arange(count)), SETTINGS)
    assert outcome.evaluated.tolist() == [False] * count
