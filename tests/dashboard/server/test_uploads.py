"""Receiving files, and importing them, without a browser."""

import gzip
import os
import shutil
import zipfile
from types import SimpleNamespace

import h5py
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from fixtures.small import SPIKE, buoy_file, contents, decide, full_disk, workspace_with
from seavet.core.errors import InputError, WorkspaceError
from seavet.core.progress import silent
from seavet.readers.parsing import size_limits
from seavet.results.writers import export
from seavet.workspace import Workspace
from seavet_dashboard.pages.upload.state import Request, bring_in, check
from seavet_dashboard.server import uploads as module
from seavet_dashboard.server.uploads import Uploads, safe_name


def send(uploads, name, data, role="observations"):
    upload = uploads.begin(f"{role} {name}", role, name, len(data))
    uploads.append(upload.key, 0, data)
    return upload


def checked(workspace, files, **choices):
    uploads = Uploads(workspace.folder)
    for name, data in files.items():
        send(uploads, name, data)
    return check(Request.of(uploads, choices), workspace, silent)


@pytest.fixture
def empty(tmp_path):
    return Workspace.open_or_create(tmp_path / "empty")


@pytest.fixture
def table(tmp_path):
    return buoy_file(tmp_path / "buoy.csv").read_bytes()


@given(st.text() | st.text("./\\:a\0 ") | st.text("é日", min_size=200))
@example("../../workspace.sqlite")
@example("C:\\data\\..\\buoy.csv")
@example("..")
@example("\ud800.csv")
def test_any_name_lands_in_the_folder_of_its_role(tmp_path_factory, name):
    root = tmp_path_factory.mktemp("root")
    uploads = Uploads(root / "a" / "workspace")
    path = send(uploads, name, b"data").path
    assert path.resolve().parent == uploads.folder / "observations"
    assert uploads.folder.parent == root / "a" / "workspace" / "uploads"
    assert [each for each, data in contents(root).items() if data] == [path]


def test_a_name_keeps_what_the_readers_go_by():
    assert safe_name("C:\\waves\\42040h2008.txt.gz") == "42040h2008.txt.gz"
    assert safe_name("Bøye 1 (ny).csv") == "Bøye 1 (ny).csv"
    assert safe_name("x" * 300 + ".csv.gz").endswith("x.csv.gz")
    assert safe_name("NUL.csv") == "_NUL.csv"  # a device on Windows


def test_names_that_come_out_alike_do_not_share_a_file(tmp_path):
    uploads = Uploads(tmp_path)
    first, second = send(uploads, "a?.csv", b"1"), send(uploads, "a*.csv", b"2")
    assert (first.path.read_bytes(), second.path.read_bytes()) == (b"1", b"2")


@pytest.mark.parametrize(
    ("role", "size", "saying"),
    [
        ("observations", 0, "is empty"),
        ("observations", 1_001_000_000, "has 1,001 MB, and the limit of an upload is 1,000 MB"),
        ("../tables", 5, "no kind of file"),
    ],
)
def test_a_refusal_comes_before_any_byte_is_stored(tmp_path, role, size, saying):
    with pytest.raises(InputError, match=saying):
        Uploads(tmp_path).begin("1", role, "a.csv", size)
    assert list(tmp_path.iterdir()) == []


def test_an_upload_leaves_room_for_decisions(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "disk_usage", lambda path: SimpleNamespace(free=100_000_000))
    uploads = Uploads(tmp_path)
    uploads.begin("1", "observations", "a.csv", 30_000_000)
    with pytest.raises(WorkspaceError, match=r"no room for b\.csv"):
        uploads.begin("2", "observations", "b.csv", 30_000_000)


def test_too_many_files_are_refused(tmp_path, monkeypatch):
    monkeypatch.setattr(module, "MAX_FILES", 1)
    uploads = Uploads(tmp_path)
    send(uploads, "a.csv", b"1")
    with pytest.raises(InputError, match="at most 1 files"):
        send(uploads, "b.csv", b"1")


def test_pieces_are_taken_once_in_turn_and_up_to_the_stated_size(tmp_path):
    uploads = Uploads(tmp_path)
    upload = uploads.begin("1", "observations", "a.csv", 5)
    for offset, piece in [(0, b"ab"), (0, b"ab"), (4, b"e"), (2, b"cd")]:
        uploads.append("1", offset, piece)
    assert upload.path.read_bytes() == b"abcd" and uploads.waiting is upload
    with pytest.raises(InputError, match="changed while it was sent"):
        uploads.append("1", 4, b"ef")
    assert not upload.path.exists() and uploads.waiting is None


def test_a_full_disk_leaves_no_part_of_a_file(tmp_path):
    uploads = Uploads(tmp_path)
    with full_disk(10), pytest.raises(WorkspaceError, match=r"Cannot store a\.csv"):
        send(uploads, "a.csv", bytes(100))
    assert not any(contents(tmp_path).values())


def test_only_imported_files_stay(tmp_path):
    kept, closed, abandoned = (Uploads(tmp_path) for _ in range(3))
    for each in (kept, closed, abandoned):
        send(each, "a.csv", b"1")
    kept.keep()
    kept.discard()
    closed.discard()
    for path in tmp_path.rglob("*"):
        os.utime(path, (0, 0))
    later = Uploads(tmp_path)
    send(later, "a.csv", b"1")
    assert set((tmp_path / "uploads").iterdir()) == {kept.folder, later.folder}


def test_a_browser_cannot_name_a_file_of_the_server(empty, table, tmp_path):
    outside = str(tmp_path / "buoy.csv")
    found = checked(empty, {"a.csv": table}, hindcast=outside, tracks=outside, stations=outside)
    assert found.problem is None and found.recipe.input == {}


@pytest.mark.parametrize(
    ("limit", "saying"),
    [("MAX_BYTES", "once unpacked"), ("MAX_ROWS", "400 rows"), ("MAX_COLUMNS", "4 columns")],
)
def test_the_readers_limits_hold_for_uploads(empty, table, monkeypatch, limit, saying):
    packed = gzip.compress(table)
    monkeypatch.setattr(size_limits, limit, len(packed) + 1 if limit == "MAX_BYTES" else 3)
    assert saying in checked(empty, {"a.csv.gz": packed}).problem


@pytest.mark.parametrize(
    "choices",
    [
        {"value": "hs_bouy"},
        {"position": "north"},
        {"timezone": "../Oslo"},
        {"encoding": "klingon"},
        {"encoding": "hex"},
        {"unit": "furlong"},
    ],
    ids=str,
)
def test_a_wrong_choice_is_quoted_and_nothing_is_imported(empty, table, choices):
    found = checked(empty, {"a.csv": table}, **choices)
    assert next(iter(choices.values())) in found.problem
    with pytest.raises(InputError):
        bring_in(found, empty, "Ann", silent)
    assert not empty.datasets()


@pytest.mark.parametrize("name", ["a.csv", "a.nc", "a.xlsx", "a.parquet", "a.zip", "a.csv.gz"])
@pytest.mark.parametrize("start", [b"", b"PK\3\4", b"\x89HDF\r\n\x1a\n", b"PAR1", b"\x1f\x8b"])
def test_a_damaged_file_is_named(empty, name, start):
    try:
        problem = checked(empty, {name: start + bytes(range(256))}).problem
    except InputError as error:  # NetCDF-4 is looked into as it arrives
        problem = str(error)
    assert name in problem


@pytest.mark.parametrize("suffix", ["csv", "zip", "nc", "parquet", "xlsx"])
def test_an_uploaded_export_comes_back_with_its_decisions(empty, tmp_path, suffix):
    source = workspace_with(tmp_path / "source")
    decide(source, SPIKE, "confirm", "Bo", cause="sensor", comment="a gull")
    (out := tmp_path / "out").mkdir()
    export([source.review("B1")], out / f"vetted.{suffix.replace('zip', 'csv')}")
    files = {path.name: data for path, data in contents(out).items()}
    if suffix == "zip":
        with zipfile.ZipFile(tmp_path / "both.zip", "w") as archive:
            for name, data in files.items():
                archive.writestr(name, data)
        files = {"both.zip": (tmp_path / "both.zip").read_bytes()}
    assert bring_in(checked(empty, files), empty, "Ann", silent).names == ["B1"]
    [decision] = empty.journal.read()
    assert (decision.reviewer, decision.cause, decision.comment) == ("Bo", "sensor", "a gull")


def test_a_new_version_is_announced_before_it_is_imported(empty, table, tmp_path):
    [name] = bring_in(checked(empty, {"buoy.csv": table}), empty, "Ann", silent).names
    longer = buoy_file(tmp_path / "longer.csv", hours=500).read_bytes()
    assert "100 rows added, 400 unchanged" in checked(empty, {"buoy.csv": longer}).effects[-1]
    assert empty.dataset(name).summary.rows == 400


@pytest.mark.parametrize("way", ["link", "storage", "virtual"])
def test_a_netcdf_upload_may_not_take_values_from_another_file(way, tmp_path):
    other, path = str(tmp_path / "other.h5"), tmp_path / "buoy.nc"
    with h5py.File(path, "w") as file:
        group = file.create_group("inner")
        if way == "link":
            group["hs"] = h5py.ExternalLink(other, "/hs")
        elif way == "storage":
            group.create_dataset("hs", (4,), "f8", external=[(other, 0, 32)])
        else:
            layout = h5py.VirtualLayout((4,), "f8")
            layout[:] = h5py.VirtualSource(other, "hs", (4,))
            group.create_virtual_dataset("hs", layout)
    uploads = Uploads(tmp_path / "workspace")
    with pytest.raises(InputError, match=r"buoy\.nc takes values from other files"):
        send(uploads, path.name, path.read_bytes())
    assert not uploads.files and not list(uploads.folder.rglob("*.nc"))


def test_real_netcdf_files_can_be_uploaded(shared_data, tmp_path):
    paths = list(shared_data.glob("*/*.nc"))
    assert any(map(h5py.is_hdf5, paths))
    assert all(send(Uploads(tmp_path), path.name, path.read_bytes()).whole for path in paths)
