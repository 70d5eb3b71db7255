"""Values as strict JSON can hold them."""

import math
from collections.abc import Callable, Mapping
from datetime import datetime
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.notes import Note


def plain(value: Any, word: Callable[[Note], str] = str) -> Any:
    """Lists, dicts, text and finite numbers. Times are in UTC; what is missing becomes None.

    `word` writes each note.

    >>> plain({"score": np.array([1.5, np.nan]), "at": pd.Timestamp("2008-09-01 08:50+02:00")})
    {'score': [1.5, None], 'at': '2008-09-01T06:50:00Z'}
    """
    if value is None or value is pd.NaT or value is pd.NA:
        return None
    if isinstance(value, float | np.floating):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, Note):
        return word(value)
    if isinstance(value, Mapping):
        return {str(name): plain(each, word) for name, each in value.items()}
    if isinstance(value, list | tuple | np.ndarray | pd.Series | pd.Index):
        return [plain(each, word) for each in value]
    if isinstance(value, datetime | np.datetime64):
        time = pd.to_datetime(value, utc=True)
        return None if pd.isna(time) else time.isoformat().replace("+00:00", "Z")
    if isinstance(value, PurePath):
        return str(value)
    return value.item() if isinstance(value, np.generic) else value
