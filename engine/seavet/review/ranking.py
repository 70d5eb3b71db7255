"""The order of the queue: first the events with the most at stake."""

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.times import DAY_MS, HOUR_MS
from seavet.detectors.events import Events, group_events
from seavet.review.findings import Findings
from seavet.review.triage.case import Case

_MONTH_MS = 30 * DAY_MS
_SCREENED = 0.25
_PEAK_HOURS = 48.0  # a design value rests on about this many of a record's highest hours


def queue_events(findings: Findings, queued: Mask) -> Events:
    """The events that these rows make, in the order in which to review them."""
    events = group_events(
        findings.observations,
        queued,
        findings.severity,
        findings.impossible,
        findings.recipe.gap_hours,
        findings.labels,
    )
    return events.take(np.argsort(-stakes(findings, events), kind="stable"))


def stakes(findings: Findings, events: Events) -> Floats:
    """Certainty × (length + effect on the calibration + effect on the design value).

    Each effect is 1 for what would head any queue: a month of values, a month of errors as large
    as the usual value, or the record's highest peak.
    """
    if not len(events):
        return np.empty(0)
    with np.errstate(all="ignore"):
        case = Case(findings, events)
        step = case.record.step[case.codes] if case.record.timed else np.nan
        step = np.nan_to_num(step, nan=HOUR_MS)
        beyond = np.fmax(events.score / findings.main.result.cutoff, 1)
        certainty = np.where(events.impossible, 1, 1 - 0.5 / beyond)
        months = (events.counts + _errors(case)) * step / _MONTH_MS
        # Screening has kept these out of every result. One alone is news; 600 are a fill value.
        months[events.impossible] *= _SCREENED
        peak = np.where(events.impossible, 1 / events.impossible.sum(), _rarity(case, step))
        return certainty * (months + peak)


def _errors(case: Case) -> Floats:
    """Each event's summed distance from what the reference implies, in usual values."""
    if not case.observations.has_reference:
        return np.zeros(len(case))
    distance = np.abs(case.record.change(case.expected[case.events.members], case.member_values))
    usual = case.record.turn / 4 or np.abs(case.record.median[case.spread(case.codes)])
    shares = np.nan_to_num(distance / usual).clip(0, 10) * case.spread(case.possible)
    return np.add.reduceat(shares, case.events.starts[:-1])


def _rarity(case: Case, step: Floats) -> Floats:
    """1 for the station's stormiest value, and less the more hours outdo the event's crest."""
    if not case.traits.storm_sign:
        return np.zeros(len(case))
    record = case.record
    crest = record.sign * record.values[case.crest]
    outdone = np.searchsorted(record.top, case.codes + 0.5)
    outdone -= np.searchsorted(record.top, case.codes + 1j * np.nan_to_num(crest), "right")
    rarity = (1 + outdone * step / HOUR_MS / _PEAK_HOURS) ** -2
    return np.where(crest >= record.extreme[case.codes], rarity, 0)
