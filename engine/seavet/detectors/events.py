"""Events: flagged observations of one station that lie close in time."""

import re
import zlib
from dataclasses import dataclass
from functools import cached_property, lru_cache

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.observations import Observations
from seavet.core.times import DAY_MS, HOUR_MS
from seavet.detectors.labels import LASTING, Labels

DEFAULT_GAP_HOURS = 6.0
_OUTAGE_MS = 14 * DAY_MS  # a longer one parts a fault, unless the fault is longer still


@dataclass(frozen=True, eq=False)
class Events:
    """Events, worst first. Event i holds the rows `members[starts[i]:starts[i + 1]]`."""

    observations: Observations
    members: Integers
    starts: Integers
    score: Floats  # the largest size of score in each event
    peak: Integers  # the row that has it
    impossible: Mask

    def __len__(self) -> int:
        return len(self.peak)

    def rows(self, index: int) -> Integers:
        return self.members[self.starts[index] : self.starts[index + 1]]

    @property
    def counts(self) -> Integers:
        return np.diff(self.starts)

    @property
    def first(self) -> Integers:
        return self.members[self.starts[:-1]]

    @property
    def last(self) -> Integers:
        return self.members[self.starts[1:] - 1]

    @cached_property
    def of_row(self) -> Integers:
        """Each observation's event, or -1."""
        index = np.full(len(self.observations), -1, dtype=np.int64)
        index[self.members] = np.repeat(np.arange(len(self)), self.counts)
        return index

    @cached_property
    def stations(self) -> list[str]:
        return self.observations.table["station"].array[self.first].tolist()

    @cached_property
    def ids(self) -> list[str]:
        return observation_ids(self.observations, self.first)

    def total(self, per_row: np.ndarray) -> np.ndarray:
        """The sum over each event of something known for every observation."""
        running = np.r_[0, np.cumsum(per_row[self.members])]
        return np.diff(running[self.starts])

    def take(self, order: Integers) -> "Events":
        """These events, in this order."""
        counts = self.counts[order]
        starts = np.r_[0, np.cumsum(counts)].astype(np.int64)
        places = np.arange(starts[-1]) + np.repeat(self.starts[order] - starts[:-1], counts)
        each = self.score[order], self.peak[order], self.impossible[order]
        return Events(self.observations, self.members[places], starts, *each)

    def kinds(self, labels: Labels) -> np.ndarray:
        """The kind that most of each event's values have; "" where none has one."""
        width = len(labels.names)
        cells = np.repeat(np.arange(len(self)), self.counts) * width + labels.kind[self.members]
        votes = np.bincount(cells, minlength=len(self) * width).reshape(len(self), width)
        votes[:, 0] = 0
        kinds = np.array(labels.names, dtype=object)[votes.argmax(axis=1)]
        return np.where(self.impossible, "range", kinds)

    def frame(self) -> pd.DataFrame:
        table = self.observations.table
        return pd.DataFrame(
            {
                "id": pd.array(self.ids, dtype="str"),
                "station": pd.array(self.stations, dtype="str"),
                "start": table["time"].array[self.first],
                "end": table["time"].array[self.last],
                "first_row": table["row"].to_numpy()[self.first],
                "last_row": table["row"].to_numpy()[self.last],
                "count": self.counts,
                "score": self.score,
                "value": self.observations.values[self.peak],
                "impossible": self.impossible,
                "variable": pd.array([self.observations.variable] * len(self), dtype="str"),
            }
        )


def group_events(
    observations: Observations,
    flagged: Mask,
    score: Floats,
    impossible: Mask,
    gap_hours: float = DEFAULT_GAP_HOURS,
    labels: Labels | None = None,
) -> Events:
    """Join flags at most `gap_hours` apart, or one step apart in sparser data.

    Impossible values form events of their own, so that confirming them as a sensor fault never
    takes a real value along. With `labels`, a long stretch is one event whatever lies within it,
    and a lasting fault goes on across an outage.
    """
    gap = max(gap_hours * HOUR_MS, observations.step) if observations.has_time else 1
    rows = np.flatnonzero(flagged)
    layer = np.where(impossible[rows], -1, labels.stretch[rows] if labels else 0)
    order = np.argsort(layer, kind="stable")
    rows, layer = rows[order], layer[order]
    parted = (np.diff(observations.station_codes[rows]) != 0) | (np.diff(layer) != 0)
    opens = np.ones(len(rows), dtype=bool)
    opens[1:] = parted | (np.diff(observations.instants[rows]) > gap) & (layer[1:] <= 0)
    if labels and opens.sum() > 1:
        later = np.flatnonzero(opens)[1:]
        opens[later] = parted[later - 1] | ~_goes_on(observations, labels, impossible, rows, later)
    group = np.cumsum(opens) - 1
    size = np.nan_to_num(np.abs(score[rows]), nan=-1.0)
    worst = np.lexsort((-size, group))[opens]
    ranking = np.lexsort((-size[worst], ~impossible[rows[worst]]))
    rank = np.argsort(ranking)
    peak = rows[worst][ranking]
    return Events(
        observations,
        members=rows[np.argsort(rank[group], kind="stable")],
        starts=np.r_[0, np.cumsum(np.bincount(group)[ranking])].astype(np.int64),
        score=np.abs(score[peak]),
        peak=peak,
        impossible=impossible[peak],
    )


def _goes_on(
    observations: Observations, labels: Labels, impossible: Mask, rows: Integers, breaks: Integers
) -> Mask:
    """Whether each break in `rows` is only an outage within a lasting fault."""
    earlier, later, instants = rows[breaks - 1], rows[breaks], observations.instants
    kind = labels.kind[earlier]
    alike = (kind == labels.kind[later]) & np.isin(labels.names, LASTING)[kind]
    if not alike.any():
        return alike
    lasted = instants[np.r_[earlier, rows[-1]]] - instants[np.r_[rows[0], later]]
    alike &= instants[later] - instants[earlier] <= np.maximum(lasted[:-1] + lasted[1:], _OUTAGE_MS)
    measured = np.cumsum(np.isfinite(observations.values) & ~impossible)
    return alike & (measured[later] - measured[earlier] == 1)


def observation_ids(observations: Observations, rows: Integers) -> list[str]:
    """Names that are safe in a shell and a URL, such as `42040-20080901T0650`.

    An event goes by the name of its first observation.
    """
    stations = observations.table["station"].array[rows].tolist()
    return key_ids(stations, observations.instants[rows], observations.has_time)


def key_ids(stations: list[str], instants: Integers, has_time: bool) -> list[str]:
    """The same names, from the keys that a decision stores."""
    if has_time:
        stamps = [
            stamp.replace("-", "").replace(":", "").removesuffix(".000").removesuffix("00")
            if instant % 1000 == 0
            else stamp.replace("-", "").replace(":", "")
            for instant, stamp in zip(
                instants.tolist(),
                np.datetime_as_string(instants.astype("datetime64[ms]")).tolist(),
                strict=True,
            )
        ]
    else:
        stamps = [f"r{row}" for row in instants.tolist()]
    return [f"{slug(station)}-{stamp}" for station, stamp in zip(stations, stamps, strict=True)]


def find_observation(observations: Observations, name: str) -> int | None:
    """The row that `observation_ids` gives this name."""
    prefix, _, stamp = name.rpartition("-")
    try:
        if stamp.startswith("r"):
            instant = int(stamp[1:])
        else:
            instant = int(pd.Timestamp(stamp).as_unit("ms").asm8.astype(np.int64))
    except (ValueError, AttributeError):
        return None
    for station, rows in observations.station_slices.items():
        if slug(station) == prefix:
            found = np.flatnonzero(observations.instants[rows] == instant)
            return rows.start + int(found[0]) if len(found) else None
    return None


@lru_cache(maxsize=65_536)
def slug(text: str) -> str:
    """`text` in plain characters; a checksum keeps different texts apart."""
    plain = re.sub(r"[^A-Za-z0-9_.-]+", "_", text).strip("_.-")[:40]
    return plain if plain == text else f"{plain}_{zlib.crc32(text.encode()):08x}".lstrip("_")
