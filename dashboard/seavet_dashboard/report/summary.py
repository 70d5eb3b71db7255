"""What the report opens with: for each station, how far it is vetted and what came of that."""

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np

from seavet.results.design_values import DesignValues
from seavet.review.states import SETTLED, State
from seavet.review.station import Station
from seavet_dashboard.report.extremes import design_sentence
from seavet_dashboard.text.html import callout, muted, tag
from seavet_dashboard.text.wording import counted, instant


def station_summary(station: Station, designs: Mapping[str, DesignValues | str]) -> list[Any]:
    """`designs` holds the return values by variable, or why there are none."""
    reviews = list(station.reviews.values())
    stale = sum(int(each.standing.stale.sum()) for each in reviews)
    waiting = int((~SETTLED[station.queue["state"]]).sum())
    doubts = [
        station.lead.observations.simulated and "This data is simulated.",
        *dict.fromkeys(each.findings.coverage_warning for each in reviews),
        waiting and f"{counted(waiting, 'event')} of {len(station.events):,} still to review.",
        stale and f"{counted(stale, 'value')} changed after being decided.",
    ]
    return [
        tag("p", _extent(station), " ", _outcome(station), " ", _signing(station)),
        [design_sentence(each) for each in designs.values() if not isinstance(each, str)],
        [muted(each) for each in designs.values() if isinstance(each, str) and len(designs) == 1],
        [callout(each, warning=True) for each in doubts if each],
    ]


def _extent(station: Station) -> str:
    every = [each.observations for each in station.reviews.values()]
    first, sites = every[0], len(every[0].station_slices)
    values = sum(int(np.isfinite(each.values).sum()) for each in every)
    what = counted(len(every), "variable") if len(every) > 1 else first.label
    text = f"{counted(values, 'value')} of {what}" + f" at {sites:,} stations" * (sites > 1)
    if not first.has_time:
        return f"{text}."
    start, end = min(e.instants.min() for e in every), max(e.instants.max() for e in every)
    return f"{text}, from {instant(start, True)} to {instant(end, True)} UTC."


def _outcome(station: Station) -> str:
    reviews = station.reviews.values()
    if not any((each.states >= State.OPEN).any() for each in reviews):
        return "Nothing is flagged."
    reasons = Counter[str]()
    for review in reviews:
        standing = review.standing
        counts = np.bincount(standing.verdict[review.states == State.SENSOR])
        for decision, count in zip(standing.decisions, counts.tolist(), strict=False):
            reasons[decision.reason] += count
    given = ", ".join(f"{name} {count:,}" for name, count in (+reasons).most_common() if name)
    wrong = sum(
        int((np.isfinite(e.observations.values) & ~e.use_for_extremes).sum()) for e in reviews
    )
    real = sum(int(np.isin(each.states, (State.STORM, State.MODEL)).sum()) for each in reviews)
    text = f"{counted(wrong, 'value is', 'values are')} rejected as wrong"
    text = f"{text} ({given})" if given else text if wrong else "No value is rejected"
    return text + f", and {real:,} confirmed as real outliers" * bool(real) + "."


def _signing(station: Station) -> str:
    latest = {each.reviewer: each.until for each in sorted(station.signoffs, key=lambda s: s.until)}
    timed = station.lead.observations.has_time
    signed = [f"by {name} up to {instant(until, timed)}" for name, until in latest.items()]
    return f"Signed off {', and '.join(signed)}." if signed else "It has not been signed off."
