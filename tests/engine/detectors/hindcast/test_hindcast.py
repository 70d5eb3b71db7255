"""The four hindcast detectors. Values for buoy 46022 come from a separate, plain implementation."""

import json

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError, ParameterError
from seavet.detectors.hindcast.pairs import COLUMN_LABELS

METHODS = ["nwls", "wls", "rwls", "mcd"]
every_method = pytest.mark.parametrize("method", METHODS)


def observe(x, y, quantity=None, **columns):
    columns = {"time": pd.date_range("2020", periods=len(y), freq="h")} | columns
    return seavet.Observations.build(
        {"value": y, "reference": x, **columns}, variable="hs", quantity=quantity, unit="m"
    )


def pairs(count=3000, seed=0):
    random = np.random.default_rng(seed)
    x = random.lognormal(0.7, 0.4, count)
    return x, 1.2 * x + 0.25 * x**0.8 * random.normal(size=count)


@pytest.fixture(scope="module")
def buoy(shared_data):
    table = pd.read_csv(shared_data / "waves/46022_vs_era5.csv")
    return observe(table.hs_era5, table.hs_buoy, "wave_height", time=table.time)


@pytest.fixture(scope="module")
def real(buoy):
    return buoy.take(buoy.values <= 20)


def test_fill_values_mask_everything_from_the_published_method(buoy):
    found = seavet.detect(buoy, "nwls", robust=False)
    assert found.model["beta"] == pytest.approx([2.727, 0.494], abs=5e-4)
    assert not found.flagged[buoy.values <= 20].any()
    assert seavet.detect(buoy, "wls", robust=False).model["gamma"] == pytest.approx(-0.47, abs=5e-3)


def test_published_nwls_without_the_fill_values(real):
    found = seavet.detect(real, "nwls", robust=False)
    assert found.model["beta"] == pytest.approx([1.19226, 1.02912], abs=5e-6)
    assert found.model["theta"] == pytest.approx([0.30672, 0.80395], abs=5e-6)
    assert (found.flagged.sum(), len(found.events)) == (204, 59)
    assert found.result.score[np.argmax(real.values)] == pytest.approx(1.8, abs=0.05)


@pytest.mark.parametrize("quantity", ["wave_height", None])
def test_robust_nwls_with_and_without_screening(buoy, quantity):
    found = seavet.detect(observe(buoy.references, buoy.values, quantity, time=buoy.table.time))
    fill = buoy.values > 20
    assert found.model["beta"] == pytest.approx([1.191, 1.030], abs=5e-4)
    assert found.model["theta"] == pytest.approx([0.30, 0.82], abs=5e-3)
    assert (found.flagged[~fill].sum(), found.result.flagged[fill].sum()) == (238, 2942)
    assert not found.flagged[np.argmax(np.where(fill, 0, buoy.values))]


@pytest.mark.parametrize(
    ("method", "beta", "flags"),
    [("wls", [-0.03179, 1.11898], 182), ("rwls", [-0.04289, 1.12693], 145)],
)
def test_published_lines_without_the_fill_values(real, method, beta, flags):
    found = seavet.detect(real, method, gamma=0.5, robust=False)
    assert found.model["beta"] == pytest.approx(beta, abs=6e-6)
    assert found.flagged.sum() == flags


def test_gamma_is_robust_by_default(buoy, real):
    assert seavet.detect(real, "wls", robust=False).model["gamma"] == pytest.approx(0.81, abs=5e-3)
    unscreened = observe(buoy.references, buoy.values)
    assert seavet.detect(unscreened, "wls").model["gamma"] == pytest.approx(0.81, abs=0.01)


@pytest.mark.parametrize(
    ("hours", "words"), [(0, None), (-2, "2 h earlier"), (3, "3 h later"), (-8, "8 h earlier")]
)
def test_a_wrong_time_zone_is_noticed_despite_fill_values(buoy, hours, words):
    moved = buoy.table.set_index("time").reference.shift(hours, freq="h").reindex(buoy.table.time)
    notes = seavet.detect(observe(moved, buoy.values, time=buoy.table.time)).notes
    warnings = [note for note in notes if "time zone" in note]
    assert [words in note for note in warnings] == ([True] if hours else [])


FAULTS = {
    "fill values": (0.45, lambda y, random: random.uniform(25, 99, len(y))),
    "one code": (0.7, lambda y, random: 9999.0),
    "negative code": (0.4, lambda y, random: -999.0),
    "NetCDF fill": (0.1, lambda y, random: 9.97e36),
    "zeros": (0.6, lambda y, random: 0.0),
    "noise about zero": (0.3, lambda y, random: random.uniform(0, 0.05, len(y))),
    "feet": (0.3, lambda y, random: y / 0.3048),
}


def assert_fit_is_true(found):
    x, fit = found.result.diagnostics["station"].outline(3.9, 1.5, 4)["fit"]
    np.testing.assert_allclose(fit, 1.2 * x, rtol=0.04)


@every_method
@pytest.mark.parametrize("fault", FAULTS)
def test_heavy_contamination_with_no_screening(method, fault):
    (x, y), random = pairs(), np.random.default_rng(1)
    share, spoil = FAULTS[fault]
    bad = random.random(len(y)) < share
    found = seavet.detect(observe(x, np.where(bad, spoil(y, random), y)), method)
    assert_fit_is_true(found)
    assert found.flagged[bad].mean() > 0.9
    assert found.flagged[~bad].mean() < 0.005


@every_method
@pytest.mark.parametrize(("code", "share"), [(99.0, 0.4), (9999.0, 0.2), (9.97e36, 0.1)])
def test_fill_values_in_the_reference_do_not_bend_the_fit(method, code, share):
    x, y = pairs()
    x[: int(share * len(x))] = code
    found = seavet.detect(observe(x, y), method)
    assert_fit_is_true(found)
    assert found.flagged[x == code].all()


@every_method
def test_a_stuck_sensor_does_not_bend_the_fit(method):
    x, y = pairs()
    y[:1800] = 2.5
    found = seavet.detect(observe(x, y), method)
    assert_fit_is_true(found)
    assert found.evaluated.all()
    assert any(note.startswith("1,800 values") for note in found.notes)


@every_method
def test_what_is_scored_and_what_is_counted(method):
    x, y = pairs(500)
    x[:6], y[:6] = [0, -1, np.nan, 2, 6, 2], [2, 2, 2, np.nan, 0, 78]
    found = seavet.detect(observe(x, y, "wave_height"), method)
    assert np.flatnonzero(~found.evaluated).tolist() == [0, 1, 2, 3]
    assert np.flatnonzero(found.result.flagged).tolist() == [4, 5]
    assert found.result.score[4] < 0 < found.result.score[5]
    notes = " ".join(found.notes)
    assert "2 rows are not evaluated: the reference is zero or less" in notes
    assert "1 row is not evaluated: there is no reference" in notes
    assert set(found.result.columns) <= set(COLUMN_LABELS)
    assert json.loads(json.dumps(found.model, allow_nan=False)) == found.model


@pytest.mark.parametrize("method", METHODS[1:])
@pytest.mark.parametrize("gamma", [1, 1.2])
def test_a_zero_is_scored_where_it_has_no_transform(method, gamma):
    x, y = pairs(500)
    y[9] = 0
    found = seavet.detect(observe(x, y), method, gamma=gamma, robust=False)
    assert -np.inf < found.result.score[9] < -found.result.cutoff


def test_gamma_of_one_is_the_logarithm():
    x, y = pairs(500)
    found = seavet.detect(observe(x, y), "wls", gamma="1", robust=False)
    assert found.model["beta"] == pytest.approx(np.polyfit(np.log(x), np.log(y), 1)[::-1])
    with pytest.raises(ParameterError, match="joint"):
        seavet.detect(observe(x, y), "wls", gamma="jiont")


@every_method
def test_a_new_threshold_refits_nothing_and_equals_a_new_run(method):
    observations = observe(*pairs())
    first = seavet.detect(observations, method)
    change = {"weight": 0.7} if method == "rwls" else {"alpha": 0.02}
    moved = first.with_parameters(first.parameters.changed(change))
    assert moved.result.score is first.result.score
    assert moved.flagged.sum() > first.flagged.sum() + 10
    assert (moved.flagged == seavet.detect(observations, method, **change).flagged).all()
    if method == "rwls":
        assert (moved.flagged == (moved.table.weight <= 0.7)).all()


@every_method
def test_points_on_the_drawn_threshold_score_the_cutoff(method):
    x, y = pairs()
    first = seavet.detect(observe(x, y), method)
    edge_x, edge_y = first.result.diagnostics["station"].outline(3.0, 1, 4)["threshold"]
    drawn = np.flatnonzero(np.isfinite(edge_y))[::40]
    again = seavet.detect(observe(np.r_[x, edge_x[drawn]], np.r_[y, edge_y[drawn]]), method)
    scores = again.result.score[len(x) :]
    np.testing.assert_allclose(np.abs(scores), 3, rtol=0.06)
    assert scores.min() < 0 < scores.max()


@every_method
def test_stations_are_fitted_one_by_one(method):
    x, y = pairs(1004)
    y[500:] *= 3
    stations = np.repeat(["a", "b", "short"], [500, 500, 4])
    found = seavet.detect(observe(x, y, station=stations), method)
    alone = seavet.detect(observe(x[500:1000], y[500:1000]), method)
    assert list(found.model["stations"]) == list(found.result.diagnostics) == ["a", "b"]
    assert found.model["stations"]["b"]["beta"] == pytest.approx(alone.model["beta"])
    np.testing.assert_allclose(found.result.score[500:1000], alone.result.score)
    assert not found.evaluated[1000:].any()
    assert any("4 rows are not evaluated at station short" in note for note in found.notes)


@every_method
def test_nothing_to_fit_says_what_to_do(method):
    x, y = pairs(50)
    for given, cause in [
        ((np.nan, y), "no reference"),
        ((x[:5], y[:5]), "at least 10 usable pairs, and has 5"),
        ((x, x), "no scatter"),
        ((-x, y), "zero or less"),
    ]:
        with pytest.raises(InputError, match=f"{cause}.*`reference=.*`hindcast="):
            seavet.detect(observe(*given), method)
