"""Delimited text, parsed by Arrow."""

import csv
import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from seavet.core.errors import InputError
from seavet.readers.columns.headers import BEST_FIT, Layout, Row, find_layout
from seavet.readers.columns.names import TIME_WORDS, has_word
from seavet.readers.formats import ndbc, plain_columns, ragged_rows
from seavet.readers.parsing import size_limits, spellings
from seavet.readers.parsing.raw_table import Column, RawTable, unique_names
from seavet.readers.parsing.report import Report

_ONE_COLUMN = "\x1f"
_DELIMITERS = ("\t", ";", ",", "|", " ", _ONE_COLUMN)
_HEAD_BYTES = 1 << 21
_HEAD_ROWS = 400
_MOST_LINES = 6000
_LONGEST_PREAMBLE = 5000
_KEY = re.compile(rb"[A-Za-z][A-Za-z _]*[:=]")  # a line of a preamble that is still going on


def parse_text(data: bytes, label: str, report: Report, typed: bool = False) -> RawTable:
    """Read UTF-8 text whose lines end in a line feed. Unless `typed`, every cell stays text."""
    delimiters: tuple[str, ...] = _DELIMITERS
    if hint := re.match(rb'"?sep=([\t -~])"?[\t;,]*\n', data):
        delimiters, data = (hint[1].decode(),), data[hint.end() :]
    lines = _head(data, label)
    text = "".join(lines)
    present = [d for d in delimiters if d == _ONE_COLUMN or d in text]
    trials = []
    for delimiter in present or delimiters:
        rows, starts = _split(lines, delimiter)
        trials.append((find_layout(rows), delimiter, starts, rows))
        if trials[-1][0].fit >= BEST_FIT:
            break
    layout, delimiter, starts, rows = max(trials, key=lambda trial: trial[0].fit)
    first_line = starts[layout.start]
    offset = sum(len(line.encode()) + 1 for line in lines[:first_line])
    if not layout.width or not re.compile(rb"\S").search(data, offset):
        raise InputError(f"{label} has no rows of data. Check that it was saved or fetched whole.")
    sample = _split(lines[first_line : first_line + 1], delimiter)[0]
    names = _column_names(layout, sample[0] if sample else [], delimiter)
    size_limits.check_shape(_count(memoryview(data)[offset:], b"\n"), len(names), label)

    body = _single_spaced(data, offset) if delimiter == " " else memoryview(data)[offset:]
    quoted, table = data.find(b'"', offset) >= 0, None
    if typed and len(body) > plain_columns.LEAST_BYTES and layout.header:
        types = plain_columns.plain_types(names, rows[layout.start :][:100])
        table = _parse_regular(body, names, delimiter, quoted, types) if types else None
    plain = table is not None and not table.column(0).null_count
    if not plain:
        table = _parse_regular(body, names, delimiter, quoted)
    spaced = delimiter == " "
    if table is None and spaced:
        if grown := ndbc.with_late_column(names):
            body, names = ragged_rows.with_last_cell(body, len(grown), b"MM"), grown
        elif aligned := ragged_rows.cut_by_position(data[offset:], len(names), report):
            body, delimiter = memoryview(aligned), "\t"
        table = _parse_regular(body, names, delimiter)
    if table is None:
        repaired = ragged_rows.make_regular(body, names, delimiter, label, first_line, report)
        table = _parse_regular(memoryview(repaired), names, ",")
    if table is None:
        raise InputError(f"{label} cannot be read as a table. Save it again as CSV.")
    table = table if plain else _without_filler(table, layout, label, report)
    frame = table.to_pandas(split_blocks=True)
    units = layout.units[: len(names)] if not any(layout.units[len(names) :]) else []
    if spaced and len(units) != len(names):
        units = []  # with no empty cells to keep them in line, they cannot be placed
    report.count("lines_skipped", "Skipped between the header and the data", layout.skipped, "line")
    return RawTable(
        frame,
        label,
        columns={name: Column(unit) for name, unit in zip(names, units, strict=False) if unit},
        preamble=[line for row in layout.preamble for line in lines[starts[row] : starts[row + 1]]],
        headed=layout.header is not None,
    )


def _head(data: bytes, label: str) -> list[str]:
    lines = data[:_HEAD_BYTES].split(b"\n", _MOST_LINES)
    if len(data) > _HEAD_BYTES or len(lines) > _MOST_LINES:
        lines.pop()
    if not lines:
        raise InputError(f"{label} has a first line of over 2 MB, so it is not a table.")
    longest = max(lines[:_HEAD_ROWS], key=len)
    size_limits.check_shape(1, max(map(longest.count, b"\t;,")) + 1, label)
    comments = next((n for n, line in enumerate(lines) if not line.startswith(b"#")), 0)
    end = comments + _HEAD_ROWS
    while end < min(len(lines), _LONGEST_PREAMBLE) and any(map(_KEY.match, lines[end - 60 : end])):
        end += _HEAD_ROWS
    return [line.decode() for line in lines[:end]]


def _split(lines: list[str], delimiter: str) -> tuple[list[Row], list[int]]:
    """The rows, and the line on which each starts (with one more for the end)."""
    if delimiter == " ":
        lines = [" ".join(line.split()) for line in lines]
    # A stray quotation mark in a comment must not swallow the lines below it.
    lines = [_unquoted(line) if line.startswith("#") else line for line in lines]
    reader = csv.reader((f"{line}\n" for line in lines), delimiter=delimiter, skipinitialspace=True)
    rows, starts = [], [0]
    try:
        for row in reader:
            rows.append([cell.strip() for cell in row])
            starts.append(reader.line_num)
    except csv.Error:
        pass  # an endless cell: the rows above it have to do
    return rows, starts


def _unquoted(line: str) -> str:
    return line.replace('"', "") if line.count('"') % 2 else line


def _column_names(layout: Layout, first: Row, delimiter: str) -> list[str]:
    if layout.header is None:
        return unique_names([""] * layout.width)
    header = list(layout.header)
    if delimiter == " ":
        header = (
            re.findall(r"\S+(?: [(\[][^)\]]*[)\]])?", " ".join(header))
            if len(header) > layout.width
            else header
        )
    if len(header) == layout.width - 1 and len(first) == layout.width and first[-1]:
        clock = next((n for n, cell in enumerate(first) if n and spellings.is_clock(cell)), None)
        if delimiter == " " and clock is not None:
            header.insert(clock, "time of day")  # the space in a time stamp split it in two
            layout.units.insert(clock, "")
        elif _starts_with_row_name(header, first, delimiter):
            header.insert(0, "")  # R and pandas leave the row names without a heading
            layout.units.insert(0, "")
    while len(header) > layout.width and not header[-1]:
        header.pop()
    if len(header) < layout.width == len(first) and not any(first[len(header) :]):
        header += [""] * (layout.width - len(header))
    return unique_names(header)


def _starts_with_row_name(header: Row, first: Row, delimiter: str) -> bool:
    """A cell too many may also be a decimal comma among commas, which must be refused."""
    if spellings.is_date(first[0]):
        return delimiter != "," and not has_word(header[0], TIME_WORDS)
    return delimiter != "," and first[0] in ("0", "1")


def _single_spaced(data: bytes, offset: int) -> memoryview:
    """The text with one space between cells, and none at the ends of lines."""
    text = np.frombuffer(data.replace(b"\t", b" "), dtype=np.uint8, offset=offset)
    space = text == ord(" ")
    space[1:] &= text[:-1] <= ord(" ")
    text = text[~space]
    space = text == ord(" ")
    space[:-1] &= text[1:] == ord("\n")
    return text[~space].data


def _count(text: memoryview, mark: bytes) -> int:
    """Faster than `bytes.count`, in pieces that fit the processor's cache."""
    codes, size = np.frombuffer(text, dtype=np.uint8), 1 << 18
    return sum(
        int(np.count_nonzero(codes[n : n + size] == ord(mark))) for n in range(0, len(codes), size)
    )


def _parse_regular(
    body: memoryview,
    names: list[str],
    delimiter: str,
    quoted: bool = True,
    types: dict[str, pa.DataType] | None = None,
) -> pa.Table | None:
    """The table, if every row has a cell for each name, of its type where it has one."""
    quotes = _count(body, b'"') if quoted else 0
    if quotes % 2 or (quotes and delimiter != " " and re.search(rb'[,;] +"', body[:20_000])):
        return None
    try:
        return pyarrow.csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            pyarrow.csv.ReadOptions(column_names=names, block_size=1 << (20 if types else 24)),
            pyarrow.csv.ParseOptions(delimiter=delimiter, newlines_in_values=quotes > 0),
            pyarrow.csv.ConvertOptions(
                column_types=dict.fromkeys(names, pa.large_string()) | (types or {}),
                null_values=plain_columns.NULLS,
            ),
        )
    except pa.ArrowException:
        return None


def _without_filler(table: pa.Table, layout: Layout, label: str, report: Report) -> pa.Table:
    """Drop empty rows, comments, and the headers that joining files has left among the data."""
    first = pc.utf8_trim_whitespace(table.column(0))
    headings = [cell for cell in (*(layout.header or []), *layout.units[:1]) if cell]
    headings = [cell for cell in headings if not spellings.is_value(cell)]
    heading = pc.is_in(pc.utf8_ltrim(first, "#"), pa.array(headings, pa.large_string()))
    suspect = pc.or_(pc.or_(pc.equal(first, ""), heading), pc.starts_with(first, "# "))
    positions = np.flatnonzero(suspect.to_numpy())
    if not len(positions):
        return table
    rows: pd.DataFrame = table.take(positions).to_pandas().apply(lambda column: column.str.strip())
    lead = rows.iloc[:, 0]
    empty = (rows == "").all(axis=1) & (table.num_columns > 1)
    rows.iloc[:, 0] = lead.str.lstrip("#")
    header = (rows.isin([*headings, *(layout.header or []), ""])).all(axis=1) & ~(rows == "").all(
        axis=1
    )
    for row in rows[header].drop_duplicates().to_numpy().tolist():
        if (
            layout.header
            and row[: len(layout.header)] != layout.header[: len(row)]
            and sorted(row) == sorted(layout.header)
        ):
            raise ragged_rows.second_table_error(label)
    other_headers = rows[~header & lead.isin((layout.header or [])[:1])].to_numpy().tolist()
    if any(not any(map(spellings.is_value, row)) for row in other_headers):
        raise ragged_rows.second_table_error(label)
    units = rows.isin([*layout.units, ""]).all(axis=1) & (lead != "")
    report.count(
        "repeated_header", "Skipped as a repeat of the header", (header | units).sum(), "line"
    )
    keep = np.ones(table.num_rows, dtype=bool)
    keep[positions[(empty | header | units | lead.str.startswith("# ")).to_numpy()]] = False
    return table if keep.all() else table.filter(keep)
