"""Many buoys, the four methods, and what a decision does to the calibration."""

import numpy as np
import pandas as pd
from playwright.sync_api import expect

from fixtures.small import buoy, workspace_with
from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.simulate.buoys import simulate_buoys
from seavet.workspace import Workspace


def test_from_the_overview_to_a_calibrated_hindcast(serve, open_tab, tmp_path):
    fleet = simulate_buoys(years=3, count=2)
    workspace = Workspace.open_or_create(tmp_path / "workspace")
    workspace.add([find(buoy, Recipe.of("nwls"), fleet.tracks) for buoy in fleet.buoys], "tester")
    tab = open_tab(serve("review", workspace.folder), page="buoys")
    page, second = tab.page, fleet.buoys[1]
    tab.wait_for_plots()
    assert tab.drawn("buoys", "buoys")["name"] == [buoy.name for buoy in fleet.buoys]
    tab.click("buoys", *second.position(second.name)[::-1])
    expect(tab.evidence).to_contain_text(second.name)
    expect(page.get_by_text("Simulated data")).to_be_visible()

    page.get_by_label("Method").select_option("wls")
    page.get_by_label("Colour the points by").select_option("leverage")
    expect(page.get_by_text("how unusual the reference is")).to_be_visible()

    tab.go("Compare")
    counts = page.locator(".counts")
    expect(counts).to_contain_text("Chance alone")
    expect(page.get_by_text("All four agree on")).to_be_visible()
    page.get_by_label("Significance level α").fill("0.00002")
    tab.press("Enter")
    expect(counts.locator("th b")).to_have_text("2e-05")

    tab.go("Calibration")
    pairs = page.locator(".skill tr", has_text="Pairs").locator("td").last
    expect(pairs).not_to_be_empty()
    before = int(pairs.inner_text().replace(",", ""))
    page.get_by_label("Filter by kind").select_option("possible")
    expect(tab.evidence).not_to_contain_text("impossible")
    tab.wait_for_plots(2)
    curve = tab.drawn("calibration-curve", "Vetted")["y"]
    tab.press("Escape")
    tab.press("e")
    tab.press("o")
    expect(page.get_by_role("dialog")).to_be_visible()
    tab.decide("Enter")
    overridden = workspace.journal.read()[-1].count
    expect(pairs).to_have_text(f"{before + overridden:,}")
    tab.until(lambda: tab.drawn("calibration-curve", "Vetted")["y"] != curve)

    table = pd.read_csv(tab.download("Download calibrated hindcast", tmp_path))
    used = table[table["use_for_calibration"] == 1]
    assert len(used) == before + overridden
    bias = {name: np.mean(used[name] - used["value"]) for name in ("hindcast", "calibrated")}
    assert abs(bias["calibrated"]) < 0.01 < abs(bias["hindcast"])


def test_a_dataset_and_a_page_chosen_in_haste_both_hold(serve, open_tab, tmp_path):
    workspace_with(tmp_path / "workspace", buoy(station="B1"), buoy(station="B2"))
    tab = open_tab(serve("review", tmp_path / "workspace"), page="review", dataset="B1")
    tab.wait_for_plots(2, settle_ms=0)
    tab.page.get_by_label("Dataset", exact=True).select_option("B2")
    for title in ("Tuning", "History", "Calibration"):
        tab.page.get_by_role("navigation").get_by_text(title).dispatch_event("click")
    tab.page.wait_for_url(lambda url: "page=calibration&dataset=B2" in url)
    expect(tab.evidence).to_contain_text("B2")
    expect(tab.page.get_by_label("Dataset", exact=True)).to_have_value("B2")
