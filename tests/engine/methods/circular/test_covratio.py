import numpy as np
import pandas as pd
import pytest
from scipy.optimize import brentq, minimize_scalar
from scipy.special import i0e, i1e

from seavet.methods.circular import covratio, cutoff, fit_offset
from seavet.methods.circular.bessel import shortfall_and_slope
from seavet.methods.circular.stuck import stuck_lengths


def errors(random, count, kappa, ratio=1.0):
    return random.vonmises(0, kappa * ratio, count) - random.vonmises(0, kappa, count)


def a(kappa):
    return i1e(kappa) / i0e(kappa)


def plain_fit(x, y, ratio):
    """The likelihood maximised numerically, and the determinant as the paper prints it."""

    def w(alpha):
        true = np.angle(np.exp(1j * x) + ratio * np.exp(1j * (y - alpha)))
        return np.mean(np.cos(x - true) + ratio * np.cos(y - alpha - true))

    best = minimize_scalar(lambda alpha: -w(alpha), bounds=(-0.5, 1), options={"xatol": 1e-10})
    k = brentq(lambda k: a(k) + ratio * a(ratio * k) + best.fun, 0.01, 1e5)
    slope = [1 - a(each) ** 2 - a(each) / each for each in (k, ratio * k)]
    kappa_variance = 1 / (len(x) * (slope[0] + ratio**2 * slope[1]))
    alpha_variance = (a(k) + ratio * a(ratio * k)) / (ratio * k * a(k) * a(ratio * k))
    return best.x, k, kappa_variance * alpha_variance


@pytest.mark.parametrize(
    ("count", "ratio", "tolerance"), [(8, 1, 1e-7), (30, 1, 1e-7), (20, 0.3, 2e-3), (40, 4, 2e-3)]
)
def test_agrees_with_literal_row_deletion(count, ratio, tolerance):
    random = np.random.default_rng(count)
    x = random.uniform(0, 2 * np.pi, count)
    y = (x + 0.2 + errors(random, count, 20, ratio)) % (2 * np.pi)
    y[3] += 1.5
    alpha, kappa, whole = plain_fit(x, y, ratio)
    deleted = [plain_fit(np.delete(x, i), np.delete(y, i), ratio)[2] for i in range(count)]
    fit = fit_offset(y - x, ratio)
    assert (fit.alpha, fit.kappa) == pytest.approx((alpha, kappa), rel=1e-6)
    expected = np.abs(np.array(deleted) / whole - 1)
    np.testing.assert_allclose(covratio(y - x, fit), expected, rtol=tolerance, atol=1e-7)


def test_a_large_sample_agrees_with_row_deletion():
    y = 0.2 + errors(np.random.default_rng(0), 3000, 20, 2)
    y[0] += 2
    x = np.zeros_like(y)
    whole = plain_fit(x, y, 2)[2]
    expected = [abs(plain_fit(x[1:], np.delete(y, i), 2)[2] / whole - 1) for i in range(5)]
    np.testing.assert_allclose(covratio(y, fit_offset(y, 2))[:5], expected, rtol=1e-4, atol=1e-9)


def test_holderness_standard_errors_are_the_papers_once_corrected(shared_data):
    data = pd.read_csv(shared_data / "reference/holderness_wind_direction.csv")
    fit = fit_offset((data["buoy_rad"] - data["radar_rad"]).to_numpy())
    assert fit.alpha_error * 129**0.5 == pytest.approx(0.4280, abs=1e-4)
    # The paper's figure is that of the leading term, A′ ≈ 1/2κ², which is 2.5% off here.
    assert fit.kappa_error_published == pytest.approx(1.0064, rel=0.03)


@pytest.mark.parametrize("ratio", [1, 3])
def test_standard_errors_match_the_scatter_of_repeated_fits(ratio):
    random = np.random.default_rng(1)
    fits = [fit_offset(errors(random, 200, 30, ratio), ratio) for _ in range(500)]
    table = pd.DataFrame(
        [(f.alpha, f.alpha_error, f.kappa / 2, f.kappa_error) for f in fits], columns=list("aekf")
    )
    assert table["a"].std() == pytest.approx(table["e"].mean(), rel=0.1)
    assert table["k"].std() == pytest.approx(table["f"].mean(), rel=0.1)
    assert table["k"].mean() == pytest.approx(30, rel=0.04)


def test_the_serial_error_allows_for_repeated_pairs():
    sample = errors(np.random.default_rng(2), 1000, 30)
    repeated = fit_offset(np.repeat(sample, 25))
    assert repeated.alpha_error_serial == pytest.approx(fit_offset(sample).alpha_error, rel=0.35)


@pytest.mark.parametrize(
    ("count", "published"),
    [
        (20, (0.568, 0.690, 1.024)),
        (30, (0.368, 0.432, 0.589)),
        (50, (0.223, 0.260, 0.346)),
        (100, (0.119, 0.136, 0.171)),
        (200, (0.064, 0.072, 0.090)),
    ],
)
def test_the_cutoff_reproduces_table_1(count, published):
    fit = fit_offset(errors(np.random.default_rng(0), count, 30))
    assert [cutoff(fit, level) for level in (0.9, 0.95, 0.99)] == pytest.approx(published, rel=0.06)


@pytest.mark.parametrize(("count", "kappa", "ratio"), [(12, 30, 1), (150, 10, 3), (1500, 6, 1)])
def test_the_share_of_clean_samples_with_a_flag_matches_the_level(count, kappa, ratio):
    random, alarms = np.random.default_rng(3), []
    for _ in range(400):
        sample = errors(random, count, kappa, ratio)
        fit = fit_offset(sample, ratio)
        alarms.append(covratio(sample, fit).max() > cutoff(fit, 0.8))
    assert np.mean(alarms) == pytest.approx(0.2, abs=0.055)


@pytest.mark.parametrize("count", [5, 6, 50, 5000])
@pytest.mark.parametrize("ratio", [0.01, 1, 1.001, 100])
def test_degenerate_samples_give_finite_answers_and_no_flags(count, ratio):
    unrelated = np.linspace(-np.pi, np.pi, count, endpoint=False)
    for sample in (np.zeros(count), np.full(count, np.pi), unrelated):
        fit = fit_offset(sample, ratio)
        assert covratio(sample, fit).max() <= cutoff(fit, 0.95) < np.inf


def test_the_series_for_large_kappa_meets_the_bessel_functions():
    kappa = np.array([100.001, 150.0])
    shortfall, slope = shortfall_and_slope(kappa)
    np.testing.assert_allclose(shortfall, 1 - a(kappa), rtol=1e-11)
    np.testing.assert_allclose(slope, 1 - a(kappa) ** 2 - a(kappa) / kappa, rtol=1e-9)


def test_compass_points_may_repeat_longer_than_fine_readings():
    fine = np.cumsum(np.random.default_rng(4).normal(0, 12, 20_000)) % 360
    coarse = np.round(fine / 22.5) * 22.5
    assert not stuck_lengths(coarse)[0].any()
    fine[100:110], coarse[100:400] = 7.0, 45.0
    assert np.flatnonzero(stuck_lengths(fine)[0]).tolist() == list(range(100, 110))
    assert stuck_lengths(coarse)[0][100:400].all()
