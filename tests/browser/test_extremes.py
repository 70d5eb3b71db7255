"""The design wave of a buoy: from the file to the report, and what a decision does to it."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from browser.driving import Server
from browser.files import stormy_buoy
from fixtures.climates import A_YEAR, site
from fixtures.small import workspace_with

REGIONS, LEVELS = "credible-regions", "return-levels"


@pytest.fixture(scope="module")
def server(chromium, shared_data, tmp_path_factory):
    """The tests share it, so each undoes whatever would change another's return value."""
    folder = tmp_path_factory.mktemp("extremes") / "workspace"
    server = Server("review", shared_data / "waves/46022_vs_era5.csv", "--workspace", folder)
    yield server
    server.stop()
    assert "Traceback" not in server.output


def headline(tab):
    return tab.page.locator(".answer .figure")


def enter(tab, label, value):
    tab.page.get_by_label(label, exact=True).fill(str(value))
    tab.press("Enter")
    tab.press("Escape")


def contours(tab, name):
    """The points of each outline; a NaN ends one."""
    lines = [[]]
    for x in tab.drawn(REGIONS, name)["x"]:
        lines.append([]) if x is None or x != x else lines[-1].append(x)
    return lines[:-1]


def test_the_whole_job_from_a_file_to_the_report(server, open_tab, tmp_path):
    tab = open_tab(server)
    page = tab.page
    tab.button("Confirm 2,942 impossible as sensor").click()
    expect(page.get_by_role("status")).to_contain_text("(2,942 values)")

    tab.go("Calibration")
    pairs = page.locator(".skill tr", has_text="Pairs").locator("td")
    expect(pairs).to_have_count(4)
    every, possible, vetted = (int(n.replace(",", "")) for n in pairs.all_inner_texts()[1:])
    assert every - 2942 == possible > vetted

    tab.go("Extremes")
    tab.page.get_by_label("Prior", exact=True).select_option("paper")
    enter(tab, "Threshold", 7.5)
    expect(headline(tab)).to_have_text(re.compile(r"^11\.37"))
    expect(page.locator(".answer")).to_contain_text("10.48 to 13.68")
    expect(page.locator(".answer")).to_contain_text("of the 43 peaks have an open")
    tab.wait_for_plots(3, settle_ms=0)
    assert len(tab.drawn(LEVELS, "peaks")["y"]) == len(tab.drawn("record", "peaks")["y"]) == 43

    report = tab.download("Report", tmp_path).read_text(encoding="utf-8")
    line = re.search(r"<tr><td>50 years</td>.*?</tr>", report)[0]
    assert "<b>11.37" in line and "10.48 to 13.68" in line


def test_marking_the_top_peak_a_sensor_fault_lowers_the_value(server, open_tab):
    tab = open_tab(server, page="extremes")
    page, current = tab.page, tab.page.locator("tr[aria-current=true]")
    tab.page.get_by_label("Prior", exact=True).select_option("paper")
    enter(tab, "Threshold", 7.5)
    expect(headline(tab)).to_have_text(re.compile(r"^11\.37"))
    tab.wait_for_plots(3, settle_ms=0)
    top = page.locator("tr[data-action=peaks-row]", has_text="2008-01-05 07:00")
    top.click()
    expect(current).to_contain_text("10.74")
    promised = float(top.locator("td").nth(3).inner_text())
    before = contours(tab, "vetted")
    assert len(before) == 3 and contours(tab, "all") == []

    tab.decide("x")
    expect(headline(tab)).not_to_have_text(re.compile(r"^11\.37"))
    after = float(headline(tab).inner_text().split()[0])
    assert after < 11.2 and after == pytest.approx(11.37 + promised, abs=0.03)
    expect(page.locator(".answer tr", has_text="All data")).to_contain_text("11.37")
    expect(top).to_contain_text("sensor")
    tab.until(lambda: contours(tab, "all") == before != contours(tab, "vetted"))

    # An undo, like a decision, stays on the peak and does not go on to the unseen queue.
    tab.decide("u", "Undone")
    expect(headline(tab)).to_have_text(re.compile(r"^11\.37"))
    expect(current).to_contain_text("passed")
    expect(current).to_contain_text("2008-01-05 07:00")
    tab.press("j")
    expect(current).to_contain_text("2015-12-10 22:00")

    enter(tab, "Threshold", 12)
    expect(page.locator(".answer")).to_contain_text("not below the largest usable value, 10.741")
    tab.until(lambda: contours(tab, "vetted") == [])
    tab.button("Reset the settings").click()
    expect(page.locator(".answer")).to_contain_text("(automatic)")


def test_a_decision_on_a_simulated_buoy_and_then_godas_sample(serve, open_tab, tmp_path):
    buoy, hindcast, _ = stormy_buoy(tmp_path, years=6)
    tab = open_tab(serve("review", buoy, "--hindcast", hindcast, "--workspace", tmp_path / "w"))
    page = tab.page
    tab.button("impossible as sensor").click()
    expect(page.get_by_role("status")).to_contain_text("Saved")
    tab.go("Extremes")
    expect(headline(tab)).to_have_text(re.compile(r"^\d"))
    tab.wait_for_plots(3, settle_ms=0)
    before = headline(tab).inner_text()
    page.locator("tr[data-action=peaks-row]").first.click()
    tab.decide("x")
    expect(headline(tab)).not_to_have_text(before)
    assert float(headline(tab).inner_text().split()[0]) < float(before.split()[0])
    tab.decide("u", "Undone")
    expect(headline(tab)).to_have_text(before)
    report = tab.download("Report", tmp_path).read_text(encoding="utf-8")
    assert f"<b>{before.split()[0]}" in re.search(r"<tr><td>50 years</td>.*?</tr>", report)[0]

    page.get_by_label("Data to fit").select_option("sample")
    expect(headline(tab)).to_have_text("10.17 m")
    expect(page.get_by_role("slider").first).to_have_attribute("aria-valuenow", "4.0")
    tab.wait_for_plots(5, settle_ms=0)
    excess = tab.drawn("mean-excess", "fits")
    assert (excess["x"][0], excess["peaks"][0]) == (4, 21)
    assert tab.drawn("threshold-stability", "fits")["peaks"][0] == 21

    tab.button("Other methods").click()
    page.get_by_label("Maximum likelihood, delta method").check()
    expect(page.locator(".details")).to_contain_text("7.41 to 9.27")
    tab.until(lambda: len(contours(tab, "delta")) == 1)
    enter(tab, "Precision δ", 1.5)
    expect(headline(tab)).to_have_text("8.94 m")

    # The fit follows the slider before it is let go.
    thumb = page.locator(".noUi-handle:visible").last.bounding_box()
    x, y = thumb["x"] + thumb["width"] / 2, thumb["y"] + thumb["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y, steps=4)
    tab.until(lambda: float(headline(tab).inner_text().split()[0]) > 8.94)
    expect(page.locator(".answer .lead")).not_to_contain_text("The 50-year")
    page.mouse.up()


def test_from_a_short_simulated_buoy_to_a_design_basis(serve, open_tab, tmp_path):
    found = site(years=12)
    short = found.without(np.arange(len(found.frame)) >= 2 * A_YEAR)
    workspace = workspace_with(tmp_path / "w", short.observations)
    tab = open_tab(serve("review", workspace.folder), page="extremes")
    page, answer = tab.page, tab.page.locator(".answer")
    expect(answer).to_contain_text("20 storms in 2.0 years of observations")
    expect(answer).to_contain_text("Paper's prior")
    expect(answer.locator(".callout")).to_have_count(1)

    page.get_by_label("Source", exact=True).select_option("hindcast")
    expect(answer).to_contain_text("in 12.0 years of hindcast")
    tab.wait_for_plots(5, settle_ms=0)
    tab.until(lambda: len(tab.drawn("storm-peaks", "vetted")["x"]) == 20)
    page.get_by_role("button", name="Checks", exact=True).click()
    expect(page.locator(".checks")).to_contain_text("Steadiness of the hindcast")
    tab.button("Design basis").click()
    expect(page.locator(".details")).to_contain_text("Return values by direction")
    table = pd.read_csv(tab.download("Download the design basis", tmp_path))
    value = table.query("table == 'all year' and return_period == 50")["value"].item()
    expect(headline(tab)).to_have_text(f"{value:.2f} m")

    page.get_by_label("Source", exact=True).select_option("buoy")
    page.get_by_label("Extremes", exact=True).select_option("low")
    expect(answer).to_contain_text("The 50-year low wave height")

    tab.go("Calibration")
    page.get_by_label("Correction", exact=True).select_option("sectors")
    expect(page.locator(".skill")).to_contain_text("Storm factors: N ")
