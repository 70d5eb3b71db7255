"""The one table that every reader produces and every detector takes."""

from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, Literal

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.geodesy import on_globe
from seavet.core.notes import Note
from seavet.core.quantities import Quantity, traits

NUMBER_COLUMNS = ("value", "reference", "latitude", "longitude", "elevation")


@dataclass(frozen=True)
class Source:
    """An input file, for provenance and so that no export overwrites it."""

    path: str
    sha256: str
    role: str = "observations"  # or "hindcast", "stations", "tracks"


@dataclass(frozen=True, eq=False)
class Observations:
    """One variable at one or more stations, sorted by station and then by time.

    `table` has the columns `row` (1-based data row of its file), `station` (categorical text),
    `time` (UTC; NaT throughout if the file has none), `value`, `reference`, `latitude`,
    `longitude` and `elevation` (NaN where unknown). `extras` holds the file's other columns,
    row for row. An observation's key is (station, variable, instant), and is unique.
    """

    table: pd.DataFrame
    extras: pd.DataFrame
    variable: str  # the value column's name in the file
    quantity: str | None = None  # a key of QUANTITIES, where recognised
    unit: str | None = None
    reference_name: str | None = None
    name: str = "observations"
    simulated: bool = False
    station_assumed: bool = False  # the station's name was made from the file's name
    sources: tuple[Source, ...] = ()
    notes: tuple[Note, ...] = field(default=())  # the import report, a sentence each
    companions: tuple["Observations", ...] = ()  # the station's other variables; never stored
    station_given: bool = False  # the data names no station, and the user did

    @classmethod
    def build(
        cls, columns: dict[str, Any], extras: pd.DataFrame | None = None, **description: Any
    ) -> "Observations":
        """Complete and sort `columns`, which need only `value`. Scalars apply to every row."""
        count = len(columns["value"])
        table = pd.DataFrame(index=pd.RangeIndex(count))
        table["row"] = np.asarray(columns.get("row", np.arange(1, count + 1)), dtype=np.int64)
        table["station"] = _stations(columns.get("station", "station"), count)
        times = columns.get("time")
        if times is None:
            times = np.full(count, "NaT", dtype="datetime64[ms]")
        table["time"] = pd.DatetimeIndex(pd.to_datetime(times, utc=True)).as_unit("ms")
        for name in NUMBER_COLUMNS:
            given = np.asarray(columns.get(name, np.nan), dtype=float)
            table[name] = np.broadcast_to(given, count)
        extras = pd.DataFrame(index=table.index) if extras is None else extras
        unsorted = cls(table, extras.reset_index(drop=True), **description)
        codes, steps = np.diff(unsorted.station_codes), np.diff(unsorted.instants)
        if np.all((codes > 0) | ((codes == 0) & (steps >= 0))):
            return unsorted
        return unsorted.take(np.lexsort((unsorted.instants, unsorted.station_codes)))

    def __len__(self) -> int:
        return len(self.table)

    def __repr__(self) -> str:
        return (
            f"<Observations {self.name!r}: {len(self):,} rows of {self.variable} "
            f"at {len(self.station_slices):,} station(s)>"
        )

    def column(self, name: str) -> Floats:
        """One of NUMBER_COLUMNS, as a read-only array."""
        return self.table[name].to_numpy()

    @cached_property
    def values(self) -> Floats:
        return self.column("value")

    @cached_property
    def references(self) -> Floats:
        return self.column("reference")

    @cached_property
    def has_time(self) -> bool:
        return bool(self.table["time"].notna().any())

    @cached_property
    def has_reference(self) -> bool:
        return bool(np.isfinite(self.references).any())

    @cached_property
    def has_position(self) -> bool:
        return bool(np.isfinite(self.column("latitude")).any())

    @property
    def placed(self) -> Mask:
        """The rows whose position is in degrees."""
        return on_globe(self.column("latitude"), self.column("longitude"))

    @cached_property
    def instants(self) -> Integers:
        """Milliseconds since 1970 in UTC; where there is no time, the row stands in."""
        if self.has_time:
            return self.table["time"].array.as_unit("ms").asi8
        return self.table["row"].to_numpy()

    @cached_property
    def station_codes(self) -> Integers:
        return self.table["station"].cat.codes.to_numpy().astype(np.int64)

    @cached_property
    def station_slices(self) -> dict[str, slice]:
        """Each station's rows, which lie together."""
        names = self.table["station"].cat.categories.tolist()
        edges = np.searchsorted(self.station_codes, np.arange(len(names) + 1)).tolist()
        return {
            name: slice(start, stop)
            for name, start, stop in zip(names, edges[:-1], edges[1:], strict=True)
            if stop > start
        }

    @cached_property
    def step(self) -> int:
        """The usual distance between a station's instants; 0 if no station has two."""
        steps = np.diff(self.instants)[np.diff(self.station_codes) == 0]
        return int(np.median(steps)) if len(steps) else 0

    @property
    def named_by(self) -> Literal["data", "user", "file"]:
        """Where the stations' names come from. A file's name is the weakest witness."""
        return "user" if self.station_given else "file" if self.station_assumed else "data"

    @property
    def traits(self) -> Quantity:
        """What the table of quantities knows of the values."""
        return traits(self.quantity)

    @property
    def label(self) -> str:
        """What the values are, with their unit, for an axis."""
        what = self.traits.label if self.quantity else self.variable
        return f"{what} ({self.unit})" if self.unit else what

    def marked(self, name: str) -> Mask:
        """Where one of `extras` says yes, as 1 or as true. Nowhere, if there is no such column."""
        if name not in self.extras:
            return np.zeros(len(self), dtype=bool)
        return self.extras[name].isin([1, "1", "true", "True", "TRUE"]).to_numpy()

    @cached_property
    def filled(self) -> Mask:
        """The values that the filling of gaps estimated, which were never observed."""
        return self.marked("filled")

    def position(self, station: str) -> tuple[float, float] | None:
        """The station's (latitude, longitude), if known."""
        rows = self.station_slices[station]
        latitude, longitude = self.column("latitude")[rows], self.column("longitude")[rows]
        known = np.flatnonzero(np.isfinite(latitude) & np.isfinite(longitude))
        if not len(known):
            return None
        middle = known[len(known) // 2]
        return float(latitude[middle]), float(longitude[middle])

    def take(self, rows: Any) -> "Observations":
        """The observations at these positions (a slice, a mask or indices), in that order."""
        table = self.table.iloc[rows].reset_index(drop=True)
        table["station"] = table["station"].cat.remove_unused_categories()
        return replace(self, table=table, extras=self.extras.iloc[rows].reset_index(drop=True))

    def with_columns(self, **columns: Any) -> "Observations":
        """A copy with other values in some of NUMBER_COLUMNS."""
        return replace(self, table=self.table.assign(**columns))

    def with_notes(self, *notes: Note) -> "Observations":
        return replace(self, notes=(*self.notes, *notes))


def _stations(stations: Any, count: int) -> pd.Categorical:
    if isinstance(stations, str):
        return pd.Categorical.from_codes(np.zeros(count, dtype=np.int8), [stations])
    names = pd.Categorical(stations).remove_unused_categories().rename_categories(str)
    return names.reorder_categories(sorted(names.categories))
