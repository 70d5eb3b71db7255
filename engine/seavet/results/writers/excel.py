"""Excel workbooks: the table, the decision log and the provenance, each on a sheet."""

import json
import warnings
import zipfile
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import Any

import pandas as pd
from openpyxl import load_workbook

from seavet.core.errors import InputError
from seavet.readers.parsing import size_limits
from seavet.readers.parsing.raw_table import RawTable, unique_names
from seavet.results.writers.provenance import PROVENANCE_KEY, Provenance, summary_lines
from seavet.results.writers.workbook import Sheet, unescaped, write_workbook
from seavet.review.decisions import CAUSES, VERDICTS

TABLE_SHEET = "Vetted flags"
MAX_ROWS = 1_048_575  # below the header
_PIECE = 4_000  # even escaped throughout, this many characters fit a cell
_LOG_COLUMNS = ("id", "decided_at", "reviewer", "verdict", "cause", "dataset", "subject", "count")
_WIDE = ("time", "event", "decided_at", "comment", "subject")
_CHOICES = {"verdict": VERDICTS[:4], "cause": CAUSES}


def write_excel(table: pd.DataFrame, path: Path, provenance: Provenance | None) -> None:
    if len(table) > MAX_ROWS:
        raise InputError(
            f"The table has {len(table):,} rows, and an Excel sheet holds {MAX_ROWS:,}. "
            "Write .csv, .parquet or .nc, or one dataset at a time."
        )
    if provenance is None:
        write_workbook([_sheet("Table", table)], path)
        return
    columns = [*_LOG_COLUMNS, "comment", "reason", "suggested", "reverted"]
    about = pd.DataFrame(summary_lines(provenance), columns=["item", "value"])
    text = json.dumps(provenance)
    pieces = [text[start : start + _PIECE] for start in range(0, len(text), _PIECE)]
    sheets = [
        _sheet(
            TABLE_SHEET,
            table,
            choices={n: words for end, words in _CHOICES.items() for n in table if n.endswith(end)},
        ),
        _sheet("Decisions", pd.DataFrame(provenance["decisions"], columns=columns)),
        _sheet("Provenance", about, width=70),
        Sheet(PROVENANCE_KEY, pd.DataFrame(pieces), hidden=True),
    ]
    write_workbook(sheets, path)


def first_rows(path: Path, count: int) -> list[list[str]]:
    """Of each sheet in turn."""
    with _opened(path) as book:
        rows = (row for sheet in book.worksheets for row in islice(sheet.values, count))
        return [list(map(_text, row)) for row in rows]


def read_excel(
    path: Path, is_heading: Callable[[Sequence[str]], bool]
) -> tuple[RawTable, Provenance | None]:
    """The first table that has such headings, as text, and the provenance if it is still there."""
    with _opened(path) as book:
        provenance = None
        if PROVENANCE_KEY in book:
            provenance = json.loads("".join(_text(row[0]) for row in book[PROVENANCE_KEY].values))
        for sheet in book.worksheets:
            sheet.reset_dimensions()  # some programs state a wrong size
            rows = (list(map(_text, row)) for row in sheet.values)
            if names := next(filter(is_heading, rows), None):
                padding = [""] * len(names)  # a row ends at its last value
                cells = [(row + padding)[: len(names)] for row in rows if any(row)]
                size_limits.check_shape(len(cells), len(names), path.name)
                frame = pd.DataFrame(cells, columns=unique_names(names), dtype="str")
                return RawTable(frame, path.name), provenance
    raise InputError("No sheet holds the exported table.")


def _text(cell: object) -> str:
    if isinstance(cell, datetime):  # Excel's own times fall a hair short of the second
        return str(pd.Timestamp(cell).round("10ms"))
    return unescaped(cell) if isinstance(cell, str) else "" if cell is None else str(cell)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    with zipfile.ZipFile(path) as archive:
        size_limits.check_size(sum(each.file_size for each in archive.infolist()), path.name)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # about styles
        yield load_workbook(file, read_only=True, data_only=True)


def _sheet(title: str, table: pd.DataFrame, width: int = 12, **details: Any) -> Sheet:
    widths = [max(22 if name in _WIDE else width, len(name) + 3) for name in map(str, table)]
    return Sheet(title, table, widths, **details)
