"""Events as the terminal and JSON show them."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

from seavet_dashboard.cli import console

if TYPE_CHECKING:
    from seavet.review.vetting import Review

Event = dict[str, Any]
_HEADINGS = ("event", "values", "score", "worst value", "kind", "storm", "suggested", "status")


def event_records(review: "Review") -> list[Event]:
    """In the order of the queue, in plain values."""
    from seavet.results.writers.plain import plain

    queue = review.queue.drop(columns="state").assign(dataset=review.observations.name)
    return plain(queue.to_dict("records"))


def print_events(events: Sequence[Event], limit: int | None = None) -> None:
    rows = (
        (
            event["id"],
            f"{event['count']:,}",
            None if event["score"] is None else f"{event['score']:.3g}",
            None if event["value"] is None else f"{event['value']:.5g}",
            event["kind"] + _others(event),
            f"{event['storm']}, {event['storm_km']:,.0f} km" if event["storm"] else None,
            event["suggested_cause"],
            event["status"] + (", stale" if event["stale"] else ""),
        )
        for event in events[:limit]
    )
    console.print_table(_HEADINGS, rows, right=_HEADINGS[1:4])


def _others(event: Event) -> str:
    count = len(event.get("variables", ()))
    return f", {count} variables" if count > 1 else ""
