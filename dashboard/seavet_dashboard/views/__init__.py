"""Figures as HoloViews objects, for notebooks. The pages and the report draw the same ones.

The public interface is the names in ``__all__``.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from seavet_dashboard.views.extremes import credible_regions
    from seavet_dashboard.views.hindcast import pairs
    from seavet_dashboard.views.network import hourglass
    from seavet_dashboard.views.records import series

__all__ = ["credible_regions", "hourglass", "pairs", "series"]

# Loaded on first use, so that no page waits for the engine of another.
_HOMES = {
    "credible_regions": "extremes",
    "hourglass": "network",
    "pairs": "hindcast",
    "series": "records",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return __all__
