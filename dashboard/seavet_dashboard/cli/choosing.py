"""The part of a workspace that a command's flags point at."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from seavet.review.vetting import Review
from seavet.workspace import Dataset, Workspace
from seavet.workspace.choosing import Scope
from seavet_dashboard.cli import console

Names = Sequence[str] | None


def scope_of(folder: Path, names: Names, stations: Names, variables: Names = None) -> Scope:
    return Scope(Workspace(folder), names or (), stations or (), variables or (), console.progress)


def chosen_datasets(
    workspace: Workspace, names: Sequence[str] = (), stations: Sequence[str] = ()
) -> list[Dataset]:
    return Scope(workspace, names, stations).datasets()


def reviews(workspace: Workspace, datasets: Sequence[Dataset]) -> Iterator[Review]:
    return Scope(workspace, watch=console.progress).reviews(datasets)
