"""The faults that a detector has named, by giving its flags a kind."""

import numpy as np

from seavet.core.arrays import Mask
from seavet.methods.faults.ice import BESIDE
from seavet.methods.faults.kinds import KINDS
from seavet.review.triage.case import Case
from seavet.review.triage.faults import Fault

# Weather can come near a limit, so a mark of these kinds must pass it by this factor.
_MARGINS = {
    "spike": 3.0, "offset": 3.0, "drift": 3.0, "noise": 2.0, "stuck": 2.0,
    "icing": BESIDE + 0.05, "upset": np.inf,
}  # fmt: skip
_GROSS = 10.0  # limits, such as 50 hPa at a stroke
_VANE_MARGIN = 2.5  # a light, steady wind holds a vane as ice does
_SEA_MARGIN = 1.5  # for a spike: a sea's height and level have none of their own


def members_of(case: Case, *kinds: str) -> Mask:
    labels = case.findings.labels
    return np.isin(labels.names, kinds)[labels.kind[case.events.members]]


def named_fault(case: Case) -> tuple[Fault, Mask, Mask]:
    """The members with a kind of fault; the events where one is plain; and where it is gross."""
    rows, results = case.events.members, [each.result for each in case.findings.detections]
    naming = [each for each in results if "kind" in each.columns and "stretch" not in each.columns]
    members, ratio = np.zeros(len(rows), dtype=bool), np.zeros(len(rows))
    for result in naming:
        members |= result.flagged[rows]
        ratio = np.fmax(ratio, np.abs(result.score[rows]))
    members &= members_of(case, *KINDS) & case.spread(case.possible)
    labels = case.findings.labels
    margins = np.array([_MARGINS.get(name, 0.0) for name in labels.names])[labels.kind[rows]]
    # A lone step shows that something happened, but not which side of it is wrong.
    margins[members_of(case, "offset") & case.spread(case.events.counts == 1)] = np.inf
    if case.record.turn:
        margins = np.maximum(margins, _VANE_MARGIN)
    tide = any(note.code == "tide_removed" for each in naming for note in each.notes)
    if case.traits.sea_state or (case.traits.tidal and tide):
        margins[members_of(case, "spike")] = _SEA_MARGIN
    if case.traits.sea_state:  # nor does it fall to nothing
        margins[members_of(case, "stuck") & case.at_members(case.record.resting)] = 0

    def say(index: int) -> str:
        own = case.members(index)
        row = rows[own][np.argmax(np.where(members[own], ratio[own], -1))]
        said = (each.columns["why"][row] for each in naming if "why" in each.columns)
        return str(next(filter(None, said), ""))

    plain = members & (ratio >= margins)
    gross = plain & (ratio >= _GROSS) & members_of(case, "spike", "offset")
    gross &= case.traits.smooth_in_space
    fault = Fault(case.count(members) > 0, say, members)
    return fault, case.count(plain) > 0, case.count(gross) > 0
