"""Which events would come and go if other settings were applied."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from seavet.core.errors import InputError
from seavet.detectors.detection import Detection
from seavet.detectors.events import DEFAULT_GAP_HOURS
from seavet.results.tuning.sweeps import events_of


@dataclass(frozen=True, eq=False)
class Change:
    """An event that only grows, shrinks, splits or merges neither comes nor goes."""

    come: pd.DataFrame  # as Detection.events, with `peak`: new ones, none of it flagged before
    go: pd.DataFrame  # old events, none of whose rows stays flagged
    stay: int  # old events that keep a flag
    rows_added: int
    rows_removed: int

    @property
    def summary(self) -> str:
        return (
            f"Events: {len(self.come):,} would come, {len(self.go):,} would go and {self.stay:,} "
            f"would stay. Flagged rows: {self.rows_added:,} more and {self.rows_removed:,} fewer."
        )


def compare(before: Detection, after: Detection, gap_hours: float = DEFAULT_GAP_HOURS) -> Change:
    """Compare two detections of the same observations, by one detector or by two."""
    old, new = before.observations, after.observations
    if old is not new and not (
        old.station_slices == new.station_slices and np.array_equal(old.instants, new.instants)
    ):
        raise InputError(
            f"The detections are of different observations ({len(old):,} rows of {old.name}, "
            f"{len(new):,} of {new.name}). Run both on the same ones."
        )
    old_events, new_events = events_of(before, gap_hours), events_of(after, gap_hours)
    gone = old_events.total(after.flagged) == 0
    fresh = new_events.total(before.flagged) == 0
    return Change(
        come=new_events.frame().assign(peak=new_events.peak)[fresh].reset_index(drop=True),
        go=old_events.frame().assign(peak=old_events.peak)[gone].reset_index(drop=True),
        stay=int(np.sum(~gone)),
        rows_added=int(np.sum(after.flagged & ~before.flagged)),
        rows_removed=int(np.sum(before.flagged & ~after.flagged)),
    )
