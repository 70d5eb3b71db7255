"""The four hindcast methods beside their peers, on as many pairs as the paper's longest buoy.

The pairs are simulated from the power law fitted to buoy 46022, with 0.5% of them raised as
by a missed hurricane. `--quick` leaves out scikit-learn's MinCovDet, which takes a minute.
"""

import harness  # isort: skip

import sys

import numpy as np

import seavet
from seavet.methods.regression.calibration import calibrate
from seavet.methods.regression.mcd import distance_cutoff, fit_mcd
from seavet.methods.regression.nwls import fit_nwls
from seavet.methods.regression.rwls import fit_rwls
from seavet.methods.regression.wls import fit_wls

PAIRS = 290_837


def simulate(count):
    random = np.random.default_rng(0)
    x = random.lognormal(0.6, 0.42, count)
    y = np.abs(1.19 * x**1.03 + 0.3 * x**0.8 * random.normal(size=count))
    missed = random.random(count) < 0.005
    y[missed] += random.uniform(2, 6, missed.sum())
    return x, y


def observations(count):
    x, y = simulate(count)
    time = np.datetime64("1700-01-01", "ms") + np.arange(count) * np.timedelta64(1, "h")
    columns = {"time": time, "value": y, "reference": x}
    return seavet.Observations.build(columns, variable="hs", simulated=True)


def wls(x, y):
    import statsmodels.api as sm

    design = sm.add_constant(x)

    def peer():
        return sm.OLS(y, design, hasconst=True).fit().get_influence().resid_studentized_internal

    np.testing.assert_allclose(fit_wls(x, y).studentized, peer(), atol=1e-8)
    theirs, ours = harness.seconds(peer, 9), harness.seconds(lambda: fit_wls(x, y), runs=9)
    harness.report("WLS with studentized residuals", ours, "statsmodels OLS", theirs, 10)
    print(f"With all seven measures: {harness.seconds(lambda: fit_wls(x, y).measures):.3g} s")


def rwls(x, y):
    """RLM is quickest when it stops on its coefficients, as we do, and not on its deviance."""
    import statsmodels.api as sm

    design, pairs = sm.add_constant(x), observations(PAIRS)

    def peer(**stopping):
        return sm.RLM(y, design, sm.robust.norms.TukeyBiweight(6)).fit(**stopping)

    def best():
        return peer(conv="coefs", tol=1e-7)

    def published():
        return seavet.detect(pairs, "rwls", gamma=0.5, robust=False)

    np.testing.assert_allclose(fit_rwls(x, y).weights, best().weights, atol=1e-4)
    np.testing.assert_allclose(published().result.columns["weight"], best().weights, atol=1e-4)
    theirs, usual = harness.seconds(best, 3), harness.seconds(peer, 3, warm=False)
    harness.report("RWLS", harness.seconds(lambda: fit_rwls(x, y), 9), "RLM", theirs, 10)
    harness.report(
        "RWLS as published, by seavet.detect", harness.seconds(published), "RLM", theirs, 10
    )
    # The default also fits the robust power law and estimates γ, which RLM does not.
    whole = harness.seconds(lambda: seavet.detect(pairs, "rwls"))
    harness.report("RWLS with defaults, by seavet.detect", whole, "RLM", theirs, 10)
    harness.report("The same", whole, "RLM with its defaults", usual, 10)


def nwls(x, y):
    from scipy.optimize import minimize

    def peer():
        """BFGS at its best: the gradient given, the logarithms taken once, a start close by."""
        t = np.log(x)

        def objective(point):
            mean, log_sigma = point[0] * np.exp(point[1] * t), point[2] + point[3] * t
            sigma = np.exp(log_sigma)
            u = (y - mean) / sigma
            pull, excess = u * mean / sigma, u * u - 1
            gradient = np.array([pull.sum() / point[0], pull @ t, excess.sum(), excess @ t])
            return (log_sigma.sum() + u @ u / 2) / len(t), -gradient / len(t)

        return minimize(objective, [1, 1, -1, 1], jac=True, method="BFGS").x

    law, found = fit_nwls(x, y, robust=False).law, peer()
    found[2] = np.exp(found[2])
    np.testing.assert_allclose([*law.beta, *law.theta], found, atol=1e-4)
    ours = harness.seconds(lambda: fit_nwls(x, y, robust=False), runs=9)
    harness.report("NWLS with studentized residuals", ours, "SciPy BFGS", harness.seconds(peer), 10)


def mcd(x, y):
    from sklearn.covariance import MinCovDet

    data, peer = np.column_stack([x, y]), MinCovDet(random_state=0)
    slow = harness.seconds(lambda: peer.fit(data), runs=1, warm=False)
    found, cutoff = fit_mcd(data), distance_cutoff(1e-4, 2)
    assert found.raw.log_determinant <= np.linalg.slogdet(peer.raw_covariance_)[1] + 1e-3
    np.testing.assert_allclose(found.robust.location, peer.location_, rtol=1e-3)
    assert np.mean((found.robust_distance > cutoff) == (peer.dist_ > cutoff**2)) > 0.998
    harness.report("MCD", harness.seconds(lambda: fit_mcd(data)), "MinCovDet", slow, 100)


def main():
    x, y = simulate(PAIRS)
    nwls(x, y)
    wls(np.sqrt(x), np.sqrt(y))
    rwls(np.sqrt(x), np.sqrt(y))
    if "--quick" not in sys.argv:
        mcd(np.sqrt(x), np.sqrt(y))
    print(f"\nCalibration of {PAIRS:,} pairs: {harness.seconds(lambda: calibrate(x, y)):.3g} s")


if __name__ == "__main__":
    main()
