"""The terminal: results go to stdout; notes, warnings and progress go to stderr.

Nothing here reads markup, and control characters are shown as escapes, so users' text stays text.
"""

import json
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from typing import Any, TextIO

import typer

from seavet.core.notes import Note
from seavet.core.progress import Progress, silent
from seavet_dashboard.text.options import in_terminal_words

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")
_COMPILING = "Compiling for this machine. It takes some seconds, and happens only once."


def result(text: str = "") -> None:
    print(_printable(text, sys.stdout))


def note(*texts: str) -> None:
    for text in texts:
        _to_stderr("", text)


def warn(*texts: str) -> None:
    for text in texts:
        _to_stderr("Warning: ", text, "yellow")


def tell(*notes: Note) -> None:
    """Each as a note or as a warning, by its level."""
    for each in notes:
        (warn if each.warns else note)(each)


def error(text: str) -> None:
    _to_stderr("Error: ", text, "red")


def print_json(content: Any) -> None:
    """Strict JSON: what is missing or infinite is null, and times end in Z."""
    from seavet.results.writers.plain import plain

    print(json.dumps(plain(content, in_terminal_words), indent=2, allow_nan=False))


def print_table(
    headings: Sequence[str], rows: Iterable[Sequence[Any]], right: Sequence[str] = ()
) -> None:
    """Aligned columns, one line to a row. `right` names the columns that hold numbers."""
    lines = [list(headings)]
    lines += [["" if cell is None else " ".join(str(cell).split()) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            cell.rjust(width) if heading in right else cell.ljust(width)
            for cell, width, heading in zip(line, widths, headings, strict=True)
        )
        result("  ".join(cells).rstrip())


@contextmanager
def progress(title: str = "Working") -> Iterator[Progress]:
    """A progress callback, which draws a bar on a terminal and is quiet elsewhere."""
    with ExitStack() as stack:
        stack.enter_context(_announcing_compilation())
        yield stack.enter_context(_bar(title)) if sys.stderr.isatty() else silent


@contextmanager
def _bar(title: str) -> Iterator[Progress]:
    from rich import progress as bars
    from rich.console import Console

    with bars.Progress(
        bars.TextColumn("{task.description}", markup=False),
        bars.BarColumn(),
        bars.TaskProgressColumn(),
        bars.TimeElapsedColumn(),
        console=Console(stderr=True),
        transient=True,
        redirect_stdout=False,
    ) as bar:
        task = bar.add_task(title, total=None)

        def show(share: float, message: str) -> None:
            description = _printable(message or title, sys.stderr)
            bar.update(task, total=1, completed=share, description=description)

        yield show


@contextmanager
def _announcing_compilation() -> Iterator[None]:
    # A kernel's module is loaded with its detector, before the run. Others need not pay for numba.
    if "numba" not in sys.modules:
        yield
        return
    from numba.core import event

    class Announcer(event.Listener):
        announced = False

        def on_start(self, _: Any) -> None:
            if not self.announced:
                self.announced = True
                note(_COMPILING)

        def on_end(self, _: Any) -> None:
            pass

    with event.install_listener("numba:compile", Announcer()):
        yield


def _to_stderr(label: str, text: str, colour: str | None = None) -> None:
    if label and sys.stderr.isatty():
        label = typer.style(label, fg=colour, bold=True)
    print(label + _printable(in_terminal_words(text), sys.stderr), file=sys.stderr, flush=True)


def _printable(text: str, stream: TextIO) -> str:
    text = _CONTROL.sub(lambda found: repr(found[0])[1:-1], text)
    encoding = stream.encoding or "utf-8"
    return text.encode(encoding, "replace").decode(encoding)
