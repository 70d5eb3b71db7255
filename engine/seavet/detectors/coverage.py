"""The warning that a count of flags speaks for only a part of the record."""

from collections.abc import Iterable

import numpy as np

from seavet.core.arrays import Mask
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations

MUCH_NOT_EVALUATED = "much_not_evaluated"
_MUCH = 0.25
_REASON_CODES = ("not_evaluated", "station_not_fitted", "too_few_pairs", "calms_left_out")
_MOST_REASONS = 2


def coverage_warning(
    observations: Observations, evaluated: Mask, notes: Iterable[Note]
) -> Note | None:
    """None unless a quarter or more of the values were not evaluated. `notes` give the reason."""
    present = ~np.isnan(observations.values)
    skipped, total = int((present & ~evaluated).sum()), int(present.sum())
    if not skipped or skipped < _MUCH * total:
        return None
    reasons = list(dict.fromkeys(note for note in notes if note.code in _REASON_CODES))
    share = (
        f"None of the {total:,} values was checked"
        if skipped == total
        else f"Only {1 - skipped / total:.0%} of the {total:,} values were checked"
    )
    why = (
        " ".join(reasons[:_MOST_REASONS]) or f"{skipped:,} were not evaluated: they have no score."
    )
    return warning(MUCH_NOT_EVALUATED, f"{share}. {why}")
