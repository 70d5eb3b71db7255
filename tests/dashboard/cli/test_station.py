"""A whole station: every variable in one queue, and signing it off."""

from pathlib import Path

import pandas as pd
import pytest

from fixtures.deliveries import START, hour, mast, names, vetted, written
from fixtures.small import seavet
from seavet.workspace import Workspace


def detect(frame, *options):
    file = written("mast.csv", frame)
    return seavet("detect", file, "--all-variables", "--workspace", "w", "--json", *options).json


@pytest.fixture(autouse=True)
def report(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return detect(mast())


def test_every_variable_is_vetted_and_a_logger_fault_is_one_event(report):
    assert [each["variable"] for each in report["variables"]] == ["Spd80m", "Spd40m", "T2m"]
    assert (report["context"], report["rows"]) == (["RECORD", "Spd80mStd"], 1800)
    [event] = [each for each in report["events"] if each["impossible"]]
    assert sorted(event["variables"]) == ["Spd40m", "Spd80m", "T2m"]
    alone = seavet("detect", "mast.csv", "--all-variables", "--json").json
    assert [each["id"] for each in alone["events"]] == [each["id"] for each in report["events"]]


def test_an_interval_on_chosen_variables_is_one_decision_and_one_undo():
    workspace = Workspace(Path("w"))
    station = workspace.station("mast")
    first, last = (pd.Timestamp(hour(each)).value // 10**6 for each in (10, 19))
    chosen = station.interval(first, last, ["spd80m", "Spd40m"])
    workspace.journal.record(station.draft(chosen, "flag", "Ann", cause="sensor", reason="ice"))
    bad = vetted().query("reason == 'ice' and qartod == 4")
    assert bad.groupby("variable").size().to_dict() == {"Spd40m": 10, "Spd80m": 10}
    assert (len(workspace.journal.read()), workspace.reasons()[-1].key) == (1, "4")
    workspace.journal.undo("Ann")
    assert vetted()["verdict"].isna().all()


def test_the_station_grows_is_renamed_and_is_taken_back_as_one():
    assert {each["added"] for each in detect(mast(500, 900))["deliveries"]} == {300}
    seavet("datasets", "w", "rename", "mast", "M1")
    assert names() == ["M1", "M1 Spd40m", "M1 T2m"]
    seavet("datasets", "w", "remove", "M1", "--delivery", 2)
    station = Workspace(Path("w")).station("M1")
    assert [len(each) for each in station.context.values()] == [600, 600]
    assert len(vetted()) == 1800


def test_a_sign_off_waits_for_open_events_and_covers_only_what_was_seen():
    assert "--force" in seavet("signoff", "w", code=2).err
    seavet("signoff", "w", "--to", "2022-12-02", "--reviewer", "Bo")
    seavet("decide", "w", "--verdict", "confirm", "--cause", "sensor", "--all")
    seavet("signoff", "w", "--reviewer", "Ann")
    later = mast(590, 900)
    later.loc[595, "T2m"] += 0.1
    detect(later)
    table = vetted()
    unsigned = table[table["signed_off_by"].isna()]
    early = unsigned[unsigned["time"].dt.tz_localize(None) < START + pd.Timedelta(hours=600)]
    assert (len(unsigned), early["variable"].tolist()) == (901, ["T2m"])
    queue = Workspace(Path("w")).station("mast").queue
    assert queue[queue["impossible"]].sort_values("start")["new"].tolist() == [False, True]
    seavet("signoff", "w", "--undo", "--reviewer", "Ann")
    assert vetted()["signed_off_by"].value_counts().to_dict() == {"Bo": 3 * 48}


def test_a_setting_goes_to_the_variables_that_have_it():
    assert (
        "no parameter"
        in seavet("detect", "mast.csv", "--all-variables", "--set", "nonsense=1", code=2).err
    )
    assert (
        "suits none"
        in seavet("detect", "mast.csv", "--all-variables", "--method", "nwls", code=2).err
    )
    assert {each["method"] for each in detect(mast(), "--method", "qartod")["variables"]} == {
        "qartod"
    }


def test_a_delivery_of_one_variable_says_that_the_others_stay_behind():
    command = ("detect", "mast.csv", "--value", "Spd80m", "--workspace", "w")
    assert "--all-variables" not in seavet(*command).err
    assert (
        "Spd40m, T2m will follow with --all-variables"
        in seavet(*command, "--timezone", "UTC+2").err
    )
