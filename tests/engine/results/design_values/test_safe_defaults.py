"""The prior, storm types, seasons and outages, on simulated buoys whose answer is known."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx
from scipy import stats

from fixtures.climates import HURRICANES, WINTER, site, true_value
from fixtures.small import workspace_with
from seavet.extremes import ExtremeSettings, analyse
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import design_values, save_settings, saved_settings


@pytest.fixture(scope="module")
def mixed():
    return site((WINTER, HURRICANES), years=40)


def failed(design):
    return {check.note.code for check in design.checks if not check.passed}


def plain(observations, **settings):
    """The paper's method, which knows nothing of tracks, seasons or outages."""
    times = observations.instants.astype(float)
    return analyse(observations.values, times, settings=ExtremeSettings(**settings)).return_values


@pytest.mark.parametrize(
    "given", [{"prior": "paper"}, {"shape_sd": 10}, {"shape_sd": 0.1}, {"shape_mean": 0.2}]
)
def test_a_prior_that_the_user_chose_turns_the_safeguards_off(mixed, given):
    winter = mixed.frame["time"].dt.month.isin([1, 2]) & (mixed.frame["time"].dt.year > 2010)
    observations = mixed.without(winter).observations
    design = design_values(observations, DesignSettings(**given), tracks=mixed.tracks)
    shape = {name: value for name, value in given.items() if name != "prior"}
    assert design.return_values == plain(observations, **shape)
    asked = DesignSettings(**given, storm_types=True)
    assert len(design_values(observations, asked, tracks=mixed.tracks).vetted.types) == 2


def test_a_list_of_peaks_and_an_unknown_quantity_keep_the_papers_prior(mixed):
    peaks = mixed.observations.take(np.unique(mixed.peaks))
    listed = design_values(peaks, DesignSettings(years=40), tracks=mixed.tracks)
    assert listed.prior.name == "paper" and listed.return_values == plain(peaks, years=40)
    assert design_values(replace(mixed.observations, quantity=None)).prior.name == "paper"
    assert design_values(mixed.observations).prior.name == "auto"


def test_settings_that_the_release_saved_keep_the_papers_prior(tmp_path):
    workspace = workspace_with(tmp_path / "w")
    assert saved_settings(workspace, "B1").is_automatic
    workspace.save_setting("extremes of B1", ExtremeSettings(threshold=3).as_dict())
    old = saved_settings(workspace, "B1")
    assert (old.is_automatic, old.threshold, old.chosen_prior((0, 0.1)).name) == (False, 3, "paper")
    save_settings(workspace, "B1", old.changed({"prior": "auto"}))
    assert saved_settings(workspace, "B1").is_automatic


def test_the_types_rates_add_up(mixed):
    design = design_values(mixed.observations, periods=[1, 50], tracks=mixed.tracks)

    def yearly(analysis, level):
        theta, mass = analysis.posterior.cells
        chances = stats.genpareto.sf(level, theta.shape, analysis.threshold, theta.scale)
        return analysis.rate * mass @ chances

    types = design.vetted.types
    for found in design.return_values:
        rates = {name: yearly(each, found.predictive) for name, each in types.items()}
        assert sum(rates.values()) == approx(1 / found.period, rel=1e-4)
        assert design.vetted.shares(found.period)["other"] == approx(
            rates["other"] * found.period, rel=1e-3
        )
        assert found.lower < true_value((WINTER, HURRICANES), found.period) < found.upper
        assert found.region_lower < found.lower and found.upper < found.region_upper
    assert "tropical, fitted apart" in design.summary


def test_the_interval_of_a_mixture_matches_plain_sampling(mixed):
    hazard = design_values(mixed.observations, periods=[2], tracks=mixed.tracks).vetted
    random, drawn = np.random.default_rng(0), []
    for each in hazard.types.values():
        theta, mass = each.posterior.cells
        cells = random.choice(len(mass), 2000, p=mass)
        levels = np.linspace(5, 10, 200)[:, None]
        chances = stats.genpareto.sf(levels, theta.shape[cells], each.threshold, theta.scale[cells])
        drawn.append(each.rate * chances)
    found = levels[np.argmax(sum(drawn) < 1 / 2, axis=0), 0]
    (ours,) = hazard.return_values
    assert (ours.lower, ours.median, ours.upper) == approx(
        np.quantile(found, [0.025, 0.5, 0.975]), abs=0.06
    )


def test_a_peaks_influence_in_a_mixture_is_near_that_of_a_refit(mixed):
    design = design_values(mixed.observations, tracks=mixed.tracks)
    row, change = design.peaks.index[0], design.peaks["change"].iloc[0]
    storm = np.abs(np.arange(len(mixed.frame)) - row) <= 8
    settings = DesignSettings(threshold=design.vetted.threshold)
    refit = design_values(mixed.without(storm).observations, settings, tracks=mixed.tracks)
    assert refit.vetted.predictive(50) - design.vetted.predictive(50) == approx(change, rel=0.1)


def test_a_second_population_is_named_with_the_way_to_tracks(mixed):
    (note,) = (
        n for n in design_values(mixed.observations).warnings if n.code == "second_population"
    )
    assert "`tracks=`" in note and "IBTrACS" in note
    assert "second_population" not in failed(design_values(mixed.observations, tracks=mixed.tracks))


def test_a_value_that_rests_on_a_few_hurricanes_says_so():
    found = site((WINTER, HURRICANES), years=8)
    assert "few_tropical" in failed(design_values(found.observations, tracks=found.tracks))


def test_a_spike_among_the_peaks_is_named():
    found = site()
    assert "spiky_peaks" not in failed(design_values(found.observations))
    frame = found.frame.copy()
    frame.loc[1460, "hs"] = 7.5
    (note,) = design_values(replace(found, frame=frame).observations).warnings
    assert "7.50 m at 1990-07-02 12:00" in note


def test_tracks_with_no_position_are_not_ignored_in_silence():
    found = site()
    nowhere = found.observations.with_columns(latitude=np.nan, longitude=np.nan)
    assert "types_unknown" in failed(design_values(nowhere, tracks=found.tracks))


@pytest.mark.parametrize(
    ("shape", "said"), [(0.45, "heavier"), (-0.6, "shorter"), (-0.05, "agrees")]
)
def test_a_prior_that_the_data_contradicts_is_said_to_be(shape, said):
    found = site([replace(WINTER, shape=shape, scale=1.0)], years=40)
    design = design_values(found.observations, DesignSettings(screen_max=1e3))
    (check,) = (each for each in design.checks if each.note.code == "prior_conflict")
    assert said in check.note and check.passed == (said == "agrees")
    assert f"{design.paper.return_values[0].predictive:.2f} m" in check.note


@pytest.mark.parametrize(("months", "direction"), [([12, 1, 2], 1), ([5, 6, 7, 8, 9], -1)])
def test_a_gap_counts_for_the_storms_of_its_season(months, direction):
    found = site(years=60)
    time = found.frame["time"].dt
    gappy = found.without(time.month.isin(months) & (time.year % 4 > 0)).observations
    true_rate = WINTER.yearly(3.5)
    weighted, unweighted = (
        design_values(gappy, DesignSettings(threshold=3.5, season_weights=on)).vetted.rate
        for on in (None, False)
    )
    assert weighted == approx(true_rate, rel=0.2)
    assert direction * (weighted - unweighted) > 0.25 * true_rate


def test_a_peak_at_an_outage_is_a_lower_bound():
    found = site()
    top, rows = found.frame["hs"].idxmax(), np.arange(len(found.frame))
    broken = found.without((rows > top) & (rows < top + 100)).observations
    design = design_values(broken)
    assert design.peaks.index[design.peaks["lower_bound"]].tolist() == [top]
    exact = design_values(broken, DesignSettings(lower_bounds=False))
    assert design.vetted.predictive(50) > exact.vetted.predictive(50)
    later = found.without((rows > top + 4) & (rows < top + 100)).observations
    nightly = found.without(rows % 8 > 2).observations
    assert not any(design_values(each).vetted.open_ended.any() for each in (later, nightly))


@pytest.mark.parametrize(("factor", "offset"), [(1 / 0.3048, 0), (100, 0), (1.8, 32)])
def test_the_threshold_does_not_depend_on_the_unit(factor, offset):
    metres = replace(site().observations, quantity="water_level")
    other = metres.with_columns(value=metres.values * factor + offset)
    settings = DesignSettings(precision=0.005)
    found = design_values(metres, settings)
    converted = design_values(
        other, settings.changed({"precision": 0.005 * factor, "screen_max": 1e5})
    )
    assert np.array_equal(found.vetted.peaks, converted.vetted.peaks)
    assert converted.vetted.predictive(50) == approx(
        found.vetted.predictive(50) * factor + offset, rel=1e-4
    )


def test_the_result_says_how_it_moves_with_the_threshold():
    observations = site().observations
    others = design_values(observations).fit.other_thresholds
    assert [each.peaks for each in others] == approx([120, 90, 40, 30], abs=2)
    for each in others:
        again = design_values(observations, DesignSettings(threshold=each.threshold))
        assert again.vetted.predictive(50) == approx(each.predictive, rel=1e-3)


@pytest.mark.parametrize("given", [{}, {"prior": "paper", "threshold": 4}, {"model": "gev"}])
def test_low_extremes_mirror_high_ones(given):
    high = replace(site().observations, quantity="water_level")
    low = high.with_columns(value=-high.values)
    turned = given | ({"threshold": -4} if "threshold" in given else {})
    up = design_values(high, DesignSettings(**given))
    down = design_values(low, DesignSettings(**turned, tail="low"))
    (a,), (b,) = up.return_values, down.return_values
    assert (b.predictive, b.lower, b.region_upper) == approx(
        (-a.predictive, -a.upper, -a.region_lower)
    )
    assert down.peaks["change"].tolist() == approx((-up.peaks["change"]).tolist())
    assert down.compare("gumbel").return_values[0].upper == approx(
        -up.compare("gumbel").return_values[0].lower
    )
    assert down.basis.frame()["value"].tolist() == approx((-up.basis.frame()["value"]).tolist())
    assert down.summary.startswith("The 50-year low water level at B1 (simulated) is -")
