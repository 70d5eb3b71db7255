"""Files as users have them, read into Observations."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from seavet.readers.options import ReadOptions

if TYPE_CHECKING:
    from seavet.readers.previews import Preview, preview
    from seavet.readers.reading import read, read_hindcast, read_with
    from seavet.readers.station import StationData, read_station

__all__ = [
    "Preview",
    "ReadOptions",
    "StationData",
    "preview",
    "read",
    "read_hindcast",
    "read_station",
    "read_with",
]

# Loaded on first use, so that importing ReadOptions does not wait for pandas.
_HOMES = {
    "Preview": "previews",
    "preview": "previews",
    "read": "reading",
    "read_hindcast": "reading",
    "read_with": "reading",
    "StationData": "station",
    "read_station": "station",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'seavet.readers' has no attribute {name!r}")
    return getattr(import_module(f"seavet.readers.{_HOMES[name]}"), name)
