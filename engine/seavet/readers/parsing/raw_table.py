"""A file's table before its columns have been given a meaning."""

from collections.abc import Iterable
from dataclasses import dataclass, field

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.observations import Source
from seavet.readers.columns.names import bare_name, unbracketed

SAMPLE_SIZE = 400


@dataclass(eq=False)
class Column:
    """What is known of a column beyond its name and cells."""

    unit: str = ""  # as the file writes it, perhaps with a scale: "0.1 m/s"
    standard_name: str = ""
    description: str = ""
    quantity: str | None = None  # where the format settles it
    codes: dict[float, float] = field(default_factory=dict)  # and what each stands for
    flag: str = ""  # the column with its flags
    aside: bool = False  # it is no variable of its own, whatever its name suggests
    secondary: bool = False  # as in `Meaning`
    rows: Mask | None = None  # those that are its own, where variables have different times
    origin: str = ""  # how it was derived, for the report
    unit_in_legend: bool = False

    def state_unit(self, unit: str) -> None:
        if unit and not self.unit:
            self.unit, self.unit_in_legend = unit, True


@dataclass(frozen=True)
class Zone:
    name: str  # as `timezone=` takes it
    witness: str  # completes "Times are in UTC+1, as …"
    firm: bool = False  # not even `timezone=` outranks it


@dataclass(eq=False)
class Facts:
    """What holds for a whole table, from its preamble or its producer."""

    zone: Zone | None = None
    local: str = ""  # why the times are known to be local, in a zone that is not known
    zone_names: dict[str, str] = field(default_factory=dict)
    date_order: str | None = None
    station: str | None = None
    place: dict[str, float] = field(default_factory=dict)  # latitude, longitude, elevation
    places: dict[str, dict[str, float]] = field(default_factory=dict)  # by station
    west_positive: bool = False
    missing: list[float] = field(default_factory=list)
    unit: str = ""  # of the table's one column of measurements
    subject: str = ""  # and what that is


@dataclass(eq=False)
class RawTable:
    frame: pd.DataFrame  # text, or typed where the format has types; unique column names
    label: str  # what messages call the file
    columns: dict[str, Column] = field(default_factory=dict)
    preamble: list[str] = field(default_factory=list)  # titles and comments, as they are written
    facts: Facts = field(default_factory=Facts)
    headed: bool = True
    source: Source | None = None
    producer: str | None = None
    ndbc: bool = False
    decimal: str | None = None  # as the user gave it
    missing: tuple[str, ...] = ()  # the user's own codes, and the producer's
    _samples: dict[str, list[str]] = field(default_factory=dict)

    def about(self, name: str) -> Column:
        return self.columns.setdefault(name, Column())

    def replace(self, name: str, cells: pd.Series | Floats) -> None:
        """Give a column other cells, or add it."""
        self.frame = self.frame.copy(deep=False)  # it may be the caller's own
        self.frame[name] = cells
        self._samples.pop(name, None)

    @property
    def names(self) -> list[str]:
        return self.frame.columns.tolist()

    def find(self, name: str) -> str | None:
        """The column that a user means by `name`: in any case, with or without its unit."""
        if name in self.frame.columns:
            return name
        for spelling in (str.casefold, bare_name, _before_comma):
            wanted = bare_name(name) if spelling is _before_comma else spelling(name.strip())
            matches = [each for each in self.names if spelling(each) == wanted]
            if wanted and len(matches) == 1:
                return matches[0]
        return None

    def require(self, name: str, flag: str) -> str:
        found = self.find(name)
        if found is None:
            raise InputError(
                f"{self.label} has no column '{name}' ({flag}). {suggest(name, self.names)}"
            )
        return found

    def text(self, name: str) -> pa.Array:
        return as_text(self.frame[name])

    def sample(self, name: str) -> list[str]:
        """Some of the column's cells that are not empty, from all through the file."""
        if name not in self._samples:
            column = self.frame[name]
            cells = _spread(column)
            if not cells and len(column) > SAMPLE_SIZE:
                cells = _spread(column[column.notna() & (column != "")])
            self._samples[name] = cells
        return self._samples[name]

    def place(self, position: int, name: str | None = None) -> str:
        """Where a cell is, and what it holds, for a message."""
        where = f"{self.label}, row {position + 1:,}"
        if name is None:
            return where
        return f"{where}, '{str(self.frame[name].iloc[position])[:40]}'"


def as_text(column: pd.Series) -> pa.Array:
    """Trimmed text, empty where missing. Whole floats lose their `.0`, as an id must."""
    if column.dtype.kind in "fiu":
        cells = pa.array(column, from_pandas=True).cast(pa.large_string())
    else:
        cells = pa.array(column.astype("str"), type=pa.large_string(), from_pandas=True)
    if isinstance(cells, pa.ChunkedArray):
        cells = cells.combine_chunks()
    return pc.utf8_trim_whitespace(cells.fill_null(""))


def unique_names(cells: Iterable[object]) -> list[str]:
    """
    >>> unique_names(["", "hs", "hs"])
    ['column1', 'hs', 'hs (2)']
    """
    names: dict[str, None] = {}
    repeats: dict[str, int] = {}
    for number, cell in enumerate(cells, start=1):
        name = stem = " ".join(str(cell).split()) or f"column{number}"
        while name in names:
            repeats[stem] = repeats.get(stem, 1) + 1
            name = f"{stem} ({repeats[stem]})"
        names[name] = None
    return list(names)


def _before_comma(name: str) -> str:
    return bare_name(unbracketed(name).partition(",")[0])


def _spread(column: pd.Series) -> list[str]:
    # An odd stride does not keep landing on the same hour or the same one of two stations.
    stride = (len(column) // SAMPLE_SIZE) | 1
    return [cell for cell in as_text(column.iloc[::stride]).to_pylist() if cell]
