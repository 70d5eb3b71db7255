"""`seavet fill`: a record with its gaps filled, from files or from vetted data."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet.core.errors import InputError
from seavet.core.wording import counted
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import reads_files

if TYPE_CHECKING:
    from seavet.core.observations import Observations
    from seavet.results.filling import Filling


@reads_files
def fill(
    sources: Annotated[
        list[Path],
        typer.Argument(
            metavar="FILE...|WORKSPACE",
            help="The observations; or a workspace or an export, whose decisions are honoured.",
            show_default=False,
        ),
    ],
    inputs: dict[str, Any],
    out: Annotated[
        Path, typer.Option(metavar="FILE", help="Write the record: .csv, .parquet or .xlsx.")
    ],
    method: Annotated[
        str, typer.Option(metavar="M", help="window, kalman, em or combined.")
    ] = "combined",
    dataset: Annotated[
        str | None, typer.Option(metavar="NAME", help="Which dataset of a workspace or an export.")
    ] = None,
) -> None:
    """Fill the gaps of a record, each with its uncertainty."""
    from seavet.results import filling, writers

    filling.check_method(method)
    if out.suffix.lower() not in (".csv", ".parquet", ".xlsx"):
        raise InputError(f"Cannot write {out}. End its name in .csv, .parquet or .xlsx.")
    writers.check_target(out, sources)
    vetted = len(sources) == 1 and (sources[0].is_dir() or writers.is_export(sources[0]))
    if vetted and inputs:
        raise InputError(
            f"--{next(iter(inputs)).replace('_', '-')} says how to read a file of observations, "
            f"but {sources[0]} holds vetted data. Leave it out."
        )
    if not vetted and any(path.is_dir() for path in sources):
        raise InputError("Give one workspace or some files, not several folders or both.")
    if not vetted and dataset:
        raise InputError("--dataset chooses within a workspace or an export. Leave it out.")
    observations, filled = _fill(sources, inputs, dataset, method, out)
    console.note(*filled.notes)
    writers.write_table(filled.table, out, [*sources, *observations.sources])
    console.result(
        f"Wrote {counted(len(filled.table), 'row')} of {observations.name}"
        f"{' (simulated)' * observations.simulated} to {out}, {filled.step} apart: "
        f"{filled.table['filled'].sum():,} filled by {method}."
    )


def _fill(
    sources: list[Path], inputs: dict[str, Any], name: str | None, method: str, out: Path
) -> "tuple[Observations, Filling]":
    from seavet.results import filling, writers
    from seavet.results.writers.vetted_values import read_vetted
    from seavet.workspace import Workspace
    from seavet.workspace.intake import read_input
    from seavet_dashboard.cli.choosing import chosen_datasets, reviews

    usable = parameters = None
    if sources[0].is_dir():
        workspace = Workspace(sources[0])
        chosen = chosen_datasets(workspace, [name] if name else [])
        if len(chosen) > 1:
            names = ", ".join(each.name for each in chosen)
            raise InputError(f"{sources[0]} has several datasets. Give --dataset: {names}.")
        review = next(reviews(workspace, chosen))
        observations, usable = review.observations, review.use_for_extremes
        parameters = filling.series_parameters(review.findings)
        if waiting := len(review.events) - review.reviewed:
            console.warn(
                f"{counted(waiting, 'event')} still to review. Their values stand as observed, "
                "unless they are impossible."
            )
    else:
        with console.progress("Reading"):
            if len(sources) == 1 and writers.is_export(sources[0]):
                observations = read_vetted(sources[0], name, with_reference=True)
                usable = observations.extras["use_for_extremes"].to_numpy() == 1
            else:
                observations = read_input(sources, inputs)
        console.note(*observations.notes)
    writers.check_target(out, observations.sources)
    with console.progress("Filling") as progress:
        return observations, filling.fill(observations, usable, method, parameters, progress)
