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
from seavet.readers.formats.excel import OLD_MAGIC, Rows, sheets_of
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
            "Write a wide table, one dataset at a time, or .csv, .parquet or .nc."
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


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        return file.read(4) in (b"PK\x03\x04", OLD_MAGIC)


def first_rows(path: Path, count: int) -> list[list[str]]:
    """Of each sheet in turn."""
    with _opened(path) as sheets:
        return [list(map(_text, row)) for rows in sheets.values() for row in islice(rows(), count)]


def read_excel(
    path: Path, is_heading: Callable[[Sequence[str]], bool]
) -> tuple[RawTable, Provenance | None]:
    """The first table that has such headings, as text, and the provenance if it is still there."""
    with _opened(path) as sheets:
        provenance = None
        if hidden := sheets.get(PROVENANCE_KEY):
            provenance = json.loads("".join(_text(row[0]) for row in hidden() if row))
        for sheet in sheets.values():
            rows = (list(map(_text, row)) for row in sheet())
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
    if isinstance(cell, str):
        return unescaped(cell)
    return "" if cell is None else str(cell).removesuffix(".0")


@contextmanager
def _opened(path: Path) -> Iterator[dict[str, Rows]]:
    """Each sheet by its title. An .ods or .xls file needs the optional python-calamine."""
    parts = []
    if zipfile.is_zipfile(path):
        with zipfile.ZipFile(path) as archive:
            parts = archive.infolist()
        size_limits.check_size(sum(each.file_size for each in parts), path.name)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):  # about styles
        if any(each.filename == "[Content_Types].xml" for each in parts):
            yield sheets_of(load_workbook(file, read_only=True, data_only=True))
            return
        from python_calamine import CalamineWorkbook

        book = CalamineWorkbook.from_filelike(file)
        yield {title: book.get_sheet_by_name(title).iter_rows for title in book.sheet_names}


def _sheet(title: str, table: pd.DataFrame, width: int = 12, **details: Any) -> Sheet:
    widths = [max(22 if name in _WIDE else width, len(name) + 3) for name in map(str, table)]
    return Sheet(title, table, widths, **details)
