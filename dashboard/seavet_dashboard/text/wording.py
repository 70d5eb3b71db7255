"""How numbers, counts and times are written, everywhere."""

import math
from typing import Any

import pandas as pd

from seavet.core.wording import counted as counted

BLANK = "–"


def number(value: Any, decimals: int = 2, unit: str | None = None) -> str:
    if value is None or not math.isfinite(value):
        return BLANK
    return f"{value:z,.{decimals}f}" + (f" {unit}" if unit and unit != "°" else unit or "")


def moment(time: Any) -> str:
    """A UTC time to the minute."""
    return BLANK if pd.isna(time) else pd.Timestamp(time).strftime("%Y-%m-%d %H:%M")


def instant(value: int, timed: bool) -> str:
    """Milliseconds since 1970 as a time; or the row that stands in where there is none."""
    return moment(pd.Timestamp(value, unit="ms")) if timed else f"row {value}"


def period(start: Any, end: Any) -> str:
    first, last = moment(start), moment(end)
    if first == last:
        return f"{first} UTC"
    return f"{first} to {last[11:] if first[:10] == last[:10] else last} UTC"
