"""The return values of one station, from its observations or its review."""

from seavet.results.design_values.basis import Basis
from seavet.results.design_values.check import Check
from seavet.results.design_values.fit import ThresholdScan
from seavet.results.design_values.fitting import (
    GODA_SETTINGS,
    Uncertainty,
    design_values,
    goda_sample,
)
from seavet.results.design_values.stored import save_settings, saved_settings
from seavet.results.design_values.summary import is_credible
from seavet.results.design_values.values import DesignValues

__all__ = [
    "GODA_SETTINGS",
    "Basis",
    "Check",
    "DesignValues",
    "ThresholdScan",
    "Uncertainty",
    "design_values",
    "goda_sample",
    "is_credible",
    "save_settings",
    "saved_settings",
]
