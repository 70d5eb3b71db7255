"""The registry: a detector is one module with a `DETECTOR`, and one line here."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seavet.core.errors import ParameterError, suggest

if TYPE_CHECKING:
    from seavet.detectors.base import Detector

_FAMILY_OF = {
    "nwls": "hindcast",
    "wls": "hindcast",
    "rwls": "hindcast",
    "mcd": "hindcast",
    "sct": "network",
    "arima": "series",
    "covratio": "directions",
    "qartod": "series",
}
METHODS = tuple(_FAMILY_OF)


def get_detector(name: str) -> "Detector[Any]":
    """Modules load on demand, since some bring compiled kernels."""
    if name.lower() not in METHODS:
        raise ParameterError(f"There is no method '{name}'. {suggest(name, METHODS)}")
    return import_module(f"{__name__}.{_FAMILY_OF[name.lower()]}.{name.lower()}").DETECTOR
