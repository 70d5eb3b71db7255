"""A process that has imported the dashboard, and forks a server for each line of its input.

Importing takes most of a server's start, so the tests pay for it once.
"""

import contextlib
import json
import os
import runpy
import signal
import subprocess
import sys
import traceback
from functools import cache
from importlib import import_module
from pathlib import Path


class Forked:
    """What the tests need of `subprocess.Popen`."""

    def __init__(self, arguments, output, env, script=None):
        order = {"arguments": arguments, "output": str(output), "env": env, "cwd": str(Path.cwd())}
        parent = _parent()
        print(json.dumps(order | {"script": script and str(script)}), file=parent.stdin, flush=True)
        answer = parent.stdout.readline()
        assert answer, "the dashboard could not be imported: see the captured errors"
        self.pid, self._ended = int(answer), False

    def poll(self):
        if not self._ended:
            try:
                os.kill(self.pid, 0)
            except ProcessLookupError:
                self._ended = True
        return 1 if self._ended else None

    def send_signal(self, number):
        with contextlib.suppress(ProcessLookupError):
            os.kill(self.pid, number)


@cache
def _parent():
    """It leads a group of its own, which it ends when this process has gone."""
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    return subprocess.Popen([sys.executable, "-P", __file__], start_new_session=True, **pipes)


def _import_everything():
    from seavet_dashboard import cli, pages
    from seavet_dashboard.server.serving import prepare

    cli.build_app()
    for page in sorted(Path(pages.__file__).parent.glob("*/page.py")):
        import_module(f"{pages.__name__}.{page.parent.name}.page")
    prepare()


def _become_server(arguments, output, env, cwd, script):
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    written = os.open(output, os.O_WRONLY | os.O_APPEND)
    os.dup2(written, 1)
    os.dup2(written, 2)
    os.chdir(cwd)
    os.environ.clear()
    os.environ.update(env)
    sys.argv = ["seavet", *arguments]
    try:
        if script:
            runpy.run_path(script, run_name="__main__")
        else:
            runpy.run_module("seavet_dashboard", run_name="__main__")
    except Exception:
        traceback.print_exc()
    finally:
        sys.stdout.flush()
        os._exit(1)


if __name__ == "__main__":
    with contextlib.redirect_stdout(sys.stderr):
        _import_everything()
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)  # so a server that has ended leaves no zombie
    for line in sys.stdin:
        if pid := os.fork():
            print(pid, flush=True)
        else:
            _become_server(**json.loads(line))
    os.killpg(os.getpid(), signal.SIGKILL)
