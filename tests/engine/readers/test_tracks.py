import gzip

import numpy as np
import pandas as pd
import pytest

from seavet.core.errors import InputError
from seavet.readers.tracks import read_tracks
from seavet.storms.strength import strength_labels

HURDAT = """\
CP012000, ALPHA, 2,
20000801, 0000,  , TS, 10.0N, 179.5W,  40, 1000,
20000801, 0600,  , HU, 10.5N, 179.0E, -99, -999,
EP022000, UNNAMED, 2,
20000901, 0000,  , TD, 12.0S, 120.0W,  30, 1005,
20000901, 1230, L, TD, 12.5S, 121.0W,  25, 1005,
"""
IBTRACS = """\
SID,SEASON,BASIN,NAME,ISO_TIME,NATURE,LAT,LON,WMO_WIND,TRACK_TYPE,USA_STATUS,USA_WIND
 ,Year, , , , ,degrees_north,degrees_east,kts, , ,kts
A,2000,NA,NA,2000-08-01 00:00:00,TS,10,270,50,main,HU,65
A,2000,NA,NA,2000-08-01 03:00:00,ET,11,181,55,main, , 
A,2000,NA,NA,2000-08-01 06:00
A,2000,NA,NA,2000-08-01 09:00:00,ET,north,181,55,main, , 
B,2000,NA,NA,2000-08-01 03:00:00,ET,11,181,55,spur-merge, , 
"""  # noqa: W291


def read_text(tmp_path, content):
    path = tmp_path / "tracks.txt"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return read_tracks(path)


def test_the_whole_atlantic_file_agrees_with_a_plain_parse(shared_data):
    path = shared_data / "tracks/hurdat2-1851-2024.txt"
    rows = [line.split(",") for line in path.read_text().splitlines() if line[0].isdigit()]
    tracks = read_tracks(path)
    assert tracks.fixes["storm_id"].nunique() == 1991
    expected = [float(row[5][:-1]) * (1 if row[5][-1] == "E" else -1) for row in rows]
    np.testing.assert_allclose(tracks.fixes["longitude"], expected)
    assert len(tracks.notes) == 1


def test_hurdat_hemispheres_names_and_missing_wind(tmp_path):
    fixes = read_text(tmp_path, HURDAT).fixes
    assert fixes["latitude"].tolist() == [10, 10.5, -12, -12.5]
    assert fixes["longitude"].tolist() == [-179.5, 179, -120, -121]
    assert fixes["wind_kt"].isna().tolist() == [False, True, False, False]
    assert fixes["name"].unique().tolist() == ["Alpha", "Unnamed EP022000"]
    assert fixes["time"][3] == pd.Timestamp("2000-09-01 12:30Z")


@pytest.mark.parametrize(
    "saved",
    [
        HURDAT.replace("\n", ",,,,,,,,,\r\n"),
        HURDAT.replace(",\n", "\n\n"),
        HURDAT.replace(" 0000", "0").replace(" 0600", "600"),
        HURDAT.encode("utf-16"),
        gzip.compress(HURDAT.encode(), mtime=0),
    ],
    ids=["trailing commas", "empty lines", "spreadsheet", "utf-16", "gzip"],
)
def test_hurdat_as_people_save_it(tmp_path, saved):
    pd.testing.assert_frame_equal(
        read_text(tmp_path, saved).fixes, read_text(tmp_path, HURDAT).fixes
    )


@pytest.mark.parametrize(
    ("good", "bad", "line", "kept"),
    [
        ("EP022000, UNNAMED, 2", "EP022000, UNNAMED, x", "line 4", 2),
        ("EP022000,", "??,", "line 4", 2),
        ("10.5N", "1o.5N", "line 3", 3),
        ("10.5N", "100.5N", "line 3", 3),
        ("20000901, 0000", "20000931, 0000", "line 5", 3),
        ("12.5S, 121.0W,  25, 1005,\n", "12.5S, 12", "line 6", 3),
        ("ALPHA, 2", "ALPHA, 3", "line 1", 4),
    ],
)
def test_damage_is_named_and_the_rest_loads(tmp_path, good, bad, line, kept):
    tracks = read_text(tmp_path, HURDAT.replace(good, bad))
    assert len(tracks.fixes) == kept
    assert line in " ".join(tracks.notes).lower()
    assert (tracks.fixes.query("name == 'Alpha'")["latitude"] > 0).all()


def test_ibtracs_text_longitudes_winds_and_damage(tmp_path):
    tracks = read_text(tmp_path, IBTRACS)
    assert tracks.fixes[["name", "longitude", "wind_kt", "status"]].to_numpy().tolist() == [
        ["Na", -90, 65, "HU"],
        ["Na", -179, 55, "ET"],
    ]
    for words in ("Line 5", "line 6", "spurs", "WMO"):
        assert words in " ".join(tracks.notes)


@pytest.mark.parametrize(
    ("name", "count", "first", "time"),
    [
        ("ibtracs.ACTIVE.list.v04r00.csv", 95, "Ialy", "2024-05-16 12:00Z"),
        ("IBTrACS.last3years.v04r00_2_storms.nc", 72, "Imogen", "2021-01-01 00:00Z"),
    ],
)
def test_real_ibtracs(shared_data, name, count, first, time):
    fixes = read_tracks(shared_data / "tracks" / name).fixes
    assert (len(fixes), fixes["name"][0], fixes["time"][0]) == (count, first, pd.Timestamp(time))


@pytest.mark.parametrize(
    ("name", "words"),
    [
        ("ndbc/42040h2008.txt", "does not hold storm tracks"),
        ("netcdf/HKNA_Hm0.nc", "not IBTrACS"),
        ("absent.txt", "Cannot read"),
        ("tracks", "Cannot read"),
    ],
)
def test_a_wrong_file(shared_data, name, words):
    with pytest.raises(InputError, match=words):
        read_tracks(shared_data / name)


@pytest.mark.parametrize("lines", [0, 1, 2])
def test_a_file_without_fixes(tmp_path, lines):
    with pytest.raises(InputError, match="storm"):
        read_text(tmp_path, "".join(IBTRACS.splitlines(keepends=True)[:lines]))


def test_version_3_of_ibtracs(tmp_path):
    (tmp_path / "v3.csv").write_text(
        "IBTrACS WMO: Version: v03r10\n"
        "Serial_Num,Season,Name,ISO_time,Nature,Latitude,Longitude,Wind(WMO),Track_type\n"
        "N/A,Year,N/A,YYYY-MM-DD HH:MM:SS,N/A,deg_north,deg_east,kt,N/A\n"
        "2015270N27291,2015,ANNA,2015-10-02 00:00:00, TS, 22.90, -74.40, 120.0,main\n"
        "2015270N27291,2015,ANNA,2015-10-02 06:00:00, ET, 23.00, -74.70, -999.0,main\n"
    )
    tracks = read_tracks(tmp_path / "v3.csv")
    assert tracks.fixes.iloc[0, [1, 3, 4, 5, 6]].tolist() == ["Anna", 22.9, -74.4, 120, "TS"]
    assert tracks.fixes["wind_kt"].isna().tolist() == [False, True]
    assert len(tracks.notes) == 2  # what was read, and whose winds they are


def test_a_post_tropical_stage_is_no_hurricane():
    assert strength_labels([70, 70], ["PT", "HU"]) == [
        "extratropical storm",
        "category 1 hurricane",
    ]
