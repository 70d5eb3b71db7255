"""The server's memory as tabs come and go, and one reviewer's page during another's long run."""

import statistics
import sys
import tempfile
import time
from pathlib import Path

import psutil
from playwright.sync_api import Browser, expect, sync_playwright

import harness
from seavet_dashboard.server.serving import CLOSED_TAB_MILLISECONDS

sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests"))
from browser.driving import Server, Tab, launch

TABS, ROUND = 50, 10
LEVEL_MEGABYTES = 1.0  # a tab; the allocator moves by some tens between readings


def memory_after_tabs(browser: Browser, server: Server) -> bool:
    print("| tabs opened and closed | server's resident memory |\n|---|---|")
    readings, tab = [], Tab(browser, server)
    for opened in range(1, TABS + 1):
        tab.wait_for_plots(2, settle_ms=0)
        tab.page.close()
        if opened % ROUND == 0:
            time.sleep(CLOSED_TAB_MILLISECONDS / 1000 + 12)  # until Panel has collected them
            readings.append(psutil.Process(server.process.pid).memory_info().rss / 1e6)
            print(f"| {opened} | {readings[-1]:,.0f} MB |", flush=True)
        if opened < TABS:
            tab.page = tab.context.new_page()
            tab.visit(server)
    growth = (readings[-1] - readings[0]) / (TABS - ROUND)
    level = growth < LEVEL_MEGABYTES
    print(f"\n{growth:+.2f} MB a tab after the first {ROUND}: {'level' if level else 'GROWING'}")
    return level


def step_milliseconds(tab: Tab, number: int) -> float:
    heading = tab.evidence.locator("h2").element_handle()
    before, start = heading.text_content(), time.perf_counter()
    tab.press("jk"[number % 2])
    tab.page.wait_for_function("([h, old]) => h.textContent !== old", arg=[heading, before])
    return 1000 * (time.perf_counter() - start)


def waits_beside_a_long_run(browser: Browser, server: Server) -> None:
    reviewer, colleague = Tab(browser, server), Tab(browser, server, reviewer="colleague")
    for tab in (reviewer, colleague):
        tab.wait_for_plots(2)
    waits = {"is idle": [step_milliseconds(reviewer, number) for number in range(10)]}
    colleague.button("Report").last.click()
    job, busy = colleague.page.locator(".notice.job"), waits.setdefault("writes a report", [])
    expect(job).to_have_count(1)
    while not busy or job.count():
        busy.append(step_milliseconds(reviewer, len(busy)))
    print("\n| next event, while a colleague | keys | median | slowest |\n|---|---|---|---|")
    for doing, each in waits.items():
        middle = statistics.median(each)
        print(f"| {doing} | {len(each)} | {middle:,.0f} ms | {max(each):,.0f} ms |", flush=True)


def main() -> None:
    source = harness.shared_file("waves/46022_vs_era5.csv")
    with tempfile.TemporaryDirectory() as folder, sync_playwright() as playwright:
        browser, server = launch(playwright), Server("review", source, "--workspace", folder)
        try:
            level = memory_after_tabs(browser, server)
            waits_beside_a_long_run(browser, server)
        finally:
            server.stop()
    sys.exit(0 if level else 1)


if __name__ == "__main__":
    main()
