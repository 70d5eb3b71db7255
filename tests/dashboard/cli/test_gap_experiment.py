import json

import numpy as np
import pandas as pd
import pytest

from fixtures.small import seavet


@pytest.fixture
def twins(tmp_path):
    """Two stations that differ by noise of 0.1, in weather that changes by 1 in an hour."""
    random, path = np.random.default_rng(0), tmp_path / "twins.csv"
    weather = 50 + np.cumsum(random.normal(size=600))
    time = pd.date_range("2020-01-01", periods=600, freq="h", tz="UTC")
    parts = [
        pd.DataFrame({"time": time, "station": name, "x": weather + random.normal(0, 0.1, 600)})
        for name in "AB"
    ]
    pd.concat(parts).to_csv(path, index=False)
    return path


def test_the_twin_fills_a_gap_to_within_their_difference(twins):
    found = json.loads(seavet("gap-experiment", twins, "--at", "B", "--lengths", "9", "--json").out)
    rmse = {each["method"]: each["rmse"] for each in found["errors"]}
    assert (found["station"], found["step"]) == ("B", "1 hour")
    assert rmse["em"] == pytest.approx(0.1 * 2**0.5, rel=0.3) and rmse["window"] > 0.7
    assert {each["method"] for each in found["ranking"][:2]} == {"em", "combined"}


def test_the_table_has_a_column_for_each_length(twins):
    lines = seavet("gap-experiment", twins, "--lengths", "2,9", "--repeats", "1").out.splitlines()
    assert lines[0].startswith("At A. Smallest error: ")
    assert lines[3].split()[:3] == ["method", "2", "9"] and len(lines) == 8
