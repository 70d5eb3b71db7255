"""The options that commands share, declared once.

`@reads_files` gives a command the INPUT options and hands it `inputs`, a recipe's `input` table.
"""

import functools
import inspect
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Annotated, Any

import typer

from seavet.core.reviewers import reviewer_name as reviewer_name
from seavet.readers.options import parse_position

Command = Callable[..., None]

Files = Annotated[
    list[Path], typer.Argument(metavar="FILE...", help="The observations.", show_default=False)
]
WorkspaceFolder = Annotated[
    Path, typer.Argument(metavar="WORKSPACE", help="The workspace's folder.", show_default=False)
]
Reviewer = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Who you are. Default: $SEAVET_REVIEWER, or your login."),
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON.")]
AllVariables = Annotated[
    bool, typer.Option("--all-variables", help="Take every recognised variable, as one station.")
]
ReplaceRows = Annotated[
    bool,
    typer.Option("--replace", help="Drop the rows of the workspace's record that the files lack."),
]
DatasetNames = Annotated[
    list[str] | None,
    typer.Option("--dataset", metavar="NAME", help="Only this dataset. Repeatable."),
]
Stations = Annotated[
    list[str] | None,
    typer.Option("--station", metavar="NAME", help="Only this station. Repeatable."),
]
Variables = Annotated[
    list[str] | None,
    typer.Option("--variable", metavar="NAME", help="Only this variable, or Spd*. Repeatable."),
]
Variable = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="Which variable of a station. Default: its wave height."),
]
Scale = Annotated[str, typer.Option(metavar="NAME", help="The flag scale: qartod or oceansites.")]


def option(kind: Any, metavar: str, help: str, *flags: str) -> Any:
    return Annotated[kind | None, typer.Option(*flags, metavar=metavar, help=help)]


# One for each field of ReadOptions, and the tracks.
INPUT_OPTIONS = {
    "value": option(str, "COL", "The column to vet. Several, or a glob: a column per station."),
    "reference": option(str, "COL", "The column to compare with, such as a hindcast."),
    "hindcast": option(list[Path], "FILE", "A file to interpolate the reference from. Repeatable."),
    "hindcast_value": option(str, "COL", "The column of the hindcast file."),
    "time": option(str, "COL", "The time column, or several joined by commas."),
    "station": option(str, "COL", "The column that names the station."),
    "position": option(str, "LAT,LON", "Where the station is, as in --position=29.2,-88.2."),
    "tracks": option(Path, "FILE", "Storm tracks: HURDAT2 or IBTrACS."),
    "stations": option(Path, "FILE", "A table of the stations' positions and elevations."),
    "latitude": option(str, "COL", "The latitude column."),
    "longitude": option(str, "COL", "The longitude column."),
    "elevation": option(str, "COL", "The elevation column."),
    "timezone": option(str, "ZONE", "The zone of times that name none, such as Europe/Oslo."),
    "hindcast_timezone": option(str, "ZONE", "The same, for the hindcast file."),
    "unit": option(str, "UNIT", "The unit of the values, such as m, ft or kn."),
    "reference_unit": option(str, "UNIT", "The unit of the reference, which is then converted."),
    "quantity": option(str, "NAME", "What is measured, such as wave_height or wind_speed."),
    "date_order": option(str, "dmy|mdy", "How to read a date such as 03/04/2020."),
    "decimal": option(str, "MARK", "The decimal mark: a point or a comma."),
    "encoding": option(str, "NAME", "The text's encoding, such as cp1252."),
    "sheet": option(str, "NAME", "The sheet of an Excel workbook."),
    "missing": option(list[str], "CODE", "A further code for a missing value. Repeatable."),
    "max_gap_hours": option(float, "H", "The longest hindcast gap to interpolate across."),
    "lag_hours": option(float, "H", "Move the reference this many hours later, or earlier if < 0."),
    "name": option(str, "NAME", "What to call the dataset."),
}


def reads_files(command: Command) -> Command:
    """Put the INPUT options in the place of the command's parameter `inputs`."""
    return with_options(command, "inputs", INPUT_OPTIONS, input_table)


def with_options(
    command: Command,
    parameter: str,
    options: Mapping[str, Any],
    gather: Callable[[dict[str, Any]], Any],
) -> Command:
    """Add `options` to a command, which gets `gather(their values)` as its `parameter`."""
    keyword = inspect.Parameter.KEYWORD_ONLY
    own = inspect.signature(command, eval_str=True).parameters
    parameters = [each.replace(kind=keyword) for name, each in own.items() if name != parameter]
    # A command may declare one of the options itself, to explain it in its own words.
    parameters += [
        inspect.Parameter(name, keyword, default=None, annotation=annotation)
        for name, annotation in options.items()
        if name not in own
    ]

    @functools.wraps(command)
    def run(**values: Any) -> None:
        gathered = gather({name: values[name] for name in options})
        command(
            **{name: values[name] for name in own if name != parameter}, **{parameter: gathered}
        )

    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {each.name: each.annotation for each in parameters}
    return run


def input_table(values: Mapping[str, Any]) -> dict[str, Any]:
    """The options that were given, as values that TOML can hold, with absolute paths."""
    table = {name: _storable(values[name]) for name in INPUT_OPTIONS}
    if table["position"] is not None:
        table["position"] = parse_position(table["position"])
    return {name: value for name, value in table.items() if value not in (None, [])}


def _storable(value: Any) -> Any:
    if isinstance(value, list | tuple):
        return [_storable(each) for each in value]
    return str(value.expanduser().absolute()) if isinstance(value, Path) else value
