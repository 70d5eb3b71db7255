"""Archives, and the formats that need an extra or a conversion."""

import bz2
import datetime
import gzip
import io
import lzma
import sys
import tracemalloc
import zipfile

import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError
from seavet.readers.parsing import size_limits
from seavet.readers.tracks import read_tracks

ROW = b"2020-01-01,1.5\n"


def zipped(data):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("data.csv", data)
        archive.writestr("Metadaten_Station.txt", "about the station")
    return packed.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "gzip in pieces": lambda data: gzip.compress(data[: len(data) // 8]) * 8,
    "bzip2": lambda data: bz2.compress(data[: len(data) // 40], 1) * 40,
    "xz": lambda data: lzma.compress(data, preset=0),
    "zip": zipped,
}


@pytest.mark.parametrize("reader", [seavet.read, read_tracks])
@pytest.mark.parametrize("form", PACKERS)
def test_an_archive_past_the_limit_is_refused_without_being_held(
    tmp_path, monkeypatch, form, reader
):
    monkeypatch.setattr(size_limits, "MAX_BYTES", 30_000_000)
    (tmp_path / "big").write_bytes(PACKERS[form](ROW * 2_400_000))
    with pytest.raises(InputError):
        reader(tmp_path / "absent")  # so that the imports are not counted
    tracemalloc.start()
    with pytest.raises(InputError, match="once unpacked"):
        reader(tmp_path / "big")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < size_limits.MAX_BYTES / 4


@pytest.mark.parametrize("form", PACKERS)
def test_an_archive_just_within_the_limit_is_read(tmp_path, monkeypatch, form):
    monkeypatch.setattr(size_limits, "MAX_BYTES", 130_000)
    (tmp_path / "data").write_bytes(PACKERS[form](ROW * 8000))
    assert "Read 8,000 rows" in seavet.read(tmp_path / "data").notes[0]


@pytest.mark.parametrize(
    ("start", "library", "message"),
    [
        (b"DHI_DFS_ made up", "mikeio", r"dfs0.*seavet\[formats\]"),
        (b"\xd0\xcf\x11\xe0 made up", "xlrd", r"\.xls.*seavet\[formats\]"),
        (b"MATLAB 5.0 MAT-file", None, "MATLAB.*writetable"),
        (b'"TOB1","mast"', None, "CardConvert"),
        (b"[IDT;*DIF*]\n[W3H]\nMUX;1\n[WRD]\n1/0:", None, "DIA.*hatyan"),
        (b"IBTrACS WMO: Version: v03r10\n", None, "storm tracks"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, monkeypatch, start, library, message):
    if library:
        monkeypatch.setitem(sys.modules, library, None)
    (tmp_path / "data").write_bytes(start)
    with pytest.raises(InputError, match=message):
        seavet.read(tmp_path / "data")


def test_an_old_excel_workbook(tmp_path):
    pytest.importorskip("xlrd")
    xlwt = pytest.importorskip("xlwt")
    book = xlwt.Workbook()
    sheet = book.add_sheet("waves")
    for column, heading in enumerate(("station", "time", "Hs (m)")):
        sheet.write(0, column, heading)
    for row in (1, 2):
        sheet.write(row, 0, 42040)
        sheet.write(row, 1, datetime.datetime(2020, 1, 1, row, 10), xlwt.easyxf("", "M/D/YY h:mm"))
        sheet.write(row, 2, row + 0.5)
    book.save(tmp_path / "old.xls")
    read = seavet.read(tmp_path / "old.xls")
    assert (list(read.station_slices), read.values.tolist()) == (["42040"], [1.5, 2.5])
    assert read.table["time"][1] == pd.Timestamp("2020-01-01 02:10Z")


def test_a_mike_time_series(tmp_path):
    mikeio = pytest.importorskip("mikeio")
    frame = pd.DataFrame({"Buoy": [1.5, 2.5]}, pd.date_range("2020-01-01", periods=2, freq="h"))
    item = mikeio.ItemInfo(mikeio.EUMType.Significant_wave_height, mikeio.EUMUnit.meter)
    mikeio.from_pandas(frame, items={"Buoy": item}).to_dfs(tmp_path / "waves.dfs0")
    read = seavet.read(tmp_path / "waves.dfs0")
    assert (read.values.tolist(), read.quantity, read.unit) == ([1.5, 2.5], "wave_height", "m")
