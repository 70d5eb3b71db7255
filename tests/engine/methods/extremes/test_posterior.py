"""The grid against SciPy's distributions on the paper's own rectangular grid, and its coverage."""

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy import stats

from seavet.extremes import ExtremeSettings, analyse, credible_regions
from seavet.methods.extremes.distributions import Theta, level_exceeded, survival
from seavet.methods.extremes.posterior import fit_posterior
from seavet.methods.extremes.sample import Sample


def distribution(model, shape, scale, location):
    if model == "gp":
        return stats.genpareto(shape, location, scale)
    return stats.genextreme(-shape, location, scale)


def plain_posterior(sample, shapes, scales, locations):
    grid = np.meshgrid(np.linspace(*shapes), np.geomspace(*scales), np.linspace(*locations))
    theta = Theta(*(each.ravel() for each in grid))
    cdf = distribution(sample.model, *theta).cdf
    mass = stats.norm.pdf(theta.shape, sample.shape_mean, sample.shape_sd)
    for lower, upper in zip(sample.lower, sample.upper, strict=True):
        mass *= cdf(upper) - cdf(lower)
    return theta, mass / mass.sum()


@pytest.mark.parametrize("model", ["gp", "gev"])
@pytest.mark.parametrize("shape", [-0.7, -1e-12, 0.0, 0.4])
def test_distributions_match_scipy(model, shape):
    theta, values = Theta(shape, 2.0, 1.0), np.linspace(-9, 12, 43)
    expected = distribution(model, *theta)
    assert survival(model, values, theta) == approx(expected.sf(values), abs=1e-10)
    assert level_exceeded(model, 0.003, theta) == approx(expected.isf(0.003))


@pytest.mark.parametrize("model", ["gp", "gev"])
@pytest.mark.parametrize("delta", [0.005, 0.3])
@pytest.mark.parametrize("nodes", [30, 31])
def test_the_kernels_match_the_formula(heights, model, delta, nodes):
    lower, upper = np.r_[heights - delta, 6.5], np.r_[heights + delta, np.inf]
    posterior = fit_posterior(Sample(model, lower, upper, 4.0), nodes)
    heavy = posterior.mass > 1e-5
    theta = Theta(*(np.broadcast_to(each, heavy.shape)[heavy] for each in posterior.theta))
    cdf = distribution(model, *theta).cdf
    expected = np.log(cdf(upper[:, None]) - cdf(lower[:, None])).sum(axis=0)
    expected += posterior.sample.log_prior(theta)
    assert posterior.log_density[heavy] == approx(expected, abs=1e-4)


def test_gev_summaries_and_regions_match_a_rectangular_grid(port_pirie):
    sample = port_pirie.posterior.sample
    theta, mass = plain_posterior(sample, (-0.4, 0.55, 40), (0.13, 0.33, 36), (3.74, 4.01, 16))
    tail = distribution("gev", *theta).sf(port_pirie.return_values[0].predictive)
    assert mass @ tail == approx(0.01, rel=0.005)
    for region in credible_regions(port_pirie.posterior, [0.5, 0.9]):
        inside = shapely.contains_xy(shapely.Polygon(region.lines[0]), theta.shape, theta.scale)
        assert mass[inside].sum() == approx(region.probability, abs=0.025)


def test_gp_regions_and_marginals_match_a_rectangular_grid(goda):
    theta, mass = plain_posterior(goda.posterior.sample, (-2, 2, 300), (0.3, 10, 300), (4, 4, 1))
    for region in credible_regions(goda.posterior):
        inside = shapely.contains_xy(shapely.Polygon(region.lines[0]), theta.shape, theta.scale)
        assert mass[inside].sum() == approx(region.probability, abs=0.015)
    for name, interval in goda.parameters().items():
        values = getattr(theta, name)
        assert mass[values < interval.median].sum() == approx(0.5, abs=0.02)
        held = (values > interval.lower) & (values < interval.upper)
        assert mass[held].sum() == approx(0.95, abs=0.01)


def test_a_prior_deltas_intervals_and_an_unseen_storm(heights):
    deltas, intervals = np.full(21, np.nan), np.full((21, 2), np.nan)
    deltas[0], intervals[1] = 1.0, (6.5, 9.0)
    settings = ExtremeSettings(threshold=4, years=10.74, shape_mean=-0.1, shape_sd=0.1)
    analysis = analyse(
        heights, settings=settings, deltas=deltas, intervals=intervals, unseen=[(7, np.inf), (1, 3)]
    )
    lower = np.r_[7.36, 6.5, heights[2:] - 0.005, 7]
    upper = np.r_[9.36, 9.0, heights[2:] + 0.005, np.inf]
    sample = Sample("gp", lower, upper, 4, -0.1, 0.1)
    theta, mass = plain_posterior(sample, (-0.7, 0.5, 80), (0.6, 8, 80), (4, 4, 1))
    tail = distribution("gp", *theta).sf(analysis.return_values[0].predictive)
    assert mass @ tail == approx(10.74 / (22 * 50), rel=0.002)
    assert analysis.peaks.tolist() == [*range(21), -1]


@pytest.mark.parametrize("model", ["gp", "gev"])
@pytest.mark.parametrize("shape", [-0.4, 0.0, 0.5])
def test_thousands_of_peaks_find_the_truth(model, shape):
    values = distribution(model, shape, 2, 4).ppf((np.arange(4000) + 0.5) / 4000).round(2)
    posterior = fit_posterior(Sample(model, values - 0.005, values + 0.005, 4.0))
    assert posterior.mode == approx((shape, 2, 4), abs=0.02)
    assert posterior.edge_mass < 1e-4


def test_the_unit_does_not_matter(port_pirie):
    pascals = analyse(1e5 + 1e3 * port_pirie.peak_values, settings=ExtremeSettings(model="gev"))
    expected = 1e5 + 1e3 * port_pirie.return_value(50).predictive
    assert pascals.return_values[0].predictive == approx(expected, abs=1)


def distance_from_nominal(model, truth, size, step, delta, samples):
    """The paper's D/Q: under 1 where the regions hold the truth as often as they claim."""
    draws = distribution(model, *truth).rvs((samples, size), random_state=1)
    reached = []
    for values in truth.location + np.round((draws - truth.location) / step) * step:
        sample = Sample(model, values - delta, values + delta, truth.location)
        bottom, top = sample.anchors
        # So large a δ that nothing can be fitted counts as a miss.
        reached.append(fit_posterior(sample, 32).probability_reaching(truth) if top > bottom else 1)
    return stats.kstest(reached, "uniform").statistic * np.sqrt(samples) / 1.358


@pytest.mark.parametrize(("model", "samples"), [("gp", 150), ("gev", 80)])
@pytest.mark.parametrize("shape", [-0.5, 0.0, 0.5])
def test_coverage(model, samples, shape):
    assert distance_from_nominal(model, Theta(shape, 4.0, 1.0), 20, 0.01, 0.005, samples) < 1.2


def test_coverage_needs_the_true_precision():
    truth = Theta(0.0, 4.0, 1.0)
    small, right, large = (
        distance_from_nominal("gp", truth, 20, 4, delta, 150) for delta in (0.005, 2, 4)
    )
    assert right < 1 < min(small, large)


def test_an_informative_prior_is_stated():
    heights, settings = np.linspace(4.1, 8, 20), ExtremeSettings(threshold=4, years=10)
    assert not any("prior" in note for note in analyse(heights, settings=settings).notes)
    informed = analyse(heights, settings=settings.changed({"shape_sd": 0.1}))
    assert "The prior on ξ is informative: 0 ± 0.1." in informed.notes
