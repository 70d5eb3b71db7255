"""`seavet demo` and `seavet review`: the dashboard."""

import gc
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seavet.core.errors import InputError
from seavet_dashboard.cli import console, demo_rest
from seavet_dashboard.cli.access import serves
from seavet_dashboard.cli.inputs import AllVariables, ReplaceRows, Reviewer, reviewer_name
from seavet_dashboard.cli.plan import Plan, runs_detectors
from seavet_dashboard.server.access.policy import Policy, is_loopback

if TYPE_CHECKING:
    from seavet.workspace import Workspace
    from seavet_dashboard.server.access.gate import Gate

Folder = Annotated[
    Path | None,
    typer.Option(metavar="DIR", help="Where decisions are kept. Default: NAME.seavet, here."),
]
Port = Annotated[
    int | None,
    typer.Option(metavar="N", min=1, max=65535, help="Default: the first free one from 5006."),
]
NoBrowser = Annotated[bool, typer.Option("--no-browser", help="Only print the address.")]
_NO_PLAN = Plan({}, [], ())


@serves
def demo(
    policy: Policy,
    workspace: Folder = None,
    port: Port = None,
    no_browser: NoBrowser = False,
    reviewer: Reviewer = None,
) -> None:
    """Open the dashboard on simulated data."""
    _collect_seldom()
    from seavet.simulate.demo import COMPLETE, add_demo
    from seavet.workspace import Workspace
    from seavet_dashboard.server.access.gate import Gate

    reviewer, folder = reviewer_name(reviewer), workspace or Path("demo.seavet")
    gate = Gate(policy, folder)
    opened = Workspace.open_or_create(folder)
    resumed = bool(opened.datasets())
    if not resumed:
        with console.progress("Simulating the demo") as progress:
            add_demo(opened, reviewer, progress, only_first=True)

    def add_the_rest() -> None:
        if not opened.setting(COMPLETE):
            console.note("More of the demo is being prepared, and joins the dataset menu shortly.")
            demo_rest.start(folder, reviewer)

    first = None if resumed else opened.datasets()[0].name
    _serve(opened, reviewer, gate, port, no_browser, first, add_the_rest)


@runs_detectors
@serves
def review(
    plan: Plan,
    policy: Policy,
    files: Annotated[
        list[Path] | None,
        typer.Argument(
            metavar="[FILE... | EXPORT | WORKSPACE]",
            help="Files to review, an export to restore, or a workspace. "
            "With none, a page to upload them opens.",
            show_default=False,
        ),
    ] = None,
    workspace: Folder = None,
    all_variables: AllVariables = False,
    replace_rows: ReplaceRows = False,
    port: Port = None,
    no_browser: NoBrowser = False,
    reviewer: Reviewer = None,
) -> None:
    """Review flags in the browser."""
    _collect_seldom()
    from seavet.detectors.events import slug
    from seavet.results.writers import is_export
    from seavet.workspace import Workspace
    from seavet_dashboard.server.access.gate import Gate

    reviewer, first, files = reviewer_name(reviewer), None, files or []
    named = files.pop() if len(files) == 1 and files[0].is_dir() else None
    if named and workspace and named.resolve() != workspace.resolve():
        raise InputError(f"{named} and --workspace {workspace} are two workspaces. Give one.")
    if not files and (replace_rows or plan != _NO_PLAN):
        raise InputError("Those options say how to read and examine files. Give the files too.")
    stem = slug(files[0].name.split(".")[0]) if files else "review"
    folder = named or workspace or Path(f"{stem}.seavet")
    gate = Gate(policy, folder)
    # With other options an export is an ordinary table, to be examined afresh.
    as_it_was = replace(plan, input={k: v for k, v in plan.input.items() if k != "tracks"})
    if len(files) == 1 and as_it_was == _NO_PLAN and is_export(files[0]):
        opened, first = _restore(files[0], folder, reviewer, plan.input.get("tracks"))
    elif files:
        if any(map(is_export, files)):
            console.warn("An export's decisions are restored only if it is given alone.")
        data = plan.read(files, True) if all_variables else plan.read_for_review(files)
        opened, stored = plan.deliver(data, folder, reviewer, replace_rows)
        first = stored.names[0]
    else:
        opened = Workspace(folder) if named else Workspace.open_or_create(folder)
    _serve(opened, reviewer, gate, port, no_browser, first)


def _collect_seldom() -> None:
    """Importing and building pages make many objects that last, and so little garbage."""
    gc.set_threshold(50_000, 20, 20)


def _restore(
    export: Path, folder: Path, reviewer: str, tracks: str | None
) -> "tuple[Workspace, str]":
    from seavet.results.writers import import_export
    from seavet.workspace import Workspace

    with Workspace.opened_for_import(folder) as opened, console.progress("Restoring") as progress:
        restored = import_export(
            export, opened, reviewer, Path(tracks) if tracks else None, progress
        )
    console.note(*restored.notes, f"Decisions restored from {export.name}: {restored.decisions:,}.")
    console.warn(*restored.warnings)
    return opened, restored.names[0]


def _serve(
    workspace: "Workspace",
    reviewer: str,
    gate: "Gate",
    port: int | None,
    no_browser: bool,
    first: str | None,
    then: Callable[[], None] = lambda: None,
) -> None:
    policy = gate.policy
    if policy.unsafe_no_login:
        console.warn("There is no login: whoever reaches the server can read, upload and decide.")
    elif not is_loopback(policy.address) and not policy.behind_proxy:
        console.warn("Logins and data cross the network unencrypted. Put an HTTPS proxy in front.")
    console.note(f"Decisions are saved in {workspace.folder}. Starting the dashboard…")
    from seavet_dashboard.server.serving import serve

    def announce(address: str) -> None:
        console.result(f"seavet is at {address} (Ctrl-C stops it)")
        then()

    serve(workspace, reviewer, gate, port, not no_browser, announce, first)
