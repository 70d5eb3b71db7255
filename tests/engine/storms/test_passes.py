import numpy as np
import pandas as pd
import pytest

from seavet.core.geodesy import KM_PER_DEGREE, distance_km
from seavet.readers.tracks import read_tracks
from seavet.storms.lines import circle, track_segments
from seavet.storms.passes import find_passes, tie_passes
from seavet.storms.strength import strength_labels
from seavet.storms.tracks import Tracks

HOUR = 3_600_000


@pytest.fixture(scope="module")
def atlantic(shared_data):
    return read_tracks(shared_data / "tracks/hurdat2-1851-2024.txt")


def ms(text):
    return pd.Timestamp(text).value // 10**6


def track(latitudes, longitudes, step_hours=6, storm="A", wind=70.0):
    times = pd.to_datetime(np.arange(len(latitudes)) * step_hours, unit="h", utc=True)
    return pd.DataFrame(
        {"storm_id": storm, "name": storm, "time": times, "wind_kt": wind, "status": "HU"}
    ).assign(latitude=np.array(latitudes, float), longitude=np.array(longitudes, float))


def near(time, text):
    return abs(time - pd.Timestamp(text, tz="UTC")) <= pd.Timedelta("5min")


def test_the_four_storms_that_minguez_names_at_42059(atlantic):
    record = (atlantic, 15.006, -67.496, ms("2007-04-01"), ms("2008-12-31"))
    passes = find_passes(*record).set_index("name")
    expected = {"Dean": 27, "Noel": 158, "Gustav": 121, "Omar": 16}
    assert passes["distance_km"].round().to_dict() == expected
    assert near(passes.loc["Dean", "time"], "2007-08-18 09:30")
    assert near(passes.loc["Omar", "time"], "2008-10-15 12:00")
    wider = find_passes(*record, radius_degrees=2.5).set_index("name")
    assert wider.loc["Felix", "distance_km"] == pytest.approx(258, abs=1)


def test_gustav_at_42040(atlantic):
    passes = find_passes(atlantic, 29.205, -88.205, ms("2008-08-30"), ms("2008-09-05"))
    assert passes["name"].tolist() == ["Gustav"]
    assert passes["distance_km"][0] == pytest.approx(162, abs=1)
    assert near(passes["time"][0], "2008-09-01 07:05")
    assert passes["strength"][0] == "category 2 hurricane"


def test_distances_agree_with_sampling_every_track_densely(atlantic):
    passes = find_passes(atlantic, 25.9, -89.7, ms("1990"), ms("2025"), 3)
    expected = {}
    for storm, fixes in atlantic.fixes[atlantic.instants > ms("1990")].groupby("storm_id"):
        steps = np.arange(len(fixes))
        fine = np.linspace(0, steps[-1], 200 * len(steps))
        place = [np.interp(fine, steps, fixes[name]) for name in ("latitude", "longitude")]
        if (least := distance_km(*place, 25.9, -89.7).min()) <= 3 * KM_PER_DEGREE:
            expected[storm] = least
    assert len(expected) > 30
    found = passes.groupby("storm_id")["distance_km"].min().to_dict()
    assert found == pytest.approx(expected, abs=1.5)


@pytest.mark.parametrize("longitude", [180, -180, 540])
def test_a_pass_between_two_fixes_across_the_dateline(longitude):
    tracks = Tracks(track([0, 0], [177, -177], wind=[60.0, 100.0]))
    found = find_passes(tracks, 0, longitude, 0, 6 * HOUR).iloc[0]
    assert found["distance_km"] == pytest.approx(0, abs=0.01)
    assert [found[name].value / 3.6e12 for name in ("enters", "time", "leaves")] == [1, 3, 5]
    assert found["wind_kt"] == pytest.approx(80)
    assert find_passes(tracks, 0, 0, 0, 6 * HOUR).empty
    assert find_passes(tracks, 0, longitude, 5 * HOUR + 1, 9 * HOUR).empty


def test_a_storm_that_stands_still_or_has_one_fix():
    tracks = Tracks(pd.concat([track([1, 1], [0, 0]), track([0.5], [0], storm="B")]))
    passes = find_passes(tracks, 0, 0, 0, HOUR)
    assert passes["distance_km"].tolist() == pytest.approx([KM_PER_DEGREE, KM_PER_DEGREE / 2])
    assert (passes["leaves"] - passes["enters"]).dt.total_seconds().tolist() == [21_600, 0]


def test_a_storm_that_returns_days_later_does_not_claim_the_time_between():
    passes = find_passes(Tracks(track([0, 20, 0], [0, 0, 0], 100)), 0, 0, 0, 200 * HOUR)
    at = np.array([5, 100, 195]) * HOUR
    assert tie_passes(passes, at, at).tolist() == [0, -1, 1]


def test_ties_go_to_the_nearest_in_time_and_then_in_distance():
    passes = pd.DataFrame(
        {
            "enters": pd.to_datetime([100, 105, 140], unit="h", utc=True),
            "leaves": pd.to_datetime([110, 115, 150], unit="h", utc=True),
            "distance_km": [90.0, 50.0, 10.0],
        }
    )
    at = np.array([75, 76, 101, 107, 120, 135, 174, 175]) * HOUR
    assert tie_passes(passes, at, at).tolist() == [-1, 0, 0, 1, 1, 2, 2, -1]
    assert tie_passes(passes[:0], [0], [1]).tolist() == [-1]


def test_the_limits_of_the_saffir_simpson_scale():
    labels = strength_labels([63, 64, 82, 83, 95, 96, 112, 113, 136, 137])
    assert labels[0] == "tropical storm"
    assert [int(label.split()[1]) for label in labels[1:]] == [1, 1, 2, 2, 3, 3, 4, 4, 5]


@pytest.mark.parametrize("centre", [0, 180, -170])
def test_no_segment_crosses_the_map_or_joins_two_storms(centre):
    fixes = [track([0, 1, 2], [178, -179, -176]), track([9, 9], [1, -2], storm="B")]
    segments = track_segments(Tracks(pd.concat(fixes)), ["A", "B"], centre)
    assert (segments["x1"] - segments["x0"]).tolist() == pytest.approx([3, 3, -3])
    assert (segments["x0"] - centre).abs().max() <= 180
    assert track_segments(Tracks(fixes[0]), [], centre).empty


def test_a_circle_keeps_its_distance_and_is_unbroken():
    longitudes, latitudes = circle(55, 179.5, 222)
    assert distance_km(55, 179.5, latitudes, longitudes) == pytest.approx(222)
    assert np.abs(np.diff(longitudes)).max() < 1
