"""Long faults under review: their events, and the stretches decided against the reference."""

import numpy as np
import pandas as pd

from seavet.core.arrays import find_runs
from seavet.core.times import DAY_MS
from seavet.detectors.detection import detect
from seavet.detectors.hindcast.bias_history import BiasHistory
from seavet.methods.bias.stretches import SHORTEST
from seavet.review.findings import Findings
from seavet.review.states import AWAITING, State
from seavet.review.triage.record import remembered
from seavet.review.vetting import Review


def reference_faults(review: Review, undecided: bool = False) -> pd.DataFrame:
    """Stretches of two weeks or more decided as `model`: `station`, `start`, `end` and `count`.

    Only a value that passed ends a stretch. With `undecided`, the open long events for which
    `model` is suggested count too.
    """
    observations, evidence = review.observations, review.evidence
    blamed = review.states == State.MODEL
    if undecided and evidence.long.any():
        suggested = evidence.long & (np.array(evidence.suggestions.causes) == "model")
        blamed |= np.r_[suggested, False][review.events.of_row] & AWAITING[review.states]
    rows = np.flatnonzero(blamed | np.isin(review.states, [State.PASSED, State.OVERRIDDEN]))
    starts, counts = find_runs(blamed[rows], observations.station_codes[rows])
    first, last = rows[starts], rows[starts + counts - 1]
    lasted = observations.instants[last] - observations.instants[first] + observations.step
    # Two storms on either side of an outage are no stretch.
    filled = counts * observations.step >= SHORTEST * DAY_MS / 2
    kept = blamed[first] & (lasted >= SHORTEST * DAY_MS) & filled & observations.has_time
    table = observations.table
    return pd.DataFrame(
        {
            "station": pd.array(table["station"].array[first[kept]].tolist(), dtype="str"),
            "start": table["time"].array[first[kept]],
            "end": table["time"].array[last[kept]],
            "count": counts[kept],
        }
    )


def bias_histories(findings: Findings) -> dict[str, BiasHistory]:
    """By station. A recipe without the detector `bias` gets them too, though it flags nothing."""
    for detection in findings.detections:
        if detection.detector.name == "bias":
            return detection.result.offers_by_station(BiasHistory)
    observations = findings.observations

    def scan() -> dict[str, BiasHistory]:
        return detect(observations, "bias").result.offers_by_station(BiasHistory)

    return remembered(observations, "bias", None, scan)


def fault_events(review: Review, history: BiasHistory) -> list[int | None]:
    """For each long fault, the event that holds most of it; None if it is not in the queue."""
    found: list[int | None] = []
    for fault in history.faults:
        votes = np.bincount(review.events.of_row[fault.rows] + 1)
        found.append(int(votes.argmax()) - 1 if votes.argmax() else None)
    return found


def fault_states(review: Review, history: BiasHistory) -> list[State]:
    """The state of each long fault's event; PASSED for one that is only shown."""
    events = fault_events(review, history)
    return [State.PASSED if each is None else State(review.event_states[each]) for each in events]
