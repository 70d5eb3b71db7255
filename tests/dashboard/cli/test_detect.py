import errno
import os
import subprocess
import sys
from dataclasses import fields

import pandas as pd
import pytest

from fixtures.small import SPIKE, buoy_file, buoy_frame, contents, seavet
from seavet.detectors import METHODS
from seavet.readers import ReadOptions
from seavet_dashboard.cli import console, plan
from seavet_dashboard.cli.inputs import INPUT_OPTIONS


@pytest.fixture
def file(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return buoy_file(tmp_path / "B1.csv")


def test_help_loads_no_heavy_library():
    command = [sys.executable, "-X", "importtime", "-m", "seavet_dashboard", "--help"]
    ran = subprocess.run(command, capture_output=True, text=True, check=True)
    loaded = {line.rpartition("|")[2].strip() for line in ran.stderr.splitlines()}
    assert "detect" in ran.stdout
    assert "typer" in loaded
    assert not loaded & {"numpy", "pandas", "panel", "numba"}


def test_a_closed_pipe_ends_quietly():
    reading, writing = os.pipe()
    os.close(reading)
    command = [sys.executable, "-m", "seavet_dashboard", "--version"]
    ran = subprocess.run(command, stdout=writing, stderr=subprocess.PIPE)
    os.close(writing)
    assert (ran.returncode, ran.stderr) == (1, b"")


def test_every_reading_option_is_a_flag():
    assert set(INPUT_OPTIONS) == {each.name for each in fields(ReadOptions)} | {"tracks"}


def test_json_has_the_promised_keys(file):
    report = seavet("detect", file, "--method", "nwls", "--json").json
    assert (report["rows"], report["evaluated"], report["flagged"]) == (400, 398, 5)
    assert report["model"]
    assert report["notes"]
    (storm,) = (event for event in report["events"] if event["count"] == 3)
    assert (storm["start"], storm["end"]) == ("2020-01-05T04:00:00Z", "2020-01-05T06:00:00Z")
    assert (storm["station"], storm["storm"], storm["storm_km"]) == ("B1", None, None)
    assert report["events"][0]["suggested_cause"] == "sensor"


def test_the_method_is_chosen_and_named_when_none_is_given(file):
    ran = seavet("detect", file)
    assert "Using nwls" in ran.err
    assert "5 flagged, in 3 events" in ran.out


def test_flags_override_a_saved_recipe(file):
    both = ["--method", "nwls", "--method", "mcd"]
    seavet(
        "detect", file, *both, "--set", "alpha=1e-6", "--gap-hours", 200, "--save-recipe", "r.toml"
    )
    report = seavet("detect", file, "--recipe", "r.toml", "--json").json
    assert (list(report["detectors"]), len(report["events"])) == (["nwls", "mcd"], 2)
    report = seavet(
        "detect", file, "--recipe", "r.toml", "--method", "nwls", "--gap-hours", 6, "--json"
    ).json
    assert (report["parameters"]["alpha"], len(report["events"])) == (1e-6, 3)


def test_a_rerun_keeps_the_workspaces_settings_and_writes_its_decisions(file):
    seavet("detect", file, "--set", "alpha=1e-6", "--workspace", "w", "--out", "w/first.csv")
    seavet("decide", "w", "--all", "--verdict", "confirm", "--cause", "sensor")
    renamed = file.rename("renamed.csv")
    report = seavet("detect", renamed, "--workspace", "w", "--out", "out.csv", "--json").json
    assert (report["parameters"]["alpha"], report["reviewed"]) == (1e-6, 3)
    assert pd.read_csv("out.csv")["cause"][SPIKE] == "sensor"


def test_the_buoys_of_one_file_are_exported_as_the_workspace_has_them(file):
    frames = [buoy_frame(seed=seed).assign(station=f"S{seed}") for seed in (1, 2)]
    pd.concat(frames).to_csv(file, index=False)
    seavet("detect", file, "--method", "nwls", "--workspace", "w", "--out", "a.csv")
    seavet("export", "w", "--out", "b.csv")
    pd.testing.assert_frame_equal(pd.read_csv("a.csv"), pd.read_csv("b.csv"))


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["none.csv"], "none.csv"),
        (["none.csv", "--method", "nwls", "--set", "alfa=1"], "Did you mean 'alpha'"),
        (["none.csv", "--set", "alpha"], "NAME=VALUE"),
        (["none.csv", "--gap-hours", "-1"], "gap_hours"),
        (["none.csv", "--method", "nwl"], "Did you mean 'nwls'"),
        (["none.csv", "--position", "north"], "LAT,LON"),
        (["none.csv", "--out", "out.txt"], ".parquet"),
        (["none.csv", "--recipe", "none.toml"], "none.toml"),
        (["B1.csv", "--value", "[bold]x"], "[bold]x"),
        (["B1.csv", "--tracks", "none.txt"], "none.txt"),
        (["B1.csv", "--out", "B1.csv"], "is an input"),
        (["B1.csv", "--save-recipe", "B1.csv"], "is an input"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(file, tmp_path, arguments, message):
    before = contents(tmp_path)
    ran = seavet("detect", *arguments, "--workspace", "w", code=2)
    assert (ran.out, ran.err.count("Error: ")) == ("", 1)
    assert message in ran.err.partition("Error: ")[2]
    assert contents(tmp_path) == before
    assert not (tmp_path / "w").exists()


@pytest.mark.parametrize(
    ("error", "code"), [(KeyboardInterrupt(), 130), (OSError(errno.EIO, "Bad disk", "f"), 2)]
)
def test_interruptions_and_system_errors_show_no_traceback(file, monkeypatch, error, code):
    def fail(*_):
        raise error

    monkeypatch.setattr(plan.Plan, "read", fail)
    assert seavet("detect", file, code=code).err.strip() in ("", "Error: f: Bad disk.")


def test_users_text_cannot_steer_the_terminal(capsys):
    console.note("[red]\x1b[2J")
    assert capsys.readouterr().err == "[red]\\x1b[2J\n"


def test_a_first_compilation_is_announced_once(capsys):
    import numba

    double = numba.njit(lambda x: 2 * x)
    for _ in range(2):
        with console.progress():
            double(1)
    assert capsys.readouterr().err.count("Compiling") == 1


def test_methods_lists_defaults_and_ranges():
    assert [each["name"] for each in seavet("methods", "--json").json["methods"]] == list(METHODS)
    assert "alpha = 0.0001  (from" in seavet("methods", "nwls").out


def test_batch_reports_a_bad_file_and_keeps_the_rest(file):
    seavet("detect", file, "--save-recipe", "r.toml")
    ran = seavet("batch", "r.toml", "none.csv", file, "--workspace", "w", code=2)
    assert "1 of 2 stations failed" in ran.err
    assert "unchanged" in seavet("batch", "r.toml", file, "--workspace", "w").out


def test_gustav_is_tied_to_its_event(shared_data):
    ndbc, tracks = shared_data / "ndbc", shared_data / "tracks" / "hurdat2-1851-2024.txt"
    pair = [ndbc / "42040h2008.txt", "--hindcast", ndbc / "42039h2008.txt"]
    events = seavet("detect", *pair, "--tracks", tracks, "--json").json["events"]
    gustav = [event for event in events if event["storm"] == "Gustav"]
    assert any(event["start"][:10] <= "2008-09-01" <= event["end"][:10] for event in gustav)
    assert gustav[0]["storm_km"] == pytest.approx(162, abs=3)
