"""CSV that is quick to write at millions of rows, and safe to open in a spreadsheet."""

import re
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

_ROWS_AT_ONCE = 200_000
# A spreadsheet would run these. An apostrophe in front keeps them text; one that is there already
# gets a second, so that reading back can tell the two apart.
_FORMULA = re.compile(r"'*(\s*[=+\-@]|[\t\r])")
_NUMBER = re.compile(r"[+-]?\d+(\.\d+)?")
# The semicolon and the tab are separators to a spreadsheet in many countries.
_NEEDS_QUOTES = re.compile(r'[,;"\t\r\n]')


def write_csv(frame: pd.DataFrame, path: Path) -> None:
    """Numbers keep every digit, times are ISO 8601 in UTC, and what is missing is empty."""
    columns = [_prepared(column) for _, column in frame.items()]
    with path.open("wb") as file:
        file.write(f"{','.join(_cell(str(name)) for name in frame)}\n".encode())
        for start in range(0, len(frame), _ROWS_AT_ONCE):
            cells = [_as_text(column.slice(start, _ROWS_AT_ONCE)) for column in columns]
            cells[-1] = joined([cells[-1], "\n"])
            file.write(line_bytes(joined(cells, ",")))


def iso_times(column: pd.Series) -> pa.Array:
    return _as_text(_prepared(column))


def joined(
    pieces: Sequence[pa.Array | str], separator: str = "", missing: str = "replace"
) -> pa.Array:
    """Row by row. A missing piece is left out, or with "emit_null" leaves its row missing."""
    texts = [
        pa.scalar(each, pa.large_string()) if isinstance(each, str) else each
        for each in (*pieces, separator)
    ]
    return pc.binary_join_element_wise(*texts, null_handling=missing)


def line_bytes(lines: pa.Array) -> bytes:
    return lines.buffers()[2][: pc.sum(pc.binary_length(lines)).as_py()].to_pybytes()


def guarded(text: str) -> str:
    """
    >>> guarded("=1+1"), guarded("-12"), unguarded(guarded("'=1+1"))
    ("'=1+1", '-12', "'=1+1")
    """
    return f"'{text}" if _FORMULA.match(text) and not _NUMBER.fullmatch(text) else text


def unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and guarded(text[1:]) == text else text


def _cell(text: str) -> str:
    text = guarded(text)
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def _prepared(column: pd.Series) -> pa.Array:
    if pd.api.types.is_datetime64_any_dtype(column):
        times = pd.to_datetime(column, utc=True).dt.tz_localize(None).to_numpy("datetime64[ms]")
        whole = not np.any(times[~np.isnat(times)].astype(np.int64) % 1000)
        return pa.array(times.astype("datetime64[s]") if whole else times, from_pandas=True)
    if pd.api.types.is_bool_dtype(column):
        return pa.array(column, from_pandas=True).cast(pa.int8())
    if pd.api.types.is_numeric_dtype(column):
        return pa.array(column, from_pandas=True)
    texts = pd.Categorical(column)
    cells = pa.array([_cell(str(each)) for each in texts.categories], pa.large_string())
    return pa.DictionaryArray.from_arrays(pa.array(texts.codes, mask=texts.codes < 0), cells)


def _as_text(column: pa.Array) -> pa.Array:
    text = column.cast(pa.large_string())
    if pa.types.is_timestamp(column.type):
        text = pc.binary_replace_slice(text, 10, 11, "T")
        return joined([text, "Z"], missing="emit_null")
    return text
