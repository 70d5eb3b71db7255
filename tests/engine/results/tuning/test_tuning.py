from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
import pytest
from sklearn.metrics import precision_score, recall_score

from fixtures.small import FILL, GOOD, MISSING, SPIKE, STORM, decide, workspace_with
from seavet import Observations, SeavetError, detect
from seavet.core.errors import CancelledError
from seavet.core.parameters import Parameters, setting
from seavet.detectors.base import Detector, Result
from seavet.detectors.detection import run_detector
from seavet.results import tuning
from seavet.simulate.vanes import simulate_vanes


@dataclass(frozen=True, kw_only=True)
class Plain(Parameters):
    limit: float | None = setting(None, "Limit", "", low=0, slider=(1, 9))
    centre: float = setting(0.0, "Centre", "", high=50)


def run(observations, usable, parameters, progress):
    progress(0.5, "Scoring")
    score, limit = observations.values - parameters.centre, parameters.limit or 3.0
    return Result(score, usable, np.abs(score) > limit, limit, {})


# Its score is the value, so that every expected figure can be read off the data.
PLAIN = Detector(
    "plain", "", "", "series", Plain, "limit", "", run, tunable={"centre": (5, 10, 99)}
)
LIMITS = np.arange(1.0, 10)


def daily(values, extras=None, **columns):
    times = pd.date_range("2020-01-01", periods=len(values), freq="2D")
    columns = {"value": values, "time": times, **columns}
    return Observations.build(columns, extras, variable="Spd1", reference_name="Ref2")


def found(observations, **parameters):
    return run_detector(observations, PLAIN, Plain(**parameters))


def swept(observations):
    return tuning.sweep(found(observations), values=LIMITS)


def rows(count, *chosen):
    return np.isin(np.arange(count), chosen)


def test_a_sweep_counts_flags_and_events():
    result = swept(daily([0, 1.5, 4.5, 0, -8.5, np.nan]))
    assert result.curve["flags"].tolist() == [3, 2, 2, 2, 1, 1, 1, 1, 0]
    assert result.curve["events"].tolist() == [2, 2, 2, 2, 1, 1, 1, 1, 0]
    assert result.distribution["count"].sum() == 5
    assert result.curve["threshold"][result.current] == 3
    assert result.parameters(result.current).limit is None
    assert result.parameters(0).limit == 1


@pytest.mark.parametrize("method", ["covratio", "qartod"])
def test_a_sweep_without_refits_equals_fresh_runs(method):
    vanes = simulate_vanes(days=5)
    result = tuning.sweep(detect(vanes, method))
    assert len(result.curve) > len(tuning.sweep(found(vanes)).curve)
    for step in (0, 20, len(result.curve) - 1):
        fresh = detect(vanes, method, **result.parameters(step).as_dict())
        assert (result.flagged(step) == fresh.flagged).all()


def test_events_come_and_go_but_not_by_growing():
    observations = daily([5, 2.5, 0, 2.5, 0, -3.5])
    change = tuning.compare(found(observations), found(observations, centre=-1))
    assert change.come["first_row"].tolist() == [4]
    assert change.go["first_row"].tolist() == [6]
    assert (change.stay, change.rows_added, change.rows_removed) == (1, 2, 1)
    with pytest.raises(SeavetError, match="different observations"):
        tuning.compare(found(observations), found(daily([1.0])))


def test_row_scores_match_scikit_learn():
    bad, good, flagged = np.random.default_rng(0).random((3, 500)) < 0.4
    observations, known = daily(np.zeros(500)), bad | good
    labels = tuning.labels_from_masks(observations, bad, good)
    card = tuning.score_flags(observations, flagged, labels)
    assert card.precision == pytest.approx(precision_score(bad[known], flagged[known]))
    assert card.recall == pytest.approx(recall_score(bad[known], flagged[known]))
    assert card.unreviewed == np.sum(flagged & ~known)


def test_intervals_and_kinds_are_scored_apart():
    kinds = ["ice", "ice", "ok", "ice", "dead", "dead", "dead", "ok", None, "1"]
    observations = daily(np.zeros(10), pd.DataFrame({"label": kinds}))
    labels = tuning.labels_from_column(observations, "label")
    card = tuning.score_flags(observations, rows(10, 0, 2, 4, 5, 8), labels)
    table = card.by_kind.set_index("kind")[["rows", "hits", "intervals", "found"]]
    assert table.T.to_dict("list") == {
        "bad": [1, 0, 1, 0],
        "dead": [3, 2, 1, 1],
        "ice": [3, 1, 2, 1],
    }
    assert (card.cost(10, "row"), card.cost(10, "interval"), card.unreviewed) == (41, 21, 1)


def test_flagging_everything_is_many_false_alarms_though_one_event():
    observations = daily(np.zeros(240), time=pd.date_range("2020", periods=240, freq="h"))
    labels = tuning.labels_from_masks(observations, rows(240, 5), complete=True)
    assert tuning.score_flags(observations, np.ones(240, bool), labels).false_alarms == 10


def test_a_flag_scheme_must_be_explained():
    observations = daily(np.zeros(5), pd.DataFrame({"qc": [1, 3, 4, 2, np.nan]}))
    with pytest.raises(SeavetError, match="2, 3, 4, which could mean"):
        tuning.labels_from_column(observations, "qc")
    labels = tuning.labels_from_column(observations, "qc", bad=[3, "4"], good=[1])
    assert labels.state.tolist() == [0, 1, 1, -1, -1]


def test_intervals_apply_by_sensor_and_the_longest_takes_an_overlap():
    log = pd.DataFrame(
        [
            ("All", "2020-01-01", "2020-01-03 00:00:00", "Installation"),
            ("Dir", "2020-01-05", "2020-01-05", "Icing"),
            ("Ref", "2020-01-07T01:00+01:00", "2020-01-07 00:00", "Icing"),
            ("Spd1", "2020-01-11", None, "Invalid"),
            ("Spd", "2020-01-13", "2020-01-13", "Icing"),
        ],
        columns=["Sensor", "Start", "Stop", "Reason"],
    )
    observations = daily([0, 0, 0, 0, 0, 0, 0, np.nan])
    labels = tuning.labels_from_intervals(observations, log)
    assert labels.kind.tolist() == ["Installation"] * 2 + ["", "Icing", ""] + ["Invalid"] * 2 + [""]
    assert not labels.good.any()
    assert labels.notes[0].startswith("3 of the 5 intervals apply; 1 are for")
    complete = tuning.labels_from_intervals(observations, log, complete=True)
    assert np.flatnonzero(complete.good).tolist() == [2, 4]
    for broken, message in (
        (log.assign(Start="03/09/2016"), "cannot be read"),
        (log.assign(Start="2030-01-01"), "stops before"),
        (log.drop(columns="Stop"), "needs the columns"),
    ):
        with pytest.raises(SeavetError, match=message):
            tuning.labels_from_intervals(observations, broken)


def test_the_real_cleaning_log_gives_the_dead_stretch(shared_data):
    path = shared_data / "labelled/brightwind_mast_toa5.csv.gz"
    mast = pd.read_csv(path, skiprows=[0, 2, 3], usecols=["Timestamp", "Spd80mS"])
    observations = Observations.build(
        {"time": mast["Timestamp"], "value": mast["Spd80mS"]}, variable="Spd80mS"
    )
    log = pd.read_csv(shared_data / "labelled/brightwind_cleaning_log.csv")
    labels = tuning.labels_from_intervals(observations, log)
    assert np.sum(labels.kind == "Invalid") == 11_583
    assert np.sum(labels.intervals["kind"] == "Icing") == 7


def test_the_cost_of_a_miss_moves_the_threshold():
    observations = daily(np.tile([8.5, 0, 1.5, 0, 4.5, 0, 4.5, 0], 5))
    labels = tuning.labels_from_masks(
        observations, np.isin(observations.values, (8.5, 1.5)), complete=True
    )
    result = swept(observations)
    assert tuning.tune_to_labels(result, labels, miss_cost=5).parameters.limit == 1
    assert tuning.tune_to_labels(result, labels, miss_cost=1).threshold in (6, 7)


def test_held_out_labels_never_choose_their_own_threshold():
    values = np.zeros(100)
    values[[10, 30, 50, 70]], values[90] = 8.5, 1.5
    observations = daily(values)
    labels = tuning.labels_from_masks(observations, values > 0, complete=True)
    crossed = tuning.tune_to_labels(swept(observations), labels)
    assert crossed.threshold == 1
    assert crossed.folds["threshold"].tolist() == [1, 1, 1, 1, 3]
    assert (crossed.held_out.found, crossed.held_out.missed) == (4, 1)
    split = tuning.tune_to_labels(swept(observations), labels, split="2020-06-01")
    assert split.threshold == 3
    assert (split.held_out.found, split.held_out.missed) == (0, 1)
    with pytest.raises(SeavetError, match="No labels lie after"):
        tuning.tune_to_labels(swept(observations), labels, split="2031-01-01")


def test_a_fault_is_never_split_between_blocks():
    values = np.where((np.arange(100) >= 10) & (np.arange(100) < 90), 1.5, 0)
    observations = daily(values)
    labels = tuning.labels_from_masks(observations, values > 0, complete=True)
    card = tuning.tune_to_labels(swept(observations), labels).held_out
    assert (card.hits, card.missed) == (0, 1)


@pytest.mark.parametrize(("station", "basis"), [("a", "rows"), (list("abcdefghij"), "stations")])
def test_without_time_the_blocks_are_stations_or_rows(station, basis):
    observations = daily(np.tile([0, 1.5], 5), time=None, station=station)
    labels = tuning.labels_from_masks(observations, observations.values > 0, complete=True)
    result = tuning.tune_to_labels(swept(observations), labels)
    assert (result.basis, result.held_out.found, result.baseline.found) == (basis, 5, 0)


def test_unreviewed_is_not_good_and_the_nearest_events_are_offered():
    observations = daily([9.5, 0, 4.5, 0, 5.2, 0, 4.9, 0, 8, 0, 3, 0, 1, 0, 5.1, 9.5])
    labels = tuning.labels_from_masks(observations, rows(16, 0, 15), rows(16, 2))
    result = tuning.tune_to_labels(swept(observations), labels)
    assert result.threshold == 5  # and no further than the labels demand
    assert result.to_review["value"].tolist() == [4.9, 5.2, 8, 3]
    assert result.to_review["flagged"].tolist() == [False, True, True, False]
    assert "Unreviewed is not good" in result.notes[0]
    assert "Only flagged rows" in result.notes[1]
    with pytest.raises(SeavetError, match="has a label"):
        tuning.tune_to_labels(swept(observations), tuning.labels_from_masks(observations, rows(16)))


NOISE = daily(np.random.default_rng(1).normal(10, 1, 1500))


@pytest.mark.parametrize("kind", tuning.ERROR_KINDS)
def test_planting_changes_the_labelled_rows_alone(kind):
    detection = found(NOISE, centre=10)
    planting = tuning.plant(detection, kind, 4, count=20, length=8, seed=2)
    bad, true = planting.labels.bad, NOISE.values
    assert (bad == (planting.observations.values != true)).all()
    assert not (bad & detection.flagged).any()
    assert planting.observations.simulated
    new, old = planting.observations.values[bad].reshape(20, -1), true[bad].reshape(20, -1)
    if kind == "noise":
        assert np.std(new - old) == pytest.approx(4, rel=0.2)
    else:
        measured, expected = {
            "spike": (np.abs(new - old), 4),
            "offset": (np.abs(new - old), 4),
            "drift": (np.abs(new - old).mean(axis=0), np.arange(1, 9) / 2),
            "scale": (new / old, 4),
            "stuck": (new - true[planting.labels.intervals["first"] - 1][:, None], 0),
            "zero": (new, 0),
        }[kind]
        np.testing.assert_allclose(measured, expected)
    again = tuning.plant(detection, kind, 4, count=20, length=8, seed=2)
    assert (again.observations.values == planting.observations.values).all()


def test_planted_errors_stay_physically_possible():
    winds = replace(NOISE, quantity="wind_speed", unit="m/s")
    assert tuning.plant(found(winds, centre=10), "spike", 30).observations.values.min() > 0
    turned = tuning.plant(detect(simulate_vanes(days=5), "covratio"), "spike", 170)
    assert 0 <= turned.observations.values.min() <= turned.observations.values.max() <= 360


def test_the_search_finds_the_true_centre_and_scores_it_afresh():
    shares = []
    detection = found(NOISE, centre=5, limit=9)
    result = tuning.tune_by_planting(
        detection, "spike", 7, count=40, progress=lambda share, _: shares.append(share)
    )
    assert result.baseline.found < 25  # it cannot see the errors that go down
    assert result.parameters.centre == 10
    assert result.held_out.found == 40
    assert result.improves
    assert result.held_out.false_alarms < 5
    assert (result.planting.labels.bad != tuning.plant(detection, count=40).labels.bad).any()
    assert any("centre = 99 was skipped" in note for note in result.notes)
    assert shares == sorted(shares)
    assert shares[-1] == 1


def test_settings_that_win_by_flagging_nothing_are_not_recommended():
    result = tuning.tune_by_planting(found(NOISE, centre=10), "spike", 0.01, count=5, search=False)
    assert result.held_out.cost(5, "interval") < result.baseline.cost(5, "interval")
    assert not result.improves
    assert any("do not apply" in note for note in result.notes)


@pytest.mark.parametrize("job", [tuning.sweep, tuning.tune_by_planting])
def test_progress_can_cancel(job):
    def stop(share, message):
        if share > 0.4:
            raise CancelledError("Stopped.")

    with pytest.raises(CancelledError):
        job(found(NOISE, centre=10), progress=stop)


def test_a_sweep_reruns_only_what_an_earlier_one_cannot_tell():
    observations = daily(np.arange(12.0))
    earlier = swept(observations)

    def again(**parameters):
        said = []
        detection = found(observations, **parameters)
        later = tuning.sweep(
            detection, values=LIMITS, earlier=earlier, progress=lambda _, text: said.append(text)
        )
        return later.curve["flags"].tolist(), said.count("Scoring")

    assert again(limit=5) == ([11 - limit for limit in LIMITS], 0)
    assert again(limit=5, centre=1) == ([10 - limit for limit in LIMITS], len(LIMITS) - 1)


def test_only_verdicts_become_labels(tmp_path):
    workspace = workspace_with(tmp_path)
    decide(workspace, STORM, "confirm", cause="storm")
    decide(workspace, SPIKE, "override")
    decide(workspace, FILL, "defer")
    decide(workspace, GOOD, "flag")
    review = workspace.review("B1")
    labels = tuning.labels_from_review(review)
    assert np.flatnonzero(labels.bad).tolist() == [GOOD, *STORM]
    assert np.flatnonzero(labels.good).tolist() == [SPIKE]
    complete = tuning.labels_from_review(review, complete=True)
    assert np.flatnonzero(~complete.known).tolist() == [FILL, MISSING]


def test_a_column_of_free_text_is_no_label_column():
    observations = daily(np.ones(200), pd.DataFrame({"remark": [f"note {n}" for n in range(200)]}))
    with pytest.raises(SeavetError, match="200 different words"):
        tuning.labels_from_column(observations, "remark")
