"""The stopwatches of `page.py`, which run in the browser, and its large station."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.signal import lfilter

from seavet.core.observations import Observations
from seavet.workspace import Workspace
from seavet.workspace.intake import deliver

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
_PLOTS = """
  const plots = () => [...Bokeh.index.all_views()]
    .filter((view) => view.model.type === "Figure" && view.el.isConnected)
  const frame = () => new Promise(requestAnimationFrame)
  const timed = (type, arrived) => new Promise((done, fail) => {
    setTimeout(() => fail(new Error("nothing changed in 60 s")), 60000)
    document.addEventListener(type, async ({timeStamp}) => {
      await arrived()
      await Promise.all(plots().map((view) => view.ready))
      await frame()
      done(performance.now() - timeStamp)
    }, {once: true, capture: true})
  })
"""
# From the click until the other page's plots are drawn.
SWITCH = f"""(count) => {{ {_PLOTS}
  const old = new Set(plots())
  const drawn = (view) => !old.has(view) && view.frame.bbox.width > 20 && view.has_finished()
  window.waited = timed("click", async () => {{
    while (plots().filter(drawn).length < count) await frame()
    await frame()
  }})
  return true
}}"""
# From the key until the text has changed and every plot has painted.
NEXT_EVENT = f"""([watched, wholly]) => {{ {_PLOTS}
  const text = watched.textContent
  window.waited = timed("keydown", async () => {{
    const pause = () => new Promise((done) => setTimeout(done, 2))
    while (watched.textContent === text) await pause()
    while (wholly && window.seavet && !seavet.drawnInFull()) await pause()
  }})
  return true
}}"""


def repaint(tab: Any, key: str, watched: str, plot: int) -> float:
    tab.page.evaluate(WATCH, [tab.page.locator(watched).element_handle(), plot])
    tab.press(key)
    return _waited(tab)


def all_followed(tab: Any, key: str, watched: str) -> float:
    tab.page.evaluate(NEXT_EVENT, [tab.page.locator(watched).element_handle(), True])
    tab.press(key)
    return _waited(tab)


def next_event(tab: Any, key: str) -> float:
    tab.page.evaluate(NEXT_EVENT, [tab.evidence.element_handle(), False])
    tab.press(key)
    return _waited(tab)


def switch(tab: Any, title: str, plots: int) -> float:
    tab.page.evaluate(SWITCH, plots)
    tab.page.get_by_role("navigation").get_by_role("button", name=title, exact=True).click()
    wait = _waited(tab)
    tab.wait_for_plots(plots)
    return wait


def _waited(tab: Any) -> float:
    wait = tab.page.evaluate("window.waited")
    tab.page.wait_for_timeout(500)
    return wait


def write_station(folder: Path, variables: int, rows: int) -> None:
    """Simulated ten-minute winds and temperatures, each with four spikes and a stuck day."""
    random = np.random.default_rng(0)
    times = pd.date_range("2020-01-01", periods=rows, freq="10min", tz="UTC")
    weather = lfilter([0.14], [1, -0.99], random.normal(size=(2, rows)))
    columns = []
    for place in range(variables):
        windy = place % 3 < 2
        values = np.abs(8 + 3 * weather[int(windy)] + random.normal(0, 0.15, rows)).round(2)
        values[random.integers(rows, size=4)] += 20
        start = random.integers(rows - 144)
        values[start : start + 144] = values[start]
        name, quantity, unit = (
            ("Spd", "wind_speed", "m/s") if windy else ("T", "air_temperature", "°C")
        )
        columns.append(
            Observations.build(
                {"time": times, "value": values, "station": "SIM-TALL"},
                variable=f"{name}{10 * (place + 1)}m",
                quantity=quantity,
                unit=unit,
                name="SIM-TALL",
                simulated=True,
            )
        )
    deliver(Workspace.open_or_create(folder), columns, "benchmark")
