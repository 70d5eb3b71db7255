"""Labels from the decisions of a review."""

from dataclasses import replace

import numpy as np

from seavet.core.notes import Note
from seavet.results.tuning.labels import Labels, labels_from_masks
from seavet.review.states import SETTLED, State
from seavet.review.vetting import Review

_KINDS = np.array([each.word if SETTLED[each] else "flagged" for each in State], dtype=object)


def labels_from_review(review: Review, *, complete: bool = False) -> Labels:
    """Rows that a reviewer confirmed or flagged should be flagged, and overridden ones are good.

    A real storm counts as bad here, since its flag was right. Open, deferred and stale rows stay
    unknown even if the labels are `complete`, which makes the rows outside the queue good.
    """
    standing, states = review.standing, review.states
    by_hand = np.array([*(each.verdict == "flag" for each in standing.decisions), False])
    overridden = states == State.OVERRIDDEN
    bad = (SETTLED[states] & ~overridden) | (by_hand[standing.verdict] & ~standing.stale)
    good = overridden | (complete & ~review.queued & ~standing.stale)
    labels = labels_from_masks(review.observations, bad, good, kind=_KINDS[states])
    note = Note(
        "decisions_as_labels",
        f"Reviewers confirmed or flagged {bad.sum():,} values, and overrode {overridden.sum():,}.",
    )
    return replace(labels, notes=(note,))
