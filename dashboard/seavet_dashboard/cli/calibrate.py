"""`seavet calibrate`: what a review does to the calibration, and the calibrated hindcast."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seavet.core.errors import InputError
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson, WorkspaceFolder

if TYPE_CHECKING:
    from seavet.methods.regression.calibration import Calibration
    from seavet.review.vetting import Review


def calibrate(
    workspace: WorkspaceFolder,
    dataset: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which buoy, where there are several.")
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE", help="Write the calibrated hindcast: .csv, .parquet or .xlsx."
        ),
    ] = None,
    apply_to: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Calibrate this whole hindcast, not just the pairs."),
    ] = None,
    value: Annotated[
        str | None, typer.Option(metavar="COL", help="The column of the --apply-to file.")
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Calibrate a hindcast, from all data and from vetted data."""
    from seavet.readers import read
    from seavet.results import calibration
    from seavet.results.writers import write_table

    if apply_to and not out:
        raise InputError("--apply-to needs --out, the file to write.")
    review = _open(workspace, dataset)
    vetted = calibration.vetted_calibration(review)
    found = calibration.unvetted_calibrations(review.findings) | {calibration.VETTED_DATA: vetted}
    if out:
        protected = list(review.observations.sources)
        if apply_to:
            hindcast = read(apply_to, value=value)
            console.note(*hindcast.notes)
            protected += hindcast.sources
            table = calibration.calibrated_series(hindcast, review.observations, vetted)
        else:
            table = calibration.calibrated_pairs(review, vetted)
        write_table(table, out, protected)
        console.note(f"Wrote {len(table):,} rows to {out}, calibrated by {vetted.law.equation}.")
    if as_json:
        console.print_json({name.split()[0].lower(): _record(each) for name, each in found.items()})
        return
    measures = list(asdict(vetted.before))
    lines = [
        [name, f"{each.pairs:,}", each.law.equation]
        + [f"{getattr(each.before, m):.3f} -> {getattr(each.after, m):.3f}" for m in measures]
        for name, each in found.items()
    ]
    console.print_table(["raw -> calibrated", "pairs", "calibration", *measures], lines, ["pairs"])


def _open(folder: Path, name: str | None) -> "Review":
    from seavet.workspace import Workspace

    workspace = Workspace(folder)
    buoys = [each.name for each in workspace.datasets() if each.summary.family == "hindcast"]
    if name is None and len(buoys) != 1:
        remedy = f"Choose one with --dataset: {', '.join(buoys)}." if buoys else "Import one first."
        raise InputError(f"{folder} has {len(buoys)} buoys with a hindcast. {remedy}")
    with console.progress("Opening") as progress:
        return workspace.review(name or buoys[0], progress)


def _record(calibration: "Calibration") -> dict[str, object]:
    return {
        "pairs": calibration.pairs,
        "beta": calibration.law.beta,
        "raw": asdict(calibration.before),
        "calibrated": asdict(calibration.after),
    }
