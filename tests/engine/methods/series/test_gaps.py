import numpy as np
import pandas as pd
import pytest
from scipy import optimize, stats

from seavet.core.times import HOUR_MS, MINUTE_MS
from seavet.methods.series.em import fit_normal
from seavet.methods.series.experiment import hide
from seavet.methods.series.gaps import window_average
from seavet.methods.series.grid import make_grid, usual_step


def test_em_reaches_the_maximum_of_the_observed_likelihood():
    random = np.random.default_rng(0)
    panel = random.multivariate_normal([10, 5], [[4, 3], [3, 9]], 200)
    panel[panel[:, 0] > 11, 1] = np.nan  # the available values' mean is biased
    panel[:20, 0] = np.nan
    both = ~np.isnan(panel).any(axis=1)

    def cost(free):
        root = np.array([[free[2], 0], [free[3], free[4]]])
        covariance = root @ root.T
        singles = stats.norm.logpdf(panel[~both], free[:2], np.sqrt(np.diag(covariance)))
        pairs = stats.multivariate_normal.logpdf(panel[both], free[:2], covariance)
        return -pairs.sum() - np.nansum(singles)

    best = optimize.minimize(cost, [10, 5, 2, 1, 2]).x
    normal = fit_normal(panel)
    assert normal.mean == pytest.approx(best[:2], abs=1e-3)
    assert np.linalg.cholesky(normal.covariance)[np.tril_indices(2)] == pytest.approx(
        best[2:], abs=1e-3
    )
    (a, b), (_, c) = normal.covariance
    expected, variance = normal.conditional(np.array([[12.0, np.nan]]))
    assert expected[0, 1] == pytest.approx(normal.mean[1] + b / a * (12 - normal.mean[0]))
    assert variance[0] == pytest.approx([0, c - b * b / a], abs=1e-6)


def test_the_window_average_has_the_error_that_theory_gives_for_a_random_walk():
    values = np.random.default_rng(0).normal(size=20_000).cumsum()
    values[100:107] = np.nan
    filled, deviation = window_average(values)
    assert filled[100:107] == pytest.approx((values[99] + values[107]) / 2)
    assert deviation[100:107] == pytest.approx(np.sqrt(8 / 4), rel=0.05)


def test_hidden_gaps_have_their_length_and_known_values_either_side():
    trusted = np.random.default_rng(0).random(5000) > 0.05
    hidden = hide(trusted, 14, np.random.default_rng(1))
    starts, stops = np.flatnonzero(np.diff(np.r_[0, hidden, 0])).reshape(-1, 2).T
    assert set(stops - starts) == {14}
    assert trusted[hidden].all() and trusted[starts - 1].all() and trusted[stops].all()


@pytest.mark.parametrize(
    ("frequency", "season", "text"),
    [
        ("YS", 0, "1 year"),
        ("YE", 0, "1 year"),
        ("QS", 4, "3 months"),
        ("MS", 12, "1 month"),
        ("ME", 12, "1 month"),
        ("D", 0, "1 day"),
        ("h", 24, "1 hour"),
        ("10min", 144, "10 minutes"),
    ],
)
def test_a_grid_restores_absent_rows_at_any_step(frequency, season, text):
    times = pd.date_range("1871-02-01", periods=150, freq=frequency, unit="ms").asi8
    kept = np.delete(np.arange(150), [3, 50, 51, 52])
    grid = make_grid(times[kept], usual_step(times[kept]))
    assert (grid.season, grid.step_text) == (season, text)
    np.testing.assert_array_equal(grid.instants, times)
    np.testing.assert_array_equal(grid.slots(times[kept]), kept)


def test_jittered_times_go_to_the_hour_and_a_steady_offset_is_kept():
    hours = HOUR_MS * np.arange(1000, 1500)
    jittered = hours + np.random.default_rng(0).integers(-4 * MINUTE_MS, 4 * MINUTE_MS, 500)
    np.testing.assert_array_equal(make_grid(jittered, usual_step(jittered)).instants, hours)
    np.testing.assert_array_equal(
        make_grid(hours + 51 * MINUTE_MS, HOUR_MS).instants, hours + 51 * MINUTE_MS
    )
