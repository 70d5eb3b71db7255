"""A station's variables on the command line: decisions, logs, the file's flags and exports."""

import shutil

import pandas as pd
import pytest

import seavet as library
from fixtures.cups import LOG, deliver, mast
from fixtures.small import seavet

WINDOGRAPHER = """Data Column\tFlag Name\tStart Time\tEnd Time\tTime Steps
All\tInstallation\t01/01/2020 00:00\t01/01/2020 03:00\t3
Spd80mN\tIcing\t05/01/2020 06:00\t05/01/2020 10:00\t4
Spd80mS\tIcing\t05/01/2020 06:00\t05/01/2020 10:00\t4
Spd80mS\tInvalid\t16/01/2020 00:00\t01/02/2020 00:00\t40
T2m\tSynthesized\t05/01/2020 00:00\t06/01/2020 00:00\t24
Sonic\tIcing\t02/01/2020 00:00\t03/01/2020 00:00\t24
"""
MARKED = {
    **{(name, "Installation"): 3 for name in ("Spd80mN", "Spd80mS", "T2m")},
    **{("Spd80mN", "Icing"): 4, ("Spd80mS", "Icing"): 4, ("Spd80mS", "Invalid"): 40},
}


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("mast")
    deliver(folder / "work", mast(folder / "mast.csv"))
    return folder / "work"


@pytest.fixture
def work(original, tmp_path):
    return shutil.copytree(original, tmp_path / "work")


def marked(folder):
    table = library.open(folder).vetted().query("cause == 'sensor'")
    assert (table["qartod"] == 4).all()
    return table.groupby(["variable", "reason"], observed=True).size().to_dict()


def imported(path, folder, *options, code=0):
    return seavet("import", path, "--workspace", folder, "--reviewer", "Ann", *options, code=code)


def test_an_interval_over_two_variables_is_one_decision_and_one_undo(work):
    period = ("--from", "2020-01-03", "--to", "2020-01-03T05:00")
    chosen = ("--variable", "spd80mn", "--variable", "T2m", "--reason", "icing")
    seavet("decide", work, "--verdict", "flag", *period, *chosen)
    assert marked(work) == {("Spd80mN", "icing"): 6, ("T2m", "icing"): 6}
    (entry,) = seavet("history", work, "--reason", "Icing", "--json").json["decisions"]
    assert (entry["cause"], entry["variables"]) == ("sensor", ["Spd80mN", "T2m"])
    for other in (("--reason", "biofouling"), ("--variable", "Spd80mS")):
        assert seavet("history", work, *other, "--json").json["decisions"] == []
    seavet("decide", work, "--verdict", "undo")
    assert marked(work) == {}
    refused = seavet("decide", work, "--verdict", "flag", *period, "--variable", "T2", code=2)
    assert "Did you mean 'T2m'" in refused.err


def test_an_event_spans_its_variables_unless_they_are_narrowed(work):
    (event,) = seavet("events", work, "--json").json["events"]
    assert sorted(event["variables"]) == ["Spd80mN", "Spd80mS"]
    assert seavet("events", work, "--variable", "T2m", "--json").json["events"] == []
    decide = ("decide", work, "--verdict", "confirm", "--event", event["id"])
    seavet(*decide, "--reason", "icing")
    seavet(*decide, "--cause", "sensor", "--reason", "bird", "--variable", "Spd80mS")
    assert set(marked(work)) == {("Spd80mN", "icing"), ("Spd80mS", "bird")}


def test_new_events_are_those_since_the_sign_off(work, tmp_path):
    seavet("signoff", work, "--force")
    assert seavet("events", work, "--new", "--json").json["events"] == []
    later = mast(tmp_path / "later.csv", slice(400, 500))
    later.write_text(later.read_text() + "2020-01-21 20:00:00,M1,8,8,25,1\n")
    deliver(work, later)
    new = seavet("events", work, "--new", "--json").json["events"]
    assert [event["variable"] for event in new] == ["T2m"]


@pytest.mark.parametrize("text", [LOG, WINDOGRAPHER], ids=["brightwind", "windographer"])
def test_a_log_comes_in_once_and_goes_in_one_step(work, tmp_path, text):
    (log := tmp_path / "log.txt").write_text(text)
    assert "sensors of the log: Sonic." in imported(log, work).err
    assert marked(work) == MARKED
    history = library.open(work).history()
    assert set(history["source"]) == {"log.txt"} and set(history["reviewer"]) == {"Ann"}
    assert "0 new decisions" in imported(log, work).out
    seavet("decide", work, "--verdict", "undo", "--reviewer", "Ann")
    assert marked(work) == {}


def test_an_open_ended_entry_reaches_a_later_delivery_and_undoes_no_review(work, tmp_path):
    (log := tmp_path / "log.csv").write_text(LOG)
    imported(log, work)
    seavet("decide", work, "--verdict", "override", "--to", "2020-01-01", "--variable", "T2m")
    deliver(work, mast(tmp_path / "later.csv", slice(400, 500)))
    assert "1 new decision" in imported(log, work).out
    expected = {key: count for key, count in MARKED.items() if key[0] != "T2m"}
    assert marked(work) == expected | {("Spd80mS", "Invalid"): 140}


def test_a_log_keeps_the_loggers_clock_in_and_out(tmp_path):
    (log := tmp_path / "log.csv").write_text(LOG)
    for name in ("one", "other"):
        deliver(tmp_path / name, mast(tmp_path / "mast.csv"), "--timezone", "UTC-5")
    imported(log, tmp_path / "one")
    seavet("export", tmp_path / "one", "--log", "--out", tmp_path / "out.csv")
    lines = pd.read_csv(tmp_path / "out.csv").iloc[:, :4].to_numpy().tolist()
    assert ["Spd80mN", "2020-01-05 06:00:00", "2020-01-05 10:00:00", "Icing"] in lines
    assert "0 new decisions" in imported(tmp_path / "out.csv", tmp_path / "one").out
    imported(tmp_path / "out.csv", tmp_path / "other")
    assert marked(tmp_path / "one") == marked(tmp_path / "other") == MARKED


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("Spd,2020-01-09,2020-01-08,Icing", "row 5 stops before it starts"),
        ("Spd,2020-01-09,soon,Icing", "row 5 has a time that cannot be read"),
    ],
)
def test_a_faulty_log_is_refused_whole(work, tmp_path, line, message):
    (log := tmp_path / "log.csv").write_text(LOG + line)
    assert message in imported(log, work, code=2).err
    assert marked(work) == {}


def test_a_log_for_one_of_two_like_stations_needs_its_name(work, tmp_path):
    other = mast(tmp_path / "other.csv", slice(100, 500))
    other.write_text(other.read_text().replace("M1", "M2").replace("2020-", "2021-"))
    deliver(work, other)
    (log := tmp_path / "log.csv").write_text(LOG)
    assert "--station" in imported(log, work, code=2).err
    imported(log, work, "--station", "M1")
    assert marked(work) == MARKED


def test_the_real_masts_log_marks_its_sensors_and_times(shared_data, tmp_path):
    source = shared_data / "labelled/brightwind_mast_toa5.csv.gz"
    log = shared_data / "labelled/brightwind_cleaning_log.csv"
    deliver(tmp_path / "work", source, "--value", "Spd80mS,Dir58mS,T2m")
    imported(log, tmp_path / "work")
    entries = pd.read_csv(log)
    for variable, rows in library.open(tmp_path / "work").vetted().groupby("variable"):
        times, reasons = rows["time"].dt.tz_localize(None), pd.Series("", rows.index)
        for sensor, start, stop, reason in entries.to_numpy():
            if sensor == "All" or sensor in variable:  # BrightWind's own rule
                reasons[(times >= start) & (times < stop)] = reason
        assert rows["reason"].astype(object).fillna("").tolist() == reasons.tolist()
        assert (rows["qartod"][reasons != ""] == 4).all() and (reasons != "").any()


def test_a_files_own_flags_are_adopted_but_not_over_a_verdict(work):
    hour = ("--from", "2020-01-03T13:00", "--to", "2020-01-03T13:00", "--variable", "T2m")
    seavet("decide", work, "--verdict", "flag", "--cause", "model", *hour)
    assert "on 2 values" in seavet("adopt", work).out
    table = library.open(work).vetted(variable="T2m")
    assert table["qartod"][[49, 50, 60, 61]].tolist() == [1, 3, 4, 1]
    assert "on 0 values" in seavet("adopt", work).out
    assert "1 (397), 4 (2), 3 (1)" in seavet("adopt", work, "--bad", "7", code=2).err


@pytest.mark.parametrize(
    "options",
    ["o.csv", "o.nc", "o.nc --long", "o.csv --wide", "o.xlsx --wide", "o.parquet --wide"],
)
def test_a_station_of_several_deliveries_comes_back_whole(work, tmp_path, options):
    (log := tmp_path / "log.csv").write_text(LOG)
    imported(log, work)
    seavet("signoff", work, "--force", "--to", "2020-01-10", "--reviewer", "Bo")
    deliver(work, mast(tmp_path / "later.csv", slice(430, 500)))
    name, *options = options.split()
    seavet("export", work, "--out", tmp_path / name, *options)
    imported(tmp_path / name, tmp_path / "copy")
    ours, theirs = (
        library.open(each).vetted().drop(columns="row") for each in (work, tmp_path / "copy")
    )
    assert len(ours) == 3 * 470 and (ours["signed_off_by"] == "Bo").sum() == 3 * 240
    if "--wide" in options:  # it leaves out the file's own flags
        ours = ours.drop(columns="source_qc")
    pd.testing.assert_frame_equal(theirs[list(ours)], ours, check_dtype=False)
    for folder in (work, tmp_path / "copy"):
        again = imported(tmp_path / name, folder)
        assert "0 new decisions" in again.out and "signed off" not in again.err


def test_a_wide_table_is_edited_like_a_long_one(work, tmp_path):
    seavet("export", work, "--out", tmp_path / "wide.csv", "--wide")
    table = pd.read_csv(tmp_path / "wide.csv").astype({"T2m_cause": object})
    assert list(table)[:4] == ["station", "time", "Spd80mN", "Spd80mN_qartod"] and len(table) == 400
    table.loc[7, "T2m_cause"] = "sensor"
    table.to_csv(tmp_path / "mine.csv", index=False, sep=";", decimal=",")
    assert "1 new decision" in imported(tmp_path / "mine.csv", work).out
    assert library.open(work).vetted(variable="T2m")["qartod"][7] == 4


def test_an_export_from_before_a_rename_adds_nothing(work, tmp_path):
    seavet("decide", work, "--verdict", "confirm", "--all", "--reason", "icing")
    seavet("export", work, "--out", tmp_path / "old.csv")
    seavet("datasets", work, "rename", "M1", "North")
    assert "0 new decisions" in imported(tmp_path / "old.csv", work).out
    assert len(library.open(work).datasets()) == 3
