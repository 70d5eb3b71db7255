"""Excel workbooks: the table, the decision log and the provenance, each on a sheet."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from openpyxl import Workbook, load_workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from seavet.core.errors import InputError
from seavet.readers.parsing import size_limits
from seavet.results.writers.delimited import iso_times
from seavet.results.writers.provenance import PROVENANCE_KEY, Provenance, summary_lines

TABLE_SHEET = "Vetted flags"
MAX_ROWS = 1_048_575  # below the header
_ROWS_AT_ONCE = 20_000
_PIECE = 4_000  # even escaped throughout, this many characters fit a cell
_LOG_COLUMNS = ("id", "decided_at", "reviewer", "verdict", "cause", "dataset", "subject", "count")
# What XML cannot hold is written as _xHHHH_, as Excel does; so is text that looks like that.
_UNSAFE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_ESCAPE = re.compile(r"_x([0-9A-Fa-f]{4})_")


def write_excel(table: pd.DataFrame, path: Path, provenance: Provenance | None) -> None:
    if len(table) > MAX_ROWS:
        raise InputError(
            f"The table has {len(table):,} rows, and an Excel sheet holds {MAX_ROWS:,}. "
            "Write .csv, .parquet or .nc, or one dataset at a time."
        )
    book = Workbook(write_only=True)
    try:
        _fill(book, table, provenance)
        with path.open("wb") as file:
            book.save(file)
    except BaseException as error:
        _abandon(book)
        # openpyxl may write through lxml, which has its own name for a full disk.
        if type(error).__name__ == "SerialisationError":
            raise OSError(str(error)) from error
        raise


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


def _abandon(book: Workbook) -> None:
    """Close the sheets' streams, which would print tracebacks when they are collected."""
    for sheet in book.worksheets:
        for stream in ("_rows", "_writer"):
            with suppress(Exception):
                getattr(sheet, stream).close()


def _fill(book: Workbook, table: pd.DataFrame, provenance: Provenance | None) -> None:
    _add_table(book, TABLE_SHEET if provenance else "Table", table)
    if provenance:
        columns = [*_LOG_COLUMNS, "comment", "suggested", "reverted"]
        _add_table(book, "Decisions", pd.DataFrame(provenance["decisions"], columns=columns))
        about = pd.DataFrame(summary_lines(provenance), columns=["item", "value"])
        _add_table(book, "Provenance", about, width=70)
        sheet, text = book.create_sheet(PROVENANCE_KEY), json.dumps(provenance)
        sheet.sheet_state = "hidden"
        for start in range(0, len(text), _PIECE):
            sheet.append([_cell(sheet, text[start : start + _PIECE])])


def _add_table(book: Workbook, title: str, table: pd.DataFrame, width: int = 12) -> None:
    sheet = book.create_sheet(title)
    sheet.freeze_panes = "A2"
    sheet.auto_filter.ref = f"A1:{get_column_letter(table.shape[1])}{len(table) + 1}"
    headings = []
    for number, name in enumerate(map(str, table), 1):
        wide = name in ("time", "event", "decided_at", "comment", "subject")
        size = max(22 if wide else width, len(name) + 3)
        sheet.column_dimensions[get_column_letter(number)].width = size
        headings.append(_text_cell(sheet, _escaped(name)))
        headings[-1].font = Font(bold=True)
    sheet.append(headings)
    for start in range(0, len(table), _ROWS_AT_ONCE):
        part = table.iloc[start : start + _ROWS_AT_ONCE]
        for row in zip(*(_cells(sheet, column) for _, column in part.items()), strict=True):
            sheet.append(row)


def _cells(sheet: Any, column: pd.Series) -> list[Any]:
    if pd.api.types.is_datetime64_any_dtype(column):
        return iso_times(column)  # as text, since Excel's own times have no zone
    if pd.api.types.is_bool_dtype(column):
        column = column.astype("Int8")
    if pd.api.types.is_numeric_dtype(column):
        known = np.isfinite(column.to_numpy(float, na_value=np.nan))
        return column.astype(object).where(known, None).tolist()
    return [None if pd.isna(each) else _cell(sheet, str(each)) for each in column.tolist()]


def _cell(sheet: Any, text: str) -> Any:
    # Left to itself, openpyxl would store these two kinds as a formula and as an error.
    text = _escaped(text)
    return _text_cell(sheet, text) if text.startswith(("=", "#")) else text


def _text_cell(sheet: Any, text: str) -> Any:
    cell = WriteOnlyCell(sheet, text)
    cell.data_type = "s"
    return cell


def _escaped(text: str) -> str:
    return _UNSAFE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)


def _restored(cell: Any) -> Any:
    if isinstance(cell, str) and "_x" in cell:
        return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), cell)
    return cell
