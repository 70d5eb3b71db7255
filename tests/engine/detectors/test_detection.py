import numpy as np
import pytest

import seavet
from fixtures.small import FILL, MISSING, SPIKE, STORM, UNPAIRED, buoy, buoy_frame


@pytest.fixture(scope="module")
def detection():
    return seavet.detect(buoy(), "nwls")


def test_the_planted_faults_are_found_and_nothing_else(detection):
    table = detection.table
    assert table.index[table["flagged"]].tolist() == [*STORM, SPIKE, FILL]
    assert table.index[~table["evaluated"]].tolist() == [MISSING, UNPAIRED]
    assert sorted(detection.events["count"]) == [1, 1, 3]


def test_an_impossible_value_has_no_part_in_the_fit(detection):
    frame = buoy_frame()
    frame.loc[FILL, "hs_buoy"] = np.nan
    without = seavet.detect(buoy(frame), "nwls").result.score
    np.testing.assert_allclose(np.delete(detection.result.score, FILL), np.delete(without, FILL))


def test_moving_the_threshold_gives_what_a_fresh_run_gives(detection):
    looser = detection.parameters.changed({"alpha": 0.2})
    assert not detection.needs_refit(looser)
    assert detection.needs_refit(detection.parameters.changed({"screen_max": 8}))
    flagged = detection.with_parameters(looser).flagged
    assert flagged.sum() > detection.flagged.sum()
    np.testing.assert_array_equal(flagged, seavet.detect(buoy(), "nwls", alpha=0.2).flagged)


def test_a_frame_is_refused_with_the_remedy():
    with pytest.raises(seavet.SeavetError, match=r"seavet\.read"):
        seavet.detect(buoy_frame())
