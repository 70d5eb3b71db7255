from pathlib import Path

import pandas as pd
import pytest

from fixtures.deliveries import counts, deliver, hour, mark, marked, names, vetted, waves
from fixtures.small import contents, seavet

VALUE = waves()["Hs"]


@pytest.fixture(autouse=True)
def two_pieces(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    deliver("winter.csv", waves(0, 300), "--unit", "m")
    ran = deliver("spring.csv", waves(300, 600).assign(Hs=VALUE * 100), "--unit", "cm")
    assert "adjoins winter" in ran.err
    mark(10), mark(310)


def test_the_list_shows_each_records_deliveries():
    deliver("winter.csv", waves(250, 290).assign(Hs=VALUE.mask(VALUE.index == 255, 1.0)))
    winter, spring = seavet("datasets", "w", "--json").json["datasets"]
    assert (winter["rows"], spring["unit"], spring["start"]) == (300, "cm", f"{hour(300)}Z")
    assert [
        (e["files"], e["added"], e["unchanged"], e["changed"]) for e in winter["deliveries"]
    ] == [
        (["winter.csv"], 300, 0, 0),
        (["winter.csv"], 0, 39, 1),
    ]
    assert "spring: 300 rows of Hs in cm at spring" in seavet("datasets", "w").out


def test_a_renamed_station_keeps_its_decisions_its_old_name_and_its_files():
    seavet("datasets", "rename", "w", "winter", "North")
    assert marked()[0] == ("North", hour(10), VALUE[10])
    assert seavet("events", "w", "--dataset", "winter").out.startswith("North")
    assert counts(deliver("winter.csv", waves(600, 700))) == (100, 0, 0, 0)
    assert names() == ["North", "spring"]
    seavet("decide", "w", "--verdict", "undo", "--station", "North")
    assert [station for station, *_ in marked()] == ["spring"]


def test_a_merge_brings_the_decisions_along_and_can_be_taken_back():
    before = vetted()
    seavet("datasets", "w", "merge", "spring", "winter")
    assert marked() == [("winter", hour(number), VALUE[number]) for number in (10, 310)]
    assert seavet("datasets", "w", "--json").json["removed"][0]["merged_into"] == "winter"
    seavet("datasets", "w", "restore", "spring")
    pd.testing.assert_frame_equal(vetted(), before)


def test_a_removed_record_keeps_its_log_and_comes_back():
    before = vetted()
    seavet("datasets", "w", "remove", "winter")
    assert names() == ["spring"]
    assert len(seavet("history", "w", "--json").json["decisions"]) == 2
    assert "removed" in seavet("events", "w", "--dataset", "winter", code=2).err
    seavet("backup", "w", "copy")
    seavet("datasets", "copy", "restore", "winter")
    pd.testing.assert_frame_equal(vetted("copy"), before)


def test_a_record_that_was_delivered_again_takes_in_the_one_restored():
    seavet("datasets", "w", "remove", "winter")
    deliver("winter.csv", waves(200, 280))
    seavet("datasets", "w", "restore", "winter")
    assert vetted().groupby("dataset").size().to_dict() == {"spring": 300, "winter": 300}


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("rename winter spring", "already"),
        ("rename winter", "rename NAME NEW"),
        ("merge winter winter", "one record already"),
        ("remove wintr", "Did you mean 'winter'"),
        ("remove winter --delivery 1", "Remove the dataset instead"),
        ("remove winter --delivery 0", "no delivery 0"),
        ("restore winter", "has been removed or merged"),
        ("delete winter", "is no action"),
    ],
)
def test_a_bad_request_changes_nothing(words, message):
    before = contents(Path("w"))
    assert message in seavet("datasets", "w", *words.split(), code=2).err
    assert contents(Path("w")) == before


@pytest.mark.parametrize("damage", [lambda path: path.write_bytes(b"x"), Path.unlink])
def test_a_backup_of_a_damaged_table_fails_and_leaves_no_copy(damage):
    damage(next(Path("w/tables").iterdir()))
    assert "No backup was made" in seavet("backup", "w", "copy", code=2).err
    assert not Path("copy").exists()


def test_a_damaged_record_is_made_again_from_its_deliveries():
    tables = set(Path("w/tables").iterdir())
    deliver("winter.csv", waves(600, 700))
    max(set(Path("w/tables").iterdir()) - tables, key=lambda each: each.stat().st_size).unlink()
    deliver("winter.csv")
    assert len(vetted()) == 700
    seavet("backup", "w", "copy")
