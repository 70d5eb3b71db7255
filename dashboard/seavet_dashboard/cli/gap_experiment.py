"""`seavet gap-experiment`: which way of filling does best on this record."""

from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson, Variable, reads_files
from seavet_dashboard.cli.series_source import Dataset, Sources, read_series

if TYPE_CHECKING:
    from seavet.results.filling import GapExperiment

_OUTCOMES = ("same", "retyped", "missed", "extra")


@reads_files
def gap_experiment(
    sources: Sources,
    inputs: dict[str, Any],
    at: Annotated[
        str | None,
        typer.Option(metavar="STATION", help="Where to hide values. Default: the first station."),
    ] = None,
    lengths: Annotated[
        str | None,
        typer.Option(metavar="N,N", help="The gaps' lengths, in steps. Default: 2,5,14,72."),
    ] = None,
    repeats: Annotated[int, typer.Option(metavar="N", min=1, help="Trials of each length.")] = 2,
    seed: Annotated[int, typer.Option(metavar="N", min=0, help="Another hides other values.")] = 0,
    dataset: Dataset = None,
    variable: Variable = None,
    as_json: AsJson = False,
) -> None:
    """Hide known values, fill them by each method, and rank the methods."""
    from seavet.results import filling

    steps = filling.GAP_LENGTHS if lengths is None else filling.parse_lengths(lengths)
    source = read_series(sources, inputs, dataset, variable)
    observations = source.observations
    with console.progress("Hiding and filling") as progress:
        experiment = filling.gap_experiment(
            observations, source.usable, at, steps, repeats, seed, source.parameters, progress
        )
    console.note(*experiment.notes)
    if not as_json:
        _print(experiment, observations.unit, observations.simulated)
        return
    tables = ("ranking", "errors", "classification")
    console.print_json(
        {
            "station": experiment.station,
            "step": experiment.step,
            "unit": observations.unit,
            "simulated": observations.simulated,
            **{name: getattr(experiment, name).to_dict("records") for name in tables},
            "notes": experiment.notes,
        }
    )


def _print(experiment: "GapExperiment", unit: str | None, simulated: bool) -> None:
    console.result(f"At {experiment.station}{' (simulated)' * simulated}. {experiment.verdict}")
    console.result(
        f"\nRMS error{f' ({unit})' if unit else ''} by gap length, in steps of {experiment.step}; "
        "the share inside the 95% band; and the outliers after filling."
    )
    errors = experiment.errors.pivot(index="method", columns="length", values="rmse")
    headings = ["method", *map(str, errors.columns), "in band", *_OUTCOMES]
    rows = [
        [
            line.method,
            *(f"{error:#.3g}" for error in errors.loc[line.method]),
            f"{line.coverage:.0%}",
            *(f"{getattr(line, outcome):,}" for outcome in _OUTCOMES),
        ]
        for line in experiment.ranking.itertuples()
    ]
    console.print_table(headings, rows, right=headings[1:])
