"""Which events the queue shows, and in what order."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seavet.review.decisions import CAUSES
from seavet.review.states import AWAITING, SETTLED, State
from seavet.review.vetting import Review
from seavet_dashboard.frame.widgets.table import Order

Test = Callable[[pd.DataFrame], "pd.Series | np.ndarray | slice"]

STATUS_FILTERS: dict[str, tuple[str, Test]] = {
    "all": ("Any status", lambda queue: slice(None)),
    "open": ("Open", lambda queue: AWAITING[queue["state"]]),
    "deferred": ("Deferred", lambda queue: queue["state"] == State.DEFERRED),
    "reviewed": ("Reviewed", lambda queue: SETTLED[queue["state"]]),
    "stale": ("Stale", lambda queue: queue["stale"]),
}


def _suggesting(cause: str) -> Test:
    return lambda queue: queue["suggested_cause"] == cause


KIND_FILTERS: dict[str, tuple[str, Test]] = {
    "all": ("Any kind", lambda queue: slice(None)),
    "impossible": ("Impossible values", lambda queue: queue["impossible"]),
    "possible": ("Possible values", lambda queue: ~queue["impossible"]),
    "storm": ("During a storm", lambda queue: queue["storm"].notna()),
    "calm": ("With no storm", lambda queue: queue["storm"].isna()),
    **{f"suggested-{c}": (f"Suggested: {c}", _suggesting(c)) for c in CAUSES if c != "unknown"},
    "hard": ("No suggestion", lambda queue: queue["suggested_cause"].isna()),
}


@dataclass
class QueueFilter:
    status: str = "all"
    kind: str = "all"
    text: str = ""  # sought in the station, the id, the storm and the detectors' names
    order: Order = field(default_factory=Order)

    def events(self, review: Review) -> pd.DataFrame:
        queue = review.queue
        queue = queue.loc[STATUS_FILTERS[self.status][1](queue)]
        queue = queue.loc[KIND_FILTERS[self.kind][1](queue)]
        if wanted := self.text.strip().lower():
            words = queue["station"] + " " + queue["id"] + " " + queue["flagged_by"]
            words += " " + queue["start"].dt.strftime("%Y-%m-%d").fillna("")
            words += " " + queue["storm"].fillna("").astype(str)
            queue = queue[words.str.lower().str.contains(wanted, regex=False)]
        return self.order.apply(queue)
