"""Offsets and drifts against a reference or neighbours, and which side moved."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Mask
from seavet.detectors.hindcast.bias_history import BiasHistory, LongFault
from seavet.review.triage.case import Case, Clue, duration
from seavet.storms.passes import tie_passes


@dataclass(frozen=True, eq=False)
class LongFaults:
    holds: Mask
    value_moved: Mask
    reference_moved: Mask
    clues: list[Clue]


def long_faults(case: Case) -> LongFaults:
    holds = (case.findings.labels.stretch[case.events.peak] > 0) & case.possible
    found = {
        index: (history, fault)
        for index in np.flatnonzero(holds).tolist()
        for each in case.findings.detections
        if (history := each.result.offers_by_station(BiasHistory).get(case.events.stations[index]))
        for fault in history.faults
        if fault.rows.start <= case.events.peak[index] < fault.rows.stop
    }
    sides, known = np.full(len(case), None), np.isin(np.arange(len(case)), list(found))
    sides[known] = [fault.movement.side for _, fault in found.values()]
    record, crest = case.record, case.observations.values[case.crest_rows]
    stormy = (record.sign * crest > record.extreme[case.codes]) & bool(case.traits.storm_sign)

    wrong = sides == "value"
    storms = {
        index: _storm_at_crest(case, index) for index in np.flatnonzero(wrong & stormy).tolist()
    }
    tracked = np.isin(np.arange(len(case)), [index for index in storms if storms[index]])

    def loss(index: int) -> str:
        if tracked[index]:
            return f"It holds the peak of {storms[index]}, which the design value should not lose."
        return f"As a sensor fault, its peak of {case.amount(crest[index])} leaves the extremes."

    clues = [
        Clue(known, lambda index: _departure(case, *found[index])),
        Clue(known, lambda index: _sides(case, *found[index])),
        Clue(wrong & stormy, loss),
    ]
    return LongFaults(holds, wrong & ~tracked, sides == "reference", clues)


def _storm_at_crest(case: Case, index: int) -> str | None:
    passes = case.findings.passes(case.events.stations[index])
    if passes is None or passes.empty:
        return None
    instant = case.observations.instants[case.crest_rows[[index]]]
    (tied,) = tie_passes(passes, instant, instant)
    return str(passes["name"].iloc[tied]) if tied >= 0 else None


def _size(case: Case, history: BiasHistory, level: float) -> str:
    shown = abs(float(history.scale.shown(level)))
    size = f"{shown:.0f}%" if history.scale.relative else case.amount(float(f"{shown:.2g}"))
    return f"{size} {'above' if level > 0 else 'below'}"


def _departure(case: Case, history: BiasHistory, fault: LongFault) -> str:
    lasted, size = duration(fault.end - fault.start), _size(case, history, fault.size)
    usual = (
        f"their usual level beside the {'other stations' if history.neighbours else 'reference'}"
    )
    if fault.kind == "drift":
        return f"Over {lasted} the values drift to {size} {usual}."
    return f"For {lasted} the values lie {size} {usual}."


def _sides(case: Case, history: BiasHistory, fault: LongFault) -> str:
    moved, other = fault.movement, "other stations" if history.neighbours else "reference"
    verdict = {
        "value": "the instrument moved",
        "reference": "the reference moved",
        None: "that does not tell which moved",
    }[moved.side]
    return (
        f"Against their own history for the season, the values lie "
        f"{_size(case, history, moved.value)} and the {other} "
        f"{_size(case, history, moved.reference)}: {verdict}."
    )
