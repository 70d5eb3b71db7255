import pandas as pd
import pytest

from seavet.core.observations import Observations


@pytest.fixture
def shuffled():
    times = pd.to_datetime(["1970-01-01 03:00", "1970-01-01 02:00", "1970-01-01 01:00"])
    columns = {
        "value": [1, 2, 3],
        "station": ["b", "007", "b"],
        "time": times.tz_localize("Etc/GMT-1"),
    }
    return Observations.build(columns, pd.DataFrame({"note": list("xyz")}), variable="v")


def test_rows_are_sorted_by_station_and_time_with_all_that_belongs_to_them(shuffled):
    assert shuffled.station_slices == {"007": slice(0, 1), "b": slice(1, 3)}
    assert shuffled.table["row"].tolist() == shuffled.values.tolist() == [2, 3, 1]
    assert shuffled.extras["note"].tolist() == ["y", "z", "x"]


def test_instants_are_milliseconds_in_utc(shuffled):
    assert shuffled.instants.tolist() == [3_600_000, 0, 7_200_000]
    assert shuffled.step == 7_200_000


def test_taking_rows_forgets_the_other_stations(shuffled):
    assert shuffled.take(slice(1, 3)).station_slices == {"b": slice(0, 2)}


def test_the_row_stands_in_for_a_missing_time():
    observations = Observations.build({"value": [5, 6]}, variable="v")
    assert not observations.has_time
    assert observations.instants.tolist() == [1, 2]
