"""Exports: vetted flags and other tables as CSV, Parquet, Excel or CF NetCDF, and the way back."""

from seavet.results.writers.cleaning_log import export_log, import_log, is_log
from seavet.results.writers.exporting import check_export, export, export_scope, write_table
from seavet.results.writers.loading import is_export
from seavet.results.writers.recipes import write_recipe
from seavet.results.writers.restoring import import_export
from seavet.results.writers.targets import check_target, write_text

__all__ = [
    "check_export",
    "check_target",
    "export",
    "export_log",
    "export_scope",
    "import_export",
    "import_log",
    "is_export",
    "is_log",
    "write_recipe",
    "write_table",
    "write_text",
]
