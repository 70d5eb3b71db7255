"""Where the header, the units and the data stand among the first rows of a table."""

import re
from collections import Counter
from dataclasses import dataclass, field

from seavet.readers.columns.names import is_known_name, is_plain_time
from seavet.readers.columns.unit_names import looks_like_unit
from seavet.readers.parsing import spellings
from seavet.readers.parsing.zones import ZONE_KEY

Row = list[str]
BEST_FIT = 2.7  # regular rows of nothing but values, under a header as wide
# Under a header: a logger's statistics, or the widths and types of the columns.
_COLUMN_FORMATS = r"smp|avg|std|max|min|tot|wvc|\d+[sdn]|"


@dataclass
class Layout:
    width: int
    start: int  # the first row of data
    header: Row | None = None
    units: Row = field(default_factory=list)
    preamble: list[int] = field(default_factory=list)  # the numbers of its rows
    skipped: int = 0  # rows between the header and the data that are neither
    fit: float = 0.0  # how well the rows make a table, to choose between delimiters


def is_comment(row: Row) -> bool:
    marked = bool(row) and row[0].startswith(("#", "%", "!", "// "))
    return marked and not spellings.is_missing(row[0])


def find_layout(rows: list[Row]) -> Layout:
    """Lay out `rows`, whose cells are trimmed. The last of them show what data looks like."""
    body = [number for number, row in enumerate(rows) if any(row) and not is_comment(row)]
    if not body:
        return Layout(width=0, start=len(rows))
    tail = [rows[number] for number in body[len(body) // 2 :][-40:]]
    width = _usual_width([rows[number] for number in body[1:][-40:]] or tail)
    if len(table := _short_table(rows, body)) < len(tail) and table:
        tail, width = table, _usual_width(table)
    shape = _Shape(tail, width)
    if all(row[0].isdigit() for row in tail):
        # Over row numbers, "#" is a heading and no comment mark.
        rows = [["record", *row[1:]] if _is_numbered(row, width) else row for row in rows]
        body = [number for number, row in enumerate(rows) if any(row) and not is_comment(row)]
    start = _first_data_row(rows, body, shape)
    above = [n for n in range(start) if _can_head(rows[n], shape)]
    layout = Layout(width, start, preamble=list(range(start)))
    if above:
        at = max(above, key=lambda n: (*_header_merit(rows, n, start, shape), n))
        if not _states_a_fact(rows[at], shape):
            layout.header, layout.preamble = _uncommented(rows[at]), list(range(at))
            _read_below_header(layout, rows, at + 1, shape)
    regular = sum(len(row) == width for row in tail) / len(tail)
    headed = 0.0 if layout.header is None else 0.5 if len(layout.header) == width else 0.2
    if width == 1 and layout.header and re.search("[,;\t]", layout.header[0]):
        headed = 0.0  # several names, left unsplit
    layout.fit = round(regular + headed + shape.clean + 0.1 * min(len(shape.valued), 2), 9)
    return layout


class _Shape:
    """Which columns hold numbers or times."""

    def __init__(self, rows: list[Row], width: int) -> None:
        self.width = width
        self.valued: list[int] = []
        self.dated: list[int] = []
        self.used = 0
        for column in range(min(width, 200)):
            held = [row[column] for row in rows if column < len(row) and row[column]]
            self.used += bool(held)
            held = [cell for cell in held if not spellings.is_missing(cell)]
            if sum(map(spellings.is_value, held)) > len(held) / 2:
                self.valued.append(column)
                if sum(map(spellings.is_date, held)) > len(held) / 2:
                    self.dated.append(column)
        self.clean = len(self.valued) / max(self.used, 1)

    def values(self, row: Row) -> int:
        return sum(spellings.is_value(row[n]) for n in self.valued if n < len(row))

    def words(self, row: Row) -> int:
        held = [row[n] for n in self.valued if n < len(row)]
        return sum(not spellings.is_value(cell) and not spellings.is_missing(cell) for cell in held)

    def is_data(self, row: Row) -> bool:
        return (
            self.values(row) > 0
            and not self.words(row)
            and len(row) > self.valued[len(self.valued) // 2]
            and all(n < len(row) and spellings.is_date(row[n]) for n in self.dated[:1])
        )


def _short_table(rows: list[Row], body: list[int]) -> list[Row]:
    """The rows of values that end the text, if a heading as wide as they are stands above them."""
    table: list[Row] = []
    for row in (rows[number] for number in reversed(body[-41:])):
        values = sum(map(spellings.is_value, row))
        if values < 2 and not any(map(spellings.is_date, row[:1])):
            heads = table and not values and 1 < sum(map(bool, table[-1])) <= len(row)
            return table[::-1] if heads and len(row) <= len(table[-1]) else []
        table.append(row)
    return []


def _is_numbered(row: Row, width: int) -> bool:
    return row[:1] == ["#"] and len(row) == width > 2 and all(row) and is_plain_time(row[1])


def _states_a_fact(row: Row, shape: _Shape) -> bool:
    """Whether the row is one such as `Latitude,44.5` or `Time zone,UTC`, over a bare table."""
    key = re.fullmatch(rf"(?i)(?:{ZONE_KEY}|latitude|longitude|elevation|units?):?", row[0])
    return bool(key) and sum(map(bool, row)) == 2 and shape.dated[:1] == [0]


def _usual_width(rows: list[Row]) -> int:
    counts = Counter(map(len, rows))
    return max(counts, key=lambda width: (counts[width], width))


def _first_data_row(rows: list[Row], body: list[int], shape: _Shape) -> int:
    for at, number in enumerate(body):
        if not shape.is_data(rows[number]):
            continue
        # A line such as "latitude,29.2" passes for data, but the true header follows it. So does
        # a small table of the station's facts, after an empty line.
        seen = [rows[n] for n in body[max(at - 4, 0) : at] if _is_heading(rows[n], shape)]
        coming = [n for n in body[at + 1 : at + 12] if _is_heading(rows[n], shape)]
        if seen:
            coming = [
                n
                for n in coming
                if not any(rows[n - 1]) and rows[n][0] != seen[-1][0] and body[-1] - n > n - number
            ]
        if not coming:
            return number
    wide = [number for number in body if len(rows[number]) >= shape.width]
    return wide[0] + 1 if wide else body[0] + 1


def _is_heading(row: Row, shape: _Shape) -> bool:
    return shape.words(row) == len(shape.valued) and any(map(is_known_name, row))


def _uncommented(row: Row) -> Row:
    if not is_comment(row):
        return row
    first = re.sub(r"^(#+|%|!|//)\s*", "", row[0])
    return [first, *row[1:]] if first else row[1:]


def _can_head(row: Row, shape: _Shape) -> bool:
    names = _uncommented(row)
    if is_comment(row):
        plain = not any(":" in name or name.count(" ") > 2 for name in names)
        return plain and len(names) == shape.width and shape.words(names) > len(shape.valued) / 2
    return sum(map(bool, names)) >= max(shape.used / 2, 1) and len(names) >= shape.used - 1


def _is_units(row: Row) -> bool:
    held = [cell for cell in row if cell]
    return bool(held) and sum(map(looks_like_unit, held)) >= len(held) / 2


def _header_merit(rows: list[Row], at: int, start: int, shape: _Shape) -> tuple[int, ...]:
    row, names = rows[at], _uncommented(rows[at])
    known = sum(is_known_name(name) for name in names if name.count(" ") < 5 and ":" not in name)
    # A row of keys has its own values under it, and then the true header.
    below = rows[at + 1] if at + 2 < start else []
    keys = any(map(spellings.is_number, below)) and any(
        _is_heading(each, shape) for each in rows[at + 2 : start]
    )
    return (
        names[0] != "TOA5",
        not keys,
        not any(spellings.is_date(name) for name in names),
        not is_comment(row) or known > 0,
        sum(map(bool, names)) >= shape.used - 1,
        not _is_units(names) or known > len(names) / 2,
        known > 0 and not shape.values(names),
        not _states_a_fact(row, shape),
        any(is_plain_time(names[n]) for n in shape.dated or shape.valued[:3] if n < len(names)),
        abs(len(names) - shape.width) <= 1,
        not is_comment(row),
        len(names) == shape.width,
        known,
        shape.words(names),
    )


def _read_below_header(layout: Layout, rows: list[Row], first: int, shape: _Shape) -> None:
    """Sort the rows between the header and the first flawless row of data."""
    for number in range(first, layout.start):
        row = _uncommented(rows[number])
        if not any(row) or all(re.fullmatch(r"[-=_+:| ]*", cell) for cell in row):
            continue
        only_missing = all(map(spellings.is_missing, row)) and not {"m", "mm"} & set(row)
        dated = any(map(spellings.is_date, row))
        if not layout.units and _is_units(row) and not dated and not only_missing:
            layout.units = row
        elif is_comment(rows[number]):
            layout.preamble.append(number)
        elif shape.values(row) or not shape.words(row) or (dated and len(row) >= shape.width):
            layout.start = number
            return
        elif not all(re.fullmatch(_COLUMN_FORMATS, cell.lower()) for cell in row):
            layout.skipped += 1
