"""The fast way through a large, clean table: Arrow converts times and decimals as it parses."""

import re

import pyarrow as pa

from seavet.readers.columns.headers import Row
from seavet.readers.columns.names import ROLE_NAMES, TIME_WORDS, bare_name, has_word
from seavet.readers.parsing.spellings import MISSING_WORDS

LEAST_BYTES = 200_000
NULLS = sorted({*MISSING_WORDS, *map(str.upper, MISSING_WORDS), "NaN"})
_ISO = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d(?::\d\d)?(Z|[+-]\d\d:\d\d)?")
_DECIMAL = re.compile(r"-?(?:0|[1-9]\d*)(?:\.\d+)?")
_SURE_POINT = re.compile(r"-?(?:0\.\d+|\d+\.(?:\d\d?|\d{4,}))")  # 1.234 could be a thousand


def plain_types(names: list[str], rows: list[Row]) -> dict[str, pa.DataType]:
    """The types that the first rows show beyond doubt. None unless the first column is the time.

    A comment or a second header further down then fails to convert, and so gets the slow way.

    >>> list(plain_types(["time", "hs", "id"], [["2020-01-01 00:00", "1.5", "007"]]))
    ['time', 'hs']
    """
    if not rows or any(len(row) != len(names) for row in rows):
        return {}
    stamp = _ISO.fullmatch(rows[0][0])
    if not stamp:
        return {}
    types = {names[0]: pa.timestamp("ms", "UTC" if stamp[1] else None)}
    for name, cells in list(zip(names, zip(*rows, strict=True), strict=True))[1:]:
        held = set(cells).difference(NULLS)
        decimal = all(map(_DECIMAL.fullmatch, held)) and any(map(_SURE_POINT.fullmatch, held))
        if (
            decimal
            and bare_name(name) not in ROLE_NAMES["station"]
            and not has_word(name, TIME_WORDS)
        ):
            types[name] = pa.float64()
    return types
