"""Every row of ../shared/data/producers/expected.tsv, read as the command line would."""

import csv
import re
import shlex
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError
from seavet.core.geodesy import distance_km
from seavet.readers import ReadOptions, read_with
from seavet.readers.tracks import read_tracks

TABLE = Path(__file__).resolve().parents[4] / "shared/data/producers/expected.tsv"


def cases(tracks):
    if not TABLE.exists():
        return [pytest.param(None, None, marks=pytest.mark.skip("needs ../shared/data"))]
    with TABLE.open(encoding="utf-8") as stream:
        rows = list(csv.DictReader(stream, delimiter="\t", quoting=csv.QUOTE_NONE))
    return [
        pytest.param(row, options, id=f"{row['file']} {options}")
        for row in rows
        for options in row["options"].split(" | ")
        if (options == "--tracks") == tracks
    ]


def keywords(options):
    words = [word for word in shlex.split(options) if word != "none"]
    return {flag[2:]: value for flag, value in zip(words[::2], words[1::2], strict=True)}


def either(cell):
    return [int(each) for each in cell.split("|")]


@pytest.mark.parametrize("family", [None, "series"])
@pytest.mark.parametrize(("row", "options"), cases(tracks=False))
def test_a_file_is_read_as_its_producer_means_it(row, options, family):
    path, given = TABLE.with_name(row["file"]), keywords(options)
    if row["refusal"] == "--timezone":
        with pytest.raises(InputError, match=r"local standard time.*`timezone=`"):
            seavet.read(path, **given)
        given["timezone"] = "UTC-8"
    if path.suffix == ".h5" or (path.suffix == ".dfs0" and not find_spec("mikeio")):
        with pytest.raises(InputError, match=row["refusal"]):
            seavet.read(path, **given)
        return
    read = read_with(path, ReadOptions(**given), family)
    present = read.table[np.isfinite(read.values)]
    assert len(read.station_slices) == int(row["stations"])
    assert len(present) in either(row["rows"])
    assert present["time"].min() == pd.Timestamp(row["first_time"])
    assert present["time"].max() == pd.Timestamp(row["last_time"])
    assert present["value"].iloc[0] == pytest.approx(float(row["first_value"]), rel=1e-5)
    assert present["value"].max() == pytest.approx(float(row["maximum"]), rel=1e-5)
    assert read.unit == row["unit"]
    if row["latitude"]:
        expected = float(row["latitude"]), float(row["longitude"])
        assert read.position(present["station"].iloc[0]) == pytest.approx(expected, abs=1e-4)
    if row["marked"]:
        flags = read.extras["source_qc"][present.index]
        assert len(flags) - flags.value_counts(dropna=False).max() in either(row["marked"])
    assert not [note for note in read.notes if re.search("not_a_number|unreadable", note.code)]


@pytest.mark.parametrize(("row", "options"), cases(tracks=True))
def test_version_3_of_ibtracs_has_the_storm_at_its_place(row, options):
    fixes = read_tracks(TABLE.with_name(row["file"])).fixes
    fix = (
        fixes[fixes["time"] == pd.Timestamp(row["first_time"])].set_index("name").loc[row["storm"]]
    )
    place = float(row["latitude"]), float(row["longitude"])
    assert distance_km(fix["latitude"], fix["longitude"], *place) < 30


def test_ndbc_keeps_the_rows_from_before_it_gained_a_column(shared_data):
    path = shared_data / "ndbc/42040h2000.txt"
    heights = [float(line.split()[7]) for line in path.read_text().splitlines()[1:]]
    read = seavet.read(path).values
    assert read[np.isfinite(read)].tolist() == [each for each in heights if each != 99]
    assert np.isfinite(read).sum() == 8042
