"""What a detector in another package is written with.

The package names its `Detector` in the entry-point group ``seavet.detectors``.
"""

from seavet.core.errors import InputError
from seavet.core.parameters import Parameters, setting
from seavet.detectors.base import Detector, Result

__all__ = ["Detector", "InputError", "Parameters", "Result", "setting"]
