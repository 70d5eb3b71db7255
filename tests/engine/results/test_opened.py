"""`seavet.open`, beside the commands that it shares its work with."""

import pandas as pd
import pytest

import seavet
from fixtures.small import SPIKE, STORM, buoy, buoy_frame, workspace_with
from fixtures.small import seavet as run

pytestmark = pytest.mark.filterwarnings("ignore:.*(simulated|stay in the extremes)")


@pytest.fixture
def folder(tmp_path):
    other = buoy(buoy_frame(seed=1), station="B2")
    return workspace_with(tmp_path / "work", buoy(), other).folder


def test_a_script_and_the_commands_see_each_others_work(folder, tmp_path):
    review = seavet.open(str(folder), reviewer="Ann")
    events = review.events()
    assert events["id"].tolist() == [
        e["id"] for e in run("events", folder, "--json").json["events"]
    ]
    entry = review.decide("confirm", cause="storm", event="B1-20200105T0400", comment="seen")
    assert (entry["id"], entry["count"], entry["reviewer"]) == (1, len(STORM), "Ann")
    run(
        "decide", folder, "--verdict", "override", "--event", "B1-20200109T0800", "--reviewer", "Bo"
    )
    assert len(review.events(open=True)) == len(events) - 2
    assert review.history().to_dict("records")[0]["comment"] == "seen"
    assert list(review.history()) == list(run("history", folder, "--json").json["decisions"][0])

    run("export", folder, "--out", tmp_path / "theirs.parquet")
    theirs = pd.read_parquet(tmp_path / "theirs.parquet")
    pd.testing.assert_frame_equal(pd.read_parquet(review.export(tmp_path / "ours.parquet")), theirs)
    assert list(review.vetted()) == list(theirs)
    assert review.vetted(station="B1")["qartod"][[*STORM, SPIKE]].tolist() == [1, 1, 1, 1]

    assert review.undo()["id"] == 1
    assert review.history(reviewer="Ann")["reverted"].tolist() == [True, False]


def test_a_period_takes_times_and_a_replaced_decision_is_a_warning(folder):
    review, start = seavet.open(folder, station="B2"), pd.Timestamp("2020-01-02T01:00+01:00")
    entry = review.decide("flag", reason="icing", start=start, end="2020-01-02", reviewer="Ann")
    assert (entry["count"], entry["cause"], entry["dataset"]) == (24, "sensor", "B2")
    with pytest.warns(UserWarning, match="REPLACES decision 1"):
        review.decide("override", start=start, end=start, reviewer="Bo")


def test_the_calibration_is_the_commands_and_follows_the_decisions(folder):
    review = seavet.open(folder)
    before = review.calibration(station="B1")
    review.decide("override", event="B1-20200105T0400")
    after, theirs = (
        review.calibration(dataset="B1"),
        run("calibrate", folder, "--dataset", "B1", "--json"),
    )
    assert after.pairs == before.pairs + len(STORM) == theirs.json["vetted"]["pairs"]
    assert list(after.law.beta) == pytest.approx(theirs.json["vetted"]["beta"])


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_return_values_are_the_commands(tmp_path):
    folder = workspace_with(tmp_path / "work", seavet.example("buoy")).folder
    ours = seavet.open(folder).return_values(100).vetted.return_values[0]
    (theirs,) = run("extremes", folder, "--period", "100", "--json").json["return_values"]
    assert (ours.period, ours.predictive) == pytest.approx((100, theirs["predictive"]))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda review: review.decide("confirm", cause="sensor"), "`event=`"),
        (lambda review: review.decide("confirm", event="B1-20200101T0000"), "not flagged now"),
        (lambda review: review.events(station="b1"), "Did you mean 'B1'"),
        (lambda review: review.calibration(), "Choose one with `dataset=`"),
        (lambda review: review.undo(reviewer="Ann"), "no decision here to undo"),
        (lambda review: seavet.open("nowhere"), "not a workspace"),
    ],
)
def test_bad_input_is_named_in_pythons_words(folder, call, message):
    with pytest.raises(seavet.SeavetError, match=message):
        call(seavet.open(folder))
