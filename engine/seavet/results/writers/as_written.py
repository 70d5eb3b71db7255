"""The values as they were exported, kept in the provenance of the formats that people edit."""

import base64
from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.observations import Observations
from seavet.core.times import format_time
from seavet.core.wording import listed
from seavet.readers.parsing import size_limits
from seavet.review.decisions import Marks, same_values

_MOST_DECIMALS = 12
_SHOWN = 5


def packed_values(observations: Observations) -> str:
    """Each row's station, its step in time and its value, compressed."""
    steps = np.diff(observations.instants, prepend=0)
    columns = (observations.station_codes, steps, observations.values.astype("<f8").view("<i8"))
    content = np.concatenate(columns).astype("<i8").tobytes()
    return base64.b64encode(pa.compress(content, "zstd", asbytes=True)).decode()


def written_values(about: Mapping[str, Any]) -> list[Marks]:
    """Of one dataset of a provenance; none if it does not hold them."""
    if "values" not in about:
        return []
    size = 3 * 8 * int(about["rows"])
    size_limits.check_size(size, about["name"])
    content = pa.decompress(base64.b64decode(about["values"]), size, "zstd", asbytes=True)
    codes, steps, values = np.frombuffer(content, "<i8").reshape(3, -1)
    edges = np.flatnonzero(np.diff(codes)) + 1
    pieces = np.split(np.cumsum(steps), edges), np.split(values.view("<f8"), edges)
    return [
        Marks(station, about["variable"], *own)
        for station, *own in zip(about["stations"], *pieces, strict=True)
    ]


def rows_of(marks: Marks, observations: Observations) -> Integers:
    """Where each of the marks lies among the observations, or -1."""
    span = observations.station_slices.get(marks.station)
    if span is None:
        return np.full(len(marks.instants), -1)
    known = observations.instants[span]
    rows = np.minimum(np.searchsorted(known, marks.instants), len(known) - 1)
    return np.where(known[rows] == marks.instants, rows + span.start, -1)


def differing(shown: Floats, known: Floats) -> Mask:
    """A spreadsheet may save a whole column with fewer decimals, which changes no value.

    >>> differing(np.array([2.13, 9.5]), np.array([2.134, 9.0])).tolist()
    [False, True]
    """
    differs = ~same_values(shown, known)
    if differs.sum() < 2:
        return differs
    present = shown[np.isfinite(shown)]
    exact = (d for d in range(_MOST_DECIMALS) if (np.round(present, d) == present).all())
    half_a_digit = 0.5 * 10.0 ** -next(exact, _MOST_DECIMALS)
    return differs & ~(np.abs(shown - known) <= half_a_digit * 1.000001)


def examples(marks: Marks, others: Floats, which: Mask, has_time: bool) -> str:
    """The first few changed values, for a message."""

    def number(value: float) -> str:
        return "blank" if pd.isna(value) else f"{value:.7g}"

    cases = [
        f"{format_time(marks.instants[row]) if has_time else f'row {marks.instants[row]}'} has "
        f"{number(marks.values[row])} for {number(others[row])}"
        for row in np.flatnonzero(which)[:_SHOWN]
    ]
    return listed(cases) + ", …" * int(which.sum() > _SHOWN)
