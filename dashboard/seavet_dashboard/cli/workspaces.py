"""`seavet events`, `export`, `import` and `backup`: looking into a workspace, and moving it."""

from pathlib import Path
from typing import Annotated

import typer

from seavet.core.wording import counted
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import (
    AsJson,
    DatasetNames,
    Reviewer,
    Scale,
    Stations,
    WorkspaceFolder,
    reviewer_name,
)
from seavet_dashboard.cli.listing import event_records, print_events


def events(
    folder: WorkspaceFolder,
    only_open: Annotated[bool, typer.Option("--open", help="Only those still open.")] = False,
    stations: Stations = None,
    datasets: DatasetNames = None,
    as_json: AsJson = False,
) -> None:
    """List a workspace's events, worst first."""
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import chosen_datasets, reviews

    workspace, listed = Workspace(folder), []
    for review in reviews(workspace, chosen_datasets(workspace, datasets or (), stations or ())):
        records = [
            each
            for each in event_records(review)
            if (not stations or each["station"] in stations)
            and (not only_open or each["status"] in ("open", "impossible"))
        ]
        if doubt := review.findings.coverage_warning:
            console.warn(doubt.about(review.observations.name))
        if as_json:
            listed += records
            continue
        observations = review.observations
        console.result(
            f"{observations.name}{' (simulated)' * observations.simulated}: "
            f"{review.reviewed:,} of {counted(len(review.events), 'event')} reviewed."
        )
        if records:
            print_events(records)
    if as_json:
        console.print_json({"events": listed})


def export(
    folder: WorkspaceFolder,
    out: Annotated[
        Path,
        typer.Option(metavar="FILE", help="Its name gives the format: .csv, .parquet, .xlsx, .nc."),
    ],
    scale: Scale = "qartod",
    datasets: DatasetNames = None,
    stations: Stations = None,
    wide: Annotated[
        bool | None,
        typer.Option("--wide/--long", help="A row for each time, or for each observation."),
    ] = None,
    metadata: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own attributes, for NetCDF by ACDD and IOOS."),
    ] = None,
) -> None:
    """Write the vetted flags, with their provenance."""
    from seavet.results import writers
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import chosen_datasets, reviews

    workspace = Workspace(folder)
    sources = [source for dataset in workspace.datasets() for source in dataset.sources]
    writers.check_export(out, sources, scale=scale, metadata=metadata)
    chosen = list(reviews(workspace, chosen_datasets(workspace, datasets or (), stations or ())))
    with console.progress(f"Writing {out.name}"):
        exported = writers.export(chosen, out, scale=scale, wide=wide, metadata=metadata)
    console.result(str(exported))
    console.warn(*exported.warnings)


def import_export(
    file: Annotated[Path, typer.Argument(metavar="EXPORT", help="A file that `export` wrote.")],
    folder: Annotated[
        Path, typer.Option("--workspace", metavar="DIR", help="A workspace, new or in use.")
    ],
    tracks: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Storm tracks, which an export lacks.")
    ] = None,
    reviewer: Reviewer = None,
) -> None:
    """Bring an export into a workspace, with its decisions."""
    from seavet.results import writers
    from seavet.workspace import Workspace

    reviewer = reviewer_name(reviewer)
    with (
        Workspace.opened_for_import(folder) as workspace,
        console.progress("Importing") as progress,
    ):
        imported = writers.import_export(file, workspace, reviewer, tracks, progress)
    console.note(*imported.notes)
    console.warn(*imported.warnings)
    console.result(
        f"Imported {counted(len(imported.names), 'dataset')} into {folder}, "
        f"with {counted(imported.decisions, 'new decision')}."
    )


def backup(
    folder: WorkspaceFolder,
    target: Annotated[
        Path, typer.Argument(metavar="COPY", help="A folder that does not exist yet.")
    ],
) -> None:
    """Copy a workspace safely, even while it is in use."""
    from seavet.workspace import Workspace

    Workspace(folder).back_up(target)
    copy = Workspace(target)
    console.result(
        f"Copied {counted(len(copy.datasets()), 'dataset')} and "
        f"{counted(len(copy.journal.read()), 'decision')} to {target}."
    )
