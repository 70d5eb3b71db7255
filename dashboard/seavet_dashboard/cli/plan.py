"""From the flags of a command that runs detectors to a recipe, and from there to findings.

`@runs_detectors` gives a command these flags and the INPUT options, and hands it `plan`.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seavet.detectors import METHODS
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import INPUT_OPTIONS, Command, input_table, option, with_options

if TYPE_CHECKING:
    from seavet.core.observations import Observations
    from seavet.detectors.recipe import Recipe
    from seavet.review.findings import Findings
    from seavet.workspace import Workspace

_OPTIONS = {
    "method": option(
        list[str],
        "M",
        f"One of {', '.join(METHODS)}, or a plug-in. Repeat it for several.",
    ),
    "assignments": option(
        list[str], "NAME=VALUE", "Set a parameter; `seavet methods` lists them.", "--set"
    ),
    "recipe": option(Path, "FILE", "Take the settings from a recipe. Flags override it."),
    "storm_radius": option(float, "DEGREES", "How near a storm must pass to count. Default: 2."),
    "gap_hours": option(float, "H", "Flags this close in time form one event. Default: 6."),
}


@dataclass(frozen=True)
class Plan:
    """What the flags ask for."""

    input: dict[str, Any]
    methods: Sequence[str] = ()
    assignments: Sequence[str] = ()
    recipe_file: Path | None = None
    storm_radius: float | None = None
    gap_hours: float | None = None

    def recipe(self) -> "Recipe | None":
        """The recipe, checked; None where the method is left to the data."""
        from seavet.detectors.recipe import (
            Recipe,
            check_event_setting,
            parse_assignment,
            read_recipe,
        )

        if self.recipe_file:
            return self.applied_to(read_recipe(self.recipe_file))
        if self.methods:
            return self.applied_to(Recipe.of(*self.methods))
        for assignment in self.assignments:
            parse_assignment(assignment)
        for name, value in self._event_settings.items():
            check_event_setting(name, value)
        return None

    @property
    def _event_settings(self) -> dict[str, Any]:
        events = {"gap_hours": self.gap_hours, "storm_radius_degrees": self.storm_radius}
        return {name: value for name, value in events.items() if value is not None}

    def applied_to(self, recipe: "Recipe") -> "Recipe":
        """`recipe`, with whatever the flags override."""
        if self.methods:
            recipe = recipe.with_methods(*self.methods)
        recipe = replace(recipe.with_input(self.input), **self._event_settings)
        return recipe.with_assignments(self.assignments)

    def examine(self, files: Sequence[Path], workspace: "Workspace | None" = None) -> "Findings":
        """Read the files and run the detectors, with progress and notes. Nothing is stored."""
        from seavet.workspace import intake

        recipe = self.recipe()
        with console.progress("Reading"):
            if recipe is None:
                observations = intake.read_input(files, self.input)
            else:
                observations = intake.read_input(files, recipe.input, recipe.method)
        try:
            recipe = recipe or self.applied_to(self._default_recipe(observations, workspace))
            with console.progress("Detecting") as progress:
                findings = intake.examine(observations, recipe, workspace, progress)
        except Exception:
            console.note(*observations.notes)  # what was read often explains the failure
            raise
        console.note(*findings.notes)
        return findings

    def _default_recipe(
        self, observations: "Observations", workspace: "Workspace | None"
    ) -> "Recipe":
        from seavet.detectors.defaults import default_recipe
        from seavet.workspace import intake

        earlier = intake.known_as(observations, workspace) if workspace else None
        if earlier is not None:
            console.note(f"Using the settings that the workspace has for {earlier.name}.")
            return replace(earlier.recipe, input={})
        recipe = default_recipe(observations, self.assignments)
        methods = " and ".join(recipe.detectors)
        console.note(f"Using {methods} for this data. --method chooses another.")
        return recipe


def runs_detectors(command: Command) -> Command:
    """Put the recipe's flags and the INPUT options in the place of the parameter `plan`."""
    return with_options(command, "plan", _OPTIONS | INPUT_OPTIONS, _plan)


def existing_workspace(folder: Path | None) -> "Workspace | None":
    """The workspace in `folder`, if there is one yet. A new one is made only after a good run."""
    from seavet.workspace import Workspace

    return Workspace.open_or_create(folder) if folder and Workspace.exists(folder) else None


def store(findings: "Findings", folder: Path, reviewer: str) -> "tuple[Workspace, list[str]]":
    """Import into the workspace, which is made if need be. Returns it and the datasets' names."""
    from seavet.workspace import Workspace, intake

    with Workspace.opened_for_import(folder) as workspace:
        stored = intake.store(workspace, findings, reviewer)
    console.note(*stored.notes)
    return workspace, stored.names


def _plan(values: dict[str, Any]) -> Plan:
    return Plan(
        input_table(values),
        [method for given in values["method"] or () for method in given.split(",")],
        values["assignments"] or (),
        values["recipe"],
        values["storm_radius"],
        values["gap_hours"],
    )
