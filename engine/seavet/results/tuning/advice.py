"""What the labels cannot tell, and which reviews would tell most."""

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.notes import Note
from seavet.detectors.events import group_events
from seavet.results.tuning.labels import Labels
from seavet.results.tuning.sweeps import Sweep

_FEW_FAULTS = 10


def label_notes(swept: Sweep, labels: Labels, chosen: int, learned_from: Mask) -> list[Note]:
    detection = swept.detection
    present = np.isfinite(detection.observations.values)
    bad, good = labels.bad & learned_from, labels.good & learned_from
    notes = []
    if unknown := int(np.sum(present & ~labels.known)):
        notes.append(
            Note(
                "unlabelled",
                f"{unknown:,} of {present.sum():,} values have no label. Unreviewed is not good: "
                "they count neither way, and recall knows nothing of the faults among them.",
            )
        )
        if not np.any(labels.known & ~detection.flagged):
            notes.append(
                Note(
                    "only_flags_labelled",
                    "Only flagged rows have labels, so the labels can argue for flagging less, "
                    "but cannot tell what flagging more would find.",
                )
            )
        if open_rows := int(np.sum(swept.flagged(chosen) & ~labels.known)):
            notes.append(
                Note(
                    "flags_unlabelled",
                    f"{open_rows:,} of the rows flagged at the chosen threshold have no label, "
                    "so the true precision may be higher or lower.",
                )
            )
    else:
        notes.append(
            Note(
                "all_labelled",
                "Every value has a label, so a real fault that the labels leave out counts as a "
                "false alarm.",
            )
        )
    if not good.any():
        notes.append(
            Note(
                "no_good_labels",
                "No row that chose the threshold is labelled good: false alarms cost nothing.",
            )
        )
    sizes = np.bincount(labels.interval[bad])
    faults = np.count_nonzero(sizes)
    if not faults:
        notes.append(
            Note(
                "no_bad_labels",
                "No row that chose the threshold is labelled bad: misses cost nothing.",
            )
        )
    elif faults < _FEW_FAULTS:
        notes.append(
            Note(
                "few_faults",
                f"Few faults chose the threshold ({faults}): one more could move it a lot.",
            )
        )
    overall = labels.intervals["rows"]
    if len(overall) > 2 and overall.max() > overall.sum() / 2:
        notes.append(
            Note(
                "one_long_fault",
                f"One interval holds {overall.max():,} of the {overall.sum():,} bad rows, so "
                "figures by row mostly describe that one. Read those by interval and by kind.",
            )
        )
    if unseen := int(np.sum(labels.bad & ~detection.evaluated)):
        notes.append(
            Note(
                "not_evaluated",
                f"The detector could not evaluate {unseen:,} bad rows: they count as misses.",
            )
        )
    return notes


def edge_notes(swept: Sweep, chosen: int) -> list[Note]:
    if chosen == swept.current or 0 < chosen < len(swept.curve) - 1:
        return []
    return [
        Note(
            "best_at_edge",
            "The best threshold is at the end of the range tried: a better one may lie beyond.",
        )
    ]


def worth_reviewing(swept: Sweep, labels: Labels, chosen: int, count: int = 6) -> pd.DataFrame:
    """The unreviewed events whose peaks lie nearest the chosen cut-off, from both sides of it.

    A verdict on one of these moves the best threshold; a verdict on an obvious one does not.
    """
    detection, flagged = swept.detection, swept.flagged(chosen)
    observations, impossible = detection.observations, detection.screening.impossible
    score, cutoff = detection.result.score, float(swept.curve["cutoff"].iloc[chosen])
    near = ~flagged & (np.abs(score) > cutoff / 2)
    above = group_events(observations, flagged, score, impossible, swept.gap_hours)
    # Grouped with the flags, so that the shoulder of a flagged event is not offered as a new one.
    below = group_events(observations, flagged | near, score, impossible, swept.gap_hours)
    sides = []
    for events, is_flagged in ((above, True), (below, False)):
        wanted = (events.total(labels.known) == 0) & ~events.impossible & (events.score > 0)
        wanted &= (events.total(flagged) > 0) == is_flagged
        side = events.frame().assign(peak=events.peak, flagged=is_flagged)[wanted]
        side = side.assign(distance=np.abs(np.log(side["score"] / cutoff)))
        side = side.nsmallest(count, "distance")
        sides.append(side.assign(turn=np.arange(len(side))))
    nearest = pd.concat(sides).sort_values(["turn", "distance"]).head(count)
    return nearest.drop(columns=["turn", "distance"]).reset_index(drop=True)
