from dataclasses import replace

import numpy as np
import pytest

from fixtures.small import (
    FILL,
    GOOD,
    MISSING,
    SPIKE,
    STORM,
    UNPAIRED,
    buoy,
    buoy_frame,
    findings_of,
)
from seavet.core.errors import InputError
from seavet.detectors.events import find_observation, group_events, observation_ids
from seavet.review.vetted_table import vetted_table
from seavet.review.vetting import Review


@pytest.fixture(scope="module")
def findings():
    return findings_of()


def decided(findings, row, verdict, cause=None, log=(), **details):
    draft = Review.of(findings, log).draft(np.array([row]), verdict, "Ann", cause=cause, **details)
    return (*log, replace(draft, id=len(log) + 1))


@pytest.mark.parametrize(
    ("row", "verdict", "cause", "expected"),
    [  # the table of docs/flags.md: flagged, QARTOD, calibration, extremes
        (GOOD, None, None, (0, 1, 1, 1)),
        (SPIKE, "override", None, (1, 1, 1, 1)),
        (UNPAIRED, None, None, (0, 2, 0, 1)),
        (SPIKE, None, None, (1, 3, 0, 1)),
        (SPIKE, "defer", None, (1, 3, 0, 1)),
        (GOOD, "flag", None, (1, 3, 0, 1)),
        (GOOD, "flag", "sensor", (1, 4, 0, 0)),
        (SPIKE, "confirm", "storm", (1, 1, 0, 1)),
        (SPIKE, "confirm", "model", (1, 1, 0, 1)),
        (SPIKE, "confirm", "unknown", (1, 3, 0, 1)),
        (SPIKE, "confirm", "sensor", (1, 4, 0, 0)),
        (FILL, None, None, (1, 4, 0, 0)),
        (FILL, "defer", None, (1, 4, 0, 0)),
        (FILL, "confirm", "unknown", (1, 4, 0, 0)),
        (FILL, "override", None, (1, 1, 1, 1)),
        (MISSING, None, None, (0, 9, 0, 0)),
    ],
)
def test_each_state_has_its_flag_and_uses(findings, row, verdict, cause, expected):
    log = decided(findings, row, verdict, cause) if verdict else ()
    table = vetted_table(Review.of(findings, log))
    columns = ["flagged", "qartod", "use_for_calibration", "use_for_extremes"]
    assert tuple(table.loc[row, columns]) == expected


def test_flags_close_in_time_form_one_event_and_the_impossible_comes_first(findings):
    queue = Review.of(findings).queue
    assert queue["id"][0] == "B1-20200113T1200"
    assert dict(zip(queue["id"], queue["count"], strict=True)) == {
        "B1-20200113T1200": 1,
        "B1-20200109T0800": 1,
        "B1-20200105T0400": 3,
    }


@pytest.mark.parametrize(("rows", "events"), [([0, 6], 1), ([0, 7], 2), ([0, 6, 12], 1), ([], 0)])
def test_the_gap_is_six_hours(rows, events):
    flagged = np.isin(np.arange(400), rows)
    assert len(group_events(buoy(), flagged, np.ones(400), np.zeros(400, bool))) == events


@pytest.mark.parametrize("timed", [True, False])
@pytest.mark.parametrize("station", ["B1", "a-b c/../é", "-1"])
def test_every_id_leads_back_to_its_row(station, timed):
    observations, rows = buoy(station=station, timed=timed), np.arange(0, 400, 7)
    found = [find_observation(observations, name) for name in observation_ids(observations, rows)]
    assert found == rows.tolist()


def test_a_decision_outlives_the_threshold(findings):
    log = decided(findings, STORM[0], "confirm", "sensor")
    other = findings.with_recipe(findings.recipe.with_methods("rwls"))
    assert Review.of(other, log).qartod[STORM[0]] == 4


def test_a_decision_on_a_changed_value_is_stale_and_has_no_effect(findings):
    log = decided(findings, SPIKE, "confirm", "sensor")
    frame = buoy_frame()
    frame.loc[SPIKE, "hs_buoy"] = frame.loc[SPIKE, "hs_model"]
    table = vetted_table(Review.of(findings_of(buoy(frame)), log))
    assert table.index[table["stale"] == 1].tolist() == [SPIKE]
    assert tuple(table.loc[SPIKE, ["qartod", "use_for_extremes"]]) == (1, 1)


def test_a_comment_leaves_the_verdict_standing(findings):
    log = decided(findings, SPIKE, "confirm", "sensor")
    log = decided(findings, SPIKE, "comment", log=log, comment="mooring")
    row = vetted_table(Review.of(findings, log)).loc[SPIKE]
    assert (row["verdict"], row["comment"], row["qartod"]) == ("confirm", "mooring", 4)


def test_only_a_flag_can_be_confirmed(findings):
    with pytest.raises(InputError, match="holds no flag"):
        decided(findings, GOOD, "confirm", "sensor")
