"""What the NetCDF readers deliver, and how several time axes or files become one table."""

from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd

from seavet.core.notes import Note
from seavet.readers.parsing.raw_table import Column


@dataclass(frozen=True, eq=False)
class NetcdfSeries:
    """A table with a UTC `time`, `station`, `latitude` and `longitude` where known, and the data.

    The file's own flags are `<variable>_QC`.
    """

    frame: pd.DataFrame
    columns: dict[str, Column] = field(default_factory=dict)
    notes: tuple[Note, ...] = ()


def merged(parts: list[NetcdfSeries]) -> NetcdfSeries:
    """A row for each station and time. Every variable knows which of the rows are its own."""
    if len(parts) == 1:
        return parts[0]
    table = pd.concat([part.frame for part in parts], ignore_index=True)
    origin = np.repeat(np.arange(len(parts)), [len(part.frame) for part in parts])
    keys = [table[key] for key in ("station", "time") if key in table]
    # Rows that repeat a time for the same variables stay apart, to be reported like any others.
    kinds = pd.factorize(pd.Series([" ".join(part.frame) for part in parts]))[0][origin]
    repeat = table.groupby([*keys, kinds], dropna=False).cumcount()
    row = table.groupby([*keys, repeat], dropna=False).ngroup().to_numpy()
    frame = table.groupby(row).first().reset_index(drop=True)
    columns: dict[str, Column] = {}
    for number, part in enumerate(parts):
        own = np.zeros(len(frame), dtype=bool)
        own[row[origin == number]] = True
        for name, column in part.columns.items():
            earlier = columns[name].rows if name in columns else None
            columns[name] = replace(column, rows=own if earlier is None else own | earlier)
    return NetcdfSeries(frame, columns, tuple(note for part in parts for note in part.notes))
