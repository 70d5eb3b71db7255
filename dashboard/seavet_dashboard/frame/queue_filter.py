"""Which events the queue shows, and in what order."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from seavet.review.decisions import CAUSES
from seavet.review.states import AWAITING, SETTLED, State
from seavet_dashboard.frame.widgets.table import Order

Test = Callable[[pd.DataFrame], "pd.Series | np.ndarray"]
ALL = "all"

_STATUSES: dict[str, tuple[str, Test]] = {
    "open": ("Open", lambda queue: AWAITING[queue["state"]]),
    "deferred": ("Deferred", lambda queue: queue["state"] == State.DEFERRED),
    "reviewed": ("Reviewed", lambda queue: SETTLED[queue["state"]]),
    "stale": ("Stale", lambda queue: queue["stale"]),
    "new": ("Not signed off", lambda queue: queue["new"]),
}


def _suggesting(cause: str) -> Test:
    return lambda queue: queue["suggested_cause"] == cause


_KINDS: dict[str, tuple[str, Test]] = {
    "impossible": ("Impossible values", lambda queue: queue["impossible"]),
    "possible": ("Possible values", lambda queue: ~queue["impossible"]),
    "storm": ("During a storm", lambda queue: queue["storm"].notna()),
    "calm": ("With no storm", lambda queue: queue["storm"].isna()),
    **{f"suggested-{c}": (f"Suggested: {c}", _suggesting(c)) for c in CAUSES if c != "unknown"},
    "hard": ("No suggestion", lambda queue: queue["suggested_cause"].isna()),
}
_LOOKS_LIKE = "kind:"


@dataclass
class QueueFilter:
    status: str = ALL
    kind: str = ALL
    reason: str = ""
    text: str = ""  # sought in the station, the variables, the id, the storm and the detectors
    order: Order = field(default_factory=Order)

    @classmethod
    def opening_on(cls, queue: pd.DataFrame) -> "QueueFilter":
        """After a sign-off, the queue opens on what is new or changed since."""
        return cls("new" if 0 < queue["new"].sum() < len(queue) else ALL)

    def options(self, queue: pd.DataFrame) -> dict[str, dict[str, str]]:
        """For each menu, its choices with their labels. Those that match nothing are left out."""
        statuses = {name: label for name, (label, _) in _STATUSES.items()}
        if self.status != "new" and queue["new"].all():
            del statuses["new"]
        looks = {_LOOKS_LIKE + kind for kind in queue["kind"].dropna().unique() if kind}
        looks |= {self.kind} - {ALL, *_KINDS}
        reasons = {*queue["reason"].unique(), self.reason} - {""}
        return {
            "status": {ALL: "Any status"} | statuses,
            "kind": {ALL: "Any kind"}
            | {name: name.removeprefix(_LOOKS_LIKE).capitalize() for name in sorted(looks)}
            | {name: label for name, (label, _) in _KINDS.items()},
            "reason": {"": "Any reason"} | {name: name for name in sorted(reasons)},
        }

    def events(self, queue: pd.DataFrame) -> pd.DataFrame:
        if self.status in _STATUSES:
            queue = queue.loc[_STATUSES[self.status][1](queue)]
        if self.kind in _KINDS:
            queue = queue.loc[_KINDS[self.kind][1](queue)]
        elif self.kind != ALL:
            queue = queue.loc[queue["kind"] == self.kind.removeprefix(_LOOKS_LIKE)]
        if self.reason:
            queue = queue.loc[queue["reason"] == self.reason]
        if (wanted := self.text.strip().lower()) and len(queue):
            words = queue["start"].dt.strftime("%Y-%m-%d").fillna("")
            for column in ("station", "id", "flagged_by", "storm", "kind", "reason"):
                words += " " + queue[column].fillna("").astype(str)
            if "variables" in queue:
                words += " " + queue["variables"].map(" ".join).astype(str)
            queue = queue[words.str.lower().str.contains(wanted, regex=False)]
        return self.order.apply(queue)
