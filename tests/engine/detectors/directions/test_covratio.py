import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from seavet import Observations, SeavetError, detect, read
from seavet.simulate.vanes import simulate_vanes

VANES = simulate_vanes(seed=3, days=10)


def pair(y, x, extras=None, station="mast", **description):
    columns = {"value": y, "reference": x, "station": station}
    return Observations.build(columns, extras, variable="y", **description)


@pytest.fixture(scope="module")
def holderness(shared_data):
    data = pd.read_csv(shared_data / "reference/holderness_wind_direction.csv")
    return data["buoy_rad"].to_numpy(), data["radar_rad"].to_numpy()


@pytest.mark.parametrize("robust", [True, False])
@pytest.mark.parametrize(("factor", "angles"), [(1, "radians"), (180 / np.pi, "degrees")])
def test_holderness_gives_the_papers_figures(holderness, robust, factor, angles):
    y, x = holderness
    found = detect(pair(y * factor, x * factor), "covratio", robust=robust)
    assert found.table["row"][found.flagged].tolist() == [38, 111]
    for model, alpha, kappa in (
        (found.model, 0.0857, 22.8584),
        (found.model["without_flagged"], 0.0575, 41.1326),
    ):
        assert model["alpha"] == pytest.approx(alpha, abs=1e-4)
        assert model["kappa"] == pytest.approx(kappa, abs=5e-4)
    assert f"taken as {angles}" in found.notes[0]
    json.dumps(found.model, allow_nan=False)


def test_the_masts_stuck_vane_is_flagged_and_does_not_bias_the_offset(shared_data):
    mast = pd.read_csv(shared_data / "labelled/brightwind_mast_toa5.csv.gz", skiprows=[0, 2, 3])
    observations = pair(mast["Dir58mS"], mast["Dir38mS"], unit="°")
    found = detect(observations, "covratio")
    assert found.flagged[mast["Timestamp"] >= "2016-12-26 07:00"].all()  # as in the cleaning log
    assert 2 < np.degrees(found.model["alpha"]) < 5
    published = detect(observations, "covratio", robust=False)
    assert not published.flagged.any()
    assert np.degrees(published.model["alpha"]) == pytest.approx(20, abs=1.5)
    assert found.model["with_flagged"]["alpha"] == pytest.approx(published.model["alpha"])


@settings(max_examples=20)
@given(st.floats(-720, 720), st.floats(-720, 720))
def test_turning_the_series_changes_no_flag(one, other):
    turned = VANES.with_columns(
        value=(VANES.values + one) % 360, reference=(VANES.references + other) % 360
    )
    assert (detect(turned, "covratio").flagged == detect(VANES, "covratio").flagged).all()


def test_simulated_faults_are_found_and_the_stuck_run_comes_first():
    found = detect(VANES, "covratio")
    truth, windy = VANES.extras["truth"].to_numpy(), VANES.extras["speed"].to_numpy() >= 3
    assert (found.flagged == ((truth == "stuck") | ((truth == "gross") & windy))).all()
    assert (found.table["stuck"] == (truth == "stuck")).all()
    assert found.result.score[found.table["stuck"]].min() > found.table["covratio"].max()
    clean = found.model["without_flagged"]
    assert abs(clean["offset_degrees"] - 4) < 3 * clean["offset_error_degrees"]


def test_a_stuck_reference_is_flagged_too():
    swapped = VANES.with_columns(value=VANES.references, reference=VANES.values)
    stuck = detect(swapped, "covratio").table["stuck_reference"]
    assert stuck.sum() > 60
    assert set(VANES.extras["truth"][stuck]) == {"stuck"}


def test_a_recut_equals_a_fresh_run(holderness):
    found = detect(pair(*holderness), "covratio")
    moved = found.with_parameters(found.parameters.changed({"level": 0.9999}))
    assert moved.table["row"][moved.flagged].tolist() == [38]
    assert moved.model == detect(pair(*holderness), "covratio", level=0.9999).model


def test_stations_are_fitted_one_by_one(holderness):
    y, x = np.degrees(holderness)
    stations = ["a"] * 129 + ["b"] * 60 + ["c"] * 2
    every = pair(np.r_[y, (y[:60] + 180) % 360, 1, 2], np.r_[x, x[:60], 1, 2], station=stations)
    found, alone = detect(every, "covratio"), detect(pair(y[:60], x[:60]), "covratio")
    assert found.model["stations"]["b"]["cutoff"] == pytest.approx(alone.model["cutoff"])
    assert (found.flagged[129:189] == alone.flagged).all()
    assert found.model["alpha"] == pytest.approx(0.0857, abs=1e-4)
    assert not found.evaluated[-2:].any()
    assert any("near 180° at b" in note for note in found.notes)
    assert any("to fit at c" in note for note in found.notes)


def test_calms_slow_winds_and_codes_are_left_out(holderness):
    y, x = np.degrees(holderness)
    x[2], speed = 990, np.r_[0, 1.9, 5, np.nan, np.full(125, 5.0)]
    observations = pair(y, x, pd.DataFrame({"u": speed}))
    found = detect(observations, "covratio", speed="u", min_speed=2)
    assert np.flatnonzero(~found.evaluated).tolist() == [0, 1, 2]
    assert found.model["pairs"] == 126


def test_the_offset_and_the_histogram_follow_any_mask():
    y = np.array([359.0, 1, 3, 4, 8, 181, 92])
    comparison = detect(pair(y, np.full(7, 360.0)), "covratio", robust=False).result.diagnostics
    assert comparison.offset(np.arange(7) < 5).degrees == pytest.approx(3, abs=1e-3)
    assert comparison.offset(np.arange(7) < 2) is None
    centres, counts = comparison.histogram(sectors=4)
    assert dict(zip(centres, counts, strict=True)) == {-180: 1, -90: 0, 0: 5, 90: 1}


def test_a_vane_that_is_stuck_throughout_is_flagged_throughout():
    found = detect(pair(np.full(50, 90.0), np.arange(50.0) * 7), "covratio")
    assert found.flagged.all()
    assert found.model["without_flagged"] is None


@pytest.mark.parametrize(
    ("observations", "parameters", "message"),
    [
        (pair([1.0] * 9, np.nan), {}, "`reference=`"),
        (pair([1.0, 2], [1.0, 2]), {}, "needs 5 pairs"),
        (VANES, {"speed": "sped"}, "Did you mean 'speed'"),
        (VANES, {"speed": "truth"}, "holds no numbers"),
        (pair(VANES.values, VANES.references), {"min_speed": 2}, "needs a speed column"),
    ],
)
def test_bad_input_is_explained(observations, parameters, message):
    with pytest.raises(SeavetError, match=message):
        detect(observations, "covratio", **parameters)


@pytest.mark.parametrize(("level", "ratio"), [(0.5, 1), (0.95, 1), (0.95, 4)])
def test_the_tolerance_in_degrees_parts_the_flagged_from_the_rest(level, ratio):
    random = np.random.default_rng(5)
    x, differences = random.uniform(0, 360, 3000), np.clip(4 * random.standard_t(3, 3000), -90, 90)
    found = detect(pair((x + 7 + differences) % 360, x), "covratio", level=level, ratio=ratio)
    away = np.abs(7 + differences - found.model["offset_degrees"])
    tolerance = found.result.diagnostics.tolerance(level, "mast")
    assert away[~found.flagged].max() < tolerance < away[found.flagged].min()


def test_calms_are_not_evaluated_unless_the_vane_is_stuck_through_them():
    truth, speed = VANES.extras["truth"].to_numpy(), VANES.extras["speed"].to_numpy()
    found, calm = detect(VANES, "covratio"), (speed < 3) & (truth != "stuck")
    assert not found.evaluated[calm].any() and found.evaluated[speed >= 3].all()
    assert found.model["calms"] == (~found.evaluated).sum() >= calm.sum() > 0
    for chosen in ({"min_speed": 0}, {"robust": False}):
        assert detect(VANES, "covratio", **chosen).evaluated[speed > 0].all()


def test_the_calm_limit_follows_the_unit_and_a_dead_cup_makes_no_calm():
    y, x = np.degrees(np.random.default_rng(0).vonmises(1, 50, (2, 40)))
    cups = {"Spd10mN_kn": np.arange(40.0), "Spd10mS_kn": 0.0, "Spd80m_kn": 30.0}
    mast = replace(pair(y, x, pd.DataFrame(cups), reference_name="Dir12m"), variable="Dir9m")
    assert np.flatnonzero(~detect(mast, "covratio").evaluated).tolist() == [0, 1, 2, 3, 4, 5]
    assert detect(replace(mast, quantity="wave_direction"), "covratio").evaluated.all()


def test_the_masts_flags_are_not_in_calms(shared_data):
    path = shared_data / "labelled/brightwind_mast_toa5.csv.gz"
    mast = read(path, value="Dir58mS", reference="Dir38mS")
    table = detect(mast, "covratio").table
    speed = mast.extras[["Spd40mN", "Spd40mS"]].astype(float).max(axis=1)
    assert not table.evaluated[(speed < 3) & ~table.stuck.astype(bool)].any()
    assert table.flagged[table.time >= "2016-12-26 07:00Z"].all()  # as in the cleaning log
