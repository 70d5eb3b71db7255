from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fixtures.small import FILL, SPIKE, STORM, buoy, seavet, workspace_with

EVENT = "B1-20200105T0400"


@pytest.fixture
def workspace(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("SEAVET_REVIEWER", "Ann")
    return workspace_with(Path("w"))


def decide(flags, code=0):
    return seavet("decide", "w", *flags.split(), code=code)


def decided_rows(workspace, name="B1"):
    return np.flatnonzero(workspace.review(name).standing.verdict >= 0).tolist()


@pytest.mark.parametrize(
    ("flags", "rows"),
    [
        (f"defer --event {EVENT}", STORM),
        ("defer --event B1-20200105T0500 --event B1-20200109T0800", [*STORM, SPIKE]),
        ("defer --from 2020-01-05 --to 2020-01-05", STORM),
        ("defer --from 2020-01-05T05:00 --to 2020-01-05T07:00+01:00", STORM[1:]),
        ("flag --from 2020-01-02 --to 2020-01-02", list(range(24, 48))),
        ("defer --all", [*STORM, SPIKE, FILL]),
        ("defer --all --to 2020-01-09", [*STORM, SPIKE]),
        ("defer --all --impossible", [FILL]),
    ],
)
def test_flags_choose_the_rows(workspace, flags, rows):
    assert "by Ann" in decide(f"--verdict {flags}").out
    assert decided_rows(workspace) == rows


def test_rows_stand_in_where_there_is_no_time(workspace):
    workspace_with(Path("w"), buoy(station="B2", timed=False))
    decide("--verdict flag --from 3 --to 4 --station B2")
    assert (decided_rows(workspace), decided_rows(workspace, "B2")) == ([], [2, 3])


def test_all_is_one_step_over_every_dataset_and_spares_what_is_decided(workspace):
    workspace_with(Path("w"), buoy(station="B2"))
    decide(f"--verdict defer --event {EVENT} --reviewer Bo")
    assert "(7 values)" in decide("--verdict confirm --cause sensor --all").out
    decide("--verdict undo")
    assert (decided_rows(workspace), decided_rows(workspace, "B2")) == (STORM, [])
    assert "Ann has no decision" in decide("--verdict undo", code=2).err


def test_undo_can_be_aimed_at_an_event(workspace):
    decide(f"--verdict defer --event {EVENT}")
    decide("--verdict defer --all --impossible")
    decide(f"--verdict undo --event {EVENT}")
    assert decided_rows(workspace) == [FILL]


def test_an_accepted_suggestion_is_logged_as_such(workspace):
    decide("--verdict confirm --all --suggested sensor")
    (entry,) = seavet("history", "w", "--json").json["decisions"]
    assert (entry["cause"], entry["suggested"]) == ("sensor", True)
    assert FILL in decided_rows(workspace)


def test_what_is_assumed_replaced_or_risky_is_said(workspace):
    assert "it is unknown" in decide(f"--verdict confirm --event {EVENT}").err
    ran = decide(f"--verdict override --event {EVENT} --reviewer Bo")
    assert "REPLACES decision 1" in ran.err
    assert "by Ann" in ran.err
    assert "impossible values real" in decide("--verdict override --all --impossible").err


@pytest.mark.parametrize(
    ("flags", "message"),
    [
        ("confrim --all", "Did you mean 'confirm'"),
        ("confirm --cause sensr --all", "Did you mean 'sensor'"),
        ("override --cause storm --all", "A cause goes with"),
        ("defer", "Say what to decide on"),
        ("defer --event nonsense", "no event 'nonsense'"),
        ("defer --event B1-20200101T0000", "not flagged now"),
        (f"defer --event {EVENT} --all", "does not go with"),
        ("defer --impossible", "Add --all"),
        ("defer --from 03/04/2020", "such as 2008-09-01"),
        ("defer --from 2020-01-09 --to 2020-01-02", "Swap"),
        ("defer --from 2020-01-01 --to 2020-01-01", "holds no flag"),
        ("defer --from 1999 --to 1999", "Nothing matches"),
        ("defer --all --station B7", "no station 'B7'"),
    ],
)
def test_a_bad_decision_is_refused_and_not_stored(workspace, flags, message):
    assert message in decide(f"--verdict {flags}", code=2).err
    assert not workspace.journal.read()


def test_history_filters_and_reverts(workspace):
    def listed(*flags):
        return [each["id"] for each in seavet("history", "w", "--json", *flags).json["decisions"]]

    decide(f"--verdict confirm --cause storm --event {EVENT} --comment [red]Gale --reviewer Bo")
    decide("--verdict defer --all --impossible")
    assert (
        listed("--reviewer", "Bo")
        == listed("--cause", "storm")
        == listed("--search", "gale")
        == [1]
    )
    assert (listed("--since", "2001", "--station", "B1"), listed("--since", "2201")) == ([1, 2], [])
    seavet("history", "w", "--revert", 1)
    assert decided_rows(workspace) == [FILL]
    assert "[red]Gale" in seavet("history", "w").out
    assert len(seavet("events", "w", "--open", "--json").json["events"]) == 2


def test_a_review_moves_by_backup_and_by_export(workspace):
    decide(f"--verdict override --event {EVENT}")
    seavet("backup", "w", "copy")
    assert "Warning: Flagged values that are open" in seavet("export", "w", "--out", "o.nc").err
    seavet("import", "o.nc", "--workspace", "restored")
    listings = [seavet("events", folder).out for folder in ("w", "copy", "restored")]
    assert "1 of 3 events reviewed" in listings[0]
    assert len(set(listings)) == 1
    seavet("import", "w/workspace.sqlite", "--workspace", "never", code=2)
    assert not Path("never").exists()


def test_the_fill_values_of_46022_are_confirmed_in_one_action(shared_data, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    source = shared_data / "waves" / "46022_vs_era5.csv"
    seavet("detect", source, "--method", "nwls", "--workspace", "w")
    assert "(2,942 values)" in decide("--verdict confirm --cause sensor --all --impossible").out
    seavet("export", "w", "--out", "vetted.csv")
    table, heights = pd.read_csv("vetted.csv", low_memory=False), pd.read_csv(source)["hs_buoy"]
    np.testing.assert_array_equal(table["value"], heights)
    np.testing.assert_array_equal(table["cause"] == "sensor", heights > 25)
    assert 200 <= (table["qartod"] == 3).sum() <= 250
    highest = table.loc[table["value"].where(table["use_for_extremes"] == 1).idxmax()]
    assert (highest["value"], highest["flagged"]) == (pytest.approx(10.74, abs=0.01), 0)
