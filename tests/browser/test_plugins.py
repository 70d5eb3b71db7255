"""The documented example, from a package of its own, in each of the four families."""

import os
import subprocess

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from browser.driving import COMMAND, Server
from fixtures.small import GOOD, SPIKE, buoy_frame
from plugged import EXAMPLE, FAMILIES, install
from seavet.workspace import Workspace

# One detector for each family. That for networks has no `recut`, so each threshold is a new run.
FOUR = f"""{EXAMPLE}
for family in {FAMILIES}:
    cut = None if family == "network" else recut
    globals()[family] = replace(DETECTOR, name=f"spread_{{family}}", family=family, recut=cut)
"""
PICTURES = {
    "hindcast": "Buoy against hindcast",
    "network": "Stations",
    "series": "Record",
    "directions": "Direction against direction",
}


def table(family):
    """400 values from 9 to 11 (so the median deviation is 0.5), with 20 and 14 among them."""
    values = pd.Series([9, 9.5, 10, 10.5, 11] * 80, dtype=float)
    other = values + np.random.default_rng(0).normal(0, 0.1, len(values))
    frame = pd.DataFrame({"time": buoy_frame()["time"], "other": other, "simulated": 1})
    frame["station"] = family
    values[SPIKE], values[GOOD] = 20, 14
    frame["truth"] = 1 * (frame.index == SPIKE)
    if family == "network":
        places = {"latitude": 60 + frame.index // 20 / 10, "longitude": 9 + frame.index % 20 / 10}
        frame = frame.assign(time=frame["time"][0], station=frame.index.map("S{}".format), **places)
    return frame.assign(**{"wind_direction" if family == "directions" else "hs": values})


@pytest.fixture(scope="module")
def plugged(chromium, tmp_path_factory):
    folder = tmp_path_factory.mktemp("plugged")
    install(folder / "site", "acme", FOUR, **{each: f"acme:{each}" for each in FAMILIES})
    install(folder / "site", "faulty", "import not_installed", wobbly="faulty:DETECTOR")
    paths = [str(folder / "site"), *os.environ.get("PYTHONPATH", "").split(os.pathsep)]
    env = {"PYTHONPATH": os.pathsep.join(filter(None, paths))}
    for family in FAMILIES:
        frame, source = table(family), folder / f"{family}.csv"
        frame.to_csv(source, index=False)
        options = ["--value", frame.columns[-1], "--method", f"spread_{family}"]
        options += ["--reference", "other"] * (family in ("hindcast", "directions"))
        command = [*COMMAND, "detect", source, *options, "--workspace", folder / "workspace"]
        ran = subprocess.run(command, env=os.environ | env, capture_output=True, text=True)
        assert ran.returncode == 0, ran.stderr
        assert "Warning: The plug-in 'wobbly' of the package faulty" in ran.stderr
    server = Server("review", folder / "workspace", program=COMMAND, env=env)
    yield server, Workspace(folder / "workspace")
    server.stop()
    assert "Traceback" not in server.output


@pytest.mark.parametrize("family", FAMILIES)
def test_a_plug_in_is_reviewed_and_tuned(plugged, open_tab, family):
    server, workspace = plugged
    tab = open_tab(server, page="review", dataset=family)
    page = tab.page
    tab.wait_for_plots()
    expect(page.get_by_role("heading", name=PICTURES[family], exact=True)).to_be_visible()
    expect(page.get_by_text("The plug-in 'wobbly'")).to_be_visible()
    expect(tab.queue_rows).to_have_count(2)  # scores of 20 and 8
    page.get_by_label("Limit", exact=True).and_(page.locator(":not([type=range])")).fill("3.5")
    tab.press("Enter")
    tab.until(lambda: "limit = 3.5" in workspace.dataset(family).recipe_text)

    tab.go("Tuning")
    page.get_by_label("Learn from").select_option("column")
    page.get_by_role("combobox", name="Label column").select_option("truth")
    false_alarms = page.locator(".scores tr", has_text="false alarms").locator("td.number")
    expect(false_alarms.first).to_have_text("1")
    tab.wait_for_plots(4)
    place = np.log10(9) if family == "network" else 9  # where each value is a run, few are tried
    tab.click("flags-and-events", place, tab.ranges("flags-and-events")[2] + 0.3)
    expect(page.locator(".change")).to_contain_text("0 would come, 1 would go and 1 would stay")
    tab.button("Apply").click()
    tab.until(lambda: "limit = 9" in workspace.dataset(family).recipe_text)

    if family == "hindcast":
        for title, text in {"Compare": "All four agree", "Calibration": "Scatter index"}.items():
            tab.go(title)
            expect(page.get_by_text(text).first).to_be_visible()
    tab.go("Review")
    expect(tab.queue_rows).to_have_count(1)
    tab.decide("x")
    (marks,) = workspace.journal.read()[-1].marks
    assert marks.values.tolist() == [20]
