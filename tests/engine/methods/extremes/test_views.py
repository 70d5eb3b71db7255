"""What is drawn around a fit: influence, curves, and other thresholds."""

import numpy as np
import pytest
import shapely
from pytest import approx
from scipy import stats

from seavet.core.errors import InputError
from seavet.extremes import (
    ExtremeSettings,
    aggregate,
    analyse,
    compare,
    credible_regions,
    mean_excess,
    peak_influence,
    return_curve,
    threshold_stability,
)

THRESHOLDS = np.linspace(4, 5, 6)


@pytest.mark.parametrize("model", ["gp", "gev"])
def test_influence_matches_refitting(heights, model):
    settings = ExtremeSettings(model=model, threshold=4, years=10.74 if model == "gp" else None)
    if model == "gev":
        settings = settings.changed({"shape_sd": 0.3})
    whole = analyse(heights, settings=settings)
    peaks = [0, 1, 2, 10, 19, 20]
    refits = [analyse(np.delete(heights, peak), settings=settings) for peak in peaks]
    expected = [f.return_values[0].predictive - whole.return_values[0].predictive for f in refits]
    assert peak_influence(whole)[peaks] == approx(expected, abs=0.01)


def test_the_return_curve_and_its_plotting_positions(goda):
    curve = return_curve(goda, longest=50)
    assert (curve.predictive[-1], curve.median[-1]) == approx((10.17, 8.94), abs=0.02)
    assert curve.peak_periods[[0, -1]] == approx([22 / 21 * 10.74, 22 / 21 * 10.74 / 21])
    assert np.all(np.diff(curve.predictive) > 0)


def test_mean_excess(goda, heights):
    curve = mean_excess(goda)
    excesses = [heights[heights > each] - each for each in curve.thresholds]
    assert curve.mean == approx([each.mean() for each in excesses])
    assert curve.upper - curve.mean == approx([1.96 * stats.sem(each) for each in excesses])


def test_a_true_pareto_is_stable_over_thresholds():
    values = stats.genpareto.ppf((np.arange(2000) + 0.5) / 2000, -0.2, 4, 2).round(2)
    analysis = analyse(values, settings=ExtremeSettings(threshold=4, years=100))
    fits = threshold_stability(analysis, thresholds=[4.005, 5.005, 6.005, 99])
    assert [fit.shape.median for fit in fits] == approx([-0.2] * 3, abs=0.015)
    assert [fit.scale.median for fit in fits] == approx([2] * 3, abs=0.05)


def test_aggregating_one_threshold_changes_nothing(goda):
    assert aggregate(goda, [4]).return_values[0].predictive == approx(10.17, abs=0.02)


def test_the_aggregate_is_the_mean_of_the_posteriors(goda, heights):
    mixed = aggregate(goda, THRESHOLDS, probabilities=[0.5])
    region = shapely.MultiPolygon([shapely.Polygon(line) for line in mixed.regions[0].lines])
    yearly, held = [], []
    for threshold in THRESHOLDS:
        fit = analyse(heights, settings=ExtremeSettings(threshold=threshold, years=10.74))
        (shape, scale, _), mass = fit.posterior.cells
        level = mixed.return_values[0].predictive
        yearly.append(fit.rate * mass @ stats.genpareto.sf(level, shape, threshold, scale))
        held.append(mass @ shapely.contains_xy(region, shape, scale - shape * (threshold - 4)))
    assert np.mean(yearly) == approx(1 / 50, rel=0.005)
    assert np.mean(held) == approx(0.5, abs=0.04)


def test_bad_requests_get_a_clear_message(goda, port_pirie):
    for request, message in (
        (lambda: threshold_stability(port_pirie), "no threshold"),
        (lambda: aggregate(goda, [8]), "Too few peaks"),
        (lambda: credible_regions(goda.posterior, [95]), "between 0 and 1"),
        (lambda: compare(goda, "profil"), "Did you mean 'profile'"),
    ):
        with pytest.raises(InputError, match=message):
            request()
