"""Text whose rows do not all have a cell for each column."""

import csv
import io
import re

import numpy as np

from seavet.core.errors import InputError
from seavet.readers.columns.headers import Row, is_comment
from seavet.readers.parsing import spellings
from seavet.readers.parsing.report import Report, check_loss


def second_table_error(label: str) -> InputError:
    return InputError(
        f"{label} holds a second table, with other columns or in another order. Save each table "
        "as a file of its own."
    )


def with_last_cell(body: memoryview, width: int, cell: bytes) -> memoryview:
    """Single-spaced text, with `cell` added to the rows that lack just the last one.

    That holds only for those that come before the first full row.
    """
    text = bytes(body)
    full = re.search(rb"(?m)^(?:\S+ ){%d}\S+$" % (width - 1), text)
    end = full.start() if full else len(text)
    short = rb"(?m)^((?:\S+ ){%d}\S+)\n" % (width - 2)
    return memoryview(re.sub(short, rb"\1 " + cell + rb"\n", text[:end]) + text[end:])


def cut_by_position(text: bytes, width: int, report: Report) -> bytes | None:
    """Tab-separated rows, if the text is padded into `width` columns with blanks between them."""
    *lines, last = text.split(b"\n")
    lines = [line for line in lines if line.strip() and not line.startswith(b"#")]
    longest = max(map(len, lines), default=0)
    padded = sum(b"  " in line.strip() for line in lines) > len(lines) / 2
    if not padded or b"\t" in text or not text.isascii() or longest * len(lines) > 4 * len(text):
        return None
    grid = np.array(lines, dtype=f"S{longest + 1}").view(np.uint8).reshape(len(lines), -1)
    filled = grid > ord(" ")
    edges = np.flatnonzero(np.diff(filled.any(axis=0), prepend=False))
    if len(edges) != 2 * width:
        return None
    starts = filled & ~np.roll(filled, 1, axis=1)
    if (np.add.reduceat(starts, edges[::2], axis=1, dtype=np.int16) > 1).any():
        return None
    grid[:, edges[1::2]] = ord("\t")
    grid[:, edges[-1]] = ord("\n")
    report.say("fixed_width", "Some cells are blank, so the columns are told by their position.")
    return grid[(grid != 0) & (grid != ord(" "))].tobytes() + b"\t".join(last.split())


def make_regular(
    body: memoryview, names: list[str], delimiter: str, label: str, first_line: int, report: Report
) -> bytes:
    """Write the rows again as plain CSV: comments out, short rows filled, long rows refused."""
    width, own = len(names), Report()
    stream = io.TextIOWrapper(io.BytesIO(body), encoding="utf-8", newline="\n")
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True)
    output = io.TextIOWrapper(io.BytesIO(), encoding="utf-8", newline="\n")
    writer = csv.writer(output, lineterminator="\n")
    short: tuple[Row, str] | None = None  # held back, in case it is the cut-off last line
    habitual = False  # some programs leave out the empty cells that end a row
    line = first_line + 1
    try:
        for row in reader:
            where, line = line, first_line + reader.line_num + 1
            if (line - where > 1 and len(row) != width) or line - where > 50:
                raise csv.Error("a quotation mark is not closed")
            if len(row) != width and (not "".join(row).strip() or is_comment(row)):
                continue
            if row[0] == names[0] and row != names and not any(map(spellings.is_value, row)):
                raise second_table_error(label)
            if short:
                writer.writerow(_filled(*short, width, delimiter, own))
                short, habitual = None, True
            if len(row) < width:
                short = (row, f"{label}, line {where:,}")
                continue
            if len(row) > width and "".join(row[width:]).strip():
                raise InputError(
                    f"{label}, line {where:,} has {len(row)} cells, but the header has {width}. "
                    "Mend that line. If numbers have decimal commas, quote them or save the file "
                    "with semicolons."
                )
            writer.writerow(row[:width])
    except csv.Error as error:
        raise InputError(
            f"{label} cannot be split into cells near line {line - 1:,}: {error}. Mend it there."
        ) from error
    if short and not (habitual and bytes(body[-1:]) == b"\n"):
        report.count(
            "cut_off", "Cut off, so what is incomplete is missing", 1, "last line", short[1]
        )
        kept = short[0][:-1] or [""]
        writer.writerow(kept + [""] * (width - len(kept)))
    elif short:
        writer.writerow(_filled(*short, width, delimiter, own))
    if lost := own.find("ragged_rows"):
        what = f"{lost.first} has too few cells to tell which is which"
        check_loss(lost.count, line - first_line - 1, what, "Mark the missing cells, as NaN.")
    report.extend(own)
    output.flush()
    return output.buffer.getvalue()


def _filled(row: Row, where: str, width: int, delimiter: str, report: Report) -> Row:
    if delimiter == " ":
        # Nothing shows which cell is absent, so only a leading time stamp can be trusted.
        report.count(
            "ragged_rows", "Too few cells to tell which is which, so missing", 1, "line", where
        )
        row = [cell for cell in row[:2] if spellings.is_date(cell) or spellings.is_clock(cell)]
    else:
        report.count("short_rows", "Too few cells, so the rest are missing", 1, "line", where)
    return row + [""] * (width - len(row))
