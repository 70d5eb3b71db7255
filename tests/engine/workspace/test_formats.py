"""Workspaces of every format, as the seavet of their time wrote them. The data is simulated."""

import shutil
import sqlite3
import tempfile
from contextlib import closing
from pathlib import Path, PureWindowsPath

import pytest

from fixtures.small import FILL, GOOD, SPIKE, STORM, buoy, buoy_frame, contents, unprivileged
from seavet.core.errors import WorkspaceError
from seavet.review.vetted_table import vetted_table
from seavet.workspace import Workspace, database, editing, intake

FIXTURES = Path(__file__).parents[2] / "fixtures"


def copied(name, parent):
    return shutil.copytree(FIXTURES / f"workspace-{name}", Path(parent) / "w")


def test_format_1_opens_and_then_grows(tmp_path):
    workspace = Workspace(copied("format1", tmp_path))
    kept = tmp_path / "w" / "workspace.format1.sqlite"
    with closing(sqlite3.connect(kept)) as copy:
        assert copy.execute("SELECT name FROM datasets").fetchall() == [("B1",)]
    [receipt] = intake.deliver(workspace, [buoy(buoy_frame(hours=500)[380:])], "Bo").receipts
    review = Workspace(workspace.folder).review("B1")
    assert (receipt.added, receipt.unchanged, review.observations.simulated) == (100, 20, True)
    assert review.qartod[[*STORM, SPIKE, FILL]].tolist() == [1, 1, 1, 3, 4]
    assert [each.verdict for each in review.log] == ["confirm", "confirm", "override", "undo"]


def test_a_station_that_format_1_held_in_pieces_becomes_one_record(tmp_path):
    Workspace(copied("format1-pieces", tmp_path))
    workspace = Workspace(tmp_path / "w")
    assert [(e.name, e.summary.rows) for e in workspace.datasets()] == [
        ("middle", 600),
        ("B2", 100),
    ]
    assert {workspace.dataset(name).name for name in ("first", "last")} == {"middle"}
    decided = vetted_table(workspace.review("first")).dropna(subset="cause")
    assert decided["cause"].to_dict() == {50: "sensor", 250: "storm", 450: "model"}
    assert (set(decided["value"]), set(decided["row"]), set(decided["stale"])) == ({9}, {51}, {0})
    assert workspace.dataset("middle").progress(workspace.journal.read()) == (3, 3)


def test_namesakes_that_the_user_named_apart_become_two_stations(tmp_path):
    folder = copied("format1-pieces", tmp_path)
    with closing(sqlite3.connect(folder / "workspace.sqlite")) as connection, connection:
        connection.execute(
            """UPDATE datasets SET
               description = json_set(description, '$.station_assumed', json('true')),
               recipe = replace(recipe, '[input]', '[input]' || char(10) || 'name = "'
                                || iif(name = 'middle', 'north', 'south') || '"')"""
        )
    workspace = Workspace(folder)
    assert [(each.station, each.summary.rows) for each in workspace.datasets()[:2]] == [
        ("B1", 200),
        ("south", 400),
    ]
    assert [workspace.review(name).reviewed for name in ("middle", "last")] == [1, 2]


def test_a_damaged_piece_keeps_no_other_from_opening(tmp_path):
    folder = copied("format1-pieces", tmp_path)
    with closing(sqlite3.connect(folder / "workspace.sqlite")) as connection:
        [(file,)] = connection.execute("SELECT file FROM datasets WHERE name = 'first'")
    (folder / "tables" / file).unlink()
    workspace = Workspace(folder)
    assert [each.name for each in workspace.datasets()] == ["middle", "first", "B2"]
    assert len(workspace.observations("last")) == 400


def test_a_read_only_workspace_of_format_1_can_be_read():
    with tempfile.TemporaryDirectory() as parent:
        folder = copied("format1-pieces", parent)
        Workspace(shutil.copytree(folder, Path(parent) / "warm")).review("last")
        for path in (*folder.rglob("*"), folder, folder.parent):
            path.chmod(0o555)
        before = contents(folder)
        with unprivileged():
            workspace = Workspace(folder)
            assert workspace.review("last").reviewed == 1
            with pytest.raises(WorkspaceError, match="write access"):
                workspace.journal.undo("Ann")
        assert contents(folder) == before


def test_format_2_holds_deliveries_steps_sign_offs_and_context(tmp_path):
    workspace = Workspace(copied("format2", tmp_path))
    table = vetted_table(workspace.review("B1"))
    assert (len(table), set(table["station"])) == (500, {"North"})
    assert table["reason"].dropna().to_dict() == {GOOD: "icing", SPIKE: "mooring"}
    assert table["signed_off_by"].dropna().index.tolist() == list(range(400))
    assert list(workspace.station("North").context) == ["battery"]
    workspace.journal.revert(1, "Bo", whole_step=True)
    workspace.change(lambda draft: editing.remove(draft, "North", 2), "Bo")
    decided = vetted_table(workspace.review("North")).dropna(subset="cause")
    # Delivery 2 had moved the record an hour back, and with it the storm that begins at 04:00.
    assert decided["time"].dt.hour.tolist() == [5, 6, 7]


def test_a_path_with_a_host_or_odd_characters_is_no_damage(tmp_path):
    """Two leading slashes are what a UNC path has, and here they lead to the same file."""
    folder = tmp_path / "50% of #1?"
    Workspace.open_or_create(folder)
    assert Workspace(Path(f"/{folder}")).datasets() == []
    address = database.address_of(PureWindowsPath(r"\\server\share\w.sqlite"), "rw")
    with pytest.raises(sqlite3.OperationalError, match="unable to open"):
        sqlite3.connect(address, uri=True)  # and not "invalid uri authority"
