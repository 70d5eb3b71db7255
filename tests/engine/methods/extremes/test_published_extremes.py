"""Against Wada et al. 2016, Coles 2001 (ismev), and a separate plain implementation."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import optimize, stats

from seavet.extremes import ExtremeSettings, aggregate, analyse, compare


@pytest.mark.parametrize(
    ("delta", "published", "predictive", "median", "lower", "upper"),
    [
        (0.005, 10.21, 10.17, 8.94, 7.95, 18.77),
        (0.05, 10.21, 10.17, 8.93, 7.95, 18.79),
        (0.5, 10.01, 10.11, 8.80, 7.76, 19.52),
        (1.5, 9.01, 8.94, 7.64, 6.90, 17.67),
    ],
)
def test_godas_table(heights, delta, published, predictive, median, lower, upper):
    settings = ExtremeSettings(threshold=4, years=10.74, precision=delta)
    (found,) = analyse(heights, settings=settings).return_values
    assert (found.predictive, found.median) == approx((predictive, median), abs=0.02)
    assert (found.lower, found.upper) == approx((lower, upper), rel=0.02)
    assert found.predictive == approx(published, abs=0.11)


def test_godas_precision_is_the_papers(goda):
    assert (goda.precision, len(goda.peaks), goda.warnings) == (0.005, 21, ())


def test_buoy_46022(buoy):
    analysis = analyse(*buoy, ExtremeSettings(threshold=7.5))
    (found,) = analysis.return_values
    assert len(analysis.peaks) == 43
    assert analysis.years == approx(18.4, abs=0.05)
    assert (found.predictive, found.median) == approx((11.37, 11.03), abs=0.005)
    assert (found.lower, found.upper) == approx((10.48, 13.68), rel=0.005)
    assert np.array_equal(buoy[0][analysis.peaks], analysis.peak_values)


def test_port_pirie(port_pirie):
    coles = {"location": 3.87475, "scale": 0.19804, "shape": -0.05009}
    delta = compare(port_pirie, "delta", [100])
    assert delta.parameters == approx(coles, abs=5e-5)
    assert port_pirie.posterior.mode._asdict() == approx(coles, abs=0.01)


def test_the_gev_profile_interval_ends_at_the_critical_deviance(port_pirie):
    def cost(point, level):
        location = level - stats.genextreme.isf(0.01, point[0], 0, point[1])
        return stats.genextreme.nnlf((point[0], location, point[1]), port_pirie.peak_values)

    (profile,) = compare(port_pirie, "profile", [100]).return_values
    for end in (profile.lower, profile.upper):
        least = optimize.minimize(cost, [0.0, 0.25], args=(end,), method="Nelder-Mead").fun
        # ismev's least cost is −4.339058.
        assert 2 * (least + 4.339058) == approx(stats.chi2.ppf(0.95, 1), abs=0.01)


def test_rain(shared_data):
    rain = pd.read_csv(shared_data / "reference/rain.csv")["rain"]
    analysis = analyse(rain, settings=ExtremeSettings(threshold=30, years=len(rain) / 365))
    delta = compare(analysis, "delta", [100])
    assert len(analysis.peaks) == 152
    assert delta.parameters == approx({"shape": 0.1843, "scale": 7.4423, "location": 30}, abs=3e-3)
    assert delta.return_values[0].value == approx(106.3, abs=0.1)
    assert analysis.posterior.mode[:2] == approx((0.1843, 7.4423), rel=0.03)


@pytest.mark.parametrize(("method", "ends"), [("delta", (7.41, 9.27)), ("profile", (7.73, 12.12))])
def test_maximum_likelihood_on_godas_sample(goda, method, ends):
    comparison = compare(goda, method)
    (found,) = comparison.return_values
    assert comparison.parameters == approx(
        {"shape": -0.4632, "scale": 2.2856, "location": 4}, abs=2e-4
    )
    assert found.value == approx(8.34, abs=0.005)
    assert (found.lower, found.upper) == approx(ends, abs=0.01)


def test_profile_regions_follow_the_deviance(goda, heights):
    def log_likelihood(shape, scale):
        return stats.genpareto.logpdf(heights, shape, 4, scale).sum()

    (region,) = compare(goda, "profile", probabilities=[0.5]).regions
    deviances = [
        2 * (log_likelihood(-0.4632, 2.2856) - log_likelihood(*each)) for each in region.lines[0]
    ]
    assert np.median(deviances) == approx(stats.chi2.ppf(0.5, 2), rel=0.02)


def test_delta_ellipse_has_the_published_standard_error(port_pirie):
    # As printed by ismev's gev.fit.
    (region,) = compare(port_pirie, "delta", probabilities=[0.95]).regions
    errors = np.ptp(region.lines[0], axis=0) / 2 / np.sqrt(stats.chi2.ppf(0.95, 2))
    assert errors == approx([0.09826, 0.02025], abs=1e-4)


def test_metropolis_agrees_with_the_grid(port_pirie):
    (chain,) = compare(port_pirie, "metropolis", [100], draws=40_000).return_values
    (grid,) = port_pirie.return_values
    assert (chain.value, chain.lower, chain.upper) == approx(
        (grid.predictive, grid.lower, grid.upper), rel=0.015
    )


def test_bootstrap_nears_the_delta_method_on_a_large_sample():
    values = 4 + np.random.default_rng(3).exponential(1, 500)
    analysis = analyse(values, settings=ExtremeSettings(threshold=4, years=100))
    (delta,) = compare(analysis, "delta", [5]).return_values
    (bootstrap,) = compare(analysis, "bootstrap", [5], draws=300).return_values
    assert (bootstrap.lower, bootstrap.upper) == approx((delta.lower, delta.upper), abs=0.08)


@pytest.mark.parametrize("shape", [0.75, 1.0, 1.4, 2.0])
def test_godas_method_finds_a_known_weibull(shape):
    values = stats.weibull_min.ppf((np.arange(400) + 0.5) / 400, shape, 4, 1.5)
    analysis = analyse(values, settings=ExtremeSettings(threshold=4, years=100))
    comparison = compare(analysis, "goda", draws=50)
    (found,) = comparison.return_values
    assert comparison.parameters["weibull_shape"] == shape
    assert found.value == approx(stats.weibull_min.isf(1 / 200, shape, 4, 1.5), rel=0.01)
    assert found.lower < found.value < found.upper


@pytest.mark.parametrize(
    ("delta", "printed"),
    [(0.005, (7.53, 20.36)), (0.05, (7.53, 20.50)), (0.5, (7.38, 21.68)), (1.5, (6.74, 20.18))],
)
def test_the_printed_intervals_span_the_credible_region(heights, delta, printed):
    analysis = analyse(heights, settings=ExtremeSettings(threshold=4, years=10.74, precision=delta))
    (found,), ends = analysis.return_values, analysis.region_ends(50)
    assert (found.region_lower, found.region_upper) == approx(printed, abs=0.2)
    levels = stats.genpareto.isf(10.74 / 21 / 50, ends.shape, 4, ends.scale)
    assert levels == approx([found.region_lower, found.region_upper])


def test_the_gev_region_interval_holds_the_equal_tailed_one(port_pirie):
    (found,) = port_pirie.return_values
    assert found.region_lower < found.lower < found.upper < found.region_upper < 6


def test_each_threshold_has_its_region_at_the_common_scale(heights, goda):
    """The paper's Figure 9. Its outline in ξ and σ₀ has one density, by eq. 17 and its Jacobian."""
    fits = aggregate(goda, [4, 4.2, 4.4, 4.6, 4.8, 5], probabilities=[0.5]).by_threshold
    assert [each.peaks for each in fits] == [21, 20, 19, 18, 15, 13]
    spans = [np.ptp(np.vstack(each.regions[0].lines)[:, 0]) for each in fits]
    assert spans[0] < spans[-1]
    shape, common = np.vstack(fits[1].regions[0].lines).T
    scale, above = common + shape * 0.2, heights[heights > 4.2, None]
    logs = stats.genpareto.logpdf(above, shape, 4.2, scale).sum(axis=0) + np.log(common / scale)
    assert np.subtract(*np.percentile(logs, [80, 20])) < 0.05


def test_gumbel_and_weibull_match_scipy(goda, heights):
    shape, _, scale = stats.weibull_min.fit(heights, floc=4)
    assert compare(goda, "weibull", draws=20).parameters == approx(
        {"weibull_shape": shape, "scale": scale, "location": 4}, rel=1e-4
    )
    places = stats.gumbel_r.ppf((np.arange(1, 22) - 0.44) / 21.12)
    line = stats.linregress(places, np.sort(heights))
    level = stats.gumbel_r.isf(10.74 / 21 / 50, line.intercept, line.slope)
    assert compare(goda, "gumbel", draws=20).return_values[0].value == approx(level)
