"""Excel workbooks: the table, the decision log and the provenance, each on a sheet."""

import json
import re
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import load_workbook

from seavet.core.errors import InputError
from seavet.readers.parsing import size_limits
from seavet.results.writers.provenance import PROVENANCE_KEY, Provenance, summary_lines
from seavet.results.writers.workbook import Sheet, write_workbook
from seavet.review.decisions import CAUSES

TABLE_SHEET = "Vetted flags"
MAX_ROWS = 1_048_575  # below the header
_PIECE = 4_000  # even escaped throughout, this many characters fit a cell
_LOG_COLUMNS = ("id", "decided_at", "reviewer", "verdict", "cause", "dataset", "subject", "count")
_WIDE = ("time", "event", "decided_at", "comment", "subject")
_CHOICES = {"verdict": ("confirm", "override", "flag", "defer"), "cause": CAUSES}
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def write_excel(table: pd.DataFrame, path: Path, provenance: Provenance | None) -> None:
    if len(table) > MAX_ROWS:
        raise InputError(
            f"The table has {len(table):,} rows, and an Excel sheet holds {MAX_ROWS:,}. "
            "Write .csv, .parquet or .nc, or one dataset at a time."
        )
    if provenance is None:
        write_workbook([_sheet("Table", table)], path)
        return
    columns = [*_LOG_COLUMNS, "comment", "suggested", "reverted"]
    about = pd.DataFrame(summary_lines(provenance), columns=["item", "value"])
    text = json.dumps(provenance)
    pieces = [text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]
    sheets = [
        _sheet(TABLE_SHEET, table, choices=_CHOICES),
        _sheet("Decisions", pd.DataFrame(provenance["decisions"], columns=columns)),
        _sheet("Provenance", about, width=70),
        Sheet(PROVENANCE_KEY, pd.DataFrame(pieces), hidden=True),
    ]
    write_workbook(sheets, path)


def read_excel(path: Path) -> tuple[pd.DataFrame, Provenance]:
    """What `write_excel` wrote."""
    with path.open("rb") as file:
        book = load_workbook(file, read_only=True, data_only=True)
        text = "".join(_restored(row[0]) for row in book[PROVENANCE_KEY].values)
        names, *rows = ([_restored(cell) for cell in row] for row in book[TABLE_SHEET].values)
    size_limits.check_shape(len(rows), len(names), path.name)
    padding = [None] * len(names)  # a row ends at its last value
    return pd.DataFrame([(row + padding)[: len(names)] for row in rows], columns=names), json.loads(
        text
    )


def _sheet(title: str, table: pd.DataFrame, width: int = 12, **details: Any) -> Sheet:
    widths = [max(22 if name in _WIDE else width, len(name) + 3) for name in map(str, table)]
    return Sheet(title, table, widths, **details)


def _restored(cell: Any) -> Any:
    if isinstance(cell, str) and "_x" in cell:
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell)
    return cell
