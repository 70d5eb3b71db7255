"""Find, review and vet suspect ocean and weather observations.

The public interface is the names in ``__all__``, here and in ``seavet.extremes``.
"""

import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from seavet.core import errors, parameters

if TYPE_CHECKING:
    from seavet.core.errors import SeavetError
    from seavet.core.observations import Observations
    from seavet.detectors.detection import Detection, detect
    from seavet.methods.regression.mcd import fit_mcd
    from seavet.methods.regression.rwls import fit_rwls
    from seavet.methods.regression.wls import fit_wls
    from seavet.readers import read
    from seavet.results.filling import fill
    from seavet.results.opened import open as open
    from seavet.simulate.examples import example

# Detectors written for 0.1 import these two by their former names.
sys.modules["seavet.errors"], sys.modules["seavet.parameters"] = errors, parameters

__version__ = "0.2.0"
# `open` is public too. It is left out so that `from seavet import *` keeps Python's own.
__all__ = [
    "Detection",
    "Observations",
    "SeavetError",
    "detect",
    "example",
    "fill",
    "fit_mcd",
    "fit_rwls",
    "fit_wls",
    "read",
]

# Loaded on first use, so that `seavet --help` does not wait for pandas.
_HOMES = {
    "Detection": "seavet.detectors.detection",
    "Observations": "seavet.core.observations",
    "SeavetError": "seavet.core.errors",
    "detect": "seavet.detectors.detection",
    "example": "seavet.simulate.examples",
    "fill": "seavet.results.filling",
    "fit_mcd": "seavet.methods.regression.mcd",
    "fit_rwls": "seavet.methods.regression.rwls",
    "fit_wls": "seavet.methods.regression.wls",
    "open": "seavet.results.opened",
    "read": "seavet.readers",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seavet' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return [*__all__, "open", "__version__"]
