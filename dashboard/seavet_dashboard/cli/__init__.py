"""The `seavet` command.

A command imports the engine inside its function, so that `seavet --help` does not wait for pandas.
"""

import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated, Any, NoReturn

import typer

from seavet import __version__
from seavet.core.errors import PluginWarning, SeavetError
from seavet_dashboard.cli import console

# (command, module, function), in the order of `seavet --help`.
COMMANDS = (
    ("demo", "serve", "demo"),
    ("examples", "examples", "examples"),
    ("review", "serve", "review"),
    ("detect", "detect", "detect"),
    ("datasets", "datasets", "datasets"),
    ("events", "workspaces", "events"),
    ("decide", "decide", "decide"),
    ("signoff", "signoff", "signoff"),
    ("adopt", "decide", "adopt"),
    ("history", "history", "history"),
    ("calibrate", "calibrate", "calibrate"),
    ("export", "workspaces", "export"),
    ("report", "report", "report"),
    ("import", "workspaces", "import_export"),
    ("backup", "workspaces", "backup"),
    ("extremes", "extremes", "extremes"),
    ("fill", "fill", "fill"),
    ("gap-experiment", "gap_experiment", "gap_experiment"),
    ("tune", "tune", "tune"),
    ("batch", "batch", "batch"),
    ("fetch", "fetch", "fetch"),
    ("users", "users", "users"),
    ("methods", "methods", "methods"),
)

BAD_INPUT = 2
_INTERRUPTED = 130


def main(arguments: Sequence[str] | None = None) -> NoReturn:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # a Windows code page has no δ for the help
            stream.reconfigure(errors="replace")
    warnings.showwarning = _show_warning
    try:
        try:
            build_app()(args=arguments, prog_name="seavet")
        finally:
            sys.stdout.flush()
    except SeavetError as error:
        _fail(str(error))
    except BrokenPipeError:
        # The reader has seen enough, as `head` does. Python would flush again at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        _fail(f"{place}{error.strerror or error}.")
    except MemoryError:
        _fail("There is not enough memory. Give fewer files at a time, or use `seavet batch`.")
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    sys.exit(0)


def build_app() -> typer.Typer:
    app = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    app.callback()(_seavet)
    for name, module, function in COMMANDS:
        command = getattr(import_module(f"{__name__}.{module}"), function)
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name)
        else:
            app.command(name)(command)
    return app


def _show_version(asked: bool) -> None:
    if asked:
        console.result(f"seavet {__version__}")
        raise typer.Exit


def _seavet(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """Find, review and vet suspect ocean and weather observations.

    New here? `seavet demo` opens a review of simulated data.
    """


def _show_warning(
    message: Warning | str, category: type[Warning], filename: str, lineno: int, *_: Any, **__: Any
) -> None:
    if issubclass(category, PluginWarning):
        console.warn(str(message))
    else:
        sys.stderr.write(warnings.formatwarning(message, category, filename, lineno))


def _fail(message: str) -> NoReturn:
    console.error(message)
    sys.exit(BAD_INPUT)
