"""`seavet report`: one HTML file to attach to a design review."""

from pathlib import Path
from typing import Annotated

import typer

from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import DatasetNames, WorkspaceFolder


def report(
    folder: WorkspaceFolder,
    out: Annotated[Path, typer.Option(metavar="FILE", help="The file to write.")] = Path(
        "report.html"
    ),
    datasets: DatasetNames = None,
) -> None:
    """Write the plots, settings, decisions and their effects as one HTML file."""
    from seavet.results.writers import check_target
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import chosen_datasets, reviews
    from seavet_dashboard.report import write_report

    workspace = Workspace(folder)
    check_target(out, [source for dataset in workspace.datasets() for source in dataset.sources])
    chosen = list(reviews(workspace, chosen_datasets(workspace, datasets or ())))
    with console.progress("Drawing") as progress:
        write_report(workspace, chosen, out, progress)
    console.result(f"Wrote {out}.")
