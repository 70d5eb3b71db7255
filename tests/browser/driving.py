"""A real server and a real Chromium, for the browser tests, the benchmark and the screenshots."""

import os
import re
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from urllib.parse import urlencode, urlsplit

from playwright.sync_api import expect

from browser.warm import Forked

COMMAND = (sys.executable, "-m", "seavet_dashboard")
CHROMIUM_NAMES = ("chromium", "chromium-browser", "google-chrome", "chrome")
QUIET_FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
]
PATIENCE_MS = 1000 * int(os.environ.get("TEST_PATIENCE", 60))
expect.set_options(timeout=PATIENCE_MS)

_PLOTS = """
const plots = () => [...Bokeh.index.all_views()].filter(
    (view) => view.model.type === "Figure" && view.el.isConnected)
const plotOf = (chart) => plots().find((view) => {
    for (let up = view; up; up = up.parent) if (up.model.css_classes?.includes(chart)) return true
})
"""


def find_chromium():
    return next(filter(None, map(shutil.which, CHROMIUM_NAMES)), None)


def launch(playwright):
    return playwright.chromium.launch(executable_path=find_chromium(), args=QUIET_FLAGS)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


class Server:
    """`seavet ARGUMENTS`, forked from a warm process; or else run as `program`, from cold.

    `script` stands in for the command's own entry point.
    """

    def __init__(self, *arguments, program=None, script=None, port=None, env=None):
        self.port = port or free_port()
        self.address = f"http://localhost:{self.port}/"
        self._output = tempfile.NamedTemporaryFile("a+")  # noqa: SIM115 (it lasts as long as this)
        arguments = [*map(str, arguments), "--port", str(self.port), "--no-browser"]
        env = os.environ | {"SEAVET_REVIEWER": "tester"} | (env or {})
        if program is None and sys.platform == "linux":  # forking is unsafe or absent elsewhere
            self.process = Forked(arguments, self._output.name, env, script)
        else:
            program = program or ([sys.executable, script] if script else COMMAND)
            self.process = subprocess.Popen(
                [*program, *arguments], stdout=self._output, stderr=subprocess.STDOUT, env=env
            )
        deadline = time.monotonic() + 240
        while f":{self.port}/" not in self.output:
            if self.process.poll() is not None or time.monotonic() > deadline:
                output = self.output
                self.stop()
                raise RuntimeError(f"The server did not start:\n{output}")
            time.sleep(0.03)

    @property
    def output(self):
        return os.pread(self._output.fileno(), 1 << 20, 0).decode(errors="replace")

    def stop(self):
        """As abruptly as a power cut."""
        if self.process.poll() is None:
            self.process.send_signal(signal.SIGKILL)
        while self.process.poll() is None:
            time.sleep(0.01)


class Tab:
    """One reviewer's browser. `problems` gathers console errors and outside requests."""

    def __init__(self, browser, server, size=(1440, 900), reviewer=None, dark=False, **place):
        self.context = browser.new_context(
            viewport={"width": size[0], "height": size[1]},
            color_scheme="dark" if dark else "light",
        )
        self.context.set_default_timeout(PATIENCE_MS)
        if reviewer:
            cookie = {"name": "seavet_reviewer", "value": reviewer, "url": server.address}
            self.context.add_cookies([cookie])
        self.page, self.problems = self.context.new_page(), []
        self.page.on("pageerror", lambda error: self.problems.append(str(error)))
        self.page.on("console", self._heard)
        self.page.on("request", self._requested)
        self.visit(server, **({"theme": "dark"} if dark else {}), **place)

    def visit(self, server, **place):
        self.page.goto(f"{server.address}?{urlencode(place)}")

    def go(self, title):
        tabs = self.page.get_by_role("navigation")
        expect(tabs.locator("[aria-current=page]")).to_be_visible()
        if (shown := tabs.get_by_role("button", name=title, exact=True)).count():
            shown.click()
        else:
            self.page.get_by_role("button", name="More", exact=True).click()
            self.page.locator(".bk-Menu").get_by_text(title, exact=True).click()
        expect(self.page.locator("nav [aria-current=page]")).to_have_text(title)

    def button(self, name):
        self.wait_until_ready()
        return self.page.get_by_role("button", name=name)

    def wait_until_ready(self):
        """Until a decision would be taken: the link is good, and the last step is painted."""
        self.page.wait_for_function("!document.getElementById('link') || window.seavet?.ready()")

    def press(self, key):
        self.wait_until_ready()
        self.page.keyboard.press(key)

    def decide(self, key, saying="Saved"):
        """Press a key, and wait until the page says that the decision is on disk."""
        notice = self.page.locator("[role=status] .notice")
        before = notice.get_attribute("data-key") if notice.count() else "none"
        self.press(key)
        expect(notice).not_to_have_attribute("data-key", before)
        expect(notice).to_contain_text(saying)
        said = notice.text_content()
        self.wait_until_ready()
        return said

    @property
    def progress(self):
        return self.page.locator("b.progress")

    @property
    def evidence(self):
        return self.page.locator(".evidence")

    @property
    def queue_rows(self):
        return self.page.locator("tr[data-action=queue-row]")

    def counts(self):
        """(reviewed, total) as the queue shows them."""
        return tuple(
            int(n.replace(",", "")) for n in re.findall(r"[\d,]+", self.progress.inner_text())
        )

    def painted(self, count):
        """Wait for `count` plots to be drawn. Returns the milliseconds since the page was asked."""
        return self.page.wait_for_function(
            f"""() => {{ if (!window.Bokeh?.index) return false; {_PLOTS}
            return plots().filter((view) => view.frame.bbox.width > 20 && view.has_finished())
                .length >= {count} && performance.now() }}"""
        ).json_value()

    def wait_for_plots(self, count=1, settle_ms=500):
        """Until `count` plots are drawn and no job is running."""
        self.painted(count)
        self.wait_until_ready()
        expect(self.page.locator(".notice.job")).to_have_count(0, timeout=4 * PATIENCE_MS)
        self.page.wait_for_timeout(settle_ms)

    def until(self, holds):
        """Plots change a moment after the text does."""
        deadline = time.monotonic() + PATIENCE_MS / 1000
        while not holds():
            assert time.monotonic() < deadline, "the page never came to this state"
            self.page.wait_for_timeout(50)

    def pixel(self, chart, x, y):
        """Where a data point is on the screen. `chart` is the title in lower case, hyphenated."""
        return self.page.evaluate(
            f"""([chart, x, y]) => {{ {_PLOTS}
            const view = plotOf(chart), box = view.canvas_view.el.getBoundingClientRect()
            const {{x_scale, y_scale}} = view.frame
            return [box.left + x_scale.compute(x), box.top + y_scale.compute(y)]
            }}""",
            [chart, x, y],
        )

    def ranges(self, chart):
        """(left, right, bottom, top) of a chart."""
        return self.page.evaluate(
            f"""(chart) => {{ {_PLOTS} const {{x_range: x, y_range: y}} = plotOf(chart).model
            return [x.start, x.end, y.start, y.end] }}""",
            chart,
        )

    def drawn(self, chart, renderer):
        """The columns that a named renderer of a chart draws."""
        return self.page.evaluate(
            f"""([chart, name]) => {{ {_PLOTS}
            const {{data}} = plotOf(chart).model.renderers.find((r) => r.name === name).data_source
            const columns = data instanceof Map ? [...data] : Object.entries(data)
            return Object.fromEntries(columns.map(([key, all]) => [key, Array.from(all)])) }}""",
            [chart, renderer],
        )

    def click(self, chart, x, y):
        self.page.mouse.click(*self.pixel(chart, x, y))

    def drag(self, chart, points):
        first, *rest = [self.pixel(chart, x, y) for x, y in points]
        self.page.mouse.move(*first)
        self.page.mouse.down()
        for point in rest:
            self.page.mouse.move(*point, steps=4)
        self.page.mouse.up()

    def download(self, button, folder):
        with self.page.expect_download() as offered:
            self.button(button).click()
        path = Path(folder) / offered.value.suggested_filename
        offered.value.save_as(path)
        return path

    def _heard(self, message):
        if message.type == "error":
            self.problems.append(message.text)

    def _requested(self, request):
        address = urlsplit(request.url)
        if address.scheme.startswith("http") and address.hostname not in ("localhost", "127.0.0.1"):
            self.problems.append(f"outside request: {request.url}")
