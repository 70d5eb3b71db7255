"""The faults that users of similar tools have reported, one kind to a test."""

import numpy as np
import pandas as pd
import pytest

import seavet
from seavet.core.errors import InputError
from seavet.readers import ReadOptions, read_hindcast

NAN = np.nan


@pytest.fixture
def save(tmp_path):
    def save(text, name="buoy.csv"):
        (tmp_path / name).write_text(text)
        return tmp_path / name

    return save


def said(observations, *phrases):
    return any(all(phrase in note for phrase in phrases) for note in observations.notes)


def clocks(observations):
    return observations.table["time"].dt.strftime("%H:%M:%S").tolist()


def hourly(name, values, start="2020-01-01", step="h"):
    return pd.DataFrame({name: values}, pd.date_range(start, periods=len(values), freq=step))


def test_each_ndbc_column_has_its_own_missing_code(save):
    path = save(
        "#YY  MM DD hh mm WDIR WSPD GST  WVHT   PRES\n"
        "#yr  mo dy hr mn degT m/s  m/s     m    hPa\n"
        "2008 01 01 00 50  99  2.5  3.5 99.00  999.0\n"
        "2008 01 01 01 50 999  2.5  3.5  1.00 9999.0\n"
    )
    for column, expected in {"WVHT": [NAN, 1], "WDIR": [99, NAN], "PRES": [999, NAN]}.items():
        np.testing.assert_array_equal(seavet.read(path, value=column).values, expected)
    np.testing.assert_array_equal(seavet.read(path).extras["PRES"], [999, NAN])


def test_missing_codes_and_a_cut_off_last_line_are_missing_and_counted(save):
    cells = ["1.5", "//", "MM", "NAN", "-9999", "oops", "7.7", "2.5", "2.5", "2.5"]
    rows = "".join(f"2020-01-01 {n:02}:00,{cell},1\n" for n, cell in enumerate(cells))
    path = save(f"time,hs,model\n{rows}2020-01-01 10:00,1")
    observations = seavet.read(path, missing=7.7)
    np.testing.assert_array_equal(observations.values, [1.5, *[NAN] * 6, 2.5, 2.5, 2.5, NAN])
    assert said(observations, "Missing in hs: 7 values")
    assert said(observations, "Not a number", "row 6, 'oops'")
    assert said(observations, "Cut off", "line 12")


def test_station_ids_stay_text(save):
    rows = "".join(f"{name},2020-01-01,1\n" for name in ("007", "7", "NA", "1E5", "LZ40"))
    observations = seavet.read(save("station,time,wspd\n" + rows))
    assert list(observations.station_slices) == ["007", "1E5", "7", "LZ40", "NA"]


def test_times_are_sorted_repeats_merged_and_conflicts_reported(save):
    rows = [("03:00:01", 4), ("00:59:58", 2), ("00:00:00", 1), ("01:00:02", 2), ("02:00:00", 3)]
    rows += [("02:00:00", 3.5), ("04:00:00", ""), ("04:00:00", 5), ("05:00:00", 6)]
    observations = seavet.read(
        save("time,hs\n" + "".join(f"2020-01-01 {t},{v}\n" for t, v in rows))
    )
    assert clocks(observations) == [f"0{hour}:00:00" for hour in range(6)]
    np.testing.assert_array_equal(observations.values, [1, 2, NAN, 4, 5, 6])
    assert observations.table["row"].tolist() == [3, 2, 5, 1, 8, 9]
    assert said(observations, "sorted")
    assert said(observations, "equal repeats", "2 rows")
    assert said(observations, "conflicting", "02:00 has 3, 3.5 in rows 5, 6")


def test_seconds_are_kept_where_they_are_the_sampling():
    assert clocks(seavet.read(hourly("wspd", [1.0, 2, 3], step="20s")))[1] == "00:00:20"


def test_conflicts_throughout_point_to_a_missed_station_column(save):
    rows = "".join(f"2020-01-0{day},{n},{n + day}\n" for day in (1, 2, 3) for n in (10, 20))
    path = save("time,mast,wspd\n" + rows)
    with pytest.raises(InputError, match="`station="):
        seavet.read(path)
    assert list(seavet.read(path, station="mast").station_slices) == ["10", "20"]


def test_a_zone_is_never_lent_to_the_other_file(save):
    buoy = save("time,hs\n2020-01-01T03:00+02:00,1\n2020-01-01T04:00+02:00,1\n")
    model = hourly("hs", [0.0, 1, 2, 3, 4, 5])
    observations = seavet.read(buoy, hindcast=model, timezone="Europe/Athens")
    assert observations.references.tolist() == [1, 2]
    assert said(observations, "Hindcast", "taken as UTC", "`hindcast_timezone=`")
    assert said(observations, "`timezone=` is not used")
    shifted = seavet.read(buoy, hindcast=model, hindcast_timezone="UTC+2")
    assert shifted.references.tolist() == [3, 4]


@pytest.mark.parametrize("order", [1, -1])
def test_the_repeated_autumn_hour_is_told_apart_by_order(save, order):
    local = ["00:30", "01:00", "01:30", "01:00", "01:30", "02:00"]
    rows = [f"2021-11-07 {clock},{n}\n" for n, clock in enumerate(local)][::order]
    observations = seavet.read(save("time,hs\n" + "".join(rows)), timezone="America/New_York")
    assert observations.values.tolist() == [0, 1, 2, 3, 4, 5]
    assert clocks(observations)[::5] == ["04:30:00", "07:00:00"]


def test_the_skipped_spring_hour_is_reported():
    frame = hourly("hs", [1.0, 2, 3], start="2021-03-14 01:00")
    observations = seavet.read(frame, timezone="America/New_York")
    assert clocks(observations) == ["06:00:00", "07:00:00"]
    assert said(observations, "Dropped", "skip", "2021-03-14 02:00")


def test_no_pairs_are_invented_inside_a_long_gap():
    model = hourly("hs", [0.0, 3, NAN, NAN, 12, 15], step="3h")
    buoy = hourly("hs", [1.0] * 17)
    expected = [0, 1, 2, 3, *[NAN] * 8, 12, 13, 14, 15, NAN]
    np.testing.assert_allclose(seavet.read(buoy, hindcast=model).references, expected)
    bridged = seavet.read(buoy, hindcast=model, max_gap_hours=9)
    np.testing.assert_allclose(bridged.references[:16], range(16))


def test_an_impossible_hindcast_value_is_not_spread():
    model = hourly("hs", [1.0, 77, 3, 3])
    observations = seavet.read(hourly("hs", [1.0, 1], start="2020-01-01 00:30"), hindcast=model)
    assert observations.references.tolist() == [1.5, 2.5]
    assert said(observations, "impossible", "1 value")


def test_a_good_value_beside_a_missing_one_stays(save):
    path = save("time,hs,model\n2020-01-01,1.5,\n2020-01-02,,2.5\n2020-01-03,3.5,4.5\n")
    observations = seavet.read(path)
    np.testing.assert_array_equal(observations.values, [1.5, NAN, 3.5])
    np.testing.assert_array_equal(observations.references, [NAN, 2.5, 4.5])
    paired = seavet.read(hourly("hs", [1.0] * 3), hindcast=hourly("hs", [NAN, 2.0, NAN]))
    np.testing.assert_array_equal(paired.references, [NAN, 2, NAN])


def test_no_overlap_gives_both_spans():
    with pytest.raises(InputError, match=r"2020-01-01 00:00 to .* 2021-01-01 00:00 to"):
        seavet.read(hourly("hs", [1.0, 2]), hindcast=hourly("hs", [1.0, 2], start="2021-01-01"))


@pytest.mark.parametrize(
    ("buoy", "model", "expected"),
    [
        ("hs (m)", "hs_model_ft", 3.048),
        ("hs_ft", "Hs model [m]", 10 / 0.3048),
        ("wspd_m_s", "wind_speed_model_kt", 10 * 1852 / 3600),
        ("wspd (knots)", "model wspd (mph)", 10 * 1609.344 / 1852),
    ],
)
def test_units_that_differ_are_converted_with_a_note(buoy, model, expected):
    values, references = hourly(buoy, [1.0, 1]), hourly(model, [10.0, 10])
    for observations in (
        seavet.read(values, hindcast=references),
        seavet.read(values.join(references)),
    ):
        assert observations.references == pytest.approx([expected] * 2)
        assert said(observations, "converted from")


def test_units_of_different_things_are_refused():
    frame = hourly("buoy (m)", [1.0]).assign(**{"model (kt)": 2.0})
    with pytest.raises(InputError, match="same thing"):
        seavet.read(frame, value="buoy (m)", reference="model (kt)")


def test_the_whole_hindcast_comes_in_the_unit_of_the_observations():
    model = hourly("hs (ft)", [10.0, 20, 30], start="2019-12-31").assign(tp=9.0)
    whole = read_hindcast(seavet.read(hourly("hs (m)", [1.0])), ReadOptions(hindcast=(model,)))
    assert whole.values == pytest.approx([3.048, 6.096, 9.144])
    assert (clocks(whole)[2], whole.unit, list(whole.extras)) == ("02:00:00", "m", ["tp"])


@pytest.mark.parametrize(("longitude", "warnings"), [(-88.0, []), (88.2, ["hindcast_distant"])])
def test_a_point_hindcast_far_from_the_buoy_is_warned_of(longitude, warnings):
    model = hourly("hs", [1.0, 2]).assign(lat=29.0, lon=longitude)
    observations = seavet.read(hourly("hs", [1.0, 2]), hindcast=model, position=(29.2, -88.2))
    assert [note.code for note in observations.notes if note.warns] == warnings
