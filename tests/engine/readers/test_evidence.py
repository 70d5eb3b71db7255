"""What is stated above a table holds, and the header, time and value are chosen on evidence."""

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError
from seavet.readers import ReadOptions, read_station, read_with

NAN = np.nan
TABLE = "time,hs,tz\n2020-07-01 12:00,1.5,6\n2020-07-01 13:00,12,7\n"


@pytest.fixture
def read(tmp_path):
    def read(text, family=None, **options):
        (tmp_path / "buoy.csv").write_text(text, encoding="utf-8")
        return read_with(tmp_path / "buoy.csv", ReadOptions(**options), family)

    return read


def times(observations):
    return observations.table["time"].dt.strftime("%Y-%m-%d %H:%M").tolist()


def codes(observations):
    return {note.code for note in observations.notes}


def hours(count, step="h"):
    return pd.date_range("2020-01-01", periods=count, freq=step)


@pytest.mark.parametrize(
    ("title", "clock"),
    [
        ("Time Zone: UTC-5:00", "17:00"),
        ("Time Zone:,UTC-5:00,", "17:00"),
        ("# timezone=Europe/Oslo", "10:00"),
        ('"Time zone","GMT+05:30"', "06:30"),
        ("UTC offset (minutes);-180", "15:00"),
        ("% utc_offset: +0100", "11:00"),
        ("Offset from UTC (hrs): 10", "02:00"),
        ("Time zone: Eastern Standard Time (UTC-05:00)", "17:00"),
        ("All times are in AEST.", "02:00"),
        ("Times are given in local time (UTC+8)", "04:00"),
        ("Site Timezone,-7,Data Timezone,0", "12:00"),
        ("Times are UTC\nGenerated: date is 2021-01-01 10:00 EST", "12:00"),
        ("# time: end of the hour, GMT+2", "10:00"),
    ],
)
def test_a_zone_above_the_table_holds_and_is_reported(read, title, clock):
    observations = read(f"{title}\n{TABLE}")
    assert times(observations)[0] == f"2020-07-01 {clock}"
    assert "zone_stated" in codes(observations)


@pytest.mark.parametrize(
    "text",
    [
        f"Time zone: CST\n{TABLE}",
        f"Time zone: Eastern\n{TABLE}",
        f"Times are local standard time\n{TABLE}",
        f"Time zone: UTC+1\nTime zone: UTC+2\n{TABLE}",
        TABLE.replace("time", "Time (SAST)"),
        TABLE.replace("time", "Time(norwegian mean time)"),
    ],
)
def test_a_local_time_of_no_clear_zone_needs_the_option(read, text):
    with pytest.raises(InputError, match="`timezone=`"):
        read(text)
    assert times(read(text, timezone="UTC+2"))[0] == "2020-07-01 10:00"


def test_the_option_outranks_a_preamble_with_a_warning_but_not_a_heading(read):
    overruled = read(f"Time zone: UTC+1\n{TABLE}", timezone="UTC+2")
    assert times(overruled)[0] == "2020-07-01 10:00"
    assert [note.code for note in overruled.notes if note.warns] == ["zone_overruled"]
    assert "zone_overruled" not in codes(read(f"Time zone: UTC+2\n{TABLE}", timezone="CEST"))
    headed = read(TABLE.replace("time", "time (Europe/London)"), timezone="UTC+2")
    assert times(headed)[0] == "2020-07-01 11:00"


@pytest.mark.parametrize(
    ("title", "position"),
    [
        ("Latitude: 44.5\nLongitude: -73.25", (44.5, -73.25)),
        ("Lat;44,5\nLon;73,25 W", (44.5, -73.25)),
        ("# Lat 33°30'S, Long 151°15'E", (-33.5, 151.25)),
        ("LATITUDE : 48 30.00 N\nLONGITUDE : 125 15.00 W", (48.5, -125.25)),
        ("latitude (deg N),10\nlongitude (deg W),20", (10, -20)),
        ("GPS Location=Lat:51.5N, Long:3.25E", (51.5, 3.25)),
        ("Lat/Lon: 29.5, 271.5", (29.5, -88.5)),
        ("Coordinates (lon, lat): 10.5, 59.5", (59.5, 10.5)),
        ("Position: 88.5W 29.5N", (29.5, -88.5)),
        ("Latitude: 0.000\nLongitude: 0.000", None),
        ("Latitude: 6500000\nLongitude: 450000", None),
        ("Latitude: 10\nLongitude: 20\nLatitude: 11\nLongitude: 21", None),
        ("A long 20 day record at low latitude 5 times", None),
    ],
)
def test_a_position_above_the_table(read, title, position):
    assert read(f"{title}\n{TABLE}").position("buoy") == position


@pytest.mark.parametrize(
    ("title", "second"),
    [("Missing values: 12", 12), ("Missing: 12%", 12), ("missing_value = 77.7", NAN)],
)
def test_a_count_of_missing_values_is_not_their_code(read, title, second):
    table = TABLE.replace(",12,", ",77.7,") if "77.7" in title else TABLE
    np.testing.assert_array_equal(read(f"{title}\n{table}").values, [1.5, second])


def test_negative_nines_are_missing_only_where_they_cannot_be_values(read):
    assert np.isnan(read(TABLE.replace(",12,", ",-99.9,")).values[1])
    assert read("time,water_level (cm)\n2020-01-01,-99\n").values[0] == -99


@pytest.mark.parametrize(
    ("text", "value", "quantity", "unit"),
    [
        ("date,wspd (0.1 m/s)\n2020-01-01,53\n", 5.3, "wind_speed", "m/s"),
        ("date,temp\n-,tenths of degC\n2020-01-01,-99\n", -9.9, "air_temperature", "°C"),
        ("X1 = Air pressure (in 0.1 hPa)\ndate,X1\n2020-01-01,10132\n", 1013.2, "pressure", "hPa"),
        ("wdsp: - Mean Wind Speed (knot)\ndate,wdsp\n2020-01-01,9\n", 9, "wind_speed", "kn"),
        ("Parameter: Water level\nUnit: cm\ndate,value\n2020-01-01,9\n", 9, "water_level", "cm"),
        ("date,value,quantity,unit\n2020-01-01,9,wave_height,ft\n", 9, "wave_height", "ft"),
        ("date,Soil temperature (0.1 m)\n2020-01-01,9\n", 9, "air_temperature", None),
        ("Units: m\ndate,wspd,hs\n2020-01-01,9,2\n", 2, "wave_height", None),
        ("Q = Rain or not (0 or 1)\ndate,Q\n2020-01-01,1\n", 1, None, None),
    ],
)
def test_units_scales_and_legends(read, text, value, quantity, unit):
    observations = read(text)
    assert (observations.values[0], observations.quantity, observations.unit) == (
        value,
        quantity,
        unit,
    )


@pytest.mark.parametrize(
    ("text", "first"),
    [
        ("date,sunrise,hs\n2024-12-07,06:42,1\n2024-12-08,06:43,2\n", "00:00"),
        ("date,Time of max gust,hs\n2024-12-07,06:42,1\n2024-12-08,16:43,2\n", "00:00"),
        ("date,wet time,hs\n2024-12-07,6,1\n2024-12-08,7,2\n", "00:00"),
        ("date,valid,hs\n2020-01-01,2024-12-07,1\n2020-01-01,2024-12-08,2\n", "00:00"),
        ("date,valid,hs\n2024-12-07,2024-12-07 01:00,1\n2024-12-07,2024-12-07 02:00,2\n", "01:00"),
        ("time,hs\n2024120723:59,1\n2024120800:09,2\n", "23:59"),
        ("time,hs\n20241207:0010,1\n20241207:0110,2\n", "00:10"),
        ("dt_iso,hs\n2024-12-07 05:00:00 +0000 UTC,1\n2024-12-07 06:00:00 +0000 UTC,2\n", "05:00"),
        ("date,hour,hs\n2024-12-06,24,1\n2024-12-07,1,2\n", "00:00"),
        ("202412070600 1.0\n202412070700 2.0\n", "06:00"),
        ("A,B,C,D,hs\n2024,12,7,6,1\n2024,12,7,7,2\n", "06:00"),
        ("2024 12 7 1\n2024 12 8 2\n", "00:00"),
        ("date,time,UTCOffset,hs\n2024-12-07,01:00,-7,1\n2024-12-07,03:00,-6,2\n", "08:00"),
    ],
)  # fmt: skip
def test_the_time_is_chosen_on_evidence(read, text, first):
    observations = read(text)
    assert (times(observations)[0], observations.values.tolist()) == (f"2024-12-07 {first}", [1, 2])


def test_bookkeeping_is_not_the_measurement():
    frame = pd.DataFrame({"expver": 5, "version": 2, "X": np.arange(30.0) + 0.5}, hours(30))
    assert read_with(frame, ReadOptions(), "series").variable == "X"
    with pytest.raises(InputError, match="no column of measurements"):
        seavet.read(frame[["expver"]])


def test_unlike_columns_are_not_taken_for_stations():
    frame = pd.DataFrame({"A": np.arange(30.0), "B": np.arange(30.0) + 1000}, hours(30))
    with pytest.raises(InputError, match="`value=`: A, B"):
        read_with(frame, ReadOptions(), "series")


@pytest.mark.parametrize(
    ("east", "north", "quantity", "direction"),
    [
        ("u10", "v10", "wind", 216.87),
        ("U (m/s)", "V (m/s)", "wind", 216.87),
        ("eastward_wind", "northward_wind", "wind", 216.87),
        ("uo", "vo", "current", 36.87),
        ("u (cm/s)", "v (cm/s)", "current", 36.87),
    ],
)
def test_speed_and_direction_come_from_components(east, north, quantity, direction):
    frame = pd.DataFrame({east: [3.0, 0], north: [4.0, 0]}, hours(2))
    variables = read_station(frame).variables
    assert list(variables) == [f"{quantity}_speed", f"{quantity}_direction"]
    assert variables[f"{quantity}_speed"].values.tolist() == [5, 0]
    np.testing.assert_allclose(
        variables[f"{quantity}_direction"].values, [direction, NAN], atol=0.01
    )
    for name, expected in (("speed", 5), ("direction", direction)):
        observed = pd.DataFrame({f"{quantity} {name}": 50.0}, hours(1))
        assert seavet.read(observed, hindcast=frame).references[0] == pytest.approx(expected, 1e-4)


def test_a_measured_speed_is_not_derived_again():
    frame = pd.DataFrame({"wspd": 5.1, "wdir": 200.0, "wspu": 3.0, "wspv": 4.0}, hours(2))
    assert list(read_station(frame).variables) == ["wspd", "wdir"]


@pytest.mark.parametrize("tide", ["", " TIDE"])
def test_ndbc_rows_may_gain_their_last_column(read, tide):
    rows = [
        f"2000 01 {day:02} 00 108 {day}.5 99.0{' 99.00' * (day > 20)}\n" for day in range(1, 31)
    ]
    observations = read(f"YYYY MM DD hh WD WVHT VIS{tide}\n{''.join(rows)}")
    assert observations.values.tolist() == [day + 0.5 for day in range(1, 31)]


def test_blank_cells_of_a_fixed_width_table_are_told_by_position(read):
    text = "date         wspd    hs\n2020-01-01    5.0   1.5\n2020-01-02          2.5\n"
    text += "2020-01-03   17.0\n" + "".join(f"2020-01-0{n}    8.0   4.5\n" for n in range(4, 9))
    np.testing.assert_array_equal(read(text).values[:4], [1.5, 2.5, NAN, 4.5])
    np.testing.assert_array_equal(read(text, value="wspd").values[:4], [5, NAN, 17, 8])


@pytest.mark.parametrize(
    ("fault", "message"),
    [
        ("A {day} 1.5", "too few cells"),
        ("A noon 1.5 7", "no time can be read"),
        ("A {day} off 7", "'off': hs holds no number.*`missing=`"),
        ('"" {day} 1.5 7', "station is empty"),
    ],
)
def test_more_than_a_small_share_is_never_lost_with_only_a_note(read, fault, message):
    def text(faulty):
        lines = [
            (fault if n % 100 < faulty else "A {day} 1.5 7").format(day=f"{day:%Y-%m-%d}")
            for n, day in enumerate(hours(500, "D"), start=50)
        ]
        return "\n".join(["station date hs tp", *lines, ""])

    if "cells" not in message:
        assert np.isfinite(read(text(2)).values).sum() == 490
    with pytest.raises(InputError, match=message):
        read(text(20))


def test_a_second_table_is_not_mixed_into_the_first(read):
    for second in ("time,hs_max,tz_max\n2020-07-02,3,8\n", "time,hs_max\n2020-07-02,3\n"):
        with pytest.raises(InputError, match="second table"):
            read(TABLE + "".join(f"2020-07-01 {n}:00,1,6\n" for n in range(14, 23)) + f"\n{second}")


def test_the_rows_of_another_sensor_are_not_gaps():
    frame = pd.DataFrame({"wspd": 5.0, "hs": NAN}, hours(600, "10min"))
    frame.loc[frame.index.minute >= 40, "hs"] = 1.0
    frame.iloc[4, 1] = NAN
    waves = seavet.read(frame)
    assert (len(waves), np.isnan(waves.values).sum()) == (200, 1)
    assert "gaps" not in codes(waves)
    varied = waves.with_columns(value=waves.values + np.random.default_rng(0).random(200))
    assert seavet.fill(varied).table["filled"].tolist() == [0] * 100
    assert len(seavet.read(frame, value="wspd")) == 600
    frame.loc[:, "hs"] = np.where(np.arange(600) < 200, 1.0, NAN)  # it died: that is a gap
    assert len(seavet.read(frame)) == 600
