"""Recipes: every setting of a run, as a readable, versioned TOML file."""

import tomllib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any

import tomli_w

from seavet.core.errors import InputError, ParameterError, SeavetError, suggest
from seavet.core.notes import Note
from seavet.core.parameters import Parameters
from seavet.detectors import get_detector, method_names
from seavet.detectors.events import DEFAULT_GAP_HOURS
from seavet.readers.options import ReadOptions

RECIPE_FORMAT = 1
PATH_INPUTS = ("hindcast", "stations", "tracks")
_EVENT_LIMITS = {"gap_hours": (0.0, 8760.0), "storm_radius_degrees": (0.01, 90.0)}
_INPUT_NAMES = (*(each.name for each in fields(ReadOptions)), "tracks")
_TEXT_INPUTS = {
    "tracks",
    "stations",
    *(each.name for each in fields(ReadOptions) if each.type == str | None),
}


@dataclass(frozen=True)
class Recipe:
    """The first detector is the main one: its score and its page stand for the dataset."""

    detectors: Mapping[str, Parameters]
    input: Mapping[str, Any] = field(default_factory=dict)  # reading options, and `tracks`
    gap_hours: float = DEFAULT_GAP_HOURS
    storm_radius_degrees: float = 2.0
    # From an ioos_qc configuration: a recipe for each variable, and what seavet cannot follow.
    streams: Mapping[str, "Recipe"] = field(default_factory=dict, compare=False)
    notes: tuple[Note, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        if not self.detectors:
            raise ParameterError(f"No method is chosen. {suggest('', method_names())}")
        for name in _EVENT_LIMITS:
            check_event_setting(name, getattr(self, name))
        for name, value in self.input.items():
            _check_input(name, value)

    @classmethod
    def of(cls, *methods: str) -> "Recipe":
        """These methods, with their defaults."""
        detectors = [get_detector(method) for method in methods]
        return cls({detector.name: detector.parameters() for detector in detectors})

    @property
    def method(self) -> str:
        return next(iter(self.detectors))

    def covers(self, variable: str) -> bool:
        return not self.streams or variable.casefold() in map(str.casefold, self.streams)

    def for_variable(self, variable: str) -> "Recipe":
        """Of a configuration's several streams, the one that is named for this variable."""
        if not self.covers(variable):
            raise ParameterError(
                f"The configuration has no stream for {variable}. Give `value=`, or rename a "
                f"stream. {suggest(variable, self.streams)}"
            )
        for name, stream in self.streams.items():
            if name.casefold() == variable.casefold():
                return replace(self, detectors=stream.detectors, streams={})
        return self

    def notes_on(self, variables: Iterable[str]) -> list[Note]:
        """What seavet does not follow of a configuration, when it is run on these variables."""
        names, notes = {each.casefold() for each in variables}, list(self.notes)
        for name, stream in self.streams.items():
            unused = [Note("stream_unused", "This stream of the configuration is not run.")]
            notes += [e.about(name) for e in (stream.notes if name.casefold() in names else unused)]
        return notes

    def with_methods(self, *methods: str) -> "Recipe":
        """Run these methods instead; one that stays keeps its parameters."""
        defaults = Recipe.of(*methods).detectors
        kept = {name: self.detectors.get(name, fresh) for name, fresh in defaults.items()}
        streams = {name: each.with_methods(*methods) for name, each in self.streams.items()}
        return replace(self, detectors=kept, streams=streams)

    def with_input(self, options: Mapping[str, Any]) -> "Recipe":
        """Override reading options. A reference column and a hindcast file displace each other."""
        rivals = {"reference": "hindcast", "hindcast": "reference"}
        kept = {name: each for name, each in self.input.items() if rivals.get(name) not in options}
        return replace(self, input={**kept, **options})

    def with_parameters(self, method: str, parameters: Parameters) -> "Recipe":
        return replace(self, detectors={**self.detectors, method: parameters})

    def with_assignments(self, assignments: Iterable[str]) -> "Recipe":
        """Apply `NAME=VALUE`, or `METHOD.NAME=VALUE` where several detectors have the name."""
        assignments = list(assignments)
        streams = {name: each.with_assignments(assignments) for name, each in self.streams.items()}
        changes: dict[str, dict[str, str]] = {method: {} for method in self.detectors}
        for method, name, value in map(parse_assignment, assignments):
            if method and method not in changes:
                raise ParameterError(f"'{method}' is not being run. {suggest(method, changes)}")
            owners = [each for each, has in self.detectors.items() if name in has.settings()]
            # A value is impossible if any detector finds it so: a range must reach them all.
            everywhere = not method and name in Parameters.settings()
            for each in owners if everywhere else [method or next(iter(owners), self.method)]:
                changes[each][name] = value
        changed = {each: self.detectors[each].changed(new) for each, new in changes.items()}
        return replace(self, detectors=changed, streams=streams)

    def as_dict(self) -> dict[str, Any]:
        return {
            "format": RECIPE_FORMAT,
            "input": dict(self.input),
            "events": {name: getattr(self, name) for name in _EVENT_LIMITS},
            "detectors": {name: each.as_dict() for name, each in self.detectors.items()},
        }

    def to_toml(self) -> str:
        heading = "# A seavet recipe: the settings of one run.\n"
        return heading + tomli_w.dumps(self.as_dict())

    @classmethod
    def from_toml(cls, text: str, origin: str) -> "Recipe":
        try:
            return cls.from_dict(tomllib.loads(text.removeprefix("\ufeff")))
        except tomllib.TOMLDecodeError as error:
            raise InputError(f"{origin} is not a TOML recipe: {error}. Mend that line.") from None
        except SeavetError as error:
            raise ParameterError(f"{origin}: {error}") from None

    @classmethod
    def from_dict(cls, content: dict[str, Any]) -> "Recipe":
        version = content.pop("format", None)
        if type(version) is not int or version < 1:
            raise InputError(f"A recipe begins with `format = {RECIPE_FORMAT}`. Add that line.")
        if version > RECIPE_FORMAT:
            raise InputError(
                f"The recipe has format {version}, but this seavet reads up to {RECIPE_FORMAT}. "
                "Upgrade seavet."
            )
        _check_table("the recipe", content, ("input", "events", "detectors"))
        _check_table("[input]", content.setdefault("input", {}), _INPUT_NAMES)
        _check_table("[events]", content.setdefault("events", {}), _EVENT_LIMITS)
        named = content.setdefault("detectors", {})
        _check_table("[detectors]", named, named)  # the registry judges the names
        detectors = {}
        for name, values in content["detectors"].items():
            parameters = get_detector(name).parameters
            _check_table(f"[detectors.{name}]", values, parameters.settings())
            detectors[name.lower()] = parameters.from_recipe(values)
        return cls(detectors, content["input"], **content["events"])


def parse_assignment(assignment: str) -> tuple[str, str, str]:
    """The method (or ""), the name and the value.

    >>> parse_assignment("sct.min-neighbours=5")
    ('sct', 'min_neighbours', '5')
    """
    name, equals, value = assignment.partition("=")
    if not equals:
        raise ParameterError(f"`set=` takes NAME=VALUE, such as alpha=1e-3, not '{name}'.")
    method, _, name = name.strip().replace("-", "_").rpartition(".")
    return method, name, value


def check_event_setting(name: str, value: Any) -> None:
    low, high = _EVENT_LIMITS[name]
    if type(value) not in (int, float) or not low <= value <= high:
        raise ParameterError(f"{name} is {value!r}, but must be from {low:g} to {high:g}.")


def read_recipe(path: Path) -> Recipe:
    """A recipe in TOML, or an ioos_qc configuration in YAML or JSON."""
    try:
        text = path.read_text(encoding="utf-8")
    except OSError as error:
        raise InputError(f"Cannot read the recipe {path}: {error.strerror}.") from None
    except UnicodeDecodeError:
        raise InputError(f"{path} is not a recipe: it must be TOML, saved as UTF-8.") from None
    try:
        recipe = Recipe.from_toml(text, str(path))
    except InputError:
        if (configured := _from_config(text, path)) is None:
            raise
        return configured
    # A path in a recipe is taken from the recipe's own folder, so the two can move together.
    paths = {name: each for name, each in recipe.input.items() if name in PATH_INPUTS}
    anchored = {name: _anchored(each, path.absolute().parent) for name, each in paths.items()}
    return replace(recipe, input={**recipe.input, **anchored})


def _from_config(text: str, path: Path) -> Recipe | None:
    from seavet.detectors.series.qartod_config import ANY_STREAM, read_config

    found = read_config(text, path)
    if found is None:
        return None
    streams = {name: Recipe({"qartod": each}, notes=notes) for name, (each, notes) in found.items()}
    name, first = next(iter(streams.items()))
    if len(streams) > 1:
        return Recipe(first.detectors, streams=streams)
    return first if name == ANY_STREAM else first.with_input({"value": name})


def _anchored(paths: Any, folder: Path) -> Any:
    if isinstance(paths, str):
        return str(folder / Path(paths).expanduser())
    return [_anchored(each, folder) for each in paths]


def _check_input(name: str, value: Any) -> None:
    if name not in _INPUT_NAMES:
        raise ParameterError(f"There is no input '{name}'. {suggest(name, _INPUT_NAMES)}")
    items = value if isinstance(value, list | tuple) else [value]
    numbers = all(isinstance(each, int | float) and not isinstance(each, bool) for each in items)
    fits, wanted = {
        "position": (numbers and len(items) == 2, "[latitude, longitude]"),
        "max_gap_hours": (numbers and items is not value, "a number"),
        "lag_hours": (numbers and items is not value, "a number"),
        "hindcast": (all(isinstance(each, str) for each in items), "a file, or a list of files"),
        "missing": (all(isinstance(each, str | int | float) for each in items), "a list of codes"),
    }.get(name, (isinstance(value, str) or name not in _TEXT_INPUTS, "text in quotes"))
    if not fits:
        raise ParameterError(f"The input {name} is {value!r}, but must be {wanted}.")


def _check_table(where: str, table: Any, names: Iterable[str]) -> None:
    if not isinstance(table, dict):
        raise InputError(f"{where} must be a table of names and values.")
    for name in table:
        if name not in names:
            raise ParameterError(f"There is no '{name}' in {where}. {suggest(name, names)}")
