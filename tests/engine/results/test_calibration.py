import numpy as np
import pytest

import seavet
from fixtures.small import FILL, SPIKE, STORM, buoy, findings_of
from seavet.core.observations import Observations
from seavet.results import calibration
from seavet.review.vetting import Review


def test_calibrations_of_46022_are_the_recomputed_fits(shared_data):
    findings = findings_of(seavet.read(shared_data / "waves/46022_vs_era5.csv"))
    found = calibration.unvetted_calibrations(findings)
    assert found["All data"].law.beta == pytest.approx((2.727, 0.494), abs=1e-3)
    assert found["Possible values"].law.beta == pytest.approx((1.19226, 1.02912), abs=1e-5)
    vetted = calibration.vetted_calibration(Review.of(findings))
    assert vetted.law.beta == pytest.approx((1.191, 1.030), abs=1e-3)
    assert vetted.pairs == 163_879 - 2942 - 238


def test_a_hindcast_in_feet_is_calibrated_in_the_buoys_metres():
    review = Review.of(findings_of())
    fitted = calibration.vetted_calibration(review)
    feet = Observations.build(
        {"value": [10.0, 0.0]}, variable="hs", quantity="wave_height", unit="ft"
    )
    table = calibration.calibrated_series(feet, review, fitted)
    factor, power = fitted.law.beta
    assert table["calibrated"].tolist() == pytest.approx([factor * 3.048**power, 0])


def test_each_method_is_compared_as_it_would_run_alone():
    findings = findings_of()
    first = calibration.compare_methods(findings)
    looser = findings.with_recipe(findings.recipe.with_assignments(["alpha=0.1"]))
    comparison = calibration.compare_methods(looser, first)
    for method in ("nwls", "wls", "mcd"):
        alone = seavet.detect(buoy(), method, alpha=0.1).flagged
        assert np.array_equal(comparison.detections[method].flagged, alone)
    agreed = first.agreement[first.agreement["agree"] == 4]
    assert sorted(agreed["first_row"] - 1) == [STORM[0], SPIKE]
    assert first.events.of_row[FILL] == -1
    assert first.counts_by_level(1e-4).loc["NWLS", 1e-4] == len(STORM) + 1
