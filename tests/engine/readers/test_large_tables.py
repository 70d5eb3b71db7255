"""A large table takes a faster way, and must come out as it would by the slow one."""

import pandas as pd
import pytest

import seavet
from seavet.readers.formats import plain_columns

TIMES = pd.date_range("2020-01-01", periods=600, freq="h")
LATE = "2020-02-01 00:00{zone}"


@pytest.mark.parametrize("zone", ["", "Z", "+02:00"])
@pytest.mark.parametrize(
    "late",
    [
        f"{LATE},1.234,2.5,1.10",
        f"{LATE},NaN,M,1.10",
        f"{LATE},-9999,inf,1.10",
        f"{LATE},oops,2.5,1.10",
        f'{LATE},"1,5", 2.5 ,1.10',
        "2020-02-01T00:00:00.25Z,1.5,2.5,1.10",
        "2020-02-30 00:00,1.5,2.5,1.10",
        "time,hs,model,station",
        "# a,remark,with,commas",
        ",,,",
    ],
)
def test_the_fast_way_agrees_with_the_slow_one(tmp_path, monkeypatch, zone, late):
    rows = [f"{time:%Y-%m-%d %H:%M}{zone},{n / 100},{n / 50},1.10" for n, time in enumerate(TIMES)]
    path = tmp_path / "buoy.csv"
    path.write_text("\n".join(["time,hs,model,station", *rows, late.format(zone=zone), ""]))
    slow = seavet.read(path)
    monkeypatch.setattr(plain_columns, "LEAST_BYTES", 0)
    fast = seavet.read(path)
    pd.testing.assert_frame_equal(fast.table, slow.table)
    assert (fast.notes, list(fast.station_slices)) == (slow.notes, ["1.10"])
