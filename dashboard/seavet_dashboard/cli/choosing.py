"""The part of a workspace that a command's flags point at."""

from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from seavet.review.vetting import Review
from seavet.workspace import Dataset, Workspace
from seavet.workspace.choosing import Scope, variable_taken
from seavet_dashboard.cli import console

Names = Sequence[str] | None


def scope_of(folder: Path, names: Names, stations: Names, variables: Names = None) -> Scope:
    return Scope(Workspace(folder), names or (), stations or (), variables or (), console.progress)


def one_review(
    workspace: Workspace,
    name: str | None,
    variable: str | None,
    station: str | None = None,
    fits: Callable[[Dataset], bool] = lambda _: True,
) -> Review:
    """For a command that works on one dataset."""
    names, stations, variables = ([each] if each else [] for each in (name, station, variable))
    scope = Scope(workspace, names, stations, variables, console.progress)
    chosen = scope.only(fits)
    if sum(map(fits, scope.datasets())) > 1:
        console.note(variable_taken(chosen.variable))
    return next(scope.reviews([chosen]))


def chosen_datasets(
    workspace: Workspace, names: Sequence[str] = (), stations: Sequence[str] = ()
) -> list[Dataset]:
    return Scope(workspace, names, stations).datasets()


def reviews(workspace: Workspace, datasets: Sequence[Dataset]) -> Iterator[Review]:
    return Scope(workspace, watch=console.progress).reviews(datasets)
