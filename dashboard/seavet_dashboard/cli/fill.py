"""`seavet fill`: a record with its gaps filled, from files or from vetted data."""

from pathlib import Path
from typing import Annotated, Any

import typer

from seavet.core.errors import InputError
from seavet.core.wording import counted
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import Variable, reads_files
from seavet_dashboard.cli.series_source import Dataset, Sources, read_series


@reads_files
def fill(
    sources: Sources,
    inputs: dict[str, Any],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Write the record: .csv, .parquet or .xlsx.")
    ],
    method: Annotated[
        str, typer.Option(metavar="M", help="window, kalman, em or combined.")
    ] = "combined",
    dataset: Dataset = None,
    variable: Variable = None,
) -> None:
    """Fill the gaps of a record, each with its uncertainty."""
    from seavet.results import filling, writers

    filling.check_method(method)
    if out.suffix.lower() not in (".csv", ".parquet", ".xlsx"):
        raise InputError(f"Cannot write {out}. End its name in .csv, .parquet or .xlsx.")
    writers.check_target(out, sources)
    source = read_series(sources, inputs, dataset, variable)
    observations = source.observations
    writers.check_target(out, observations.sources)
    with console.progress("Filling") as progress:
        filled = filling.fill(observations, source.usable, method, source.parameters, progress)
    console.note(*filled.notes)
    writers.write_table(filled.table, out, [*sources, *observations.sources])
    console.result(
        f"Wrote {counted(len(filled.table), 'row')} of {observations.name}"
        f"{' (simulated)' * observations.simulated} to {out}, {filled.step} apart: "
        f"{filled.table['filled'].sum():,} filled by {method}."
    )
