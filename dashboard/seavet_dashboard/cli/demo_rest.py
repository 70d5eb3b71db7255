"""Adding the rest of the demo while its first station is being reviewed.

Its detectors are compiled on first use, which holds the interpreter for most of a minute. So this
is a process of its own, which ends with the server.
"""

import multiprocessing
import os
import signal
import threading
from pathlib import Path

from seavet.core.errors import SeavetError
from seavet_dashboard.cli import console

_HEAD_START_SECONDS = 3.0  # for the first page


def start(folder: Path, reviewer: str) -> None:
    spawning = multiprocessing.get_context("spawn")
    spawning.Process(target=_add, args=(folder, reviewer), daemon=True).start()


def _add(folder: Path, reviewer: str) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    if hasattr(os, "nice"):
        os.nice(10)
    watch = threading.Thread(target=_end_with_server, daemon=True)
    watch.start()
    watch.join(_HEAD_START_SECONDS)

    from seavet.simulate.demo import add_demo
    from seavet.workspace import Workspace

    try:
        add_demo(Workspace(folder), reviewer)
        console.note("The demo is complete: the dataset menu has all of it.")
    except SeavetError as error:
        console.warn(f"The rest of the demo was not added. {error}")


def _end_with_server() -> None:
    if server := multiprocessing.parent_process():
        server.join()
        os._exit(0)  # the workspace takes a change whole or not at all
