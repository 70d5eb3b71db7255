"""The main job: a real buoy against its hindcast, from the file to the vetted flags."""

import re

import pandas as pd
from playwright.sync_api import expect

SCATTER, RECORD = "buoy-against-hindcast", "record"


def current_row(tab):
    return tab.page.locator("tr[aria-current=true]")


def zoomed_to(tab, time):
    left, right, *_ = (pd.Timestamp(end, unit="ms") for end in tab.ranges(RECORD))
    return left < pd.Timestamp(time) < right < left + pd.Timedelta(days=30)


def test_a_review_from_file_to_download(serve, open_tab, shared_data, tmp_path):
    source = shared_data / "waves/46022_vs_era5.csv"
    command = ("review", source, "--workspace", tmp_path / "workspace")
    server = serve(*command)
    tab = open_tab(server)
    page = tab.page
    tab.wait_for_plots(2)
    assert 10.74 < tab.ranges(SCATTER)[3] < 15, "scaled to the real data, not to the fill values"
    events = tab.counts()[1]

    tab.button("Confirm 2,942 impossible as sensor").click()
    expect(page.get_by_role("status")).to_contain_text("(2,942 values)")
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
    tab.drag(SCATTER, [(6.5, 10.5), (9.6, 10.5), (9.6, 11.0), (6.5, 11.0)])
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
    original = pd.read_csv(source)
    assert vetted["value"].tolist() == original["hs_buoy"].tolist()
    uses = ["qartod", "use_for_calibration", "use_for_extremes"]
    wrong = vetted[original["hs_buoy"] > 20]
    assert len(wrong) == 2942
    assert wrong[["cause", *uses]].drop_duplicates().values.tolist() == [["sensor", 4, 0, 0]]
    at = vetted.set_index(pd.to_datetime(vetted["time"]).dt.strftime("%Y-%m-%d %H:%M"))
    told = ["verdict", "reviewer", *uses]
    assert at.loc[starts[2], told].tolist() == ["confirm", "tester", 1, 0, 1]
    assert at.loc[starts[2], ["cause", "comment"]].tolist() == ["model", "swell from the south"]
    assert at.loc[starts[3], told].tolist() == ["override", "tester", 1, 1, 1]
    assert at.loc[starts[4], told].tolist() == ["defer", "tester", 3, 0, 1]
    assert at.loc["2008-01-05 07:00", told].tolist() == ["flag", "tester", 3, 0, 1]
    detected = vetted[vetted["flagged_by"].str.contains("nwls", na=False) & (vetted["value"] < 20)]
    assert 200 <= len(detected) <= 250


def test_gustav_is_tied_to_its_event_and_has_an_address(serve, open_tab, shared_data, tmp_path):
    server = serve(
        *("review", shared_data / "ndbc/42040h2008.txt", "--workspace", tmp_path / "workspace"),
        *("--hindcast", shared_data / "ndbc/42039h2008.txt"),
        *("--tracks", shared_data / "tracks/hurdat2-1851-2024.txt"),
    )
    tab = open_tab(server)
    tab.wait_for_plots(3)
    tab.click("storms", -88.0, 26.9)  # Gustav's track, at 00 UTC on 1 September
    expect(current_row(tab)).to_contain_text("2008-09-01")
    expect(tab.evidence).to_contain_text("Gustav passed 162 km away")
    tab.until(lambda: set(tab.drawn("storms", "storm")["name"]) == {"Gustav"})

    colleague = open_tab(server, reviewer="colleague")
    colleague.page.goto(tab.page.url)
    expect(colleague.evidence).to_contain_text("Gustav passed 162 km away")


def test_a_click_on_a_flag_chooses_its_event_and_the_queue_is_decided_at_once(
    serve, open_tab, shared_data, tmp_path
):
    server = serve(
        *("review", shared_data / "ndbc/42040h2008.txt", "--workspace", tmp_path / "workspace"),
        *("--hindcast", shared_data / "ndbc/42039h2008.txt"),
    )
    tab = open_tab(server)
    tab.wait_for_plots(2)
    flags = tab.drawn(SCATTER, "flags")
    highest = max(zip(flags["y"], flags["x"], strict=True))
    tab.click(SCATTER, highest[1], highest[0])
    expect(current_row(tab)).to_contain_text("2008-09-01")

    total = tab.counts()[1]
    tab.page.get_by_label("Search the queue").fill("2008-12")
    expect(tab.queue_rows).not_to_have_count(total)
    december = tab.queue_rows.count()
    tab.press("Escape")
    tab.press("e")
    tab.press("o")
    expect(tab.page.get_by_role("dialog")).to_contain_text(f"Override: {december} events")
    tab.decide("Enter")
    assert tab.counts() == (december, total)

    tab.page.get_by_label("Significance level α").fill("lots")
    tab.press("Enter")
    expect(tab.page.get_by_role("status")).to_contain_text("alpha is 'lots', but must be a number")
    tab.page.get_by_label("Method").select_option("mcd")
    expect(tab.page.get_by_text("also flags extremes that the hindcast gets right")).to_be_visible()
    tab.wait_for_plots(2)
    assert len(tab.drawn(SCATTER, "classical")["x"]) > 0
    expect(tab.page.get_by_label("Method")).to_be_enabled()

    tab.go("Extremes")  # one year of data, and a hurricane in it
    expect(tab.page.locator(".answer .figure")).to_have_text("not credible")
