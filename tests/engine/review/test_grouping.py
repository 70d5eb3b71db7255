"""A station's one queue, on a simulated mast and buoy and on the real mast."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

from seavet.detectors.companions import with_companions
from seavet.detectors.defaults import default_recipe
from seavet.readers import read_station
from seavet.review.findings import find
from seavet.review.grouping import group_variables
from seavet.review.vetting import Review
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.stations import simulate_mast, whole_buoy


def reviews_of(variables):
    return [Review.of(find(each, default_recipe(each))) for each in with_companions(variables)]


def grouped(reviews):
    return group_variables([each.evidence for each in reviews])


@pytest.fixture(scope="module")
def mast():
    return simulate_mast()


@pytest.fixture(scope="module")
def reviews(mast):
    return reviews_of(mast.variables)


def test_each_planted_fault_is_one_event(mast, reviews):
    events, planted = grouped(reviews), []
    for index in range(len(events)):
        truths = [
            mast.truth[reviews[k].observations.variable][reviews[k].events.peak[own]]
            for k, own in events.parts(index)
        ]
        planted.append((pd.Series(truths).mode()[0], len(events.frame["variables"][index])))
    assert planted[0] == ("dead", 1)
    assert sorted(planted[1:]) == [("icing", 6), ("icing", 6), ("logger", 9), ("spike", 1)]
    assert set(events.frame["suggested_cause"]) == {"sensor"}
    iced = [cause == "icing" for cause, _ in planted]
    assert (events.frame["suggested_reason"] == "icing").tolist() == iced
    assert {"T2m", "RH2m"} <= set(events.bearing(iced.index(True)))
    assert events.bearing(0)[:2] == ["Spd80mS", "Spd80mN"]
    assert [events.find(name) for name in events.frame["id"]] == list(range(len(events)))


def test_a_dead_sensor_swallows_nothing_but_a_dead_logger_is_one_event(mast):
    def changed(name, rows, value):
        each = next(each for each in mast.variables if each.variable == name)
        values = each.values.copy()
        values[rows] = values[rows][0] if value is None else value
        return each.with_columns(value=values)

    variables = [
        changed("Spd80mS", slice(-1, None), 0),
        changed("T2m", slice(-500, -499), 45),
        changed("Dir78mS", slice(-21 * 144, None), None),
        changed("Dir38mS", slice(-10 * 144, None), None),
    ]
    frame = grouped(reviews_of(variables)).frame
    late = frame[frame["start"] >= "2022-03-09"]
    assert sorted(map(sorted, late["variables"])) == [["Dir38mS"], ["Dir78mS", "Spd80mS"], ["T2m"]]


def test_an_event_is_open_until_every_part_is_decided(reviews):
    events = grouped(reviews)
    index = int(events.frame["variables"].map(len).argmax())
    decided, statuses = list(reviews), []
    for k in dict.fromkeys(k for k, _ in events.parts(index)):
        rows = np.flatnonzero(np.r_[events.of_event[k], -1][reviews[k].events.of_row] == index)
        decision = reviews[k].draft(rows, "confirm", "tester", cause="sensor")
        decided[k] = Review.of(reviews[k].findings, [replace(decision, id=1)], reviews[k])
        statuses.append(events.queue(decided)["status"][index])
    assert statuses == ["open"] * 8 + ["sensor"]


def test_a_fault_during_a_storm_is_not_joined_to_it():
    fleet = simulate_buoys(seed=3, years=2, count=1)
    waves, *others, thermometer = whole_buoy(fleet.buoys[0]).variables
    missed = np.where(fleet.truth["SIM-1"] == "storm", waves.values - waves.references, 0)
    values = thermometer.values.copy()
    values[missed.argmax()] = 99
    reviews = reviews_of([waves, *others, thermometer.with_columns(value=values)])
    events = grouped(reviews)
    index = events.of_event[0][reviews[0].events.of_row[missed.argmax()]]
    storm = events.frame.iloc[index]
    assert (storm["suggested_cause"], storm["variables"]) == ("storm", ["hs"])  # with no tracks
    assert events.bearing(index) == ["hs", "wind_speed", "pressure"]


def test_a_station_with_no_event(mast):
    reviews = reviews_of([each.take(slice(0, 1000)) for each in mast.variables[:3]])
    events = grouped(reviews)
    assert len(events) == 0
    assert {"id", "variables", "status"} <= set(events.queue(reviews).columns)


def test_the_real_mast(shared_data):
    station = read_station(shared_data / "labelled/brightwind_mast_toa5.csv.gz")
    frame = grouped(reviews_of(list(station.variables.values()))).frame
    assert frame["variables"][:3].tolist() == [["Dir58mS"], ["Dir78mS"], ["Spd80mS"]]
    icing = frame[frame["suggested_reason"] == "icing"]
    log = pd.read_csv(shared_data / "labelled/brightwind_cleaning_log.csv")
    log = log[(log["Reason"] == "Icing") & (log["Sensor"] == "Spd")]
    found = [
        ((icing["start"] <= stop) & (icing["end"] >= start)).any()
        for start, stop in zip(log["Start"], log["Stop"], strict=True)
    ]
    assert (len(frame) < 100, len(icing) < 30, sum(found) >= 5) == (True, True, True)
