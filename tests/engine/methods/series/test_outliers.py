import numpy as np
import pytest

from seavet.methods.series.kalman import AO, IO, LS, NONE, TC, TYPES
from seavet.methods.series.model import Model, Orders
from seavet.methods.series.outliers import find_outliers, first_fit

WIND = Model(Orders(2, 0, 0, 1, 0, 0, 24), (0.895, -0.097), (), (0.156,), mean=10)


def wind(count, seed=0):
    return WIND.mean + WIND.respond(np.random.default_rng(seed).normal(size=count))


def search(values, critical=4.5, **options):
    return find_outliers(values, first_fit(values, (2, 0, 0), (1, 0, 0, 24)), critical, **options)


def listed(found):
    return {int(time): TYPES[found.kinds[time]] for time in np.flatnonzero(found.kinds != NONE)}


@pytest.mark.parametrize("seed", range(5))
def test_planted_outliers_of_all_four_types_are_found_typed_and_removed(seed):
    """An IO and a TC have nearly the same shape in this model, so those two must be large."""
    clean, steps = wind(2000, seed), np.arange(2000)
    values = clean + 12 * (steps == 300) + WIND.respond(-25.0 * (steps == 700))
    values += 10 * (steps >= 1100) + 25 * (steps >= 1500) * 0.7 ** np.abs(steps - 1500)
    values[[100, 101, 302, 900]] = np.nan
    found = search(values, types=(AO, IO, LS, TC))
    assert listed(found) == {300: "AO", 700: "IO", 1100: "LS", 1500: "TC"}
    assert found.impact[[300, 700, 1100, 1500]] == pytest.approx([12, -25, 10, 25], abs=3)
    assert np.nanmax(np.abs(values - found.effect - clean)) < 3.5
    assert found.settled


@pytest.mark.parametrize("size", [1e2, 1e4, 1e9])
@pytest.mark.parametrize("times", [[500], [0], [1499], [500, 501], [500, 524], range(500, 540)])
def test_huge_spikes_spoil_neither_the_fit_nor_their_neighbours(size, times):
    values = wind(1500)
    clean = search(values).fit.model
    values[list(times)] += size
    found = search(values)
    assert listed(found) == dict.fromkeys(times, "AO")
    assert found.fit.model.ar == pytest.approx(clean.ar, abs=0.02)
    assert found.fit.model.sigma == pytest.approx(clean.sigma, rel=0.02)


def test_thousands_of_outliers_take_a_few_dozen_passes():
    values, random, passes = wind(52_608), np.random.default_rng(1), []
    times = random.choice(len(values), 2000, replace=False)
    values[times] += random.uniform(8, 30, 2000)
    found = search(values, pulse=lambda: passes.append(1))
    flagged = np.flatnonzero(found.kinds != NONE)
    assert np.isin(times, flagged).mean() > 0.98
    assert np.isin(flagged, times).mean() > 0.98
    assert len(passes) < 120


def test_statistics_of_clean_data_are_those_of_the_thesis():
    """Equations 3.30 and 3.31, away from the start, where the thesis assumes an endless past."""
    values = wind(600)
    found = search(values, critical=10, types=(AO,))
    pi = found.fit.model.ar_polynomial
    residuals = np.convolve(values - found.fit.model.mean, pi, "valid")
    expected = np.correlate(residuals, pi, "valid") / np.sqrt(pi @ pi) / found.scale
    np.testing.assert_allclose(found.statistic[26:-26], expected, atol=1e-8)
    mad = 1.483 * np.median(np.abs(residuals - np.median(residuals)))
    assert found.scale == pytest.approx(mad, rel=0.03)


def test_an_imputed_value_is_never_an_outlier():
    values = wind(600)
    values[[200, 400]] += 6
    assert 200 in listed(search(values))
    found = search(values, imputed=np.arange(600) == 200)
    assert 200 not in listed(found)
    assert 400 in listed(found)
