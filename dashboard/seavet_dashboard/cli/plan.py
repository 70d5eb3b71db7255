"""From the flags of a command that runs detectors to a recipe, and from there to findings.

`@runs_detectors` gives a command these flags and the INPUT options, and hands it `plan`.
"""

import shlex
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from seavet.core.errors import InputError
from seavet.core.wording import listed
from seavet.detectors import METHODS
from seavet_dashboard.cli import console
from seavet_dashboard.cli.inputs import INPUT_OPTIONS, Command, input_table, option, with_options

if TYPE_CHECKING:
    from seavet.core.notes import Note
    from seavet.core.observations import Observations
    from seavet.detectors.recipe import Recipe
    from seavet.readers import StationData
    from seavet.review.findings import Findings
    from seavet.workspace import Dataset, Workspace
    from seavet.workspace.receiving import Receipt
    from seavet.workspace.routing import RecipeFor
    from seavet.workspace.staging import Stored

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

    def read(self, files: Sequence[Path], every_variable: bool = False) -> "StationData":
        from seavet.workspace import intake

        recipe = self.recipe()
        with console.progress("Reading"):
            if every_variable:
                return intake.read_all(files, self._options)
            one = intake.read_input(files, self._options, recipe.method if recipe else None)
        return intake.alone(one)

    def read_for_review(self, files: Sequence[Path]) -> "StationData":
        """The whole station, unless the flags point to one variable."""
        from seavet.workspace import intake

        if not self.by_default or self.assignments:
            return self.read(files)
        with console.progress("Reading"):
            return intake.read_unless_narrowed(files, self.input)

    def examine(self, files: Sequence[Path]) -> "Findings":
        """Read one variable and run the detectors, with progress and notes. Nothing is stored."""
        return self.run(self.read(files))[0]

    def run(self, data: "StationData", quietly: bool = False) -> "list[Findings]":
        """The findings for each variable."""
        from seavet.detectors.companions import with_companions
        from seavet.review.findings import find
        from seavet.workspace import intake, staging

        variables, choose = with_companions(list(data.variables.values())), self.chooser(data)
        with _explained(data), console.progress("Detecting") as progress:
            tracks = intake.tracks_of(self._options)
            found = [
                find(
                    each,
                    choose(each, None),
                    tracks,
                    staging.share_of(progress, place, len(variables), each.variable),
                )
                for place, each in enumerate(variables)
            ]
        if not quietly:
            self._say(data, found, ())
        return found

    def deliver(
        self, data: "StationData", folder: Path, reviewer: str, replace_rows: bool = False
    ) -> "tuple[Workspace, Stored]":
        """Add to the workspace, which is made if need be, and say what that did."""
        from seavet.workspace import Workspace, intake

        with (
            _explained(data),
            Workspace.opened_for_import(folder) as workspace,
            console.progress("Detecting") as progress,
        ):
            known = {each.id for each in workspace.datasets()}
            stored = intake.deliver(
                workspace,
                list(data.variables.values()),
                reviewer,
                recipe_for=self.chooser(data),
                options=self._options,
                mode="replace" if replace_rows else "add",
                context=list(data.context.values()),
                progress=progress,
            )
        found = [workspace.findings(name) for name in stored.names]
        self._say(data, found, [each.name for each in stored.receipts if each.record in known])
        for note in stored.notes:
            (console.warn if note.warns else console.note)(note)
        say_how_to_take_back(stored.receipts, folder)
        return workspace, stored

    def chooser(self, data: "StationData") -> "RecipeFor":
        """Among several variables, what the flags ask for goes to those that it suits."""
        from seavet.detectors.defaults import default_recipe
        from seavet.workspace import intake

        given, variables = self.recipe(), list(data.variables.values())
        several = len(variables) > 1

        def choose(observations: "Observations", record: "Dataset | None") -> "Recipe":
            if given and (not several or intake.suits(given, observations)):
                return given
            recipe = intake.saved_recipe(observations, record)
            recipe = recipe or default_recipe(observations, self.assignments)
            if not several:
                return self.applied_to(recipe)
            own = [each for each in self.assignments if _is_for(each, recipe)]
            return replace(self, input=self._options, methods=(), assignments=own).applied_to(
                recipe
            )

        if several:
            recipes = [choose(each, None) for each in variables]
            if given and given not in recipes:
                raise InputError(f"{given.method} suits none of {listed(data.variables)}.")
            for each in self.assignments:
                if not any(_is_for(each, recipe) for recipe in recipes):
                    recipes[0].with_assignments([each])  # raises, and names the parameters
        return choose

    @property
    def by_default(self) -> bool:
        """Whether the choice of detectors is left to the data and the workspace."""
        return not (self.methods or self.recipe_file)

    @property
    def tracks_file(self) -> list[Path]:
        return [Path(each) for name, each in self._options.items() if name == "tracks"]

    @property
    def _options(self) -> dict[str, Any]:
        recipe = self.recipe()
        return dict(recipe.input) if recipe else self.input

    def _say(self, data: "StationData", found: "Sequence[Findings]", known: Sequence[str]) -> None:
        from seavet.detectors.defaults import is_network

        if self.by_default and known:
            console.note(f"Using the settings that the workspace has for {listed(known, 3)}.")
        elif self.by_default:
            methods = list(dict.fromkeys(n for e in found for n in e.recipe.detectors))
            other = "--method chooses another."
            if "sct" not in methods and any(is_network(each.observations) for each in found):
                other = "--method sct compares each station with its neighbours."
            console.note(f"Using {' and '.join(methods)} for this data. {other}")
        elif given := self.recipe():
            console.tell(*given.notes_on(data.variables))
        for note in notes_of(data, found):
            (console.warn if note.code == "much_not_evaluated" else console.note)(note)


def notes_of(data: "StationData", found: "Sequence[Findings]") -> "list[Note]":
    """Those of the reading, and then of each detector."""
    notes = list(data.notes)
    for findings in found:
        observations = findings.observations
        own = [each for each in findings.notes if each not in observations.notes]
        shared = {*(findings.tracks.notes if findings.tracks else ())}
        subject = observations.variable if len(data.variables) > 1 else observations.name
        notes += [e.about(subject) if len(found) > 1 and e not in shared else e for e in own]
    return list(dict.fromkeys(notes))


def delivered(receipts: "Sequence[Receipt]") -> list[dict[str, Any]]:
    """For JSON."""
    from seavet.workspace.overview import COUNTS

    return [{"dataset": e.name} | {name: getattr(e, name) for name in COUNTS} for e in receipts]


def say_how_to_take_back(receipts: "Sequence[Receipt]", folder: Path) -> None:
    for each in [each for each in receipts if each.delivery][:1]:
        words = ["seavet", "datasets", str(folder), "remove", each.name]
        console.note(f"To take it back: {shlex.join(words)} --delivery {each.delivery}")


@contextmanager
def _explained(data: "StationData") -> Iterator[None]:
    try:
        yield
    except Exception:
        console.note(*data.notes)  # what was read often explains the failure
        raise


def _is_for(assignment: str, recipe: "Recipe") -> bool:
    from seavet.detectors.recipe import parse_assignment

    method, name, _ = parse_assignment(assignment)
    return any(
        method in ("", each) and name in has.settings() for each, has in recipe.detectors.items()
    )


def runs_detectors(command: Command) -> Command:
    """Put the recipe's flags and the INPUT options in the place of the parameter `plan`."""
    return with_options(command, "plan", _OPTIONS | INPUT_OPTIONS, _plan)


def _plan(values: dict[str, Any]) -> Plan:
    return Plan(
        input_table(values),
        [method for given in values["method"] or () for method in given.split(",")],
        values["assignments"] or (),
        values["recipe"],
        values["storm_radius"],
        values["gap_hours"],
    )
