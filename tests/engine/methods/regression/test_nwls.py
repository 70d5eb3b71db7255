import numpy as np
import pytest
from scipy import stats
from scipy.optimize import minimize
from statsmodels.tools.numdiff import approx_fprime, approx_hess3

from seavet.methods.regression.calibration import calibrate
from seavet.methods.regression.common import FitError
from seavet.methods.regression.comparison import counts_by_level, counts_by_weight, normal_quantiles
from seavet.methods.regression.likelihood import evaluate
from seavet.methods.regression.nwls import fit_nwls, fit_power_law


def pairs(count, seed=0):
    random = np.random.default_rng(seed)
    x = random.lognormal(0.6, 0.4, count)
    return x, 1.2 * x**1.05 + 0.25 * x**0.8 * random.normal(size=count)


def test_the_fit_is_the_maximum_that_a_general_optimiser_finds():
    x, y = pairs(80)

    def objective(p):
        return -stats.norm.logpdf(y, p[0] * x ** p[1], abs(p[2]) * x ** p[3]).sum()

    peer = minimize(objective, [1, 1, 0.3, 1], method="Nelder-Mead", tol=1e-9).x
    law = fit_power_law(x, y)
    assert [*law.beta, *law.theta] == pytest.approx(peer, abs=1e-4)


def test_derivatives_match_finite_differences_away_from_the_maximum():
    x, y = pairs(50)
    t, eta = np.log(x), np.array([1.0, 0.9, -1.0, 0.5])

    def plain(p):
        return stats.norm.logpdf(y, p[0] * x ** p[1], np.exp(p[2]) * x ** p[3]).sum()

    found = evaluate(eta, t, y)
    np.testing.assert_allclose(found.gradient, approx_fprime(eta, plain, centered=True), rtol=1e-6)
    np.testing.assert_allclose(found.hessian, approx_hess3(eta, plain), rtol=1e-4)


@pytest.mark.parametrize("left_out", [0, 5])
def test_studentized_residuals_match_the_full_matrix_formula(left_out):
    """Eq. 30, with the whole n×n sensitivity matrix found by nudging each value and refitting."""
    x, y = pairs(25, seed=3)
    rows = np.arange(25) >= left_out

    def residuals(values):
        return values - fit_power_law(x, values, rows).mean(x)

    sensitivity = np.column_stack(
        [(residuals(y + step) - residuals(y - step)) / 4e-3 for step in 2e-3 * np.eye(25)]
    )
    found = fit_nwls(x, y, rows, robust=False)
    omega = sensitivity @ np.diag(found.law.deviation(x) ** 2) @ sensitivity.T
    np.testing.assert_allclose(found.studentized, residuals(y) / np.sqrt(np.diag(omega)), rtol=1e-4)


@pytest.mark.parametrize("factor", [1e-6, 100, 1e6])
def test_scores_do_not_depend_on_the_unit(factor):
    x, y = pairs(300)
    scaled = fit_nwls(x * factor, y * factor).studentized
    np.testing.assert_allclose(scaled, fit_nwls(x, y).studentized, atol=1e-3)


def test_clean_data_are_flagged_at_the_stated_rate():
    flagged = np.abs(fit_nwls(*pairs(100_000)).studentized) > stats.norm.isf(0.005)
    assert flagged.mean() == pytest.approx(0.01, rel=0.1)


def test_coarse_values_that_mostly_equal_the_reference_are_fitted():
    x, _ = pairs(2000)
    y = x + 0.2 * np.random.default_rng(1).normal(size=2000)
    y[7] += 9
    score = fit_nwls(x.round(), y.round()).studentized
    assert np.nanargmax(score) == 7
    assert (np.abs(score) > 3.89).sum() < 10


@pytest.mark.parametrize("robust", [True, False])
def test_pairs_that_determine_nothing_are_refused(robust):
    x, y = pairs(50)
    for given, cause in [
        ((x, 2 * x), "no scatter"),
        ((np.ones(50), y), "reference never changes"),
        ((x, np.ones(50)), "value never changes"),
        ((x[:4], y[:4]), "at least 10"),
    ]:
        with pytest.raises(FitError, match=cause):
            fit_nwls(*given, robust=robust)


def test_calibration_uses_exactly_the_rows_given():
    x, y = pairs(20_000)
    y[:400] += 8
    x[500], y[501] = 0, np.nan
    rows = np.arange(20_000) >= 400
    vetted = calibrate(x, y, rows)
    assert vetted.law.beta == pytest.approx((1.2, 1.05), abs=0.015)
    assert calibrate(x, y).law.beta[0] > 1.3
    rows[[500, 501]] = False
    x, y = x[rows], y[rows]
    assert vetted.pairs == len(x)
    for skill, model in ((vetted.before, x), (vetted.after, vetted.apply(x))):
        rmse = np.sqrt(np.mean((model - y) ** 2))
        assert (skill.bias, skill.rmse, skill.scatter_index, skill.correlation) == pytest.approx(
            (np.mean(model - y), rmse, rmse / y.mean(), stats.pearsonr(model, y)[0])
        )
    points = vetted.quantiles
    np.testing.assert_allclose(points.measured, np.quantile(y, points.probability))
    np.testing.assert_allclose(points.calibrated, np.quantile(vetted.apply(x), points.probability))
    assert points.hindcast[-1] == x.max()
    np.testing.assert_array_equal(vetted.apply([0, -1, np.nan]), [0, np.nan, np.nan])


def test_the_table_of_counts():
    scores = np.array([0.0, -1.7, 2.0, -2.6, 3.3, 4.0, np.nan])
    table = counts_by_level(wls=scores, mcd=scores)
    assert table.loc["WLS"].tolist() == [5, 4, 3, 2, 1]
    cutoffs = np.sqrt(stats.chi2.isf(table.columns / 2, 2))
    assert table.loc["MCD, robust"].tolist() == [(abs(scores) > each).sum() for each in cutoffs]
    # Eq. 21 gives these the weights 0.95, 0.84, 0.56, 0.56, 0.31, 0.09 and 0.
    assert list(counts_by_weight(np.array([1, 1.75, 3, -3, 4, -5, 9])).values()) == [2, 1, 2, 1]


def test_thinned_quantiles_are_points_of_the_full_plot_and_keep_its_ends():
    scores = np.random.default_rng(0).standard_t(4, 50_000)
    normal, ordered = normal_quantiles(np.r_[scores, np.nan])
    ranks = np.searchsorted(np.sort(scores), ordered)
    assert len(ranks) <= 400
    assert {0, 1, 2, 49_997, 49_998, 49_999} <= set(ranks)
    np.testing.assert_allclose(normal, stats.norm.ppf((ranks + 0.5) / 50_000))
