"""`seavet calibrate`: what a review does to the calibration, and the calibrated hindcast."""

from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from seavet.core.errors import InputError
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson, Variable, WorkspaceFolder

if TYPE_CHECKING:
    from seavet.results.calibration import AnyCalibration, StormPeaks
    from seavet.review.vetting import Review


def calibrate(
    workspace: WorkspaceFolder,
    dataset: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which buoy, where there are several.")
    ] = None,
    variable: Variable = None,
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
    method: Annotated[
        str | None,
        typer.Option(
            metavar="mean|tail",
            help="mean is the paper's curve (default). tail keeps the storm peaks, for design.",
        ),
    ] = None,
    sectors: Annotated[
        int | None, typer.Option(metavar="N", help="Correct the tail in this many sectors.")
    ] = None,
    direction: Annotated[
        str | None,
        typer.Option(metavar="COL", help="The directions for the sectors. Default: by name."),
    ] = None,
    as_json: AsJson = False,
) -> None:
    """Calibrate a hindcast, from all data and from vetted data."""
    from seavet.readers import read
    from seavet.results import calibration
    from seavet.results.writers import write_table
    from seavet_dashboard.text.calibrations import SECTOR_HEADER, calibration_sentence, sector_rows

    if apply_to and not out:
        raise InputError("--apply-to needs --out, the file to write.")
    review = _open(workspace, dataset, variable)
    method = method or ("mean" if sectors is None and direction is None else "tail")
    vetted = calibration.vetted_calibration(review, method, sectors, direction)
    found = {**calibration.unvetted_calibrations(review.findings), calibration.VETTED_DATA: vetted}
    storms = calibration.storm_peaks(review, vetted)
    if out:
        protected = list(review.observations.sources)
        if apply_to:
            hindcast = read(apply_to, value=value)
            console.note(*hindcast.notes)
            protected += hindcast.sources
            table = calibration.calibrated_series(hindcast, review, vetted)
        else:
            table = calibration.calibrated_pairs(review, vetted)
        write_table(table, out, protected)
        console.note(f"Wrote {len(table):,} rows to {out}, calibrated by {vetted.equation}.")
    if as_json:
        records = {name.split()[0].lower(): _record(each) for name, each in found.items()}
        records["vetted"]["storm_peaks"] = storms and _storms(storms)
        console.print_json(records)
        return
    console.result(f"{calibration_sentence(vetted, storms, review.observations.unit)}\n")
    measures = list(asdict(vetted.before))
    lines = [
        [name, f"{each.pairs:,}", each.equation]
        + [f"{getattr(each.before, m):.3f} -> {getattr(each.after, m):.3f}" for m in measures]
        for name, each in found.items()
    ]
    console.print_table(["raw -> calibrated", "pairs", "calibration", *measures], lines, ["pairs"])
    if rows := sector_rows(vetted):
        console.result()
        console.print_table(SECTOR_HEADER, rows, SECTOR_HEADER[1:])


def _open(folder: Path, name: str | None, variable: str | None) -> "Review":
    from seavet.workspace import Dataset, Workspace
    from seavet_dashboard.cli.choosing import one_review

    def paired(dataset: Dataset) -> bool:
        return dataset.summary.family == "hindcast"

    workspace = Workspace(folder)
    if name is None and not any(map(paired, workspace.datasets())):
        raise InputError(f"{folder} has no buoy with a hindcast. Import one first.")
    return one_review(workspace, name, variable, fits=paired)


def _record(calibration: "AnyCalibration") -> dict[str, object]:
    from seavet.results.calibration import TailCalibration

    record: dict[str, object] = {
        "pairs": calibration.pairs,
        "raw": asdict(calibration.before),
        "calibrated": asdict(calibration.after),
    }
    if not isinstance(calibration, TailCalibration):
        return record | {"method": "mean", "beta": calibration.law.beta}
    overall = calibration.correction
    sectors = [
        {"name": each.name, "pairs": each.pairs, "own": each.correction is not None}
        | (each.correction or overall).as_dict()
        for each in calibration.sectors
    ]
    return record | {"method": "tail", **overall.as_dict(), "sectors": sectors}


def _storms(storms: "StormPeaks") -> dict[str, object]:
    peaks = {name: values.tolist() for name, values in asdict(storms).items()}
    return peaks | dict(zip(("raw_bias", "calibrated_bias"), storms.bias, strict=True))
