"""Monthly, rolling and corrected files all add to one record, and decisions keep their values."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from fixtures.deliveries import counts, deliver, hour, mark, marked, names, vetted, waves, written
from fixtures.small import buoy_frame, contents, seavet
from seavet.detectors.recipe import Recipe

VALUE = waves()["Hs"]


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def batch(*files):
    Path("r.toml").write_text(Recipe.of("qartod").to_toml())
    return seavet("batch", "r.toml", *files, "--workspace", "w", "--workers", 1, "--json").json


def test_a_rolling_file_adds_to_the_record():
    deliver("buoy.csv", waves(0, 5000))
    mark(10)
    ran = deliver("buoy.csv", waves(4500, 6000), "--out", "out.csv")
    assert counts(ran) == (1000, 500, 0, 0)
    assert "1,000 rows added, 500 unchanged, 0 changed" in ran.err
    out = pd.read_csv("out.csv")
    assert (ran.json["rows"], out["cause"][10]) == (6000, "sensor")
    assert out["value"].tolist() == waves(0, 6000)["Hs"].tolist()
    assert out["row"][[4499, 4500]].tolist() == [4500, 1]


def test_an_export_adds_the_rows_that_the_record_lacks():
    written("buoy.csv", waves(300, 600).assign(Hs=VALUE.mask(VALUE.index == 310, 2.5)))
    seavet("detect", "buoy.csv", "--method", "qartod", "--out", "theirs.csv")
    deliver("buoy.csv", waves(0, 400))
    ran = seavet("import", "theirs.csv", "--workspace", "w")
    assert "200 rows added, 99 unchanged, 1 changed in the file and not taken" in ran.err
    assert vetted()["value"].tolist() == VALUE.tolist()


def test_a_batch_adds_and_says_so():
    batch(written("buoy.csv", waves(0, 500)))
    [station] = batch(written("buoy.csv", waves(450, 600)))["stations"]
    assert [station["deliveries"][0][name] for name in ("added", "unchanged")] == [100, 50]
    assert vetted()["value"].tolist() == VALUE.tolist()


def test_a_batch_joins_months_and_a_rerun_makes_none_of_them_newer():
    months = [written(f"buoy_2023-0{n + 1}.csv", waves(200 * n, 200 * n + 200)) for n in (2, 0, 1)]
    assert {tuple(each["datasets"]) for each in batch(*months)["stations"]} == {("buoy_2023-03",)}
    assert {each["status"] for each in batch(*months)["stations"]} == {"unchanged"}
    deliver("buoy_2023-04.csv", waves(5, 6).assign(Hs=1.0))
    Path("r.toml").write_text(Recipe.of("qartod").with_assignments(["spike=1.9"]).to_toml())
    seavet("batch", "r.toml", *months, "--workspace", "w", "--workers", 1)
    assert vetted()["value"].tolist() == VALUE.mask(VALUE.index == 5, 1.0).tolist()


@pytest.mark.parametrize("order", list(itertools.permutations(range(3)))[1::2])
def test_pieces_with_any_names_in_any_order_make_one_record(order):
    pieces = [("a.csv", 0, 250), ("b.csv", 200, 450), ("c.csv", 400, 600)]
    for name, first, stop in (pieces[each] for each in order):
        deliver(name, waves(first, stop))
        mark(first + 60)
    assert len(names()) == 1
    assert vetted()["value"].tolist() == VALUE.tolist()
    assert [time for _, time, _ in marked()] == [hour(60), hour(260), hour(460)]


@pytest.mark.parametrize(("options", "station"), [((), "buoy_2022-12"), (("--name", "B"), "B")])
def test_monthly_files_are_one_station_and_their_export_comes_back_whole(options, station):
    deliver("buoy_2022-12.csv", waves(0, 300), *options)
    deliver("buoy_2023-01.csv", waves(300, 600), *options)
    assert (names(), set(vetted()["station"])) == ([station], {station})
    seavet("export", "w", "--out", "out.csv")
    seavet("import", "out.csv", "--workspace", "again")
    assert vetted("again")["value"].tolist() == VALUE.tolist()


@pytest.mark.parametrize("named", [True, False])
def test_two_buoys_with_one_file_name_stay_two(named):
    for seed, side in enumerate(("north", "south")):
        ran = deliver(f"{side}/data.csv", waves(0, 300, seed), *(("--name", side) * named))
    assert names() == (["north", "south"] if named else ["data", "data (south)"])
    assert ("disagrees with data" in ran.err) != named
    deliver("south/data.csv", waves(300, 600, 1))
    assert vetted().groupby("station").size().tolist() == [300, 600]


def test_a_file_that_contradicts_its_own_record_throughout_is_not_merged_in_silence():
    deliver("data.csv", waves())
    assert "Warning: It disagrees with data throughout" in deliver("data.csv", waves(seed=1)).err


def test_two_sheets_of_one_workbook_and_their_export_are_two_stations():
    with pd.ExcelWriter("buoys.xlsx") as book:
        for seed, sheet in enumerate("AB"):
            waves(0, 100, seed).to_excel(book, sheet_name=sheet, index=False)
    for sheet in "ABB":
        deliver("buoys.xlsx", None, "--sheet", sheet)
    deliver("later.csv", waves(200, 300))
    assert names() == ["buoys", "buoys (2)", "later"]
    seavet("export", "w", "--out", "out.csv")
    seavet("import", "out.csv", "--workspace", "again")
    pd.testing.assert_frame_equal(vetted("again"), vetted())


def test_positions_tell_nameless_stations_apart():
    deliver("a/data.csv", waves(0, 300), "--position=60,5")
    deliver("b/data.csv", waves(300, 600), "--position=58,5")
    assert len(names()) == 2


def test_the_newer_value_wins_and_the_older_can_be_brought_back():
    deliver("buoy.csv", waves())
    mark(10)
    ran = deliver("buoy.csv", waves(0, 100).assign(Hs=VALUE.mask(VALUE.index == 10, 2.5)))
    assert (counts(ran), vetted()["value"][10], marked()) == ((0, 99, 1, 0), 2.5, [])
    assert "seavet datasets w remove buoy --delivery 2" in ran.err
    for action, number, value in [
        ("remove", 2, VALUE[10]),
        ("restore", 2, 2.5),
        ("restore", 1, VALUE[10]),
    ]:
        seavet("datasets", "w", action, "buoy", "--delivery", number)
        assert vetted()["value"][10] == value
    assert marked() == [("buoy", hour(10), VALUE[10])]


def test_only_replace_drops_rows_and_it_can_be_taken_back():
    deliver("buoy.csv", waves())
    mark(10)
    ran = deliver("buoy.csv", waves(500, 650), "--replace")
    assert (counts(ran), len(vetted())) == ((50, 100, 0, 500), 150)
    assert "500 rows are dropped" in ran.err
    seavet("datasets", "w", "remove", "buoy", "--delivery", 2)
    assert (len(vetted()), marked()) == (600, [("buoy", hour(10), VALUE[10])])


def test_a_file_without_times_replaces():
    deliver("table.csv", buoy_frame().drop(columns="time"))
    ran = deliver("table.csv", buoy_frame().drop(columns="time")[:350])
    assert (counts(ran), len(vetted())) == ((0, 350, 0, 50), 350)


def test_the_same_file_again_changes_nothing():
    deliver("buoy.csv", waves())
    assert counts(deliver("buoy.csv")) == (0, 600, 0, 0)
    assert len(seavet("datasets", "w", "--json").json["datasets"][0]["deliveries"]) == 1


@pytest.mark.parametrize("reissued", [False, True])
def test_a_corrected_zone_moves_the_decisions_through_summer_time_and_back(reissued):
    frame = waves(0, 4000).drop(index=2762)  # the hour that Oslo's clocks skip
    deliver("buoy.csv", frame)
    mark(10), mark(3500)
    seavet("signoff", "w", "--force")
    before = marked()
    if reissued:
        times = frame["time"].dt.tz_localize("Europe/Oslo").dt.tz_convert("UTC")
        ran = deliver("buoy_utc.csv", frame.assign(time=times))
    else:
        ran = deliver("buoy.csv", None, "--timezone", "Europe/Oslo")
    assert "the same data 1 h or 2 h earlier" in ran.err
    assert marked() == [("buoy", hour(9), before[0][2]), ("buoy", hour(3498), before[1][2])]
    assert (len(vetted()), vetted()["signed_off_by"].isna().sum()) == (3999, 0)
    seavet("datasets", "w", "remove", "buoy", "--delivery", 2)
    assert (marked(), len(vetted())) == (before, 3999)


def test_months_are_corrected_one_by_one_and_overlapping_files_together():
    files = {"b_2023-01.csv": (0, 200), "b_2023-02.csv": (150, 400), "b_2023-03.csv": (400, 600)}
    for name, (first, stop) in files.items():
        deliver(name, waves(first, stop))
    for number in (10, 170, 398, 402):
        mark(number)
    assert (
        "1 other delivery is left" in deliver("b_2023-01.csv", None, "--timezone", "Etc/GMT+5").err
    )
    for name in list(files)[1:]:
        deliver(name, None, "--timezone", "Etc/GMT+5")
    assert vetted()["value"].tolist() == VALUE.tolist()
    assert [each[1:] for each in marked()] == [(hour(n + 5), VALUE[n]) for n in (10, 170, 398, 402)]


def test_a_forgotten_zone_corrects_nothing():
    deliver("buoy.csv", waves(0, 400), "--timezone", "Europe/Oslo")
    before = contents(Path("w"))
    assert "--timezone Europe/Oslo" in deliver("buoy.csv", waves(300, 600), code=2).err
    assert contents(Path("w")) == before


def test_a_corrected_date_order_moves_the_decisions():
    frame = waves(0, 240).assign(time=lambda table: table["time"].dt.strftime("%d/%m/%Y %H:%M"))
    deliver("buoy.csv", frame, "--date-order", "dmy")
    mark(30)
    deliver("buoy.csv", None, "--date-order", "mdy")
    assert (len(vetted()), marked()) == (240, [("buoy", "2022-02-12T06:00:00", VALUE[30])])


@pytest.mark.parametrize("stated", [(), ("--unit", "m")])
def test_a_corrected_unit_keeps_the_decisions(stated):
    deliver("buoy.csv", waves(), *stated)
    mark(10)
    deliver("buoy.csv", None, "--unit", "ft")
    assert (marked(), set(vetted()["unit"])) == ([("buoy", hour(10), VALUE[10])], {"ft"})


@pytest.mark.parametrize("labelled", [True, False])
def test_the_same_data_converted_and_rounded_keeps_the_decisions(labelled):
    feet = (VALUE / 0.3048).round(1)
    deliver("buoy.csv", waves().assign(Hs=feet), *(("--unit", "ft") * labelled))
    mark(10)
    deliver("buoy.csv", waves(), "--unit", "m")
    assert (marked(), set(vetted()["unit"])) == ([("buoy", hour(10), VALUE[10])], {"m"})
    seavet("datasets", "w", "remove", "buoy", "--delivery", 2)
    assert marked() == [("buoy", hour(10), feet[10])]


def test_one_month_in_feet_is_converted_and_the_others_stay():
    deliver("buoy_2022-12.csv", waves(0, 300), "--unit", "m")
    deliver("buoy_2023-01.csv", waves(300, 600).assign(Hs=VALUE / 0.3048))
    mark(10), mark(310)
    deliver("buoy_2023-01.csv", None, "--unit", "ft")
    np.testing.assert_allclose(vetted()["value"], VALUE)
    assert [value for *_, value in marked()] == VALUE[[10, 310]].tolist()


@pytest.mark.parametrize(
    ("column", "first"), [("HS", 300), ("Hs (m)", 300), ("WVHT", 200), ("swh", 300)]
)
def test_a_renamed_column_is_the_same_variable(column, first):
    deliver("buoy.csv", waves(0, 300))
    mark(10)
    deliver("buoy.csv", waves(first, 600).rename(columns={"Hs": column}))
    assert (names(), len(vetted()), len(marked())) == (["buoy"], 600, 1)


def test_twin_sensors_of_one_file_stay_two_variables():
    written("mast.csv", waves().assign(Hs2=VALUE))
    deliver("mast.csv", None, "--value", "Hs")
    deliver("mast.csv", None, "--value", "Hs2")
    assert names() == ["mast", "mast Hs2"]


def test_a_network_grows_in_time_and_in_stations():
    def network(first, stop, stations):
        return pd.concat(waves(first, stop, seed).assign(station=f"S{seed}") for seed in stations)

    deliver("first.csv", network(0, 300, (0, 1)))
    assert counts(deliver("second.csv", network(250, 600, (1, 2)))) == (650, 50, 0, 0)
    deliver("third.csv", network(300, 600, (0,)))
    assert "all the others" in deliver("third.csv", None, "--replace", code=2).err
    assert names() == ["first"]
    assert vetted().groupby("station").size().tolist() == [600, 600, 350]


def test_a_delivery_with_no_reference_leaves_the_references():
    deliver("buoy.csv", buoy_frame())
    deliver("buoy.csv", buoy_frame(hours=500).drop(columns="hs_model"))
    np.testing.assert_array_equal(vetted()["reference"][:400], buoy_frame()["hs_model"])


@pytest.mark.parametrize("options", [(), ("--name", "North")])
def test_a_script_finds_the_record_under_the_name_of_any_of_its_files(options):
    deliver("buoy_2022-12.csv", waves(0, 300), *options)
    spiked = waves(300, 600).assign(Hs=VALUE.mask(VALUE.index == 400, 99))
    deliver("buoy_2023-01.csv", spiked, *options)
    for flag in ("--dataset", "--station"):
        assert seavet("events", "w", flag, "buoy_2023-01", "--json").json["events"]
    seavet("decide", "w", "--verdict", "defer", "--event", "buoy_2023-01-20221217T1600")
    assert (hour(400), 99) in [each[1:] for each in marked()]


def test_a_forgotten_zone_is_named_as_it_was_last_given():
    for zone in ("UTC-5", "UTC+10"):
        deliver("buoy.csv", waves(), "--timezone", zone)
    assert "--timezone UTC+10" in deliver("later.csv", waves(300, 700), code=2).err


def test_a_source_file_whose_station_lost_its_zeros_is_not_doubled():
    deliver("buoy.csv", waves().assign(station="007"))
    assert counts(deliver("saved.csv", waves(0, 700).assign(station=7))) == (100, 600, 0, 0)
    assert counts(deliver("other.csv", waves(seed=1).assign(station=7))) == (600, 0, 0, 0)


def test_naming_a_file_that_came_without_a_name_moves_it_and_does_not_double_it():
    deliver("spring.csv", waves(0, 300), "--name", "North")
    deliver("autumn.csv", waves(300, 600))
    mark(400)
    deliver("autumn.csv", None, "--name", "North")
    assert (len(vetted()), marked()) == (600, [("North", hour(400), VALUE[400])])


def test_a_batch_takes_a_name_from_the_command_line():
    batch(written("x.csv", waves(0, 300)), written("y.csv", waves(300, 600)), "--name", "North")
    assert (names(), len(vetted())) == (["North"], 600)


def test_correcting_adjoining_files_one_by_one_ends_whole_and_with_no_warning():
    deliver("buoy_2022-12.csv", waves(0, 300))
    deliver("buoy_2023-01.csv", waves(300, 600))
    ran = deliver("buoy_2022-12.csv", None, "--timezone", "UTC-4")
    assert "4 rows are covered" in ran.err and "left as read" in ran.err
    ran = deliver("buoy_2023-01.csv", None, "--timezone", "UTC-4")
    assert counts(ran) == (0, 0, 300, 0) and "left as read" not in ran.err
    assert vetted()["value"].tolist() == VALUE.tolist()


@pytest.mark.parametrize("seconds", [(0, 14), (14, 0), (0, -16), (-16, 0)])
@pytest.mark.parametrize("way", ["detect", "import"])
def test_a_time_that_one_file_has_rounded_is_the_same_observation(seconds, way):
    first, later = (
        piece.assign(time=piece["time"] + pd.Timedelta(seconds=offset))
        for piece, offset in zip((waves(0, 400), waves(200, 600)), seconds, strict=True)
    )
    deliver("spring.csv", first)
    seavet("decide", "w", "--verdict", "flag", "--from", hour(300), "--to", hour(301))
    before = marked()
    if way == "detect":
        assert counts(deliver("autumn.csv", later)) == (200, 200, 0, 0)
    else:
        seavet("detect", written("e/spring.csv", later), "--method", "qartod", "--out", "e.csv")
        seavet("import", "e.csv", "--workspace", "w")
    assert vetted()["value"].tolist() == VALUE.tolist()
    assert marked() == before != []
