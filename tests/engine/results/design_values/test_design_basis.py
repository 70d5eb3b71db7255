"""Values by sector and season, and wave periods, on simulated buoys whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fixtures.climates import HURRICANES, WINTER, site, true_value
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.parts import by_season, by_sector
from seavet.results.design_values import GODA_SETTINGS, design_values, goda_sample


@pytest.fixture(scope="module")
def found():
    return site((WINTER, HURRICANES), years=60)


@pytest.fixture(scope="module")
def design(found):
    return design_values(found.observations, DesignSettings(sectors=4), tracks=found.tracks)


@pytest.mark.parametrize("parts", ["sectors", "seasons"])
def test_the_parts_rates_add_up_to_the_all_year_rate(found, design, parts):
    hazard, periods = design.vetted, np.geomspace(1, 1e4, 25)
    if parts == "sectors":
        tables = by_sector(hazard, found.frame["mwd"].to_numpy(), 4, periods)
    else:
        tables = by_season(hazard, periods)
    for period in (1, 10, 50):
        level, rates = hazard.predictive(period), []
        for part in tables:
            known = [each for each in part.return_values if each]
            levels, logs = [e.predictive for e in known], [-np.log(e.period) for e in known]
            assert levels == sorted(levels)
            rates.append(np.exp(np.interp(level, levels, logs, right=-np.inf)) if known else 0)
        assert sum(rates) == approx(1 / period, rel=0.02)


def test_no_part_exceeds_the_all_year_value(design):
    basis = design.basis
    assert basis.periods == (1, 10, 50, 100)
    assert basis.all_year.return_values[2] == design.return_values[0]
    for part in (*basis.sectors, *basis.seasons):
        for own, whole in zip(part.return_values, basis.all_year.return_values, strict=True):
            assert own is None or own.predictive <= whole.predictive


def test_each_sector_gets_the_storms_that_come_from_it(design):
    # Winter storms come from 315° ± 25°, so half are in N; hurricanes from 135°, so half are in E.
    values = {part.name: part.return_values[1] for part in design.basis.sectors}
    for names, kind in (("NW", WINTER), ("ES", HURRICANES)):
        truth = true_value([replace(kind, rate=kind.rate / 2)], 10)
        assert [values[name].predictive for name in names] == approx([truth] * 2, rel=0.15)


def test_a_calm_season_has_its_own_lower_values(design):
    values = {part.name: part.return_values[1].predictive for part in design.basis.seasons}
    share = np.diff(stats.vonmises.cdf(2 * np.pi * (np.array([59, 151]) / 365 - WINTER.season), 3))
    spring = true_value([replace(WINTER, rate=WINTER.rate * share[0])], 10)
    assert values["Mar–May"] == approx(spring, rel=0.12)
    assert values["Mar–May"] < values["Dec–Feb"] < values["Sep–Nov"]


def test_the_period_of_the_design_wave(design):
    each = design.basis.wave_periods[2]
    assert each.height == design.return_values[0].predictive
    assert each.wave_period == approx(4.5 * np.sqrt(each.height), rel=0.05)
    assert each.upper / each.wave_period == approx(np.exp(1.645 * 0.08), rel=0.03)


def test_height_against_period_matches_a_count(found, design):
    table, frame = design.basis.occurrence, found.frame
    (low, high), (short, long) = table.height_edges[1:3], table.period_edges[2:4]
    inside = frame["hs"].between(low, high, "left") & frame["tp"].between(short, long, "left")
    assert inside.any() and table.percent[1, 2] == approx(100 * inside.mean())
    assert table.percent.sum() == approx(100)


def test_a_table_that_cannot_be_made_says_why():
    basis = design_values(goda_sample(), GODA_SETTINGS).basis
    assert (basis.sectors, basis.seasons, basis.occurrence) == ((), (), None)
    assert "No values by season. The values have no dates." in basis.notes
    assert set(basis.frame()["table"]) == {"all year", "other fit"}
