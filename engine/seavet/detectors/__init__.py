"""The registry: a detector is one module with a `DETECTOR`, listed here or in a plug-in."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seavet.core.errors import ParameterError, suggest

if TYPE_CHECKING:
    from seavet.detectors.base import Detector
    from seavet.detectors.installed import Installed

_FAMILY_OF = {
    "nwls": "hindcast",
    "wls": "hindcast",
    "rwls": "hindcast",
    "mcd": "hindcast",
    "bias": "hindcast",
    "sct": "network",
    "arima": "series",
    "covratio": "directions",
    "qartod": "series",
    "faults": "series",
}
METHODS = tuple(_FAMILY_OF)  # seavet's own


def plugins() -> "Installed":
    """The installed plug-ins. They load when first asked for, so a built-in method never waits."""
    from seavet.detectors.installed import installed

    return installed(METHODS)


def method_names() -> tuple[str, ...]:
    """Every method that can run: seavet's own, and then the plug-ins."""
    return (*METHODS, *plugins().detectors)


def get_detector(name: str) -> "Detector[Any]":
    """Modules load on demand, since some bring compiled kernels."""
    key = name.lower()
    if key in METHODS:
        return import_module(f"{__name__}.{_FAMILY_OF[key]}.{key}").DETECTOR
    if key in plugins().detectors:
        return plugins().detectors[key]
    if key in plugins().problems:
        raise ParameterError(plugins().problems[key], code="plugin_broken")
    raise ParameterError(
        f"There is no method '{name}'. {suggest(name, method_names())} "
        "A method from a plug-in needs its package installed beside seavet.",
        code="unknown_method",
    )
