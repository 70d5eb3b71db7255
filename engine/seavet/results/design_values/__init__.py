"""The return values of one station, from its observations or its review."""

from seavet.results.design_values.fitting import (
    GODA_SETTINGS,
    Uncertainty,
    design_values,
    goda_sample,
)
from seavet.results.design_values.stored import save_settings, saved_settings
from seavet.results.design_values.values import DesignValues

__all__ = [
    "GODA_SETTINGS",
    "DesignValues",
    "Uncertainty",
    "design_values",
    "goda_sample",
    "save_settings",
    "saved_settings",
]
