from itertools import combinations

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from scipy.spatial.distance import cdist

from seavet.methods.regression.common import FitError
from seavet.methods.regression.mcd import distance_cutoff, fit_mcd
from seavet.methods.regression.rwls import fit_rwls
from seavet.methods.regression.transform import gamma_from_groups, gamma_jointly, restore, stabilise
from seavet.methods.regression.wls import fit_wls


def sample(predictors, count=40):
    random = np.random.default_rng(predictors)
    x = random.normal(3, 1, (count, predictors))
    y = 1 + x @ np.arange(1, predictors + 1) + random.normal(size=count)
    y[3] += 7
    return x, y, random.uniform(0.5, 2, count)


@pytest.mark.parametrize("predictors", [1, 3])
def test_wls_agrees_with_statsmodels(predictors):
    x, y, _ = sample(predictors)
    peer = sm.OLS(y, sm.add_constant(x)).fit()
    influence, found = peer.get_influence(), fit_wls(x, y)
    np.testing.assert_allclose(found.beta, peer.params)
    np.testing.assert_allclose(found.measures["leverage"], influence.hat_matrix_diag)
    np.testing.assert_allclose(found.studentized, influence.resid_studentized_internal)
    np.testing.assert_allclose(
        found.measures["externally_studentized"], influence.resid_studentized_external
    )


@pytest.mark.parametrize("predictors", [1, 3])
def test_influence_measures_agree_with_deleting_each_row(predictors):
    x, y, w = sample(predictors)
    design, found = sm.add_constant(x), fit_wls(x, y, weights=w)
    full = sm.WLS(y, design, w).fit()
    for row in range(len(y)):
        rest = np.arange(len(y)) != row
        without = sm.WLS(y[rest], design[rest], w[rest]).fit()
        leverage = design[row] @ full.normalized_cov_params @ design[row]
        spread = 1 / w[row] + design[row] @ without.normalized_cov_params @ design[row]
        external = (y[row] - design[row] @ without.params) / np.sqrt(without.scale * spread)
        offsets = full.params[1:] * (x[row] - np.average(x, axis=0, weights=w))
        expected = {
            "leverage": leverage,
            "studentized": full.resid[row] / np.sqrt(full.scale * (1 / w[row] - leverage)),
            "externally_studentized": external,
            "variance_ratio": leverage / (1 / w[row] - leverage),
            "coefficient_shift": np.sum((full.params - without.params) ** 2) / full.scale,
            "trace_increase": np.trace(without.normalized_cov_params - full.normalized_cov_params),
            "wssd": w[row] * np.sum(offsets**2) / full.scale,
        }
        assert {name: each[row] for name, each in found.measures.items()} == pytest.approx(expected)
        assert fit_wls(x, y, rest, weights=w).studentized[row] == pytest.approx(external)


@pytest.mark.parametrize("predictors", [1, 3])
def test_rwls_agrees_with_statsmodels(predictors):
    x, y, _ = sample(predictors, 200)
    peer = sm.RLM(y, sm.add_constant(x), sm.robust.norms.TukeyBiweight(6)).fit()
    found = fit_rwls(x, y)
    np.testing.assert_allclose(found.beta, peer.params, atol=1e-4)
    np.testing.assert_allclose(found.weights, peer.weights, atol=1e-4)


def test_a_repeated_predictor_is_refused():
    x, y, _ = sample(1)
    with pytest.raises(FitError, match="follows exactly"):
        fit_wls(np.hstack([x, 2 * x]), y)


@pytest.mark.parametrize("gamma", [0.0, 0.5, 1.0, 1.3])
def test_gamma_is_recovered(gamma):
    random = np.random.default_rng(0)
    x = random.uniform(2, 12, 20_000)
    noise = 0.3 * random.normal(size=len(x))
    y = x * np.exp(noise) if gamma == 1 else (x ** (1 - gamma) + noise / 15) ** (1 / (1 - gamma))
    assert gamma_jointly(x, y) == pytest.approx(gamma, abs=0.05)
    levels = np.repeat(np.arange(1.0, 21), 1000)
    repeats = levels + 0.1 * levels**gamma * noise
    assert gamma_from_groups(levels, repeats) == pytest.approx(gamma, abs=0.05)
    assert (np.diff(stabilise(np.sort(x), gamma)) > 0).all()
    np.testing.assert_allclose(restore(stabilise(x, gamma), gamma), x)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(
    ("name", "columns", "published"),
    [("hbk", 3, list(range(1, 15))), ("starsCYG", 2, [7, 9, 11, 14, 20, 30, 34])],
)
def test_mcd_finds_the_outliers_published_with_rrcov(shared_data, name, columns, published, seed):
    data = pd.read_csv(shared_data / f"reference/{name}.csv").to_numpy()[:, :columns]
    found = fit_mcd(data, seed=seed)
    outside = found.robust_distance > distance_cutoff(0.05, columns)
    assert (np.flatnonzero(outside) + 1).tolist() == published
    classical = cdist(data, [data.mean(axis=0)], "mahalanobis", VI=np.linalg.inv(np.cov(data.T)))
    np.testing.assert_allclose(found.classical_distance, classical[:, 0])


def test_mcd_finds_the_smallest_determinant_of_all_subsets():
    data = np.random.default_rng(4).standard_t(2, (13, 2))
    least = min(np.linalg.det(np.cov(data[list(rows)].T)) for rows in combinations(range(13), 8))
    assert np.linalg.det(fit_mcd(data).raw.covariance) == pytest.approx(least)


def test_mcd_recovers_a_normal_covariance_and_resists_a_large_cluster():
    covariance = np.array([[1.0, 0.8], [0.8, 2.0]])
    data = np.random.default_rng(0).multivariate_normal([0, 0], covariance, 40_000)
    np.testing.assert_allclose(fit_mcd(data).robust.covariance, covariance, rtol=0.04)
    data[:16_000] += [12, -12]
    found = fit_mcd(data)
    np.testing.assert_allclose(found.robust.location, 0, atol=0.04)
    assert (found.robust_distance[:16_000] > distance_cutoff(1e-4, 2)).all()
