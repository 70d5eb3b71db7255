"""`seavet events`, `export`, `import` and `backup`: looking into a workspace, and moving it."""

from pathlib import Path
from typing import Annotated

import typer

from seavet.core.errors import InputError
from seavet.core.wording import counted
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import (
    AsJson,
    DatasetNames,
    Reviewer,
    Scale,
    Stations,
    Variables,
    WorkspaceFolder,
    reviewer_name,
)
from seavet_dashboard.cli.listing import print_events


def events(
    folder: WorkspaceFolder,
    only_open: Annotated[bool, typer.Option("--open", help="Only those still open.")] = False,
    new: Annotated[
        bool, typer.Option("--new", help="Only those new or changed since the sign-off.")
    ] = False,
    stations: Stations = None,
    variables: Variables = None,
    datasets: DatasetNames = None,
    as_json: AsJson = False,
) -> None:
    """List a workspace's events, worst first."""
    from seavet.results.writers.plain import plain
    from seavet.workspace.listing import queues
    from seavet_dashboard.cli.choosing import scope_of

    listed = []
    for queue in queues(scope_of(folder, datasets, stations, variables), only_open, new):
        records = plain(queue.events.to_dict("records"))
        console.warn(*queue.warnings)
        if as_json:
            listed += records
            continue
        console.result(
            f"{queue.title}{' (simulated)' * queue.simulated}: "
            f"{queue.reviewed:,} of {counted(queue.total, 'event')} reviewed."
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
    variables: Variables = None,
    wide: Annotated[
        bool | None,
        typer.Option("--wide/--long", help="A row for each time, or for each observation."),
    ] = None,
    metadata: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Your own attributes, for NetCDF by ACDD and IOOS."),
    ] = None,
    log: Annotated[
        bool, typer.Option("--log", help="Write the sensor faults as a cleaning log instead.")
    ] = False,
) -> None:
    """Write the vetted flags, with their provenance."""
    from seavet.results import writers
    from seavet_dashboard.cli.choosing import scope_of

    scope = scope_of(folder, datasets, stations, variables)
    if log and (wide is not None or metadata):
        raise InputError("--wide, --long and --metadata do not go with --log. Leave them out.")
    if log:
        console.result(writers.export_log(scope, out))
        return
    exported = writers.export_scope(scope, out, scale=scale, wide=wide, metadata=metadata)
    console.result(str(exported))
    console.tell(*exported.warnings)


def import_export(
    file: Annotated[
        Path,
        typer.Argument(metavar="EXPORT|LOG", help="A file that `export` wrote, or a cleaning log."),
    ],
    folder: Annotated[
        Path, typer.Option("--workspace", metavar="DIR", help="A workspace, new or in use.")
    ],
    tracks: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Storm tracks, which an export lacks.")
    ] = None,
    station: Annotated[
        str | None, typer.Option(metavar="NAME", help="The station that a log is about.")
    ] = None,
    timezone: Annotated[
        str | None,
        typer.Option(metavar="ZONE", help="Of a log's times. Default: that of the station's file."),
    ] = None,
    date_order: Annotated[
        str | None, typer.Option(metavar="dmy|mdy", help="How to read a date such as 03/04/2020.")
    ] = None,
    reviewer: Reviewer = None,
) -> None:
    """Bring in an export with its decisions and edits, or a cleaning log."""
    from seavet.readers.options import ReadOptions
    from seavet.results import writers
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import scope_of

    reviewer = reviewer_name(reviewer)
    options = ReadOptions(timezone=timezone, date_order=date_order)
    if writers.is_log(file) and not writers.is_export(file):
        scope = scope_of(folder, None, [station] if station else None)
        imported = writers.import_log(file, scope, reviewer, options)
        what = f"the log for {counted(len(imported.names), 'dataset')}"
    elif station:
        raise InputError("--station is for a log. An export names its own stations.")
    else:
        with (
            Workspace.opened_for_import(folder) as workspace,
            console.progress("Importing") as progress,
        ):
            imported = writers.import_export(file, workspace, reviewer, tracks, progress, options)
        what = counted(len(imported.names), "dataset")
    console.note(*imported.notes)
    console.warn(*imported.warnings)
    console.result(
        f"Imported {what} into {folder}, with {counted(imported.decisions, 'new decision')}."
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
