"""The weeks and years in which a reference was found to be wrong."""

import numpy as np
import pandas as pd

from seavet.core.arrays import find_runs
from seavet.core.times import DAY_MS
from seavet.methods.bias.stretches import SHORTEST
from seavet.review.states import AWAITING, State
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
