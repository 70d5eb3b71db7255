"""The National Hurricane Center's HURDAT2: a header line for each storm, then its fixes."""

import re

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from seavet.core.arrays import Floats
from seavet.core.notes import Note

_HEADER = r'^[\s"]*(?P<id>[A-Z]{2}\d{6})[\s"]*,\s*(?P<name>[^,]*),\s*(?P<count>\d+)[\s,]*$'
_FIX = re.compile(r"^\s*\d{8}\s*,\s*\d{1,4}\s*,[^,]*,[^,]*,\s*[\d.]+[NS]", re.MULTILINE)


def is_hurdat(head: str) -> bool:
    return bool(_FIX.search(head))


def parse_hurdat(text: str) -> tuple[pd.DataFrame, list[Note]]:
    """The fixes, each with its `line`, and notes. What cannot be read is left missing."""
    lines = pa.array(text.split("\n"))
    numbers = np.flatnonzero(pc.match_substring_regex(lines, r"^[^#]*?[^\s,#]")) + 1
    lines = lines.take(numbers - 1)
    # The padding gives a line that was cut off as many cells as the others.
    cells = pc.split_pattern(pc.binary_join_element_wise(lines, ",,,,,,", ","), ",", max_splits=7)
    date, clock, _, status, north, east, wind = (
        pc.utf8_trim_whitespace(pc.list_element(cells, index)) for index in range(7)
    )
    # A damaged header still ends the storm above it, which must not inherit its fixes.
    is_header = np.asarray(pc.match_substring_regex(date, r"[A-Za-z].*\d{4}|^[A-Za-z]{2}"))
    is_header = is_header | np.asarray(
        pc.and_(pc.match_substring_regex(clock, r"^[A-Za-z]{3}"), pc.equal(north, ""))
    )
    storm = np.cumsum(is_header)[~is_header]
    ids, names, notes = _storms(
        lines.filter(is_header).to_pylist(),
        numbers[is_header].tolist(),
        np.bincount(storm, minlength=is_header.sum() + 1)[1:].tolist(),
    )
    # Spreadsheets drop the leading zeros of 0600.
    stamp = pc.binary_join_element_wise(date, pc.utf8_lpad(clock, 4, "0"), "T")
    fixes = pd.DataFrame(
        {
            "line": numbers,
            "time": pd.to_datetime(stamp.to_pandas(), format="ISO8601", errors="coerce", utc=True),
            "latitude": _degrees(north, "NS"),
            "longitude": _degrees(east, "EW"),
            "wind_kt": _numbers(wind),
            "status": status.to_pandas(),
        }
    )[~is_header]
    return fixes.assign(storm_id=ids.take(storm), name=names.take(storm)), notes


def _storms(
    headers: list[str], numbers: list[int], counts: list[int]
) -> tuple[pd.Index, pd.Index, list[Note]]:
    """Ids and names, after a blank entry for any fixes that precede the first header."""
    ids, names, notes = [""], [""], []
    for header, number, count in zip(headers, numbers, counts, strict=True):
        match = re.match(_HEADER, header)
        ids.append(match["id"] if match else "")
        names.append(match["name"] if match else "")
        if not match:
            notes.append(
                Note(
                    "storm_left_out",
                    f"Line {number:,} is not a storm's header: that storm is left out.",
                )
            )
        elif int(match["count"]) != count:
            notes.append(
                Note(
                    "fix_count",
                    f"Line {number:,} announces {match['count']} fixes of {match['id']}, "
                    f"and {count} follow.",
                )
            )
    return pd.Index(ids, dtype="str"), pd.Index(names, dtype="str"), notes


def _numbers(cells: pa.Array) -> Floats:
    valid = pc.match_substring_regex(cells, r"^-?\d+(\.\d*)?$")
    return pc.if_else(valid, cells, None).cast(pa.float64()).to_numpy(zero_copy_only=False)


def _degrees(cells: pa.Array, hemispheres: str) -> Floats:
    sides = [np.asarray(pc.ends_with(cells, letter)) for letter in hemispheres]
    return _numbers(pc.utf8_slice_codeunits(cells, 0, -1)) * np.select(sides, [1, -1], np.nan)
