"""Flags against labels, by row and by interval."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import ParameterError, suggest
from seavet.core.observations import Observations
from seavet.core.times import DAY_MS
from seavet.results.tuning.labels import Labels

UNITS = ("row", "interval")
COUNTS = ("hits", "misses", "false_rows", "found", "missed", "false_alarms", "unreviewed")


@dataclass(frozen=True, eq=False)
class Scorecard:
    """A share with nothing to count is NaN.

    An interval is found if any of its rows is flagged. Against that stands the false alarm: a
    day on which a station has a flag on a good row. Counting false events would reward flagging
    everything, which makes one long event.
    """

    hits: int  # bad rows flagged
    misses: int  # bad rows not flagged
    false_rows: int  # good rows flagged
    found: int  # intervals
    missed: int
    false_alarms: int  # station-days; rows where there is no time
    unreviewed: int  # flagged rows that have no label
    precision: float
    recall: float
    interval_precision: float
    interval_recall: float
    by_kind: pd.DataFrame  # kind, rows, hits, recall, intervals, found, interval_recall
    by_interval: pd.DataFrame  # kind, station, start, end, first, rows, hits

    def cost(self, miss_cost: float, by: str) -> float:
        counts = np.array([getattr(self, name) for name in COUNTS])
        return float(cost_of(counts, miss_cost, by))

    def beats(self, other: "Scorecard", miss_cost: float, by: str) -> bool:
        """Cheaper, and not merely by finding none of the faults that there are."""
        blind = self.missed > 0 and not self.found
        return not blind and self.cost(miss_cost, by) < other.cost(miss_cost, by)

    def as_dict(self) -> dict[str, float | None]:
        """The figures, fit for JSON: None stands for NaN."""
        shares = ("precision", "recall", "interval_precision", "interval_recall")
        values = {name: getattr(self, name) for name in (*COUNTS, *shares)}
        return {name: None if np.isnan(value) else value for name, value in values.items()}


def score_flags(
    observations: Observations, flagged: Mask, labels: Labels, rows: Mask | None = None
) -> Scorecard:
    """Score the flags of `rows` (by default all). Rows without a label count for nothing."""
    rows = np.ones(len(observations), dtype=bool) if rows is None else rows
    counts = Tally(observations, labels, np.where(rows, 0, -1), 1).count(flagged)[0]
    size, inside = len(labels.intervals), labels.bad & rows
    by_interval = labels.intervals.assign(
        rows=np.bincount(labels.interval[inside], minlength=size),
        hits=np.bincount(labels.interval[inside & flagged], minlength=size),
    )
    by_interval = by_interval[by_interval["rows"] > 0].reset_index(drop=True)
    by_kind = (
        by_interval.assign(intervals=1, found=(by_interval["hits"] > 0).astype(int))
        .groupby("kind", as_index=False)[["rows", "hits", "intervals", "found"]]
        .sum()
    )
    by_kind.insert(3, "recall", by_kind["hits"] / by_kind["rows"])
    by_kind["interval_recall"] = by_kind["found"] / by_kind["intervals"]
    figures = dict(zip(COUNTS, counts.tolist(), strict=True))
    figures |= {name: float(share) for name, share in _shares(counts).items()}
    return Scorecard(**figures, by_kind=by_kind, by_interval=by_interval)


class Tally:
    """Counts one set of flags after another, for each block of rows. Block -1 is left out."""

    def __init__(
        self, observations: Observations, labels: Labels, block: Integers, blocks: int
    ) -> None:
        self._block, self._blocks, self._labels = block, blocks, labels
        days = observations.instants // (DAY_MS if observations.has_time else 1)
        opens = (np.diff(days) != 0) | (np.diff(observations.station_codes) != 0)
        self._day = np.r_[0, np.cumsum(opens)]
        self._bad = np.flatnonzero(labels.bad & (block >= 0))
        self._bad_rows = self._per_block(self._bad)
        self._intervals = self._distinct(self._bad, labels.interval)

    def count(self, flagged: Mask) -> Integers:
        """One row for each block, with the columns COUNTS."""
        rows = np.flatnonzero(flagged & (self._block >= 0))
        state = self._labels.state[rows]
        hit, false = rows[state > 0], rows[state == 0]
        hits, found = self._per_block(hit), self._distinct(hit, self._labels.interval)
        return np.column_stack(
            [
                hits,
                self._bad_rows - hits,
                self._per_block(false),
                found,
                self._intervals - found,
                self._distinct(false, self._day),
                self._per_block(rows[state < 0]),
            ]
        )

    def _per_block(self, rows: Integers) -> Integers:
        return np.bincount(self._block[rows], minlength=self._blocks)

    def _distinct(self, rows: Integers, group: Integers) -> Integers:
        pairs = pd.unique(group[rows] * self._blocks + self._block[rows])
        return np.bincount(pairs % self._blocks, minlength=self._blocks)


def check_costs(miss_cost: float, by: str) -> None:
    if by not in UNITS:
        raise ParameterError(f"Costs cannot be counted by '{by}'. {suggest(by, UNITS)}")
    if not 0 < miss_cost < np.inf:
        raise ParameterError(f"The cost of a miss is {miss_cost:g}, but must be above 0.")


def cost_of(counts: Integers, miss_cost: float, by: str) -> Floats:
    """In false alarms: by row, each wrongly flagged row is one; by interval, each such day."""
    check_costs(miss_cost, by)
    miss, false = ("misses", "false_rows") if by == "row" else ("missed", "false_alarms")
    return float(miss_cost) * counts[..., COUNTS.index(miss)] + counts[..., COUNTS.index(false)]


def curve_of(counts: Integers, miss_cost: float, by: str) -> pd.DataFrame:
    """The counts, shares and cost of each row of `counts`."""
    frame = pd.DataFrame(counts, columns=list(COUNTS))
    return frame.assign(**_shares(counts), cost=cost_of(counts, miss_cost, by))


def cheapest(costs: Floats, current: int, cautious: bool = False) -> int:
    """Of tied steps the current one, or else the middle; if `cautious`, the nearest to the current.

    Where labels are partial, a tie may only mean that nobody has looked at the rows in between.
    """
    tied = np.flatnonzero(np.isclose(costs, costs.min(), rtol=1e-12, atol=0))
    if cautious or current in tied:
        return int(tied[np.abs(tied - current).argmin()])
    return int(tied[len(tied) // 2])


def _shares(counts: Integers) -> dict[str, Floats]:
    hits, misses, false_rows, found, missed, false_alarms, _ = counts.T
    with np.errstate(invalid="ignore"):
        return {
            "precision": hits / (hits + false_rows),
            "recall": hits / (hits + misses),
            "interval_precision": found / (found + false_alarms),
            "interval_recall": found / (found + missed),
        }
