"""`seavet extremes`: return values from files, or from a workspace's vetted data."""

import math
import re
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet.core.errors import InputError
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import AsJson, Variable, reads_files

if TYPE_CHECKING:
    from seavet.core.observations import Observations
    from seavet.methods.extremes.comparators import Comparison
    from seavet.methods.extremes.design import DesignSettings
    from seavet.methods.extremes.thresholds import Aggregate
    from seavet.results.design_values import DesignValues
    from seavet.review.vetting import Review

_HOURS = {"": 1.0, "h": 1.0, "hour": 1.0, "hr": 1.0, "d": 24.0, "day": 24.0, "min": 1 / 60}
_FOR_THE_HINDCAST = ("hindcast", "hindcast_value", "hindcast_timezone", "reference_unit")
_FOR_A_WORKSPACE = ("value", "tracks", "position", *_FOR_THE_HINDCAST)

Sources = Annotated[
    list[Path],
    typer.Argument(
        metavar="FILE...|WORKSPACE",
        help="A series, a list of peaks, an export of vetted flags, or a workspace.",
        show_default=False,
    ),
]
Model = Annotated[
    str | None,
    typer.Option(metavar="gp|gev", help="gp fits storm peaks (default); gev, yearly maxima."),
]
Threshold = Annotated[
    float | None, typer.Option(metavar="X", help="Peaks lie above this. Default: from the data.")
]
Separation = Annotated[
    str | None, typer.Option(metavar="48h", help="The lull that ends a storm, such as 48h or 3d.")
]
Years = Annotated[
    float | None, typer.Option(metavar="Y", help="The years observed, for values with no dates.")
]
Precision = Annotated[
    float | None,
    typer.Option(metavar="D", help="True values lie within ± D. Default: half the resolution."),
]
Periods = Annotated[
    list[float] | None,
    typer.Option("--period", metavar="T", help="A return period in years (50). Repeatable."),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="Any other setting, such as prior=paper."),
]
Dataset = Annotated[str | None, typer.Option(metavar="NAME", help="Which dataset of a workspace.")]
At = Annotated[str | None, typer.Option(metavar="STATION", help="Which station, of several.")]
Saved = Annotated[
    bool,
    typer.Option("--saved", help="Start from the settings that the Extremes page last showed."),
]
Deltas = Annotated[str | None, typer.Option(metavar="COL", help="A column of each value's own δ.")]
Lower = Annotated[
    str | None, typer.Option(metavar="COL", help="A column of intervals' lower ends.")
]
Upper = Annotated[str | None, typer.Option(metavar="COL", help="A column of their upper ends.")]
Unseen = Annotated[
    list[str] | None,
    typer.Option(metavar="LOW[,HIGH]", help="A storm that was not measured. Repeatable."),
]
Compare = Annotated[
    list[str] | None,
    typer.Option(
        metavar="METHOD",
        help="Also delta, profile, bootstrap, metropolis, goda, gumbel, weibull, or all.",
    ),
]
Fitted = Annotated[
    str | None,
    typer.Option(
        "--source",
        metavar="buoy|hindcast",
        help="Fit what was measured (default), or the whole hindcast as the pairs correct it.",
    ),
]
Low = Annotated[bool, typer.Option("--low", help="The lowest values, such as low water.")]
WithBasis = Annotated[
    bool,
    typer.Option("--basis", help="Also print the values by sector and season, and wave periods."),
]
Out = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Write the design basis: .csv, .parquet or .xlsx."),
]
Aggregated = Annotated[
    str | None,
    typer.Option(metavar="auto|X,X,...", help="Also average the fit over these thresholds."),
]


@reads_files
def extremes(
    sources: Sources,
    inputs: dict[str, Any],
    model: Model = None,
    threshold: Threshold = None,
    separation: Separation = None,
    years: Years = None,
    precision: Precision = None,
    periods: Periods = None,
    assignments: Assignments = None,
    dataset: Dataset = None,
    variable: Variable = None,
    at: At = None,
    saved: Saved = False,
    delta: Deltas = None,
    lower: Lower = None,
    upper: Upper = None,
    unseen: Unseen = None,
    compare: Compare = None,
    aggregate: Aggregated = None,
    fitted: Fitted = None,
    low: Low = False,
    basis: WithBasis = False,
    out: Out = None,
    as_json: AsJson = False,
) -> None:
    """Estimate return values, such as the 50-year wave."""
    from seavet.methods.extremes.design import DesignSettings
    from seavet.results.design_values import Uncertainty, design_values
    from seavet_dashboard.cli.extremes_output import print_summary, report

    flags = {"model": model, "threshold": threshold, "years": years, "precision": precision}
    given = {**flags, "separation": _hours(separation), "station": at, "source": fitted}
    given["tail"] = "low" if low else None
    changes = _assigned(assignments or []) | {k: v for k, v in given.items() if v is not None}
    settings = DesignSettings().changed(changes)
    uncertainty = Uncertainty(delta, lower, upper, [_interval(text) for text in unseen or ()])
    source: Observations | Review
    inputs = inputs | ({"value": variable} if variable else {})
    if any(path.is_dir() for path in sources):
        source, stored = _from_workspace(sources, inputs, dataset, settings.station)
        settings = stored.changed(changes) if saved else settings
    elif saved:
        raise InputError("--saved takes its settings from a workspace, and files have none.")
    else:
        source = _from_files(sources, inputs, dataset, settings)
    beside = _beside(source, inputs, settings)
    found = design_values(source, settings, periods or (), uncertainty, **beside)
    console.note(*found.notes)
    console.warn(*found.warnings)
    others, average = _comparisons(found, compare or []), _aggregate(found, aggregate)
    if out:
        _write(found, out, sources, beside)
    if as_json:
        console.print_json(report(found, others, average))
    else:
        print_summary(found, others, average, basis)


def _from_workspace(
    sources: list[Path], inputs: dict[str, Any], name: str | None, station: str | None
) -> "tuple[Review, DesignSettings]":
    from seavet.results.design_values import saved_settings
    from seavet.workspace import Workspace
    from seavet_dashboard.cli.choosing import one_review

    if len(sources) > 1:
        raise InputError("Give one workspace or some files, not several folders or both.")
    workspace = Workspace(sources[0])
    variable = inputs.get("value")
    if unused := [key for key in inputs if key not in _FOR_A_WORKSPACE]:
        remedy = "--at chooses a station." if "station" in unused else "Leave it out."
        flag = unused[0].replace("_", "-")
        raise InputError(f"--{flag} says how to read a file, but this is a workspace. {remedy}")
    review = one_review(workspace, name, variable, station)
    return review, saved_settings(workspace, review.observations.name)


def _from_files(
    files: list[Path], inputs: dict[str, Any], dataset: str | None, settings: "DesignSettings"
) -> "Observations":
    from seavet.results.writers.loading import is_export
    from seavet.results.writers.vetted_values import read_vetted
    from seavet.workspace.intake import read_input

    paired = settings.source == "hindcast"
    with console.progress("Reading"):
        if len(files) == 1 and is_export(files[0]):
            observations = read_vetted(files[0], dataset, paired, inputs.get("value"))
        elif dataset:
            raise InputError("--dataset chooses within a workspace or an export. Leave it out.")
        else:
            observations = read_input(files, inputs)
    console.note(*observations.notes)
    return observations


def _beside(
    source: "Observations | Review", inputs: dict[str, Any], settings: "DesignSettings"
) -> dict[str, Any]:
    """The tracks, the position and the whole hindcast that the options name."""
    from seavet.core.observations import Observations
    from seavet.readers import ReadOptions, read_hindcast
    from seavet.readers.tracks import read_tracks

    found: dict[str, Any] = {"position": tuple(inputs["position"])} if "position" in inputs else {}
    if "tracks" in inputs:
        found["tracks"] = read_tracks(Path(inputs["tracks"]))
        console.note(*found["tracks"].notes)
    if "hindcast" in inputs and settings.source == "hindcast":
        own = source if isinstance(source, Observations) else source.observations
        if settings.station in own.station_slices:
            own = own.take(own.station_slices[str(settings.station)])
        if "position" in inputs:
            own = own.with_columns(latitude=inputs["position"][0], longitude=inputs["position"][1])
        given = {
            k: v for k, v in inputs.items() if k in (*_FOR_THE_HINDCAST, "date_order", "missing")
        }
        options: dict[str, Any] = {
            k: tuple(v) if isinstance(v, list) else v for k, v in given.items()
        }
        with console.progress("Reading the hindcast"):
            found["hindcast"] = read_hindcast(own, ReadOptions(**options))
    elif "hindcast" in inputs and not isinstance(source, Observations):
        raise InputError("--hindcast with a workspace is for --source hindcast. Add that.")
    return found


def _write(found: "DesignValues", out: Path, given: list[Path], beside: dict[str, Any]) -> None:
    from seavet.results.writers import write_table

    read = [found.observations, *(beside[key] for key in ("tracks", "hindcast") if key in beside)]
    protected = [source for each in read for source in each.sources]
    write_table(found.basis.frame(), out, [*protected, *given])
    console.note(f"Wrote the design basis to {out}.")


def _hours(text: str | None) -> float | None:
    if text is None:
        return None
    parts = re.fullmatch(r"(\d+\.?\d*|\.\d+)\s*(?:(h|hr|hour|d|day|min)s?)?", text.strip().lower())
    if parts is None:
        raise InputError(f"--separation is '{text}', but takes a time such as 48h, 3d or 90min.")
    return float(parts[1]) * _HOURS[parts[2] or ""]


def _assigned(assignments: list[str]) -> dict[str, Any]:
    for text in assignments:
        if "=" not in text:
            raise InputError(f"--set takes NAME=VALUE, such as shape_sd=0.1, not '{text}'.")
    return {name.strip(): value for name, value in (text.split("=", 1) for text in assignments)}


def _numbers(text: str, flag: str, example: str) -> list[float]:
    try:
        return [float(part) for part in text.split(",")]
    except ValueError:
        raise InputError(f"{flag} is '{text}', but takes {example}.") from None


def _interval(text: str) -> tuple[float, float]:
    example = "a lowest value and perhaps a highest, such as 7 or 7,9"
    low, *rest = _numbers(text, "--unseen", example)
    if len(rest) > 1:
        raise InputError(f"--unseen is '{text}', but takes {example}.")
    return low, rest[0] if rest else math.inf


def _comparisons(found: "DesignValues", asked: list[str]) -> "list[Comparison]":
    from seavet.extremes import COMPARATORS

    names = [name.strip() for text in asked for name in text.split(",")]
    others = []
    for name in COMPARATORS if "all" in names else dict.fromkeys(names):
        with console.progress(COMPARATORS.get(name, "Comparing")) as progress:
            others.append(found.compare(name, progress=progress))
        console.note(*(f"{others[-1].label}: {note}" for note in others[-1].notes))
    return others


def _aggregate(found: "DesignValues", text: str | None) -> "Aggregate | None":
    if text is None:
        return None
    example = "auto, or thresholds such as 4,4.5,5"
    levels = None if text == "auto" else _numbers(text, "--aggregate", example)
    average = found.aggregate(levels)
    used = ", ".join(f"{level:.4g}" for level in average.thresholds)
    console.note(f"Averaged over those thresholds that leave enough peaks: {used}.")
    return average
