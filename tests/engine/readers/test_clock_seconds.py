"""Seconds that jitter are rounded away; those of a steady clock are the file's own times."""

import numpy as np
import pandas as pd
import pytest

import seavet

ROWS = np.arange(600)


@pytest.mark.parametrize(
    ("seconds", "kept"),
    [
        (14 + ROWS // 100, True),
        (ROWS // 300 - 1, False),
        (np.random.default_rng(0).integers(-20, 20, 600), False),
    ],
)
def test_only_jitter_and_a_near_miss_are_rounded(tmp_path, seconds, kept):
    grid = pd.date_range("2020", periods=len(ROWS), freq="5min", tz="UTC")
    times = grid + pd.to_timedelta(seconds, unit="s")
    path = tmp_path / "gauge.csv"
    pd.DataFrame({"time": times, "water_level": np.sin(ROWS / 24)}).to_csv(path, index=False)
    assert seavet.read(path).table["time"].tolist() == list(times if kept else grid)
