"""Moving a stored record's reference in time."""

from dataclasses import replace

from seavet.core.progress import Progress, silent
from seavet.readers.assembly.lagging import lagged
from seavet.workspace.intake import deliver
from seavet.workspace.staging import Stored
from seavet.workspace.store import Workspace


def apply_lag(
    workspace: Workspace, name: str, hours: float, reviewer: str, progress: Progress = silent
) -> Stored:
    """Deliver the record again with its reference `hours` later. Every decision keeps its place."""
    recipe = workspace.dataset(name).recipe
    total = recipe.input.get("lag_hours", 0) + hours
    recipe = recipe.with_input({"lag_hours": total})
    return deliver(
        workspace,
        [replace(lagged(workspace.observations(name), hours), companions=())],
        reviewer,
        recipe_for=lambda *_: recipe,
        progress=progress,
    )
