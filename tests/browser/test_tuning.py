"""Tuning: from labels on a simulated buoy, and from planted errors on a network."""

import re
import tomllib

import pandas as pd
import pytest
from playwright.sync_api import expect

from fixtures.small import FILL, SPIKE, STORM, buoy_frame, seavet
from seavet.simulate.network import simulate_network

FAULTS = [*STORM, SPIKE, FILL]
BUMPS = [30, 130, 230, 330]  # real, but far enough out for the default threshold to flag them


def enter(tab, label, text):
    tab.page.get_by_label(label, exact=True).fill(text)
    tab.press("Enter")


def scores(tab, line):
    return tab.page.locator(".scores tr", has_text=line).locator("td.number")


def rerun(tab, source, folder):
    """The rows that `seavet detect` flags with the page's recipe, and that recipe."""
    recipe = tab.download("Download recipe", folder)
    seavet("detect", source, "--recipe", recipe, "--out", folder / "rerun.csv")
    rows = pd.read_csv(folder / "rerun.csv").query("flagged == 1")["row"]
    return sorted(rows - 1), tomllib.loads(recipe.read_text())


def test_labels_choose_a_threshold_that_a_recipe_repeats(serve, open_tab, tmp_path):
    frame, source, log = buoy_frame(), tmp_path / "buoy.csv", tmp_path / "log.csv"
    frame.loc[BUMPS, "hs_buoy"] = (1.27 * frame["hs_model"][BUMPS]).round(3)
    frame.assign(simulated=1, truth=1 * frame.index.isin(FAULTS)).to_csv(source, index=False)
    times = frame["time"][[SPIKE]]
    pd.DataFrame({"Start": times, "Stop": times}).to_csv(log, index=False)
    tab = open_tab(serve("review", source, "--workspace", tmp_path / "workspace"), page="tuning")
    page = tab.page
    result, change = page.locator(".result"), page.locator(".change")
    tab.wait_for_plots(4)
    counts = tab.drawn("flags-and-events", "events")
    now = counts["threshold"].index("0.0001")
    assert (counts["value0"][now], counts["value1"][now]) == (9, 7)

    # A click tries a threshold, and changes nothing yet.
    tab.click("flags-and-events", -9.9, counts["y"][now])
    expect(change).to_contain_text("0 would come, 4 would go and 3 would stay")
    tab.until(lambda: tab.drawn("scores", "tried")["x"] > tab.drawn("scores", "in force")["x"])
    tab.button("Discard").click()
    expect(tab.button("Apply")).to_be_disabled()

    # A list of one fault says nothing of the rest, and the page offers what to review.
    page.get_by_label("Learn from").select_option("intervals")
    page.get_by_label("List of intervals", exact=True).set_input_files(source)
    expect(result).to_contain_text("buoy.csv: A list of intervals needs the columns Start")
    page.get_by_label("List of intervals", exact=True).set_input_files(log)
    expect(result).to_contain_text("Unreviewed is not good")
    assert not list((tmp_path / "workspace").rglob("*.csv"))
    offered = page.locator(".next tbody tr", has_text="open").first
    start = re.search(r"\d{4}-\S+ \d\d:\d\d", offered.inner_text())[0]
    offered.click()
    expect(tab.evidence.locator("h2")).to_contain_text(start)
    tab.decide("o")
    tab.go("Tuning")
    expect(page.locator(".zone")).to_contain_text("log.csv")
    page.get_by_label("Learn from").select_option("decisions")
    expect(result).to_contain_text("flagged 0 values, and overrode 1")

    page.get_by_label("Learn from").select_option("column")
    page.get_by_role("combobox", name="Label column").select_option("truth")
    expect(scores(tab, "false alarms").first).to_have_text("4")
    expect(scores(tab, "faults found")).to_have_text(["3 of 3", "3 of 3"])
    enter(tab, "Cost of a miss", "dear")
    expect(page.get_by_role("status")).to_contain_text("must be a number above 0")
    enter(tab, "Cost of a miss", "10")
    expect(page.locator(".go tbody tr")).to_have_count(len(BUMPS))
    tab.button("Apply").click()
    expect(change).to_contain_text("Applied: alpha 0.0001 →")
    assert rerun(tab, source, tmp_path)[0] == FAULTS

    tab.button("Put back").click()
    expect(change).to_contain_text("4 would go")


@pytest.mark.parametrize("real", [False, True])
def test_planted_errors_tune_the_spatial_test(real, request, lingering, hold, open_tab, tmp_path):
    if real:
        source = request.getfixturevalue("shared_data") / "networks/norway_ta_20200601T12Z.txt"
    else:
        network = simulate_network(times=1, error_share=0).table.rename(columns={"value": "tempc"})
        source = tmp_path / "simulated_network.csv"
        network[["latitude", "longitude", "elevation", "tempc"]].to_csv(source, index=False)
    size = "6.2" if real else "3.5"
    server = lingering("review", source, "--method", "sct", "--workspace", tmp_path / "workspace")
    tab = open_tab(server, page="tuning")
    page = tab.page
    tab.wait_for_plots(4, settle_ms=0)
    enter(tab, re.compile("^Size"), size)
    hold.touch()
    tab.button("Plant errors and search").click()
    page.locator(".notice.job .row", has_text="Searching").get_by_role("button").click()
    expect(page.locator(".notice.job")).to_have_count(0)
    expect(page.locator(".scores table")).to_have_count(0)
    hold.unlink()
    tab.button("Plant errors and search").click()
    expect(page.locator(".result")).to_contain_text(f"simulated errors (spike, of size {size}")
    current, tuned = (
        int(text.split()[0]) for text in scores(tab, "faults found").all_inner_texts()
    )
    assert current < tuned

    expect(tab.button("Apply")).to_be_enabled()
    changes = re.findall(r"(\w+) \S+ → ([^;\s]+)", page.locator(".change b").inner_text())
    assert len(changes) > real, "on the real network, several parameters change at once"
    tab.button("Apply").click()
    expect(page.locator(".result")).to_contain_text("The tuned settings are in force")
    rows, recipe = rerun(tab, source, tmp_path)
    for name, value in changes:
        assert str(recipe["detectors"]["sct"][name]) in (value, f"{value}.0")
    seavet("export", tmp_path / "workspace", "--out", tmp_path / "applied.csv")
    assert rows == sorted(pd.read_csv(tmp_path / "applied.csv").query("flagged == 1")["row"] - 1)
    tab.go("Review")
    expect(tab.progress).to_have_text(f"0 of {len(rows)} reviewed")
