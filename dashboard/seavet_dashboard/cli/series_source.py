"""The record that `fill` and `gap-experiment` work on: files, a workspace or an export."""

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet.core.errors import InputError
from seavet.core.wording import counted
from seavet_dashboard.cli import console

if TYPE_CHECKING:
    from seavet.core.arrays import Mask
    from seavet.core.observations import Observations
    from seavet.detectors.series.arima_parameters import ArimaParameters

Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...|WORKSPACE",
        help="The observations; or a workspace or an export, whose decisions are honoured.",
        show_default=False,
    ),
]
Dataset = Annotated[
    str | None, typer.Option(metavar="NAME", help="Which dataset of a workspace or an export.")
]


@dataclass(frozen=True)
class SeriesSource:
    observations: "Observations"
    usable: "Mask | None" = None
    parameters: "ArimaParameters | None" = None


def read_series(
    sources: list[Path], inputs: dict[str, Any], dataset: str | None, variable: str | None
) -> SeriesSource:
    from seavet.results import writers
    from seavet.results.writers.vetted_values import read_vetted
    from seavet.workspace.intake import read_input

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
    if sources[0].is_dir():
        return _from_workspace(sources[0], dataset, variable)
    with console.progress("Reading"):
        if vetted:
            observations = read_vetted(sources[0], dataset, with_reference=True, variable=variable)
        else:
            observations = read_input(sources, inputs | ({"value": variable} if variable else {}))
    console.note(*observations.notes)
    usable = observations.extras["use_for_extremes"].to_numpy() == 1 if vetted else None
    return SeriesSource(observations, usable)


def _from_workspace(folder: Path, name: str | None, variable: str | None) -> SeriesSource:
    from seavet.results.filling import series_parameters
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import one_review

    review = one_review(Workspace(folder), name, variable)
    if waiting := len(review.events) - review.reviewed:
        console.warn(
            f"{counted(waiting, 'event')} still to review. Their values stand as observed, "
            "unless they are impossible."
        )
    parameters = series_parameters(review.findings)
    return SeriesSource(review.observations, review.use_for_extremes, parameters)
