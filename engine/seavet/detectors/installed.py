"""Detectors from other packages, found by their entry points and by nothing else.

A recipe or a workspace holds only a method's name, so opening one never imports code that the
user did not install.
"""

import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cache, partial
from importlib.metadata import EntryPoint, entry_points
from typing import Any, get_args

import numpy as np

from seavet.core.errors import PluginError, PluginWarning, SeavetError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters
from seavet.detectors.base import Detector, Family, Result

GROUP = "seavet.detectors"
_NAME = re.compile(r"[a-z][a-z0-9_-]*")


@dataclass(frozen=True)
class Installed:
    detectors: Mapping[str, Detector[Any]]
    problems: Mapping[str, Note]  # by the name of the entry point


@cache
def installed(taken: tuple[str, ...]) -> Installed:
    """Load every plug-in. One that is broken, or has a `taken` name, is left out with a warning."""
    detectors: dict[str, Detector[Any]] = {}
    problems: dict[str, Note] = {}
    for entry in sorted(entry_points(group=GROUP), key=lambda each: each.name):
        try:
            detector = _load(entry, (*taken, *detectors))
        except (Exception, SystemExit) as error:
            problems[entry.name.lower()] = problem = warning(
                "plugin_broken",
                f"The plug-in {_origin(entry)} is left out: {_cause(error)}. "
                "Mend, upgrade or uninstall that package.",
            )
            warnings.warn(problem, PluginWarning, stacklevel=1)
        else:
            detectors[detector.name] = detector
    return Installed(detectors, problems)


def _load(entry: EntryPoint, taken: tuple[str, ...]) -> Detector[Any]:
    loaded = entry.load()
    detector = getattr(loaded, "DETECTOR", loaded)
    if not isinstance(detector, Detector):
        raise PluginError(f"{entry.value} is neither a Detector nor a module with a DETECTOR")
    if not _NAME.fullmatch(detector.name):
        raise PluginError(f"its name {detector.name!r} is not one lower-case word")
    if detector.name in taken:
        raise PluginError(f"another method is named '{detector.name}'")
    if detector.family not in get_args(Family):
        raise PluginError(
            f"its family {detector.family!r} is none of {', '.join(get_args(Family))}"
        )
    defaults = detector.parameters()
    if not isinstance(defaults, Parameters):
        raise PluginError("its parameters do not derive from Parameters")
    for name in (detector.threshold, *detector.tunable):
        if name not in defaults.settings():
            raise PluginError(f"it has no parameter '{name}'")
    return replace(
        detector,
        run=partial(_checked, _origin(entry), detector.run),
        recut=detector.recut and partial(_checked, _origin(entry), detector.recut),
    )


def _checked(
    origin: str, step: Callable[..., Result], given: Observations | Result, *more: Any
) -> Result:
    """Call a plug-in's `run` or `recut`, so that its faults are told as its own."""
    count = len(given.score if isinstance(given, Result) else given)
    try:
        return _tidied(step(given, *more), count)
    except (SeavetError, MemoryError):
        raise
    except Exception as error:
        raise PluginError(
            f"The plug-in {origin} failed: {_cause(error)}. Choose another method, or tell the "
            "plug-in's author."
        ) from error


def _tidied(result: Result, count: int) -> Result:
    if not isinstance(result, Result):
        raise TypeError(f"it returned {type(result).__name__}, not a Result")
    own = {
        "score": np.asarray(result.score, dtype=float),
        "evaluated": np.asarray(result.evaluated, dtype=bool),
        "flagged": np.asarray(result.flagged, dtype=bool),
    }
    columns = {name: np.asarray(values) for name, values in result.columns.items()}
    for name, values in (*own.items(), *columns.items()):
        if values.shape != (count,):
            raise ValueError(f"its {name} has the shape {values.shape}, for {count:,} observations")
    return replace(result, **own, cutoff=float(result.cutoff), columns=columns)  # type: ignore[arg-type]


def _origin(entry: EntryPoint) -> str:
    return f"'{entry.name}' of the package {entry.dist.name if entry.dist else entry.module}"


def _cause(error: BaseException) -> str:
    text = str(error).rstrip(".")
    return text if isinstance(error, PluginError) else f"{type(error).__name__}: {text}"
