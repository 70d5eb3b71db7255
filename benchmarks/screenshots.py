"""Remake the manual's screenshots from the demo. `--every FOLDER` takes all pages in all looks."""

import argparse
import itertools
import sys
import tempfile
from pathlib import Path

from playwright.sync_api import sync_playwright

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from browser.driving import Server, Tab, launch  # noqa: E402
from browser.touring import DEMO_STOPS, visit  # noqa: E402

IN_THE_MANUAL = ("station", "review", "extremes", "network", "series", "directions")
SIZES = ((1440, 900), (1280, 720))


def begin_the_review(tab: Tab) -> None:
    """Accept the suggested sensor faults, and go to a hurricane."""
    tab.wait_for_plots(3)
    tab.press("g")
    tab.page.get_by_role("dialog").get_by_role("button", name="as sensor").first.click()
    tab.page.get_by_role("dialog").get_by_text("Confirm").first.wait_for()
    tab.decide("Enter")
    tab.queue_rows.filter(has_text="Dunlin").first.click()
    tab.page.wait_for_timeout(6000)  # until the notice has gone


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--every", type=Path, metavar="FOLDER")
    every = parser.parse_args().every
    folder = every or ROOT / "assets" / "screenshots"
    looks = list(itertools.product(SIZES, (False, True)))[: None if every else 1]
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        server, browser = Server("demo", "--workspace", Path(scratch, "demo")), launch(playwright)
        try:
            for size, dark in looks:
                tab = Tab(browser, server, size, "demo", dark, page="review", dataset="SIM-1")
                if (size, dark) == looks[0]:
                    begin_the_review(tab)
                suffix = f"-{size[0]}-{'dark' if dark else 'light'}" if every else ""
                for stop in DEMO_STOPS:
                    if every or stop.name in IN_THE_MANUAL:
                        visit(tab, stop, settle_ms=1500)
                        tab.page.mouse.move(0, 0)
                        tab.page.screenshot(path=folder / f"{stop.name}{suffix}.png")
                if tab.problems:
                    sys.exit("\n".join(tab.problems))
                tab.context.close()
        finally:
            server.stop()


if __name__ == "__main__":
    main()
