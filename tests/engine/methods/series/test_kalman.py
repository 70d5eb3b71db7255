"""The filter and smoother, against statsmodels and against dense linear algebra."""

import numpy as np
import pytest
from scipy.linalg import toeplitz
from statsmodels.tsa.arima_process import arma2ma, arma_acovf
from statsmodels.tsa.statespace.sarimax import SARIMAX

from seavet.methods.series.fitting import fit_arima
from seavet.methods.series.kalman import (
    AO,
    IO,
    LS,
    NONE,
    TC,
    StateSpace,
    gaps_as_shocks,
    interpolate,
)
from seavet.methods.series.model import Model, Orders
from seavet.methods.series.selection import choose_orders

MODELS = [
    Model(Orders(2, 0, 0, 1, 0, 0, 24), (0.9, -0.1), (), (0.2,), mean=10),
    Model(Orders(1, 0, 2), (0.6,), (0.4, 0.2), mean=-3),
    Model(Orders(1, 0, 1, 1, 0, 1, 4), (0.7,), (-0.3,), (0.5,), (0.3,), mean=5),
    Model(Orders(1, 1, 1), (0.5,), (0.3,)),
    Model(Orders(0, 1, 1, 0, 1, 1, 12), (), (-0.4,), (), (-0.6,)),
]
each_model = pytest.mark.parametrize("model", MODELS, ids=lambda model: str(model.orders))


def draw(model, count, seed=0, missing=0.05):
    random = np.random.default_rng(seed)
    values = model.mean + model.respond(random.normal(size=count + 100))[100:]
    values[30:][random.random(count - 30) < missing] = np.nan
    return values


def peer_of(values, model):
    orders = model.orders
    peer = SARIMAX(values - model.mean, order=orders[:3], seasonal_order=orders[3:])
    return peer, [*model.ar, *model.ma, *model.seasonal_ar, *model.seasonal_ma, model.sigma**2]


@each_model
def test_the_fit_is_the_maximum_of_the_likelihood_of_statsmodels(model):
    values = draw(model, 250)
    fit = fit_arima(values, model.orders)
    peer, ours = peer_of(values, fit.model)
    assert fit.converged
    assert fit.log_likelihood == pytest.approx(peer.loglike(ours), abs=2e-3)
    best = peer.fit(ours, disp=False, return_params=True)
    assert peer.loglike(best) - fit.log_likelihood < 0.01


@each_model
def test_gaps_are_smoothed_as_by_statsmodels(model):
    values = draw(model, 200)
    values[90:125] = values[-3:] = np.nan
    peer, parameters = peer_of(values, model)
    smoothed = peer.smooth(parameters, cov_type="none").get_prediction(information_set="smoothed")
    mean, deviation = interpolate(values, model)
    gaps = np.isnan(values)
    np.testing.assert_allclose(mean[gaps] - model.mean, smoothed.predicted_mean[gaps], atol=1e-3)
    np.testing.assert_allclose(deviation[gaps], smoothed.se_mean[gaps], rtol=1e-4)


@each_model
def test_joint_estimates_and_candidates_are_those_of_generalised_least_squares(model):
    count = 120
    values, steps = draw(model, count), np.arange(count)
    placed = [(40, AO), (41, IO), (43, TC), (60, LS), (64, IO)]
    candidates = [(time, kind) for time in (42, 59, 100, count - 1) for kind in (AO, IO, LS, TC)]
    values[[time for time, _ in placed + candidates]] = model.mean + 4
    values[[39, 44, 61]] = np.nan
    shocks = gaps_as_shocks(values)
    for time, kind in placed:
        shocks[time] = kind
    smoothed = StateSpace(model, (LS, TC)).smooth(values, shocks)

    ar, ma, known = model.ar_polynomial, model.ma_polynomial, ~np.isnan(values)
    summing = np.tril(toeplitz(arma2ma(model.differences, [1], count)))
    covariance = summing @ toeplitz(arma_acovf(ar, ma, count)) @ summing.T
    precision = np.linalg.inv(covariance[np.ix_(known, known)])
    psi = arma2ma(np.convolve(ar, model.differences), ma, count)
    shapes = {AO: steps == 0, IO: psi, LS: np.ones(count), TC: 0.7**steps}
    for time, kind in placed + candidates:
        terms = [(time, kind), *(each for each in placed if each != (time, kind))]
        columns = [np.r_[np.zeros(t), shapes[k][: count - t]] for t, k in terms]
        design = np.column_stack([*columns, summing[:, : model.orders.lost]])[known]
        variance = np.linalg.inv(design.T @ precision @ design)
        estimate = variance @ design.T @ precision @ (values - model.mean)[known]
        assert smoothed.estimates[kind, time] == pytest.approx(estimate[0], rel=1e-4, abs=1e-4)
        assert 1 / smoothed.precisions[kind, time] == pytest.approx(variance[0, 0], rel=1e-4)


def test_the_airline_model_has_its_published_coefficients(shared_data):
    """Box and Jenkins's series G by exact likelihood, as R's arima gives it."""
    path = shared_data / "reference/bj_series_g_airline.csv"
    values = np.log(np.loadtxt(path, delimiter=",", skiprows=1)[:, 1])
    fit = fit_arima(values, Orders(0, 1, 1, 0, 1, 1, 12))
    assert [*fit.model.ma, *fit.model.seasonal_ma] == pytest.approx([-0.4018, -0.5569], abs=2e-3)
    assert (fit.log_likelihood, fit.aic) == pytest.approx((244.7, -483.4), abs=0.02)
    assert choose_orders(values, None, None, 12) == Orders(0, 1, 1, 0, 1, 1, 12)


@pytest.mark.parametrize("criterion", ["sbc", "aic"])
def test_the_criterion_finds_the_orders_of_a_simulated_series(criterion):
    model = Model(Orders(2, 0, 0, 1, 0, 0, 24), (1.1, -0.4), (), (0.25,), mean=10)
    assert choose_orders(draw(model, 3000), None, None, 24, criterion) == model.orders


def test_a_random_walk_is_differenced_and_white_noise_is_not():
    noise = np.random.default_rng(0).normal(size=500)
    assert choose_orders(noise.cumsum(), None, None, 0) == Orders(d=1)
    assert choose_orders(noise, None, None, 24) == Orders()


def test_differencing_uses_up_as_many_values_when_the_first_ones_are_missing():
    values = draw(MODELS[-1], 100, missing=0)
    values[[0, 5]] = np.nan
    shocks = gaps_as_shocks(values)
    assert (
        StateSpace(MODELS[-1]).filter(values, shocks).counted.sum() == (shocks == NONE).sum() - 13
    )
