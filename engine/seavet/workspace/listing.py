"""A workspace's events and its log, as tables."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, fields
from typing import Any

import pandas as pd

from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note
from seavet.review.decisions import CAUSES, VERDICTS, Decision, concerning, reverted_ids
from seavet.review.states import AWAITING, SETTLED
from seavet.workspace.choosing import Scope, instant

_ENTRY = [each.name for each in fields(Decision) if each.name != "marks"]
LOG_COLUMNS = (*_ENTRY, "count", "reverted", "variables")


@dataclass(frozen=True, eq=False)
class Queue:
    """The chosen events of one dataset, or of one station's variables together."""

    title: str
    simulated: bool
    reviewed: int  # of all its events, chosen or not
    total: int
    events: pd.DataFrame
    warnings: Sequence[Note] = ()


def queues(scope: Scope, only_open: bool = False, only_new: bool = False) -> Iterator[Queue]:
    for station in scope.under_review():
        events, lead = station.queue, station.lead.observations
        states = events["state"].to_numpy()
        keep = scope.at_stations(events["station"])
        keep &= (AWAITING[states] | (not only_open)) & (events["new"].to_numpy() | (not only_new))
        yield Queue(
            station.name if len(station.reviews) > 1 else lead.name,
            lead.simulated,
            int(SETTLED[states].sum()),
            len(events),
            events[keep].drop(columns="state"),
            [
                doubt.about(review.observations.name)
                for review in station.reviews.values()
                if (doubt := review.findings.coverage_warning)
            ],
        )


def log_entry(decision: Decision, reverted: set[int]) -> dict[str, Any]:
    return {name: getattr(decision, name) for name in _ENTRY} | {
        "count": decision.count,
        "reverted": decision.id in reverted,
        "variables": list(dict.fromkeys(marks.variable for marks in decision.marks)),
    }


def history(
    scope: Scope,
    *,
    reviewer: str | None = None,
    verdict: str | None = None,
    cause: str | None = None,
    reason: str | None = None,
    since: str | None = None,
    search: str = "",
) -> list[dict[str, Any]]:
    """The entries that pass every filter, oldest first."""
    for word, kind, known in ((verdict, "verdict", VERDICTS), (cause, "cause", CAUSES)):
        if word is not None and word not in known:
            raise InputError(f"'{word}' is no {kind}. {suggest(word, known)}")
    log: Sequence[Decision] = scope.workspace.journal.read()
    reverted = reverted_ids(log)
    first = pd.Timestamp(instant(since, "since"), unit="ms").isoformat() if since else ""
    return [
        log_entry(each, reverted)
        for each in (concerning(log, scope.keys()) if scope.narrowed else log)
        if reviewer in (None, each.reviewer)
        and verdict in (None, each.verdict)
        and cause in (None, each.cause)
        and (reason is None or reason.casefold() == each.reason.casefold())
        and each.decided_at >= first
        and search.casefold() in f"{each.subject}\n{each.comment}".casefold()
    ]
