"""Seasonal ARIMA beside statsmodels' SARIMAX, on simulated hours with 2% missing."""

import harness  # isort: skip

from dataclasses import replace

import numpy as np
from statsmodels.tsa.statespace.sarimax import SARIMAX

from seavet.detectors.detection import detect
from seavet.methods.series.fitting import fit_arima
from seavet.results.filling import fill
from seavet.simulate.lake import MODELS, simulate_lake

HOURS = 52_608


def main() -> None:
    random, model = np.random.default_rng(0), MODELS["SIM-North"]
    values = model.mean + model.respond(model.sigma * random.normal(size=HOURS))
    values[random.random(HOURS) < 0.02] = np.nan

    # The peer at its best: no mean or σ to estimate, and no smoother, states or standard errors.
    orders = {"order": (2, 0, 0), "seasonal_order": (1, 0, 0, 24)}
    peer = SARIMAX(values - np.nanmean(values), **orders, concentrate_scale=True)
    quickly = {"disp": False, "return_params": True, "low_memory": True}
    answers = []
    peer_seconds = harness.seconds(lambda: answers.append(peer.fit(**quickly)), runs=1, warm=False)
    fit, theirs = fit_arima(values, model.orders), answers[0]
    np.testing.assert_allclose([*fit.model.ar, *fit.model.seasonal_ar], theirs, atol=1e-3)
    np.testing.assert_allclose(fit.log_likelihood, peer.loglike(theirs), atol=0.05)
    ours = harness.seconds(lambda: fit_arima(values, model.orders))
    harness.report("seasonal ARIMA fit, 52,608 hours", ours, "SARIMAX", peer_seconds, 10)

    lake = simulate_lake(years=6).observations
    # A copy has no first fits remembered, so each run chooses its orders afresh.
    for job, run in (
        ("ARIMA outliers", lambda: detect(replace(lake), "arima")),
        ("filling and detecting", lambda: fill(replace(lake))),
    ):
        ours = harness.seconds(run, runs=1)
        harness.report(f"{job}, 4 stations × 6 years", ours, "one SARIMAX fit", peer_seconds, 1)


if __name__ == "__main__":
    main()
