"""What `seavet detect` prints, for one variable or a whole station."""

from typing import Any

from seavet.core.wording import counted, listed
from seavet.detectors.series.former_outputs import former_parameters
from seavet.results.writers.plain import plain
from seavet.review.states import SETTLED
from seavet.review.station import Station
from seavet.review.vetting import Review
from seavet_dashboard.cli import console
from seavet_dashboard.cli.listing import Event, event_records, print_events

_SHOWN = 10
_TOTALS = ("rows", "evaluated", "flagged", "impossible", "stale")
_HEADINGS = ("variable", "unit", "methods", "rows", "flagged", "events")


def report(review: Review, by_default: bool) -> dict[str, Any]:
    figures: dict[str, Any] = _figures(review) | {"events": event_records(review)}
    if by_default:
        figures["parameters"] = former_parameters(review.findings.main) | figures["parameters"]
    return figures


def station_report(station: Station) -> dict[str, Any]:
    """The keys of the leading variable, with the counts and events of all."""
    variables = [_figures(review) for review in station.reviews.values()]
    return variables[0] | {
        **{name: sum(each[name] for each in variables) for name in _TOTALS},
        "station": station.name,
        "reviewed": _reviewed(station),
        "variables": variables,
        "context": list(station.context),
        "events": _events(station),
    }


def print_summary(review: Review) -> None:
    findings, observations = review.findings, review.observations
    console.result(
        f"{observations.name}{' (simulated)' * observations.simulated}: "
        f"{counted(len(observations), 'row')} of {observations.variable}, "
        f"{findings.evaluated.sum():,} evaluated by {' and '.join(findings.recipe.detectors)}."
    )
    _print_queue([review], event_records(review), review.reviewed)


def print_station(station: Station) -> None:
    reviews = list(station.reviews.values())
    simulated = " (simulated)" * station.lead.observations.simulated
    context = f", and as context {listed(station.context, 4)}" * bool(station.context)
    console.result(f"{station.name}{simulated}: {counted(len(reviews), 'variable')}{context}.")
    rows = [
        (
            *(each.observations.variable, each.observations.unit),
            ", ".join(each.findings.recipe.detectors),
            *map("{:,}".format, (len(each.states), each.findings.flagged.sum(), len(each.events))),
        )
        for each in reviews
    ]
    console.print_table(_HEADINGS, rows, right=_HEADINGS[3:])
    _print_queue(reviews, _events(station), _reviewed(station))


def _figures(review: Review) -> dict[str, Any]:
    findings, observations = review.findings, review.observations
    return {
        "dataset": observations.name,
        "variable": observations.variable,
        "unit": observations.unit,
        "simulated": observations.simulated,
        "method": findings.recipe.method,
        "parameters": findings.main.parameters.as_dict(),
        "rows": len(observations),
        "evaluated": findings.evaluated.sum(),
        "flagged": findings.flagged.sum(),
        "impossible": findings.impossible.sum(),
        "reviewed": review.reviewed,
        "stale": review.standing.stale.sum(),
        "cutoff": findings.main.result.cutoff,
        "model": findings.main.model,
        "detectors": {
            each.detector.name: {
                "flagged": each.flagged.sum(),
                "parameters": each.parameters.as_dict(),
                **({} if each is findings.main else {"model": each.model}),
            }
            for each in findings.detections
        },
    }


def _events(station: Station) -> list[Event]:
    return plain(station.queue.drop(columns="state").to_dict("records"))


def _reviewed(station: Station) -> int:
    return int(SETTLED[station.queue["state"]].sum())


def _print_queue(reviews: list[Review], events: list[Event], reviewed: int) -> None:
    flagged = sum(int(each.findings.flagged.sum()) for each in reviews)
    impossible = sum(int(each.findings.impossible.sum()) for each in reviews)
    console.result(
        f"{flagged:,} flagged, in {counted(len(events), 'event')}"
        + (f"; {impossible:,} of the values are physically impossible." if impossible else ".")
    )
    if any((each.standing.verdict >= 0).any() for each in reviews):
        console.result(f"{reviewed:,} of the events have been reviewed.")
    # Fill values can be many, and would crowd out the events that need a judgement.
    crowd = {id(event) for event in [each for each in events if each["impossible"]][3:]}
    shown = [event for event in events if id(event) not in crowd][:_SHOWN]
    if shown:
        console.result()
        print_events(shown)
    if len(shown) < len(events):
        console.result(f"… and {len(events) - len(shown):,} more: --json lists them all.")
