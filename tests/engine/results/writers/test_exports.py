import csv
import gc
import hashlib
import json
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import openpyxl
import pandas as pd
import pytest
import xarray as xr
from hypothesis import given
from hypothesis import strategies as st

import seavet
from fixtures.small import (
    FILL,
    GOOD,
    MISSING,
    SPIKE,
    STORM,
    UNPAIRED,
    buoy,
    buoy_file,
    contents,
    decide,
    findings_of,
    full_disk,
    workspace_with,
)
from seavet.core.errors import InputError
from seavet.results.writers import excel, export, write_table
from seavet.results.writers.delimited import guarded, unguarded
from seavet.review.vetting import Review

SUFFIXES = [".csv", ".parquet", ".xlsx", ".nc"]
READERS = {
    ".csv": pd.read_csv,
    ".parquet": pd.read_parquet,
    ".xlsx": pd.read_excel,
    ".nc": lambda path: xr.load_dataset(path).to_dataframe().reset_index(),
}
ROWS = [GOOD, UNPAIRED, SPIKE, FILL, MISSING]


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = workspace_with(tmp_path_factory.mktemp("work"), buoy(station="=B1()"))
    decide(workspace, STORM, "confirm", "@Ann", cause="storm", comment="=1+1")
    return workspace


@pytest.fixture(scope="module")
def review(workspace):
    return workspace.review("=B1()")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_other_tools_read_every_format(review, tmp_path, suffix):
    exported = export([review], tmp_path / f"out{suffix}", scale="oceansites")
    table = READERS[suffix](exported.files[0])
    np.testing.assert_array_equal(table["value"], review.observations.values)
    assert pd.to_datetime(table["time"], utc=True)[25] == pd.Timestamp("2020-01-02T01:00Z")
    assert table["qartod"][ROWS].tolist() == [1, 2, 3, 4, 9]
    assert table["oceansites"][ROWS].tolist() == [1, 0, 3, 4, 9]
    assert table["cause"][STORM].tolist() == ["storm"] * 3
    assert "unknown cause: 1. They stay in the extremes" in exported.warnings[0]


def test_a_formula_stays_text_in_csv(review, tmp_path):
    export([review], tmp_path / "out.csv")
    with (tmp_path / "out.csv").open(newline="") as file:
        row = list(csv.DictReader(file))[STORM[0]]
    assert [row[name] for name in ("station", "reviewer", "comment")] == [
        "'=B1()",
        "'@Ann",
        "'=1+1",
    ]
    assert row["time"] == "2020-01-05T04:00:00Z"


def test_a_formula_stays_text_on_every_sheet(review, tmp_path):
    export([review], tmp_path / "out.xlsx")
    book = openpyxl.load_workbook(tmp_path / "out.xlsx")
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert not [cell for cell in cells if cell.data_type == "f"]
    assert sum(cell.value == "=1+1" for cell in cells) == len(STORM) + 1


@given(st.text("'=+-@\t\r 1.a", max_size=5))
def test_guarding_is_undone_exactly(text):
    assert unguarded(guarded(text)) == text
    assert not guarded(text).lstrip().startswith(("=", "@"))


def test_the_provenance_names_inputs_settings_and_decisions(tmp_path):
    source = buoy_file(tmp_path / "buoy.csv")
    workspace = workspace_with(tmp_path / "work", seavet.read(source), buoy(station="other"))
    decide(workspace, SPIKE, "defer", name="other")
    decide(workspace, SPIKE, "override", comment="seen on radar")
    workspace.journal.undo("Ann")
    text = export([workspace.review("buoy")], tmp_path / "out.csv").files[1].read_text()
    provenance = json.loads(text)
    (dataset,) = provenance["datasets"]
    assert provenance["version"] == seavet.__version__
    assert dataset["inputs"][0]["sha256"] == hashlib.sha256(source.read_bytes()).hexdigest()
    assert dataset["recipe"]["detectors"]["nwls"]["alpha"] == 1e-4
    log = [(each["verdict"], each["reverted"]) for each in provenance["decisions"]]
    assert log == [("override", True), ("undo", False)]
    assert str(tmp_path) not in text


def test_an_export_holds_no_comment_on_another_dataset(tmp_path):
    workspace = workspace_with(tmp_path / "work", buoy(), buoy(station="other"))
    decide(workspace, SPIKE, "defer", name="other", comment="private")
    decide(workspace, SPIKE, "defer", comment="public")
    export([workspace.review("B1")], tmp_path / "out.parquet")
    assert pd.read_parquet(tmp_path / "out.parquet")["comment"].cat.categories.tolist() == [
        "public"
    ]


def test_an_input_is_never_overwritten_even_through_a_link(tmp_path):
    source = buoy_file(tmp_path / "buoy.csv")
    (tmp_path / "link.csv").symlink_to(source)
    review, before = Review.of(findings_of(seavet.read(source))), contents(tmp_path)
    for name in ("buoy.csv", "link.csv"):
        with pytest.raises(InputError, match="is an input"):
            export([review], tmp_path / name)
        with pytest.raises(InputError, match="is an input"):
            write_table(review.queue, tmp_path / name, review.observations.sources)
    assert contents(tmp_path) == before


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("tables/out.parquet", "own files"),
        ("workspace.sqlite", "own files"),
        ("tables", "is a folder"),
        ("nowhere/out.csv", "no folder"),
        ("out.xls", r"\.xlsx"),
    ],
)
def test_a_bad_target_is_refused(workspace, review, name, message):
    with pytest.raises(InputError, match=message):
        export([review], workspace.folder / name)


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_failed_export_leaves_the_earlier_one(review, tmp_path, suffix):
    export([review], tmp_path / f"out{suffix}")
    before = contents(tmp_path)
    with pytest.raises(InputError, match="Nothing was written"), full_disk(5000):
        export([review], tmp_path / f"out{suffix}", scale="oceansites")
    gc.collect()  # a stream that was left open would complain now
    assert contents(tmp_path) == before


@pytest.mark.filterwarnings("error::pytest.PytestUnraisableExceptionWarning")
def test_a_disk_may_fill_at_any_point_of_a_workbook(review, tmp_path):
    size = export([review], tmp_path / "out.xlsx").files[0].stat().st_size
    before = contents(tmp_path)
    for room in (0, 700, size // 2, size - 1200, size - 100):
        with pytest.raises(InputError, match="Nothing was written"), full_disk(room):
            export([review], tmp_path / "out.xlsx")
    gc.collect()
    assert contents(tmp_path) == before


def test_several_reviewers_can_write_netcdf_at_once(review, tmp_path):
    paths = [tmp_path / f"{number}.nc" for number in range(8)]
    with ThreadPoolExecutor(4) as pool:
        list(pool.map(lambda path: export([review], path), paths))
    for path in paths:
        np.testing.assert_array_equal(xr.load_dataset(path)["qartod"], review.qartod)


def test_more_rows_than_excel_holds_are_refused(review, tmp_path, monkeypatch):
    monkeypatch.setattr(excel, "MAX_ROWS", 399)
    with pytest.raises(InputError, match="400 rows"):
        export([review], tmp_path / "out.xlsx")


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_any_table_can_be_written(tmp_path, suffix):
    times = pd.to_datetime(["2020-01-01T00:00:00.250Z", "2020-01-01T01:00:00.000Z"])
    frame = pd.DataFrame(
        {
            "station": ['a,"b"', "ø\nc"],
            "time": times,
            "value": [0.1, np.nan],
            "filled": [False, True],
        }
    )
    write_table(frame, tmp_path / f"out{suffix}")
    table = READERS[suffix](tmp_path / f"out{suffix}")
    assert table["station"].tolist() == frame["station"].tolist()
    assert pd.to_datetime(table["time"], utc=True).tolist() == times.tolist()
    np.testing.assert_array_equal(table[["value", "filled"]].astype(float), [[0.1, 0], [np.nan, 1]])
