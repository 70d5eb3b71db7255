"""Typed, frozen parameters, which drive `--set`, the widgets, the recipe and the tuner."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, fields, replace
from functools import cache
from types import NoneType, UnionType
from typing import Any, Self, get_args, get_origin, get_type_hints

from seavet.core.errors import ParameterError, suggest

_TRUTH = {"true": True, "yes": True, "on": True, "1": True}
_TRUTH |= {"false": False, "no": False, "off": False, "0": False}
_AUTOMATIC = ("", "auto", "none")
_KIND_WORDS = {float: "a number", int: "a whole number", bool: "true or false", str: "a word"}


@dataclass(frozen=True)
class Setting:
    """What a parameter means and may be. `slider` is its useful range, where it has one.

    `left_out` is its value in a recipe that does not name it, where that is not the default: a
    recipe saved before the parameter existed must keep its results. Such a default is never None,
    so that every new recipe names it.
    """

    label: str
    help: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    choices: tuple[str, ...] = ()
    slider: tuple[float, float] | None = None
    logarithmic: bool = False
    advanced: bool = False
    left_out: Any = None


def setting(default: Any, label: str, help: str, **details: Any) -> Any:
    """Declare a field of a `Parameters` class. A default of None means "from the data"."""
    return field(default=default, metadata={"setting": Setting(label, help, **details)})


@dataclass(frozen=True, kw_only=True)
class Parameters:
    """The base of every detector's parameters.

    A field is a float, int, bool, str, tuple[int, ...] or tuple[str, ...], or a union of these
    with None. Values are converted and checked on creation, so text from a command line will do.
    """

    screen_min: float | None = setting(
        None,
        "Lowest possible value",
        "Anything lower is flagged as impossible and kept out of the fit.",
        advanced=True,
    )
    screen_max: float | None = setting(
        None,
        "Highest possible value",
        "Anything higher is flagged as impossible and kept out of the fit.",
        advanced=True,
    )

    def __post_init__(self) -> None:
        for name, details in self.settings().items():
            value = _convert(name, getattr(self, name), self.kinds()[name])
            _check(name, value, details)
            object.__setattr__(self, name, value)

    @property
    def screens(self) -> bool:
        """Whether impossible values are set aside first. The papers' own methods do not."""
        return bool(getattr(self, "robust", True))

    @classmethod
    def settings(cls) -> dict[str, Setting]:
        return {each.name: each.metadata["setting"] for each in fields(cls)}

    @classmethod
    @cache
    def kinds(cls) -> dict[str, tuple[Any, ...]]:
        """The types that each parameter may have."""
        return {
            name: get_args(hint) if isinstance(hint, UnionType) else (hint,)
            for name, hint in get_type_hints(cls).items()
        }

    @classmethod
    def from_recipe(cls, values: Mapping[str, Any]) -> Self:
        earlier = {name: each.left_out for name, each in cls.settings().items()}
        return cls().changed({k: v for k, v in earlier.items() if v is not None} | dict(values))

    def changed(self, values: Mapping[str, Any]) -> Self:
        for name in values:
            if name not in self.settings():
                raise ParameterError(
                    f"There is no parameter '{name}'. {suggest(name, self.settings())}"
                )
        return replace(self, **values)

    def as_dict(self) -> dict[str, Any]:
        """The values that are set, in types that JSON and TOML can hold."""
        values = {name: getattr(self, name) for name in self.settings()}
        return {
            name: list(value) if isinstance(value, tuple) else value
            for name, value in values.items()
            if value is not None
        }


def _convert(name: str, value: Any, kinds: tuple[Any, ...]) -> Any:
    automatic = value is None or (isinstance(value, str) and value.strip().lower() in _AUTOMATIC)
    if automatic and NoneType in kinds:
        return None
    for kind in kinds:
        try:
            return _as_kind(value, kind)
        except (KeyError, TypeError, ValueError, OverflowError):
            continue
    wanted = [_KIND_WORDS.get(kind, "a list with commas") for kind in kinds if kind is not NoneType]
    raise ParameterError(f"{name} is {value!r}, but must be {' or '.join(wanted)}.")


def _as_kind(value: Any, kind: Any) -> Any:
    if get_origin(kind) is tuple:
        items = value.strip("()[] ").split(",") if isinstance(value, str) else value
        return tuple(_as_kind(item, get_args(kind)[0]) for item in items)
    if kind is bool:
        return _TRUTH[str(value).strip().lower()]
    if kind is str and isinstance(value, str):
        return value.strip()
    if kind in (int, float) and type(value).__name__ != "bool":  # Python's or NumPy's
        number = float(value)
        if math.isfinite(number) and (kind is float or number.is_integer()):
            return kind(number)
    raise ValueError(value)


def _check(name: str, value: Any, details: Setting) -> None:
    for item in value if isinstance(value, tuple) else (value,):
        if isinstance(item, str):
            if details.choices and item not in details.choices:
                raise ParameterError(f"{name} cannot be '{item}'. {suggest(item, details.choices)}")
        elif item is not None:
            if details.low is not None and item < details.low:
                raise ParameterError(f"{name} is {item:g}, but must be at least {details.low:g}.")
            if details.high is not None and item > details.high:
                raise ParameterError(f"{name} is {item:g}, but must be at most {details.high:g}.")
