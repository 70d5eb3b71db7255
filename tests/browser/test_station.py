"""The station page's plots: lanes, dragging, the overview, storms and a file's own flags."""

import re

import numpy as np
import pandas as pd
import pytest
from playwright.sync_api import expect

from fixtures.small import seavet
from seavet.simulate.stations import simulate_mast
from seavet.workspace import Workspace
from seavet.workspace.intake import deliver

STEP = 600_000
CUPS, VANES = {"Spd80mN", "Spd80mS", "Spd60mN", "Spd40mN"}, {"Dir78mS", "Dir38mS"}


def ms(time):
    return round(pd.Timestamp(time, tz="UTC").timestamp() * 1000)


def lanes(tab):
    return tab.page.locator(".lane b")


def picked(tab):
    return set(tab.page.locator(".sensor.picked").evaluate_all("a => a.map(b => b.dataset.value)"))


def stroke(tab, start, end):
    """Drag between two (instant, lane) places, a little under each lane's heading."""
    for place, (instant, label) in enumerate((start, end)):
        x = tab.pixel("lanes", instant, 0.5)[0]
        y = lanes(tab).filter(has_text=label).bounding_box()["y"] + 40
        tab.page.mouse.move(x, y, steps=5)
        (tab.page.mouse.up if place else tab.page.mouse.down)()
        tab.page.wait_for_timeout(0 if place else 400)  # a hand may rest before it moves


def wait_for_view(tab, instant, widest=np.inf):
    def there():
        left, right, *_ = tab.ranges("lanes")
        return left < instant < right and right - left < widest

    tab.until(there)
    tab.wait_for_plots(2, settle_ms=100)


@pytest.fixture
def mast(serve, open_tab, tmp_path):
    workspace, simulated = Workspace.open_or_create(tmp_path / "workspace"), simulate_mast()
    deliver(workspace, simulated.variables, "Ann", context=simulated.context)
    tab = open_tab(serve("review", workspace.folder), page="review")
    tab.wait_for_plots(2)
    return tab, workspace, simulated


def test_an_interval_is_dragged_across_lanes_trimmed_and_decided_once(mast):
    tab, workspace, _ = mast
    tab.click("overview", quiet := ms("2022-01-15"), -4)  # a vane's row, where nothing is flagged
    wait_for_view(tab, quiet, widest=1000 * STEP)
    expect(tab.button("Sensor")).to_be_disabled()
    tab.press("+")
    tab.press("+")
    wait_for_view(tab, quiet, widest=130 * STEP)
    middle = sum(tab.ranges("lanes")[:2]) // 2 // STEP * STEP
    first, last = middle - 20 * STEP, middle + 10 * STEP
    stroke(tab, (first - STEP / 2, "wind speed"), (last + STEP / 2, "direction"))
    expect(tab.evidence).to_contain_text(f"{6 * 31} values selected")
    assert picked(tab) == CUPS | VANES

    tab.wait_for_plots(2, settle_ms=100)  # an end moves, in whichever lane it is taken
    stroke(tab, (last + STEP / 2, "temperature"), (last - 4.5 * STEP, "temperature"))
    expect(tab.evidence).to_contain_text(f"{6 * 26} values selected")
    tab.page.get_by_role("checkbox", name="Spd40mN", exact=True).click()
    expect(tab.evidence).to_contain_text(f"{5 * 26} values selected")
    tab.decide("x")
    [decision] = workspace.journal.read()
    assert {each.variable for each in decision.marks} == CUPS - {"Spd40mN"} | VANES
    for marks in decision.marks:
        assert marks.instants.tolist() == list(np.arange(first, last - 4 * STEP, STEP))
    tab.until(lambda: len(tab.drawn("overview", "decided")["x0"]) == 5)


def test_an_event_brings_up_its_witnesses_and_the_overview_goes_to_one(mast):
    tab, _, simulated = mast
    page, instants = tab.page, simulated.variables[0].instants.astype(float)
    tab.button("temperature").click()
    expect(lanes(tab).filter(has_text="temperature")).to_have_count(0)
    tab.button("temperature").click()
    tab.click("overview", iced := instants[simulated.truth["Spd80mN"] == "icing"][40], 0)
    expect(tab.evidence).to_contain_text("icing")
    wait_for_view(tab, iced, widest=400 * STEP)
    for label in ("wind speed (m/s)", "temperature (°C)", "humidity (%)"):
        expect(lanes(tab).filter(has_text=label)).to_be_visible()
    assert picked(tab) >= CUPS

    dead = instants[simulated.truth["Spd80mS"] == "dead"]
    tab.click("overview", dead[1000], -1)
    wait_for_view(tab, dead[-1])
    assert picked(tab) == {"Spd80mS"}

    # The dead anemometer lies under its twins. A stroke takes all four, and a low box it alone.
    floor = max(tab.drawn("lanes", "flags")["y"])
    stroke(tab, (dead[500], "wind speed"), (dead[900], "wind speed"))
    tab.until(lambda: picked(tab) == CUPS)
    calmest = pd.Series(simulated.variables[3].values, instants).rolling(60).min()[dead[1200] :]
    last = calmest.idxmax()  # the end of ten windy hours
    tab.page.mouse.move(*tab.pixel("lanes", last, floor))
    before = np.ptp(tab.ranges("lanes")[:2])
    tab.page.mouse.wheel(0, -400)
    wait_for_view(tab, last, widest=0.9 * before)
    tab.drag("lanes", [(last - 50 * STEP, floor + 0.025), (last - 10 * STEP, floor - 0.012)])
    tab.until(lambda: picked(tab) == {"Spd80mS"})

    drawn = len(tab.drawn("lanes", "lines")["line_color"])
    page.locator(".sensor", has_text="Spd60mN").click()
    tab.until(lambda: len(tab.drawn("lanes", "lines")["line_color"]) == drawn - 1)

    page.get_by_label("Add context").select_option(index=1)
    expect(page.locator(".sensor", has_text=simulated.context[0].variable)).to_be_visible()
    tab.press("w")
    tab.until(lambda: tab.ranges("lanes")[0] < instants[0])
    tab.press("z")
    tab.until(lambda: tab.ranges("lanes")[0] > instants[len(instants) // 2])


def test_a_files_own_flags_are_shown_and_adopted_at_either_of_two_sites(serve, open_tab, tmp_path):
    hours, random = pd.date_range("2020-01-01", periods=300, freq="h"), np.random.default_rng(0)
    sites = ["<b>north</b>", "south"]
    frame = pd.DataFrame({"station": np.repeat(sites, 300), "time": np.tile(hours, 2)})
    frame["air_temperature"] = (8 + 3 * np.sin(frame.index / 9) + random.normal(0, 0.1, 600)).round(
        2
    )
    frame["air_temperature_qc"], frame["simulated"] = 1, 1
    frame["pressure"] = (1005 + 6 * np.sin(frame.index / 30) + random.normal(0, 0.1, 600)).round(1)
    frame.loc[[400, 401, 402], "air_temperature_qc"] = 4, 4, 3
    frame.loc[410, "pressure"] = 99
    frame.to_csv(tmp_path / "two.csv", index=False)
    workspace = tmp_path / "workspace"
    tab = open_tab(
        serve("review", tmp_path / "two.csv", "--all-variables", "--workspace", workspace)
    )
    page = tab.page
    tab.wait_for_plots(2)
    expect(page.get_by_role("combobox", name="Station", exact=True)).to_have_value("south")
    assert tab.drawn("lanes", "file")["x"] == [ms(each) for each in hours[100:103]]
    expect(page.get_by_text("2 bad and 1 suspect")).to_be_visible()

    page.get_by_role("combobox", name="Station", exact=True).select_option(sites[0])
    tab.until(lambda: tab.drawn("lanes", "file")["x"] == [])
    stroke(tab, (ms(hours[90]) - 1e6, "pressure"), (ms(hours[99]) + 1e6, "pressure"))
    expect(tab.evidence).to_contain_text("10 values selected")
    tab.decide("x")
    tab.button("Adopt them").click()
    page.get_by_role("dialog").get_by_role("button", name="Adopt", exact=True).click()
    expect(page.get_by_text("All have a verdict")).to_be_visible()
    seavet("export", workspace, "--out", tmp_path / "vetted.csv")
    decided = pd.read_csv(tmp_path / "vetted.csv").groupby(["station", "variable", "cause"]).size()
    assert decided.to_dict() == {
        (sites[0], "pressure", "sensor"): 10,
        ("south", "air_temperature", "sensor"): 2,
        ("south", "air_temperature", "unknown"): 1,
    }


def test_katrinas_waves_wind_and_pressure_are_seen_with_her_track(
    serve, open_tab, shared_data, tmp_path
):
    source, tracks = (
        shared_data / e for e in ("ndbc/42040h2005.txt", "tracks/hurdat2-1851-2024.txt")
    )
    options = ["--tracks", tracks, "--position", "29.21,-88.21", "--workspace", tmp_path / "w"]
    tab = open_tab(serve("review", source, *options))
    tab.wait_for_plots(3)
    tab.click("storms", -87.7, 25.7)  # HURDAT2's fix of 28 August, 12:00
    wait_for_view(tab, ms("2005-08-29 11:00"), widest=1500 * STEP)
    for label in ("wave height (m)", "wind speed (m/s)", "pressure (hPa)"):
        expect(lanes(tab).filter(has_text=label)).to_be_visible()
    assert tab.drawn("lanes", "storm names")["text"] == ["Katrina"]
    assert set(tab.drawn("storms", "storm")["name"]) == {"Katrina"}
    # The top lane's highest point is the buoy's record wave, and its tooltip says so.
    dots = pd.DataFrame(tab.drawn("lanes", "values"))
    tab.page.mouse.move(
        *tab.pixel("lanes", *dots.loc[dots["y"].idxmax(), ["x", "y"]].tolist()), steps=3
    )
    expect(tab.page.locator(".bk-Tooltip")).to_contain_text(
        re.compile("WVHT.*08-29 11:00.*16.91", re.S)
    )
