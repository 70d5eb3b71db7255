"""What the reviewer waits for, in Chromium, on the full hindcast page at 300,000 points.

With `--against`, another version is timed in the same run, turn and turn about.
"""

import argparse
import os
import shutil
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time
from collections import defaultdict
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from io import BytesIO
from pathlib import Path

from playwright.sync_api import Browser, sync_playwright

import harness  # noqa: F401 (one thread)
import page_probes as probes

ROOT = Path(__file__).resolve().parents[1]
sys.path.insert(0, str(ROOT / "tests"))
from browser.driving import COMMAND, Server, Tab, launch  # noqa: E402

MOVES = ["ArrowRight", "ArrowRight", "ArrowLeft", "ArrowLeft"] * 3
TOUR = {"Calibration": 2, "Extremes": 2, "Tuning": 2, "Review": 3}  # with their least plots
# It is run by the older version, whose workspace the newer one can open.
BUOY = """
import sys
from pathlib import Path
from seavet.review.findings import find
from seavet.simulate.buoys import simulate_buoys
try:
    from seavet.detectors.recipe import Recipe
    from seavet.workspace import Workspace
except ImportError:  # where 0.1.0 has them
    from seavet.review.recipe import Recipe
    from seavet.review.workspace import Workspace
fleet = simulate_buoys(years=36, count=1)
buoy = fleet.buoys[0].take(slice(300_000))
assert len(buoy) == 300_000
findings = find(buoy, Recipe.of("nwls"), fleet.tracks)
Workspace.open_or_create(Path(sys.argv[1])).add([findings], "benchmark")
"""


@dataclass
class Version:
    source: Path
    waits: dict[str, list[float]] = field(default_factory=lambda: defaultdict(list))

    @property
    def env(self) -> dict[str, str]:
        return {"PYTHONPATH": f"{self.source / 'engine'}:{self.source / 'dashboard'}"}

    @contextmanager
    def serving(self, *arguments: object, **env: str) -> Iterator[Server]:
        server = Server(*arguments, program=COMMAND, env=self.env | env)
        try:
            yield server
        finally:
            server.stop()


def first_paint(browser: Browser, served: list[tuple[Version, Server]]) -> None:
    for job in ["the same for the first visitor"] + [
        "first paint, with an empty browser cache"
    ] * 5:
        for version, server in served:
            tab = Tab(browser, server)
            version.waits[job].append(tab.painted(3))
            tab.context.close()


def keys(tabs: list[tuple[Version, Tab]]) -> None:
    for alpha in ("0.01", "0.0001"):
        for _, tab in tabs:
            tab.page.get_by_label("Significance level α").fill(alpha)
            tab.press("Enter")
            tab.page.wait_for_timeout(2000)
            tab.page.get_by_role("slider").focus()
        job = f"threshold move to repaint, α = {alpha}, {tabs[0][1].counts()[1]:,} events"
        for key in MOVES:
            for version, tab in tabs:
                version.waits[job].append(probes.repaint(tab, key, "b.progress", 0))
    for _ in range(12):
        for version, tab in tabs:
            wait = probes.repaint(tab, "m", ".evidence", 1)
            version.waits["decision key to next event"].append(wait)
    for _ in range(6):
        for version, tab in tabs:
            wait = probes.all_followed(tab, "m", ".evidence")
            version.waits["the same until it is saved and every plot has followed"].append(wait)


def switches(tabs: list[tuple[Version, Tab]]) -> None:
    for lap in range(3):
        for title, plots in TOUR.items():
            again = "coming back" if lap or title == "Review" else "first visit"
            for version, tab in tabs:
                wait = probes.switch(tab, title, plots)
                version.waits["page switch"].append(wait)
                version.waits[f"page switch, {again}"].append(wait)


def station(browser: Browser, version: Version, scratch: Path) -> None:
    probes.write_station(scratch / "station", variables=15, rows=100_000)
    with version.serving("review", scratch / "station") as server:
        tab = Tab(browser, server, page="review")
        tab.wait_for_plots(2, settle_ms=2000)
        for job, key in (("next event", "j"), ("decision key to next event", "x")):
            waits = [probes.next_event(tab, key) for _ in range(12)]
            version.waits[f"{job}, at a station of 15 variables × 100,000 rows"] = waits
        tab.context.close()


def demo(browser: Browser, version: Version, scratch: Path) -> None:
    """Nothing has been compiled, as after a fresh install."""
    folder, start = Path(tempfile.mkdtemp(dir=scratch)), time.monotonic()
    cold = {"NUMBA_CACHE_DIR": str(folder / "kernels")}
    with version.serving("demo", "--workspace", folder / "demo", **cold) as server:
        tab = Tab(browser, server)
        tab.painted(3)
        wait = 1000 * (time.monotonic() - start)
        version.waits["`seavet demo` after a fresh install, to its first page"].append(wait)
        tab.context.close()


def source_of(other: str, scratch: Path) -> Path:
    if Path(other).is_dir():
        return Path(other).resolve()
    archive = subprocess.run(["git", "archive", other], cwd=ROOT, capture_output=True, check=True)
    with tarfile.open(fileobj=BytesIO(archive.stdout)) as files:
        files.extractall(scratch / "other", filter="data")
    return scratch / "other"


def report(ours: Version, other: Version | None) -> None:
    print("| in the browser | median | slowest | before | faster |\n|---|---|---|---|---|")
    for job, waits in ours.waits.items():
        median, beside = statistics.median(waits), " | "
        if other and job in other.waits:
            before = statistics.median(other.waits[job])
            beside = f"{before:,.0f} ms | {before / median:.1f}×"
        print(f"| {job} | {median:,.0f} ms | {max(waits):,.0f} ms | {beside} |")


def main() -> None:
    every = ["paint", "keys", "switch", "station", "demo"]
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--against", metavar="REVISION", help="or a folder that holds its source")
    parser.add_argument("--steps", nargs="+", choices=every, default=every)
    asked = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        scratch, browser, steps = Path(folder), launch(playwright), set(asked.steps)
        ours = Version(ROOT)
        other = Version(source_of(asked.against, scratch)) if asked.against else None
        versions = [ours, other] if other else [ours]
        with ExitStack() as stack:
            served = []
            if steps & {"paint", "keys", "switch"}:
                making = [sys.executable, "-c", BUOY, scratch / "buoy"]
                subprocess.run(making, env=os.environ | versions[-1].env, check=True)
                for place, version in enumerate(versions):
                    own = shutil.copytree(scratch / "buoy", scratch / f"buoy{place}")
                    served.append((version, stack.enter_context(version.serving("review", own))))
            if "paint" in steps:
                first_paint(browser, served)
            if steps & {"keys", "switch"}:
                tabs = [(version, Tab(browser, server)) for version, server in served]
                for _, tab in tabs:
                    stack.callback(tab.context.close)
                    tab.wait_for_plots(3, settle_ms=2000)
                for name, step in (("keys", keys), ("switch", switches)):
                    if name in steps:
                        step(tabs)
        if "station" in steps:
            station(browser, ours, scratch)
        for version in versions * ("demo" in steps):
            demo(browser, version, scratch)
        report(ours, other)


if __name__ == "__main__":
    main()
