"""Any bytes give data or our own error, and a runaway file is refused."""

import gzip
import io

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from seavet.core.errors import InputError
from seavet.readers import ReadOptions, read_with
from seavet.readers.parsing import size_limits


def written(write):
    stream = io.BytesIO()
    write(pd.DataFrame({"time": pd.date_range("2020-01-01", periods=3), "hs": 1.5}), stream)
    return stream.getvalue()


CSV = b"station,time,lat,lon,hs,model\nA,2020-01-01T00:00Z,1,2,1.5,1\nB,2020-01-01T01:00Z,3,4,2,2\n"
SEEDS = [
    CSV,
    b"Title\nDate;Time;Dir (deg)\n13.01.2020;01:00;NNE\n14.01.2020;1:00 pm;1,5\n",
    b"#YY MM DD hh mm WDIR WVHT\n#yr mo dy hr mn degT m\n2008 1 1 0 50 99 1.0\n08 1 1 1 50 9 2\n",
    b"lat;lon;elev;value\n1;2;3;4\n5;6;7;8\n",
    gzip.compress(CSV, mtime=0),
    written(pd.DataFrame.to_parquet),
    written(pd.DataFrame.to_excel),
]
CELLS = [
    *("time", "date", "year", "hour", "station", "lat", "lon", "hs", "value", "variable", "dir"),
    *("", "1", "-2.5", "1,5", "1e999", "2020", "99999999", "NaN", "m", "N", "#", '"', "é", "٣"),
    *("2020-01-01", "13/01/20", "0000-00-00", "9999-12-31", "12:30", "1 Jan 2020", "20200101"),
]
FAMILIES = st.sampled_from([None, "hindcast", "series", "network", "directions"])


@st.composite
def damaged_files(draw):
    data = bytearray(draw(st.sampled_from(SEEDS)))
    for _ in range(draw(st.integers(1, 3))):
        at = draw(st.integers(0, len(data)))
        patch = st.binary(max_size=3) | st.sampled_from([*CELLS, *",;\t \n"]).map(str.encode)
        data[at : at + draw(st.integers(0, 8))] = draw(patch)
    return bytes(data)


@st.composite
def odd_tables(draw):
    width = draw(st.integers(1, 4))
    row = st.lists(st.sampled_from(CELLS), min_size=width, max_size=width)
    rows = draw(st.lists(row, max_size=6))
    return "\n".join(map(draw(st.sampled_from(",;\t ")).join, rows)).encode()


@pytest.mark.parametrize("files", [st.binary(), damaged_files(), odd_tables()], ids=range(3))
@given(data=st.data(), family=FAMILIES)
def test_any_bytes_give_data_or_our_own_error(files, tmp_path_factory, data, family):
    path = tmp_path_factory.getbasetemp() / "anything.csv"
    path.write_bytes(data.draw(files))
    try:
        observations = read_with(path, ReadOptions(), family)
    except InputError as error:
        assert str(error).endswith(".")
        return
    keys = set(zip(observations.station_codes, observations.instants, strict=True))
    assert len(keys) == len(observations) == len(observations.extras) > 0
    assert not np.isinf(observations.values).any()


@pytest.mark.parametrize(
    ("limit", "value", "message"),
    [("MAX_BYTES", 5000, "unpacked"), ("MAX_ROWS", 100, "rows"), ("MAX_COLUMNS", 2, "columns")],
)
def test_limits(limit, value, message, monkeypatch, tmp_path):
    path = tmp_path / "big.csv.gz"
    path.write_bytes(gzip.compress(b"hs,tp,dir\n" + b"1,2,3\n" * 1000))
    assert len(read_with(path, ReadOptions())) == 1000
    monkeypatch.setattr(size_limits, limit, value)
    with pytest.raises(InputError, match=f"{message}.* limit"):
        read_with(path, ReadOptions())
