import os
from pathlib import Path

import pytest
from playwright.sync_api import sync_playwright

from browser.driving import Server, Tab, find_chromium, launch


@pytest.fixture(scope="module")
def chromium():
    if find_chromium() is None:
        reason = "browser tests need Chromium on PATH: install it (apt-get install chromium)"
        (pytest.fail if os.environ.get("CI") else pytest.skip)(reason)
    with sync_playwright() as playwright:
        browser = launch(playwright)
        yield browser
        browser.close()


@pytest.fixture
def serve(chromium):
    """Start `seavet ARGUMENTS`. The test fails if the server printed a traceback."""
    servers = []

    def start(*arguments, **options):
        servers.append(Server(*arguments, **options))
        return servers[-1]

    yield start
    for server in servers:
        server.stop()
    assert [server.output for server in servers if "Traceback" in server.output] == []


@pytest.fixture
def hold(tmp_path):
    """The jobs of a lingering server wait while this file exists."""
    return tmp_path / "hold"


@pytest.fixture
def lingering(serve, hold):
    script = Path(__file__).with_name("lingering.py")
    return lambda *arguments: serve(*arguments, script=script, env={"HOLD": str(hold)})


@pytest.fixture
def open_tab(chromium, serve):
    """Open a tab. The test fails on a console error, or a request to an outside host."""
    tabs = []

    def start(server, **options):
        tabs.append(Tab(chromium, server, **options))
        return tabs[-1]

    yield start
    problems = [problem for tab in tabs for problem in tab.problems]
    for tab in tabs:
        tab.context.close()
    assert problems == []
