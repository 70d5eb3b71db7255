import multiprocessing
import os
import shutil
import signal
import sqlite3
import tempfile
import threading
from contextlib import closing
from pathlib import Path

import numpy as np
import pytest

from fixtures.small import (
    SPIKE,
    STORM,
    buoy,
    buoy_frame,
    contents,
    decide,
    findings_of,
    full_disk,
    unprivileged,
    workspace_with,
)
from seavet.core.errors import WorkspaceError
from seavet.detectors.recipe import read_recipe
from seavet.methods.extremes.design import DesignSettings
from seavet.results.design_values import save_settings, saved_settings
from seavet.workspace import Workspace, database, editing, intake, records, staging

FIXTURES = Path(__file__).parents[2] / "fixtures"


@pytest.fixture
def workspace(tmp_path):
    workspace = workspace_with(tmp_path / "work")
    decide(workspace, STORM, "confirm", cause="storm")
    return workspace


def execute(folder, sql):
    with closing(sqlite3.connect(folder / "workspace.sqlite")) as connection:
        return connection.execute(sql).fetchall()


def test_a_review_goes_on_where_it_stopped(workspace):
    findings = workspace.findings("B1")
    workspace.save_settings(
        findings.with_recipe(findings.recipe.with_assignments(["alpha=1e-6"])), "Bo"
    )
    again = Workspace(workspace.folder)
    review, dataset = again.review("B1"), again.dataset("B1")
    assert review.findings.main.parameters.alpha == 1e-6
    assert (review.reviewed, len(review.events)) == dataset.progress(again.journal.read()) == (1, 3)
    assert dataset.changed_by == "Bo"


def test_a_longer_and_corrected_file_keeps_the_decisions(workspace):
    frame = buoy_frame(hours=500)
    frame.loc[STORM[0], "hs_buoy"] = 6.5
    stored = intake.deliver(workspace, [buoy(frame)], "Ann")
    review = Workspace(workspace.folder).review("B1")
    assert stored.names == ["B1"]
    assert "100 rows added, 399 unchanged, 1 changed" in stored.notes[0]
    assert "stale on 1 value" in stored.notes[1]
    assert review.qartod[STORM].tolist() == [3, 1, 1]


def test_two_deliveries_at_once_both_arrive(workspace):
    frame, other = buoy_frame(hours=600), [Workspace(workspace.folder)]

    def meanwhile(*_):
        if other:
            intake.deliver(other.pop(), [buoy(frame[400:500])], "Bo")
        return workspace.dataset("B1").recipe

    intake.deliver(workspace, [buoy(frame[500:])], "Ann", recipe_for=meanwhile)
    np.testing.assert_array_equal(workspace.observations("B1").values, frame["hs_buoy"])


def test_a_renamed_dataset_keeps_its_settings_for_extremes(workspace):
    save_settings(workspace, "B1", DesignSettings(shape_sd=0.07))
    workspace.change(lambda draft: editing.rename(draft, "B1", "North"), "Ann")
    assert saved_settings(workspace, "North").shape_sd == 0.07


def test_a_full_disk_is_reported_and_the_decision_is_not_saved(workspace):
    draft = workspace.review("B1").draft(np.array([SPIKE]), "defer", "Ann")
    with pytest.raises(WorkspaceError, match="nothing was saved"), full_disk(1000):
        workspace.journal.record(draft)
    assert len(workspace.journal.read()) == len(Workspace(workspace.folder).journal.read()) == 1
    assert workspace.journal.record(draft).id == 2


def test_an_import_onto_a_full_disk_changes_nothing(workspace):
    before, other = contents(workspace.folder), findings_of(buoy(station="B2"))
    with pytest.raises(WorkspaceError, match="space"), full_disk(1000):
        workspace.add([other], "Ann")
    assert contents(workspace.folder) == before


def test_a_read_only_workspace_can_be_read_and_says_why_it_cannot_be_written(workspace):
    draft = workspace.review("B1").draft(np.array([SPIKE]), "defer", "Ann")
    with tempfile.TemporaryDirectory() as parent:
        folder = shutil.copytree(workspace.folder, Path(parent) / "work")
        for path in (*folder.rglob("*"), folder, folder.parent):
            path.chmod(0o555)
        with unprivileged():
            locked = Workspace(folder)
            assert locked.review("B1").reviewed == 1
            with pytest.raises(WorkspaceError, match="write access"):
                locked.journal.record(draft)
            assert len(locked.journal.read()) == 1


def after_writing(monkeypatch, then):
    store = records.store
    monkeypatch.setattr(records, "store", lambda *arguments: (store(*arguments), then()))


def test_an_interrupted_import_leaves_the_workspace_as_it_was(workspace, monkeypatch):
    before = contents(workspace.folder)
    after_writing(monkeypatch, lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        intake.deliver(workspace, [buoy(buoy_frame(hours=500))], "Ann")
    assert contents(workspace.folder) == before


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_an_import_that_is_killed_leaves_the_old_data(workspace, monkeypatch):
    draft = workspace.draft("Ann")
    staging.stage_findings(draft, [findings_of(buoy(buoy_frame(hours=500)))])
    staging.examine(draft)
    after_writing(monkeypatch, lambda: os.kill(os.getpid(), signal.SIGKILL))
    child = multiprocessing.get_context("fork").Process(target=workspace.commit, args=(draft,))
    child.start()
    child.join()
    assert child.exitcode == -signal.SIGKILL
    review = Workspace(workspace.folder).review("B1")
    assert (len(review.observations), review.reviewed) == (400, 1)


def test_a_failed_first_import_leaves_no_folder(tmp_path):
    with pytest.raises(ZeroDivisionError), Workspace.opened_for_import(tmp_path / "a" / "b"):
        raise ZeroDivisionError
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "damage",
    [
        lambda content: b"",
        lambda content: b"not a database" * 100,
        lambda content: content[: len(content) // 2],
        lambda content: content[:8192] + b"\xff" * 8192 + content[16384:],
    ],
    ids=["emptied", "another file", "cut short", "overwritten"],
)
def test_a_damaged_workspace_is_refused_untouched(workspace, damage):
    file = workspace.folder / "workspace.sqlite"
    file.write_bytes(damage(file.read_bytes()))
    before = contents(workspace.folder)
    with (
        pytest.raises(WorkspaceError, match=r"damaged.*backup"),
        Workspace.opened_for_import(workspace.folder),
    ):
        pass
    assert contents(workspace.folder) == before


def test_a_damaged_table_is_mended_by_importing_again(workspace):
    next((workspace.folder / "tables").iterdir()).write_bytes(b"x")
    with pytest.raises(WorkspaceError, match="Import the source file again"):
        Workspace(workspace.folder).review("B1")
    intake.deliver(workspace, [buoy()], "Ann")
    assert Workspace(workspace.folder).review("B1").reviewed == 1


def test_a_newer_workspace_is_refused_untouched(workspace):
    execute(workspace.folder, f"PRAGMA user_version = {database.FORMAT + 1}")
    before = contents(workspace.folder)
    with pytest.raises(WorkspaceError, match="Upgrade seavet"):
        Workspace.open_or_create(workspace.folder)
    assert contents(workspace.folder) == before


def test_migration_is_all_or_nothing_and_keeps_a_copy(workspace, monkeypatch):
    old, steps = database.FORMAT, ["CREATE TABLE later (x)", "no such statement"]
    monkeypatch.setattr(database, "FORMAT", old + 1)
    monkeypatch.setitem(database.MIGRATIONS, old, steps)
    with pytest.raises(WorkspaceError):
        Workspace(workspace.folder)
    assert execute(workspace.folder, "PRAGMA user_version") == [(old,)]
    steps.pop()
    assert Workspace(workspace.folder).review("B1").reviewed == 1
    assert execute(workspace.folder, "PRAGMA user_version") == [(old + 1,)]
    assert (workspace.folder / f"workspace.format{old}.sqlite").is_file()


def test_a_backup_made_during_decisions_is_whole(workspace, tmp_path):
    draft = workspace.review("B1").draft(np.array([SPIKE]), "defer", "Bo")
    writer = threading.Thread(target=lambda: [workspace.journal.record(draft) for _ in range(40)])
    writer.start()
    for number in range(5):
        acknowledged = len(workspace.journal.read())
        workspace.back_up(tmp_path / str(number))
        review = Workspace(tmp_path / str(number)).review("B1")
        assert len(review.log) >= acknowledged
        assert all(decision.marks for decision in review.log)
    writer.join()
    with pytest.raises(WorkspaceError, match="exists already"):
        workspace.back_up(tmp_path / "0")


def test_the_stored_recipe_of_format_1_still_reads():
    recipe = read_recipe(FIXTURES / "recipe-format1.toml")
    assert (list(recipe.detectors), recipe.gap_hours) == (["nwls", "mcd"], 12)
    assert recipe.detectors["nwls"].alpha == 1e-5
    assert recipe.input["hindcast"] == [str(FIXTURES / "hindcast" / "{station}.csv")]
