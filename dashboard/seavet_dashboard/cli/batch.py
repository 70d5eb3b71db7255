"""`seavet batch`: one recipe over a fleet of stations."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet.core.errors import InputError
from seavet.core.wording import counted
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson, Files, Reviewer, reads_files, reviewer_name
from seavet_dashboard.cli.plan import delivered

if TYPE_CHECKING:
    from seavet.batch import Outcome
    from seavet.workspace import Workspace

_HEADINGS = ("dataset", "status", "rows", "added", "changed", "flagged", "events", "reviewed")


@reads_files
def batch(
    recipe: Annotated[
        Path, typer.Argument(metavar="RECIPE", help="As `detect --save-recipe` writes it.")
    ],
    files: Files,
    folder: Annotated[
        Path, typer.Option("--workspace", metavar="DIR", help="A workspace, new or in use.")
    ],
    inputs: dict[str, Any],
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")
    ] = None,
    workers: Annotated[
        int | None, typer.Option(metavar="N", min=1, help="Local processes. Default: one a core.")
    ] = None,
    as_json: AsJson = False,
    reviewer: Reviewer = None,
) -> None:
    """Run a recipe over many stations, into one workspace."""
    from seavet.batch import run_batch
    from seavet.detectors.recipe import read_recipe
    from seavet.workspace import Workspace

    settings, reviewer = read_recipe(recipe).with_input(inputs), reviewer_name(reviewer)
    console.tell(*settings.notes_on(settings.streams))
    if "position" in settings.input and len(files) > 1:
        console.warn("Every station gets the one position given. --stations gives each its own.")
    with Workspace.opened_for_import(folder) as workspace:
        with console.progress("Starting") as progress:
            outcomes = run_batch(
                files,
                settings,
                workspace,
                reviewer,
                name=inputs.get("name"),
                scheduler=scheduler,
                workers=workers,
                progress=progress,
            )
        failed = [each for each in outcomes if each.status == "failed"]
        _report(outcomes, workspace, as_json)
        for each in failed:
            failure, names = each.failure or "", ", ".join(file.name for file in each.files)
            console.error(failure if failure.startswith(names) else f"{names}: {failure}")
        if failed:
            kept = " The others are in the workspace." * (len(failed) < len(outcomes))
            raise InputError(
                f"{len(failed):,} of {counted(len(outcomes), 'station')} failed.{kept}"
            )
    console.note(f"To review them: seavet review {folder}")


def _record(outcome: "Outcome") -> dict[str, Any]:
    fields = {name: value for name, value in vars(outcome).items() if name != "receipts"}
    return fields | {"deliveries": delivered(outcome.receipts)}


def _report(outcomes: "Sequence[Outcome]", workspace: "Workspace", as_json: bool) -> None:
    for outcome in outcomes:
        name, notes = outcome.name, dict.fromkeys(outcome.notes)
        console.tell(*(e if e.startswith(f"{name}: ") else e.about(name) for e in notes))
    if as_json:
        console.print_json({"stations": list(map(_record, outcomes))})
        return
    log, rows = workspace.journal.read(), []
    for outcome in outcomes:
        for dataset in map(workspace.dataset, outcome.datasets):
            reviewed, events = dataset.progress(log)
            own = [each for each in outcome.receipts if each.record == dataset.id]
            arrived = sum(each.added for each in own), sum(each.changed for each in own)
            counts = (dataset.summary.rows, *arrived, dataset.summary.flagged, events, reviewed)
            name = dataset.name + " (simulated)" * dataset.details["simulated"]
            console.warn(
                *[f"{dataset.name}: {dataset.summary.warning}"] * bool(dataset.summary.warning)
            )
            rows.append((name, outcome.status, *(f"{each:,}" for each in counts)))
        if outcome.status == "failed":
            rows.append((outcome.name, outcome.status, *[""] * 6))
    console.print_table(_HEADINGS, rows, right=_HEADINGS[2:])
