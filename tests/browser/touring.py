"""Every page of the demo, for the tests of installation and the screenshots."""

from typing import NamedTuple
from urllib.parse import urlencode

from playwright.sync_api import expect

from seavet_dashboard.pages import PAGES

BUOY, LAKE = "SIM-1", "Simulated lake wind"
_ADDED_MS = 300_000  # the demo adds most of its datasets in the background


class Stop(NamedTuple):
    name: str
    page: str
    dataset: str
    plots: int  # the least that it draws
    text: str  # what only this page says


DEMO_STOPS = [
    Stop("station", "review", BUOY, 3, "Thresholds of"),
    Stop("review", "variable", BUOY, 3, "Buoy against hindcast"),
    Stop("buoys", "buoys", BUOY, 1, "Largest residual"),
    Stop("compare", "compare", BUOY, 2, "All four agree"),
    Stop("calibration", "calibration", BUOY, 2, "Scatter index"),
    Stop("extremes", "extremes", BUOY, 2, "Credible regions"),
    Stop("tuning", "tuning", BUOY, 2, "Before you apply"),
    Stop("network", "review", "Simulated station network", 3, "Hourglass"),
    Stop("directions", "review", "Simulated wind vanes", 3, "Direction against direction"),
    Stop("series", "review", LAKE, 3, "Residual ACF"),
    Stop("gaps", "gaps", LAKE, 1, "values filled"),
    Stop("climate", "climate", LAKE, 3, "Weibull"),
    Stop("history", "history", LAKE, 0, "Nothing is ever erased"),
    Stop("home", "home", LAKE, 0, "events to review"),
    Stop("datasets", "datasets", LAKE, 0, "deliver"),
    Stop("import", "import", LAKE, 0, "Drop observation files here"),
]


def visit(tab, stop, settle_ms=100):
    """Go there as a reviewer would, and wait until it is drawn. Import is reached from Home."""
    dataset = urlencode({"dataset": stop.dataset})
    if dataset not in tab.page.url:
        tab.go("Home")  # the last page might start long work on the new dataset
        tab.page.get_by_label("Dataset", exact=True).select_option(stop.dataset, timeout=_ADDED_MS)
        tab.page.wait_for_url(lambda url: dataset in url)
    if stop.page == "buoys":  # offered once the second buoy is there
        tab.page.get_by_role("button", name="Buoys", exact=True).wait_for(timeout=_ADDED_MS)
    if PAGES[stop.page].listed:
        tab.go(PAGES[stop.page].title)
    else:
        tab.button("Import files").click()
    expect(tab.page.get_by_text(stop.text).filter(visible=True).first).to_be_visible()
    tab.wait_for_plots(stop.plots, settle_ms)
