"""The main job: a buoy against its hindcast, from the file to the vetted flags."""

import re
from urllib.parse import parse_qsl, urlsplit

import pandas as pd
from playwright.sync_api import expect

from browser.files import FILLS, TOP, plain_buoy, stormy_buoy
from seavet.workspace import Workspace

SCATTER, RECORD = "buoy-against-hindcast", "record"


def current_row(tab):
    return tab.page.locator("tr[aria-current=true]")


def around(x, y):
    return [(x - 1.5, y - 0.25), (x + 0.3, y - 0.25), (x + 0.3, y + 0.3), (x - 1.5, y + 0.3)]


def zoomed_to(tab, time):
    left, right, *_ = (pd.Timestamp(end, unit="ms") for end in tab.ranges(RECORD))
    return left < pd.Timestamp(time) < right < left + pd.Timedelta(days=30)


def test_a_review_from_file_to_download(serve, open_tab, tmp_path):
    source = plain_buoy(tmp_path)
    original = pd.read_csv(source)
    top = original.iloc[TOP]
    command = ("review", source, "--workspace", tmp_path / "workspace")
    server = serve(*command)
    tab = open_tab(server)
    page = tab.page
    tab.wait_for_plots(2)
    assert top["hs_buoy"] < tab.ranges(SCATTER)[3] < 15, (
        "scaled to the real data, not to the fill values"
    )
    events = tab.counts()[1]

    tab.button("Confirm 30 impossible as sensor").click()
    expect(page.get_by_role("status")).to_contain_text("(30 values)")
    fills = tab.counts()[0]
    assert 0 < fills < events

    # A looser threshold brings more events, and the decisions stay put.
    page.get_by_role("slider").press("PageUp")
    expect(tab.progress).not_to_have_text(f"{fills} of {events} reviewed")
    assert tab.counts()[0] == fills and tab.counts()[1] > events
    page.get_by_label("Significance level α").fill("0.0001")
    tab.press("Enter")
    expect(tab.progress).to_have_text(f"{fills} of {events} reviewed")
    tab.press("Escape")

    # After a filter and a sort, a click still means the row under the pointer.
    page.get_by_label("Filter by status").select_option("open")
    expect(tab.queue_rows.first).to_contain_text("open")
    page.get_by_role("button", name="Start (UTC)").click()
    expect(page.locator("th[aria-sort=ascending]")).to_contain_text("Start")
    starts = [re.search(r"\d{4}-\S+ \d\d:\d\d", t)[0] for t in tab.queue_rows.all_inner_texts()]
    assert starts == sorted(starts)
    tab.queue_rows.nth(2).click()
    expect(tab.evidence.locator("h2")).to_contain_text(starts[2])
    tab.until(lambda: zoomed_to(tab, starts[2]))

    # Keys decide and move on. Letters typed in the comment decide nothing.
    tab.press("n")
    expect(page.get_by_label("Comment")).to_be_focused()
    page.keyboard.type("swell from the south")
    tab.press("Escape")
    tab.decide("m")
    expect(tab.evidence.locator("h2")).to_contain_text(starts[3])
    tab.decide("o")
    tab.decide("x")
    assert tab.counts()[0] == fills + 3
    tab.decide("u", "Undone")
    expect(tab.evidence.locator("h2")).to_contain_text(starts[4])
    tab.decide("d")
    assert tab.counts()[0] == fills + 2

    # The top storm is no outlier. A lasso round it, and F, flag what the detector let pass.
    tab.drag(SCATTER, around(top["hs_model"], top["hs_buoy"]))
    expect(tab.evidence).to_contain_text("selected")
    expect(tab.evidence).to_contain_text("None is flagged")
    tab.until(lambda: len(tab.drawn(SCATTER, "selection")["x"]) > 0)
    tab.decide("f")

    tab.press("?")
    expect(page.get_by_role("dialog")).to_contain_text("Undo your last step")
    tab.press("Escape")
    before = tab.counts()

    server.stop()
    expect(page.get_by_role("alert")).to_contain_text("connection to seavet is lost")
    tab.context.close()
    tab.problems.clear()  # the lost connection is an error in the console too
    tab = open_tab(serve(*command))
    expect(tab.progress).to_have_text(f"{before[0]} of {before[1]} reviewed")

    vetted = pd.read_csv(tab.download("Download vetted CSV", tmp_path), low_memory=False)
    assert vetted["value"].tolist() == original["hs_buoy"].tolist()
    uses = ["qartod", "use_for_calibration", "use_for_extremes"]
    wrong = vetted[original["hs_buoy"] > 20]
    assert len(wrong) == len(FILLS)
    assert wrong[["cause", *uses]].drop_duplicates().values.tolist() == [["sensor", 4, 0, 0]]
    at = vetted.set_index(pd.to_datetime(vetted["time"]).dt.strftime("%Y-%m-%d %H:%M"))
    told = ["verdict", "reviewer", *uses]
    assert at.loc[starts[2], told].tolist() == ["confirm", "tester", 1, 0, 1]
    assert at.loc[starts[2], ["cause", "comment"]].tolist() == ["model", "swell from the south"]
    assert at.loc[starts[3], told].tolist() == ["override", "tester", 1, 1, 1]
    assert at.loc[starts[4], told].tolist() == ["defer", "tester", 3, 0, 1]
    assert at.loc[top["time"][:16], told].tolist() == ["flag", "tester", 3, 0, 1]


def test_a_real_buoy_with_fill_values(serve, open_tab, shared_data, tmp_path):
    source = shared_data / "waves/46022_vs_era5.csv"
    tab = open_tab(serve("review", source, "--workspace", tmp_path / "workspace"))
    tab.wait_for_plots(2)
    assert 10.74 < tab.ranges(SCATTER)[3] < 15, "scaled to the real data, not to the fill values"
    tab.button("Confirm 2,942 impossible as sensor").click()
    expect(tab.page.get_by_role("status")).to_contain_text("(2,942 values)")
    tab.drag(SCATTER, [(6.5, 10.5), (9.6, 10.5), (9.6, 11.0), (6.5, 11.0)])
    expect(tab.evidence).to_contain_text("1 flagged")  # of two: it lies in a biased year
    tab.decide("f")

    vetted = pd.read_csv(tab.download("Download vetted CSV", tmp_path), low_memory=False)
    original = pd.read_csv(source)
    assert vetted["value"].tolist() == original["hs_buoy"].tolist()
    assert vetted["cause"][original["hs_buoy"] > 20].tolist() == ["sensor"] * 2942
    top = vetted[vetted["time"].str.startswith("2008-01-05T07:00")]
    assert top["verdict"].tolist() == ["flag"]
    detected = vetted[vetted["flagged_by"].str.contains("nwls", na=False) & (vetted["value"] < 20)]
    assert 200 <= len(detected) <= 250


def test_a_storm_is_tied_to_its_event_and_the_queue_is_decided_at_once(serve, open_tab, tmp_path):
    buoy, hindcast, tracks = stormy_buoy(tmp_path)
    options = ("--hindcast", hindcast, "--tracks", tracks, "--workspace", tmp_path / "workspace")
    server = serve("review", buoy, *options)
    tab = open_tab(server)
    tab.wait_for_plots(3)
    workspace = Workspace(tmp_path / "workspace")
    queue = workspace.review(workspace.datasets()[0].name).queue
    event = queue[queue["storm"].notna()].iloc[0]
    passed = f"{event.storm} passed {event.storm_km:.0f} km away"

    fixes = pd.read_csv(tracks).query("SID == @event.storm_id")
    left, right, low, high = tab.ranges("storms")
    fix = fixes[fixes["LON"].between(left, right) & fixes["LAT"].between(low, high)].iloc[1]
    tab.click("storms", fix["LON"], fix["LAT"])
    tab.until(lambda: set(tab.drawn("storms", "storm")["name"]) == {event.storm})
    tab.queue_rows.filter(has_text=f"{event.start:%Y-%m-%d %H:%M}").click()
    expect(tab.evidence).to_contain_text(passed)
    assert tab.evidence.evaluate("box => box.scrollHeight <= box.clientHeight"), "none is cut off"
    colleague = open_tab(
        server, reviewer="colleague", **dict(parse_qsl(urlsplit(tab.page.url).query))
    )
    expect(colleague.evidence).to_contain_text(passed)
    colleague.context.close()

    flags = tab.drawn(SCATTER, "flags")
    y, x = max(zip(flags["y"], flags["x"], strict=True))
    tab.click(SCATTER, x, y)
    expect(tab.evidence).to_contain_text(f"against a reference of {x:.2f}")

    total, year = tab.counts()[1], f"{event.start:%Y}-"
    in_year = int((queue["start"].dt.year == event.start.year).sum())
    tab.page.get_by_label("Search the queue").fill(year)
    expect(tab.queue_rows).to_have_count(in_year)
    tab.press("Escape")
    tab.press("e")
    tab.press("o")
    expect(tab.page.get_by_role("dialog")).to_contain_text(f"Override: {in_year} events")
    tab.decide("Enter")
    assert tab.counts() == (in_year, total)

    tab.page.get_by_label("Significance level α").fill("lots")
    tab.press("Enter")
    expect(tab.page.get_by_role("status")).to_contain_text("alpha is 'lots', but must be a number")
    tab.page.get_by_label("Method").select_option("mcd")
    expect(tab.page.get_by_text("also flags extremes that the hindcast gets right")).to_be_visible()
    tab.wait_for_plots(2)
    assert len(tab.drawn(SCATTER, "classical")["x"]) > 0
    expect(tab.page.get_by_label("Method")).to_be_enabled()


def test_gustav_is_tied_to_its_event(serve, open_tab, shared_data, tmp_path):
    server = serve(
        *("review", shared_data / "ndbc/42040h2008.txt", "--workspace", tmp_path / "workspace"),
        *("--value", "WVHT", "--hindcast", shared_data / "ndbc/42039h2008.txt"),
        *("--tracks", shared_data / "tracks/hurdat2-1851-2024.txt"),
    )
    tab = open_tab(server)
    tab.wait_for_plots(3)
    tab.click("storms", -88.0, 26.9)  # Gustav's track, at 00 UTC on 1 September
    expect(current_row(tab)).to_contain_text("2008-09-01")
    expect(tab.evidence).to_contain_text("Gustav passed 162 km away")
    tab.until(lambda: set(tab.drawn("storms", "storm")["name"]) == {"Gustav"})

    tab.press("j")
    expect(current_row(tab)).not_to_contain_text("2008-09-01")
    flags = tab.drawn(SCATTER, "flags")
    highest = max(zip(flags["y"], flags["x"], strict=True))
    tab.click(SCATTER, highest[1], highest[0])
    expect(current_row(tab)).to_contain_text("2008-09-01")

    tab.go("Extremes")  # one year of data, and a hurricane in it
    expect(tab.page.locator("tr", has_text="Paper's prior")).to_contain_text("not credible")
    expect(tab.page.get_by_text("checks not passed")).to_be_visible()
