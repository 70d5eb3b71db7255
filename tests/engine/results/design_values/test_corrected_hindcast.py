"""A short buoy and a long hindcast, simulated: the model's storms are 1.3 times too low."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from fixtures.climates import A_YEAR, WINTER, site, true_value
from fixtures.small import decide, workspace_with
from seavet.core.errors import InputError
from seavet.methods.extremes.design import DesignSettings
from seavet.results import calibration
from seavet.results.design_values import design_values

HINDCAST = DesignSettings(source="hindcast")


@pytest.fixture(scope="module")
def short():
    found = site(years=20)
    return found.without(np.arange(len(found.frame)) >= 3 * A_YEAR)


def test_the_correction_keeps_the_tail_and_widens_the_interval(short):
    design = design_values(short.observations, HINDCAST)
    (found,), corrected = design.return_values, design.fit.corrected
    assert corrected.correction.factor == approx(1.3, abs=0.04)
    assert design.vetted.years == approx(20, abs=0.02)
    assert found.lower < true_value([WINTER]) < found.upper
    # Independent errors of a product add in the squares of their logarithms.
    (exact,) = design.vetted.leading.return_values
    widths = [np.log(each.upper / each.lower) / 3.92 for each in (found, exact)]
    assert widths[0] == approx(np.hypot(widths[1], corrected.error), rel=0.05)
    assert "hindcast (corrected by 3.0 years of observations)" in design.summary


def test_a_storm_that_the_hindcast_missed_stays_in_and_out_of_the_factor(short):
    frame = short.frame.copy()
    frame.loc[1500, "hs"] = 11.0
    design = design_values(replace(short, frame=frame).observations, HINDCAST)
    assert design.peaks.loc[1500, "value"] == 11
    assert design.fit.corrected.correction.factor == approx(1.3, abs=0.04)


def test_a_stretch_decided_against_the_hindcast_is_left_out_across_a_gap(short, tmp_path):
    frame, year = short.frame.copy(), np.arange(A_YEAR, 2 * A_YEAR)
    frame.loc[year, "hs_model"] *= 2.5
    frame.loc[year[100:300], "hs"] = np.nan
    frame.loc[year[200], "hs_model"] = 15
    workspace = workspace_with(tmp_path / "w", replace(short, frame=frame).observations)
    assert design_values(workspace.review("B1"), HINDCAST).vetted.peak_values.max() > 15
    decide(workspace, year, "flag", cause="model")
    review = workspace.review("B1")
    design = design_values(review, HINDCAST)
    assert design.vetted.peak_values.max() < 10 < design.all_data.peak_values.max()
    assert design.fit.corrected.correction.factor == approx(1.3, abs=0.05)
    assert "the review lowered it from" in design.summary
    table = calibration.calibrated_pairs(review, calibration.vetted_calibration(review))
    assert table.index[table["use_calibrated"] == 0].tolist() == year.tolist()


def test_open_flags_on_storms_do_not_lower_the_factor_and_confirming_them_warns(short, tmp_path):
    workspace = workspace_with(tmp_path / "w", short.observations)
    review = workspace.review("B1")
    storms = np.flatnonzero(short.frame["hs"] > 4)
    assert not review.use_for_calibration[storms].any()
    assert design_values(review, HINDCAST).fit.corrected.correction.factor == approx(1.3, abs=0.04)
    decide(workspace, np.flatnonzero(review.queued), "confirm", cause="model")
    warned = design_values(workspace.review("B1"), HINDCAST).warnings
    assert "storms_left_out" in [note.code for note in warned]


def test_too_few_storms_or_no_hindcast_is_a_clear_error(short):
    few = short.without(np.arange(len(short.frame)) > 100).observations
    with pytest.raises(InputError, match="a correction of the tail needs 8"):
        design_values(few, HINDCAST)
    with pytest.raises(InputError, match="no dated hindcast"):
        design_values(short.observations.with_columns(reference=np.nan), HINDCAST)


def test_the_tail_is_kept_where_the_mean_curve_loses_it(tmp_path):
    review = workspace_with(tmp_path / "w", site(years=6).observations).review("B1")
    mean, tail = (calibration.vetted_calibration(review, each) for each in ("mean", "tail"))
    assert calibration.storm_peaks(review, tail).bias == approx((1 / 1.3 - 1, 0), abs=0.03)
    assert tail.apply(np.array([1.0, 10.0])) == approx([1.1, 13], rel=0.03)
    assert abs(mean.apply(np.array([10.0]))[0] - 13) > 1
    assert np.all(np.diff(tail.apply(np.linspace(0, 20, 500))) >= 0)


def test_each_sector_gets_its_own_factor(tmp_path):
    found = site([replace(WINTER, direction=270), replace(WINTER, direction=90)], years=6)
    frame = found.frame.copy()
    calm = frame["hs"] < 1.7
    frame.loc[calm, "mwd"] = 0.0
    frame.loc[frame["mwd"].between(45, 135), "hs_model"] *= 1.1
    review = workspace_with(tmp_path / "w", replace(found, frame=frame).observations).review("B1")
    sectors = calibration.vetted_calibration(review, "tail", 4).sectors
    factors = {each.name: each.correction and each.correction.factor for each in sectors}
    assert (factors["E"], factors["W"]) == approx((1.3 / 1.1, 1.3), abs=0.05)
