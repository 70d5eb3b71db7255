"""Settings that differ by station, and the Box–Cox transform."""

from dataclasses import replace

import numpy as np
import pytest

from seavet import SeavetError, detect, read
from seavet.core.geodesy import distance_km
from seavet.detectors.network.sct import explain
from seavet.detectors.recipe import Recipe
from seavet.simulate.network import simulate_network

DAY = simulate_network(times=1)


def with_column(values, observations=DAY):
    return replace(observations, extras=observations.extras.assign(own=values))


@pytest.mark.parametrize(
    ("name", "value"),
    [("eps2", 0.1), ("threshold", 2), ("t_plus", 99), ("t_minus", 99), ("vertical_scale_m", 40)],
)
def test_a_constant_column_is_the_number(name, value):
    column, number = (detect(with_column(value), "sct", **{name: v}) for v in ("own", value))
    np.testing.assert_array_equal(column.table.score, number.table.score)
    np.testing.assert_array_equal(column.flagged, number.flagged)
    assert not np.array_equal(number.table.score, detect(DAY, "sct").table.score, equal_nan=True)


@pytest.mark.parametrize("by_centre", [False, True])
def test_a_trusted_station_passes_and_the_rest_keep_the_default(by_centre):
    trusted, *rest = np.flatnonzero(detect(DAY, "sct").flagged)
    own = np.where(np.arange(len(DAY)) == trusted, 1000, np.nan)
    found = detect(with_column(own), "sct", threshold="own", by_centre=by_centre)
    assert not found.flagged[trusted] and found.flagged[rest].all()
    assert any("299 rows have no number in 'own'" in note for note in found.notes)


@pytest.mark.parametrize("by_centre", [False, True])
def test_each_stations_error_ratio_weighs_it_as_a_literal_refit_does(by_centre):
    eps2 = np.random.default_rng(0).uniform(0.1, 2, len(DAY))
    found = detect(with_column(eps2), "sct", eps2="own", by_centre=by_centre)
    case = explain(found, int(np.argmax(found.flagged)))
    circle = case.neighbours
    north, east, height = circle[["latitude", "longitude", "elevation"]].to_numpy().T
    apart = distance_km(north[:, None], east[:, None], north, east) / case.scale_km
    correlation = np.exp(-0.5 * apart**2 - 0.5 * (np.subtract.outer(height, height) / 200) ** 2)
    matrix = correlation + np.eye(len(circle)) * eps2[case.centre_row if by_centre else circle.row]
    innovation, others = (circle.value - circle.background).to_numpy(), circle.row != case.row
    weights = np.linalg.solve(matrix[others][:, others], innovation[others])
    estimate = circle.background[~others] + correlation[~others][:, others] @ weights
    assert case.estimate == pytest.approx(estimate.item(), abs=1e-3)


def test_bad_settings_are_named():
    with pytest.raises(SeavetError, match=r"row \d+: the column 'own' holds -1, but eps2 must be"):
        detect(with_column(-1.0), "sct", eps2="own")
    with pytest.raises(SeavetError, match="no negative value"):
        detect(DAY.with_columns(value=DAY.values - 30), "sct", box_cox=0.5)


def showers():
    north, east = DAY.column("latitude"), DAY.column("longitude")
    noise = np.random.default_rng(0).normal(0, 0.5, len(DAY))
    rain = (6 + 3 * np.sin(3 * north) * np.cos(2 * east) + noise) ** 2
    rain[5] *= 10
    return replace(DAY.with_columns(value=rain), quantity="precipitation", unit="mm")


def test_precipitation_is_tested_on_square_roots_and_explained_in_millimetres():
    rain = showers()
    found, roots = detect(rain, "sct", threshold=8), 2 * np.sqrt(rain.values)
    assert np.flatnonzero(found.flagged).tolist() == [5] and found.model["box_cox"] == 0.5
    plain = explain(detect(rain.with_columns(value=roots), "sct", box_cox=1, threshold=8), 5)
    case = explain(found, 5)
    assert case.estimate == pytest.approx((plain.estimate / 2) ** 2) == found.table.expected[5]
    assert case.reason.startswith(f"Flagged: {rain.values[5]:g} mm is ")


def test_a_recipe_from_before_the_transform_keeps_its_results():
    saved = Recipe.from_toml("format = 1\n[detectors.sct]\nthreshold = 4.0", "saved")
    assert saved.detectors["sct"].box_cox == 1
    assert Recipe.from_toml(Recipe.of("sct").to_toml(), "new") == Recipe.of("sct")


def test_colorados_wettest_stations_pass_and_tenfold_errors_do_not(shared_data):
    rain = read(shared_data / "networks/colorado_monthly_precipitation.csv")
    wettest = rain.table.groupby("time").value.idxmax()
    assert detect(rain, "sct", box_cox=1).flagged[wettest].sum() == 16
    assert detect(rain, "sct").flagged[wettest].sum() <= 3
    planted = (np.random.default_rng(0).random(len(rain)) < 0.02) & (rain.values >= 5)
    found = detect(rain.with_columns(value=np.where(planted, 10, 1) * rain.values), "sct")
    assert found.flagged[planted].mean() >= 0.9


def test_an_hour_of_norwegian_rain_passes_and_tenfold_errors_do_not(shared_data):
    rain = read(shared_data / "networks/norway_rr1_20200308T04Z.txt")
    assert not detect(rain, "sct").flagged.any()
    found = [
        detect(rain.with_columns(value=np.where(own, 10, 1) * rain.values), "sct").flagged[own]
        for own in np.eye(len(rain), dtype=bool)[rain.values >= 1]
    ]
    assert np.mean(found) >= 0.9
