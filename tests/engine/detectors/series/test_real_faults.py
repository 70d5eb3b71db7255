"""The search for faults on real records."""

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.detectors.companions import with_companions
from seavet.readers import read_station


@pytest.mark.parametrize("buoy", ["42040", "44014"])
def test_a_vetted_archive_is_quiet_and_keeps_its_storms(shared_data, buoy):
    observations = seavet.read(shared_data / "waves" / f"{buoy}_long.csv.gz", value="WVHT")
    detection = seavet.detect(observations, "faults")
    assert len(detection.events) <= 5 * detection.evaluated.sum() / 8766
    assert observations.values[detection.flagged].max() < 4


def test_the_dead_sensor_of_46022_is_found_whole(shared_data):
    observations = seavet.read(shared_data / "waves" / "46022_vs_era5.csv")
    table = seavet.detect(observations, "faults").table.set_index("time").loc["2014-08"]
    np.testing.assert_array_equal(table["kind"] == "stuck", table["value"] < 0.5)


def test_the_masts_dead_sensors_and_icing_match_its_cleaning_log(shared_data):
    folder = shared_data / "labelled"
    log = pd.read_csv(folder / "brightwind_cleaning_log.csv")
    for side in ("Start", "Stop"):
        log[side] = pd.to_datetime(log[side], utc=True, format="ISO8601")
    station = read_station(folder / "brightwind_mast_toa5.csv.gz").variables
    wind = [each for name, each in station.items() if name[:3] in ("Spd", "Dir", "T2m")]
    tables = {each.variable: seavet.detect(each, "faults").table for each in with_companions(wind)}
    for entry in log[log["Reason"] == "Invalid"].itertuples():
        table = tables[entry.Sensor]
        assert table["flagged"][table["time"] > entry.Start].mean() > 0.999
    iced = pd.concat(table["time"][table["kind"] == "icing"] for table in tables.values())
    spells = log[(log["Reason"] == "Icing") & (log["Sensor"] == "Spd")]
    assert sum(iced.between(each.Start, each.Stop).any() for each in spells.itertuples()) >= 5
    assert (iced.sort_values().diff() > pd.Timedelta(hours=6)).sum() + 1 < 30
