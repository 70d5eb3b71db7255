"""`seavet`, with two additions that tests cannot make from outside the process.

The key `?` raises an exception, and SIGUSR1 prints what closed tabs have left in memory.
"""

import asyncio
import gc
import signal
import sys
from collections import Counter

from bokeh.plotting import figure

from seavet_dashboard.cli import main
from seavet_dashboard.frame.page import Page
from seavet_dashboard.frame.session import Session
from seavet_dashboard.server.access.gate import Gate
from seavet_dashboard.server.app import App

APPLICATIONS = []


def noting(guard):
    def guard_and_note(gate, application):
        APPLICATIONS.append(application)
        guard(gate, application)

    return guard_and_note


def break_down(self):
    raise RuntimeError("planted fault")


async def count_survivors():
    for context in APPLICATIONS[0]._applications.values():
        await context._cleanup_sessions(0)  # without the grace that a closed tab has
    await asyncio.sleep(0.2)
    gc.collect()
    kinds = (Session, Page, figure)
    alive = Counter(type(each).__name__ for each in gc.get_objects() if type_in(each, kinds))
    print("alive:", dict(sorted(alive.items())), flush=True)


def type_in(each, kinds):
    return issubclass(type(each), kinds)  # isinstance would wake lazy proxies


def on_signal(*_):
    asyncio.run_coroutine_threadsafe(count_survivors(), asyncio.get_running_loop())


if __name__ == "__main__":
    Gate._guard = noting(Gate._guard)
    App._show_keys = break_down
    signal.signal(signal.SIGUSR1, on_signal)
    main(sys.argv[1:])
