import numpy as np
import pandas as pd
import pytest
from scipy import stats

from seavet.core.errors import ParameterError
from seavet.core.observations import Observations
from seavet.methods.series import distributions
from seavet.results.climate import describe_climate
from seavet.simulate.lake import CORRELATIONS, MODELS, simulate_lake


def test_the_weibull_and_its_statistic_agree_with_scipy():
    """Drawn from the thesis's fit at L001 (Table 2.7)."""
    speeds = stats.weibull_min.rvs(2.297, -1.864, 13.614, size=5000, random_state=0)
    fit = distributions.fit_weibull(speeds)
    shape, threshold, scale = stats.weibull_min.fit(speeds, 2.3, loc=-2, scale=13)
    expected = {"threshold": threshold, "scale": scale, "shape": shape}
    assert fit.parameters == pytest.approx(expected, abs=5e-3)
    known = {"c": shape, "loc": threshold, "scale": scale}
    peer = stats.goodness_of_fit(stats.weibull_min, speeds, known_params=known, n_mc_samples=1)
    assert distributions.anderson_darling(fit.cumulative(speeds)) == pytest.approx(
        peer.statistic, abs=0.01
    )


def test_the_other_distributions_recover_what_was_drawn():
    random = np.random.default_rng(0)
    lognormal = distributions.fit_lognormal(random.lognormal(2, 0.5, 20_000))
    assert lognormal.parameters == pytest.approx({"mu": 2, "sigma": 0.5}, rel=0.02)
    beta = distributions.fit_beta(30 * random.beta(2, 4, 20_000))
    assert beta.parameters == pytest.approx({"a": 2, "b": 4, "upper": 30}, rel=0.05)
    mixed = np.r_[4 * random.weibull(2, 6000), 14 * random.weibull(4, 14_000)]
    mixture = distributions.fit_mixture(mixed)
    assert list(mixture.parameters.values()) == pytest.approx([0.3, 2, 4, 4, 14], rel=0.05)
    speeds = np.linspace(0, 12, 2001)
    for fit in (lognormal, beta, mixture):
        area = np.trapezoid(fit.density(speeds), speeds)
        assert area == pytest.approx(fit.cumulative(speeds[-1:])[0], abs=1e-4)


def test_tables_of_real_wind_match_plain_pandas(shared_data):
    file = pd.read_csv(shared_data / "wind/nyc_asos_2013_hourly.csv")
    columns = {"value": file.wind_speed, "station": file.origin, "time": file.time_hour}
    observations = Observations.build(columns, variable="wind", quantity="wind_speed", unit="mph")
    climate = describe_climate(observations, timezone="America/New_York")
    file = file[file.wind_speed < 1000]
    newark = file[file.origin == "EWR"]
    for table, local in ((climate.daily_cycle, "hour"), (climate.monthly, "month")):
        expected = newark.groupby(local).wind_speed.mean()
        np.testing.assert_allclose(table[table.station == "EWR"]["mean"], expected)
    summary = climate.summary.set_index("station").loc["EWR"]
    assert summary["count"] + summary["missing"] == 8730  # hours from first to last
    assert summary["calm_share"] == pytest.approx((newark.wind_speed == 0).mean())
    wide = file.pivot(index="time_hour", columns="origin", values="wind_speed")
    np.testing.assert_allclose(climate.correlations["correlation"], wide.corr().to_numpy().ravel())
    bars = climate.histogram
    assert ((bars.right - bars.left) * bars.density).sum() == pytest.approx(3)
    assert len(climate.fits) == 12 and climate.fits["best"].sum() == 3
    assert any("586 calms" in note for note in climate.notes)


def test_the_simulated_lake_has_the_correlations_of_the_thesis():
    lake = simulate_lake(years=3)
    climate = describe_climate(lake.observations, usable=lake.cause == "")
    table = climate.correlations.pivot(index="first", columns="second", values="correlation")
    np.testing.assert_allclose(table.loc[list(MODELS), list(MODELS)], CORRELATIONS, atol=0.05)


def test_a_record_with_no_times_and_no_spread_gives_empty_tables_and_a_reason():
    observations = Observations.build({"value": np.full(50, 3.0)}, variable="wind")
    climate = describe_climate(observations)
    assert climate.summary["mean"].tolist() == [3.0]
    assert climate.fits.empty and climate.monthly.empty and climate.daily_cycle.empty
    assert "too few different values" in climate.notes[0]
    with pytest.raises(ParameterError, match="no time zone"):
        describe_climate(observations, timezone="Lake/Okeechobee")
