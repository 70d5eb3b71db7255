"""`seavet tune`, on a record whose faults are known."""

import pandas as pd
import pytest

from fixtures.small import (
    FILL,
    SPIKE,
    STORM,
    buoy,
    buoy_frame,
    contents,
    decide,
    seavet,
    workspace_with,
)
from seavet.detectors.recipe import read_recipe
from seavet.workspace import Workspace

FAULTS = [*STORM, SPIKE, FILL]
BUMPS = [30, 130, 230, 330]  # real, but far enough out for the default threshold to flag them


def bumpy():
    frame = buoy_frame()
    frame.loc[BUMPS, "hs_buoy"] = (1.27 * frame["hs_model"][BUMPS]).round(3)
    return frame


@pytest.fixture
def file(tmp_path):
    frame = bumpy()
    bad = frame.index.isin(FAULTS)
    frame.assign(simulated=1, truth=1 * bad, qc=1 + 3 * bad).to_csv(tmp_path / "b.csv", index=False)
    return tmp_path / "b.csv"


@pytest.fixture
def workspace(tmp_path):
    return workspace_with(tmp_path / "workspace", buoy(bumpy()))


def flagged_rows(file, *options):
    out = file.with_name("flags.csv")
    seavet("detect", file, "--out", out, *options)
    return pd.read_csv(out).query("flagged == 1")["row"].sub(1).tolist()


def test_without_evidence_it_counts_what_detect_flags_at_each_threshold(file):
    report = seavet("tune", file, "--json").json
    assert report["recommended"] == report["current"]
    for step in report["curve"][::20]:
        found = seavet("detect", file, "--set", f"alpha={step['threshold']}", "--json").json
        assert (step["flags"], step["events"]) == (found["flagged"], len(found["events"]))
    (current,) = [line for line in seavet("tune", file).out.splitlines() if "current" in line]
    assert current.split()[0] == "0.0001"


@pytest.mark.parametrize("labels", [["truth"], ["source_qc", "--bad", 4]])
def test_a_recipe_tuned_on_a_label_column_flags_just_the_faults(file, labels):
    assert flagged_rows(file) == sorted(FAULTS + BUMPS)
    recipe = file.with_name("tuned.toml")
    report = seavet("tune", file, "--label-column", *labels, "--save-recipe", recipe, "--json").json
    assert report["improves"] and report["baseline"]["false_alarms"] == len(BUMPS)
    assert sorted(each["first_row"] - 1 for each in report["change"]["go"]) == BUMPS
    assert flagged_rows(file, "--recipe", recipe) == FAULTS


def test_intervals_are_read_in_the_zone_of_the_data_and_scored_after_the_split(file):
    frame = pd.read_csv(file)
    times = frame["time"].str[:19]
    frame.assign(time=times).to_csv(file, index=False)
    log = pd.DataFrame({"Start": times[[100, SPIKE, FILL]], "Reason": ["sea", "bird", "fill"]})
    log.assign(Stop=times[[102, SPIKE, FILL]].to_numpy()).to_csv(file.with_name("log.csv"))
    options = ("--intervals", file.with_name("log.csv"), "--complete", "--split", "2020-01-07")
    ran = seavet("tune", file, *options, "--timezone", "Asia/Tokyo")
    lines = [" ".join(line.split()) for line in ran.out.splitlines()]
    assert {"faults found 2 of 2 2 of 2", "bird: rows 1 of 1 1 of 1"} <= set(lines)
    assert "3 of the 3 intervals apply" in ran.err and "(simulated)" in lines[0]


def test_decisions_tune_a_workspace_but_only_apply_changes_it(workspace):
    decide(workspace, FAULTS, "confirm", cause="sensor")
    decide(workspace, BUMPS, "override")
    before = contents(workspace.folder)
    report = seavet("tune", workspace.folder, "--decisions", "--json").json
    assert contents(workspace.folder) == before
    assert any("Unreviewed is not good" in note for note in report["notes"])

    seavet("tune", workspace.folder, "--decisions", "--apply", "--reviewer", "Bo")
    reopened = Workspace(workspace.folder)
    assert reopened.findings("B1").flagged.nonzero()[0].tolist() == FAULTS
    assert reopened.dataset("B1").changed_by == "Bo"


def test_set_shows_what_a_change_would_do_to_a_workspace(workspace):
    change = seavet("tune", workspace.folder, "--set", "alpha=1e-10", "--json").json["change"]
    assert (change["come"], len(change["go"]), change["stay"]) == ([], len(BUMPS), 3)


def test_a_result_that_was_never_tested_stays_out_of_the_recipe(workspace, tmp_path):
    decide(workspace, BUMPS[0], "override")
    recipe = tmp_path / "r.toml"
    report = seavet("tune", workspace.folder, "--decisions", "--save-recipe", recipe, "--json").json
    assert report["tuned"]["alpha"] < 1e-4 and report["held_out"] is None
    assert read_recipe(recipe).detectors["nwls"].alpha == 1e-4


def test_planting_searches_the_chosen_detector_and_keeps_the_other(file):
    recipe = file.with_name("r.toml")
    options = ("--method", "qartod,wls", "--detector", "wls", "--plant", "spike", "--size", 0.6)
    report = seavet("tune", file, *options, "--count", 20, "--save-recipe", recipe, "--json").json
    assert report["planted"] == {"kind": "spike", "size": 0.6, "length": 1, "count": 20}
    assert {"joint", 0.5} <= {trial["gamma"] for trial in report["trials"]}
    saved = read_recipe(recipe).detectors
    assert list(saved) == ["qartod", "wls"] and saved["wls"].as_dict() == report["recommended"]
    assert len(seavet("tune", file, *options, "--threshold-only", "--json").json["trials"]) == 1


def test_real_faults_mislead_a_planting_unless_the_flags_are_trusted(shared_data):
    """A fifth of this network's values are gross errors."""
    file = shared_data / "networks/simulated_titan_temperature.txt"
    options = ("--method", "sct", "--plant", "spike", "--threshold-only", "--json")
    misled = seavet("tune", file, *options).json
    assert not misled["improves"] and any("trust the current" in each for each in misled["notes"])
    card = seavet("tune", file, *options, "--trust-flags").json["held_out"]
    assert card["interval_recall"] > 0.8 and card["interval_precision"] > 0.5


@pytest.mark.parametrize(
    ("options", "saying"),
    [
        (["--plant", "spike", "--label-column", "truth"], "do not go together"),
        (["--size", 2], "--size needs --plant"),
        (["--plant", "spike", "--complete"], "--complete needs"),
        (["--plant", "spoke"], "spike"),
        (["--plant", "spike", "--size", 0], "above 0"),
        (["--label-column", "thruth"], "truth"),
        (["--label-column", "source_qc"], "could mean good or bad"),
        (["--label-column", "truth", "--miss-cost", -1], "above 0"),
        (["--label-column", "truth", "--by", "day"], "interval"),
        (["--label-column", "truth", "--split", "2031"], "No labels lie after"),
        (["--intervals", "FILE"], "b.csv: A list of intervals needs"),
        (["--intervals", "nowhere.csv"], "nowhere.csv"),
        (["--apply"], "need a workspace"),
        (["--detector", "sct"], "not being run"),
        (["--save-recipe", "FILE"], "b.csv"),
    ],
)
def test_bad_flags_get_one_clear_error(file, options, saying):
    before = contents(file.parent)
    ran = seavet("tune", file, *(file if each == "FILE" else each for each in options), code=2)
    assert saying in ran.err.splitlines()[-1] and ran.out == ""
    assert contents(file.parent) == before


def test_a_workspace_needs_one_dataset_and_some_decisions(tmp_path):
    folder = workspace_with(tmp_path / "w", buoy(), buoy(station="B2")).folder
    assert "--dataset: B1, B2" in seavet("tune", folder, code=2).err
    one = ("tune", folder, "--dataset", "B2")
    assert "Review some events" in seavet(*one, "--decisions", code=2).err
    assert "Leave out --value" in seavet(*one, "--value", "x", code=2).err
