"""What the reviewer waits for, in Chromium, on the full hindcast page at 300,000 points."""

import statistics
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

import harness  # noqa: F401 (one thread)
from seavet.detectors.recipe import Recipe
from seavet.review.findings import find
from seavet.simulate.buoys import simulate_buoys
from seavet.workspace import Workspace

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from browser.driving import Server, Tab, launch

POINTS = 300_000
MOVES = ["ArrowRight", "ArrowRight", "ArrowLeft", "ArrowLeft"] * 3
# From the key going down until the named plot has painted its new flags and the text has changed.
WATCH = """
([watched, plotIndex]) => {
  const plot = [...Bokeh.index.all_views()].filter((view) => view.model.type === "Figure")
    .filter((view) => view.model.renderers.some((r) => r.name === "flags"))[plotIndex]
  const source = plot.model.renderers.find((r) => r.name === "flags").data_source
  const [text, data] = [watched.textContent, source.data]
  window.waited = new Promise((done, fail) => document.addEventListener("keydown", (key) => {
    const check = () => watched.textContent !== text && source.data !== data
      ? plot.ready.then(() => requestAnimationFrame(() => done(performance.now() - key.timeStamp)))
      : setTimeout(check, 2)
    check()
    setTimeout(() => fail(new Error(`${key.key} changed nothing in 20 s`)), 20000)
  }, {once: true, capture: true}))
  return true  // the promise would be awaited before the key is pressed
}
"""


def waits(tab: Tab, keys: list[str], watched: str, plot: int) -> list[float]:
    found = []
    for key in keys:
        tab.page.evaluate(WATCH, [tab.page.locator(watched).element_handle(), plot])
        tab.press(key)
        found.append(tab.page.evaluate("window.waited"))
        tab.page.wait_for_timeout(500)
    return found


def report(job: str, milliseconds: list[float], target: int) -> None:
    median = statistics.median(milliseconds)
    verdict = "met" if median <= target else "MISSED"
    print(f"| {job} | {median:,.0f} ms | {max(milliseconds):,.0f} ms | {target:,} ms, {verdict} |")


def main() -> None:
    fleet = simulate_buoys(years=36, count=1)
    buoy = fleet.buoys[0].take(slice(POINTS))
    assert len(buoy) == POINTS
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        workspace = Workspace.open_or_create(Path(folder))
        workspace.add([find(buoy, Recipe.of("nwls"), fleet.tracks)], "benchmark")
        server, browser = Server("review", folder), launch(playwright)
        try:
            paints = []
            for _ in range(6):
                tab = Tab(browser, server)
                paints.append(tab.painted(3))
                tab.context.close()
            tab = Tab(browser, server)
            tab.wait_for_plots(3, settle_ms=2000)
            print("| in the browser | median | slowest | target |\n|---|---|---|---|")
            report("first paint, with an empty browser cache", paints[1:], 5000)
            report("the same for the first visitor", paints[:1], 5000)
            for alpha in ("0.01", "0.0001"):
                tab.page.get_by_label("Significance level α").fill(alpha)
                tab.press("Enter")
                tab.page.wait_for_timeout(2000)
                job = f"threshold move to repaint, α = {alpha}, {tab.counts()[1]:,} events"
                tab.page.get_by_role("slider").focus()
                report(job, waits(tab, MOVES, "b.progress", 0), 250)
            report("decision key to next event", waits(tab, ["m"] * 12, ".evidence", 1), 200)
        finally:
            server.stop()


if __name__ == "__main__":
    main()
