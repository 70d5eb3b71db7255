"""Excel workbooks, turned into CSV so that they get the same care as text."""

import csv
import datetime
import io
import warnings
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from itertools import islice
from typing import Any

from seavet.core.errors import InputError, suggest
from seavet.core.wording import listed
from seavet.readers.parsing import size_limits
from seavet.readers.parsing.report import Report

OLD_MAGIC = b"\xd0\xcf\x11\xe0"
Rows = Callable[[], Iterable[Sequence[object]]]  # a sheet, to be gone through more than once


def sheet_as_text(data: bytes, label: str, sheet: str | None, report: Report) -> bytes:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which do not matter here
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            return _as_text(_choose(sheets_of(book), label, sheet, report), label)
    except InputError:
        raise
    except Exception as error:  # openpyxl lets through whatever its XML and zip layers raise
        raise InputError(
            f"{label} cannot be read as an Excel workbook ({error}). Save it again, or as CSV."
        ) from error


def old_sheet_as_text(data: bytes, label: str, sheet: str | None, report: Report) -> bytes:
    """The same for Excel 97 (.xls), through the optional xlrd."""
    what = f"{label} is an Excel 97 (.xls) or password-protected workbook"
    try:
        import xlrd
    except ImportError:
        raise InputError(f"{what}. Save it as .xlsx or CSV, or install seavet[formats].") from None

    def value(cell: Any) -> object:
        if cell.ctype == xlrd.XL_CELL_DATE:
            moment = xlrd.xldate_as_datetime(cell.value, book.datemode)
            return moment.time() if cell.value < 1 else moment
        if cell.ctype == xlrd.XL_CELL_NUMBER and cell.value.is_integer():
            return int(cell.value)
        return None if cell.ctype == xlrd.XL_CELL_ERROR else cell.value

    def rows(own: Any) -> Rows:
        return lambda: ([value(cell) for cell in row] for row in own.get_rows())

    try:
        book = xlrd.open_workbook(file_contents=data, logfile=io.StringIO())
        sheets = {each.name: rows(each) for each in book.sheets()}
        return _as_text(_choose(sheets, label, sheet, report), label)
    except InputError:
        raise
    except Exception as error:  # xlrd lets through whatever its parsing raises
        raise InputError(
            f"{what} that cannot be read ({error}). Save it as .xlsx or CSV."
        ) from error


def sheets_of(book: Any) -> dict[str, Rows]:
    for sheet in book.worksheets:
        sheet.reset_dimensions()  # some writers state a wrong size
    return {sheet.title: partial(sheet.iter_rows, values_only=True) for sheet in book.worksheets}


def _choose(sheets: dict[str, Rows], label: str, name: str | None, report: Report) -> Rows:
    if name is not None:
        for title, sheet in sheets.items():
            if title.casefold() == name.casefold():
                return sheet
        raise InputError(f"{label} has no sheet '{name}' (`sheet=`). {suggest(name, sheets)}")
    tables = [title for title, sheet in sheets.items() if _holds_a_table(sheet)]
    title = (tables or list(sheets))[0]
    if len(tables) > 1:
        report.say(
            "sheet_assumed",
            f"Sheet '{title}' is read. `sheet=` chooses another: {listed(tables[1:])}.",
        )
    return sheets[title]


def _holds_a_table(sheet: Rows) -> bool:
    """Whether there is more than a cover note: numbers in two rows at least."""
    rows = islice(sheet(), 200)
    return sum(any(isinstance(cell, int | float) for cell in row) for row in rows) > 1


def _as_text(sheet: Rows, label: str) -> bytes:
    rows, width = [], 0
    for row in sheet():
        texts = [_cell_text(cell) for cell in row]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            rows.append(texts)
            width = max(width, len(texts))
            size_limits.check_shape(len(rows), width, label)
    output = io.StringIO()
    output.write("sep=,\n")
    writer = csv.writer(output, lineterminator="\n")
    writer.writerows(row + [""] * (width - len(row)) for row in rows)
    return output.getvalue().encode(errors="replace")


def _cell_text(cell: object) -> str:
    if isinstance(cell, datetime.datetime):
        # Excel keeps times as fractions of a day, which fall a hair short of the second.
        if cell.microsecond >= 995_000 or cell.microsecond <= 5_000:
            cell = (cell + datetime.timedelta(milliseconds=5)).replace(microsecond=0)
        return cell.isoformat(sep=" ")
    return "" if cell is None else str(cell).replace("\r", "")
