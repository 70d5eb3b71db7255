"""Saved settings keep their detector, and the page offers the search for faults."""

import pandas as pd
from playwright.sync_api import expect

from fixtures.weather import noise, rain_gauges, waves

OFFER = "Add the search for sensor faults"


def test_the_offer_mends_a_record_that_was_not_evaluated(serve, open_tab, tmp_path):
    heights = waves()[:400]
    heights[100:160] = 1.234
    table = pd.DataFrame({"time": pd.date_range("2020", periods=400, freq="h"), "hs_buoy": heights})
    table["hs_model"] = (table["hs_buoy"] + noise(0.1, count=400))[200:]
    table.to_csv(tmp_path / "buoy.csv", index=False)
    server = serve(
        "review", tmp_path / "buoy.csv", "--method", "nwls", "--workspace", tmp_path / "w"
    )
    tab = open_tab(server)
    warning = tab.page.locator(".callout", has_text="Only 50% of the 400 values")
    expect(warning).to_be_visible()
    tab.go("Tuning")
    expect(warning).to_be_visible()
    tab.go("Review")
    tab.button(OFFER).click()
    expect(tab.queue_rows).to_have_count(1)
    expect(tab.evidence).to_contain_text("60 times in a row")
    expect(warning).to_have_count(0)
    expect(tab.page.get_by_role("button", name=OFFER)).to_have_count(0)


def test_the_score_shown_is_of_the_detector_that_flagged(serve, open_tab, tmp_path):
    rain_gauges(24).to_csv(tmp_path / "rain.csv", index=False)
    methods = ["--method", "faults", "--method", "sct", "--set", "faults.threshold=100"]
    tab = open_tab(serve("review", tmp_path / "rain.csv", *methods, "--workspace", tmp_path / "w"))
    expect(tab.evidence).to_contain_text("flagged by sct")
    expect(tab.evidence).to_contain_text("spatial outlier score")
