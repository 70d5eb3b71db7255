import numpy as np
import pytest
from statsmodels.stats.diagnostic import acorr_ljungbox
from statsmodels.stats.stattools import jarque_bera
from statsmodels.tsa.arima.model import ARIMA

from seavet.methods.series.fitting import fit_arima
from seavet.methods.series.inference import coefficient_table, residual_tests
from seavet.methods.series.model import Model, Orders


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize(
    "model",
    [
        Model(Orders(p=2, P=1, s=6), ar=(0.9, -0.1), seasonal_ar=(0.1,)),
        Model(Orders(p=1, q=1), ar=(0.7,), ma=(-0.3,)),
        Model(Orders(d=1, q=1, Q=1, s=4), ma=(-0.4,), seasonal_ma=(0.1,)),
    ],
)
def test_standard_errors_and_p_values_are_those_of_statsmodels(model):
    values = 10 + model.respond(np.random.default_rng(3).normal(size=500))
    values[[40, 41, 300]] = np.nan
    orders = model.orders
    peer = ARIMA(values, order=orders[:3], seasonal_order=orders[3:]).fit(cov_type="approx")
    ours = coefficient_table(fit_arima(values, orders))
    assert [each.estimate for each in ours] == pytest.approx(peer.params[:-1], abs=2e-3)
    assert [each.standard_error for each in ours] == pytest.approx(peer.bse[:-1], rel=0.01)
    assert [each.t for each in ours] == pytest.approx(peer.tvalues[:-1], rel=0.02)
    assert [each.p_value for each in ours] == pytest.approx(peer.pvalues[:-1], abs=2e-3)


def test_residual_tests_are_those_of_statsmodels():
    residuals = np.random.default_rng(0).standard_t(12, size=400)
    *serial, normal = residual_tests(residuals, coefficients=3)
    peer = acorr_ljungbox(residuals, lags=[6, 12, 24, 48], model_df=3)
    assert [each.statistic for each in serial] == pytest.approx(peer.lb_stat.tolist())
    assert [each.p_value for each in serial] == pytest.approx(peer.lb_pvalue.tolist())
    assert (normal.statistic, normal.p_value) == pytest.approx(jarque_bera(residuals)[:2])


def test_gaps_do_not_blunt_the_ljung_box_test():
    random = np.random.default_rng(1)
    noise = np.where(random.random((400, 300)) < 0.3, np.nan, random.normal(size=(400, 300)))
    rejected = [residual_tests(each, 0)[1].p_value < 0.05 for each in noise]
    assert np.mean(rejected) == pytest.approx(0.05, abs=0.025)
