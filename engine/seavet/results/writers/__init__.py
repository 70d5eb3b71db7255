"""Exports: vetted flags and other tables as CSV, Parquet, Excel or CF NetCDF, and the way back."""

from seavet.results.writers.exporting import check_export, export, write_table
from seavet.results.writers.loading import is_export
from seavet.results.writers.recipes import write_recipe
from seavet.results.writers.restoring import import_export
from seavet.results.writers.targets import check_target, write_text

__all__ = [
    "check_export",
    "check_target",
    "export",
    "import_export",
    "is_export",
    "write_recipe",
    "write_table",
    "write_text",
]
