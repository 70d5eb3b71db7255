"""Blocks of rows to hold out. Neighbouring rows are alike, so they are never split at random."""

from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.core.errors import ParameterError
from seavet.core.observations import Observations
from seavet.results.tuning.labels import Labels


def cross_blocks(observations: Observations, labels: Labels, folds: int) -> tuple[Integers, str]:
    """Each row's block, of at most `folds` with equally many labels, and what they are made of."""
    if folds < 2:
        raise ParameterError(f"folds is {folds}, but holding out needs at least 2.")
    if observations.has_time and len(pd.unique(observations.instants)) >= folds:
        position, basis = observations.instants, "time"
    elif len(observations.station_slices) >= folds:
        position, basis = observations.station_codes, "stations"
    else:
        position, basis = np.arange(len(observations)), "rows"
    position = _keep_intervals_whole(position, labels)
    # A fault counts once, or one long fault would fill every block.
    labelled = np.sort(np.r_[position[labels.good], position[labels.intervals["first"].to_numpy()]])
    edges = np.unique(labelled[np.arange(1, folds) * len(labelled) // folds])
    return np.searchsorted(edges[edges > labelled[0]], position, side="right"), basis


def split_blocks(observations: Observations, labels: Labels, split: Any) -> Integers:
    """0 before `split` and 1 from then on. It is a time (UTC by default), or else a row."""
    try:
        if observations.has_time:
            time = pd.to_datetime(str(split), format="ISO8601", utc=True)
            edge = int(time.as_unit("ms").asm8.astype(np.int64))
        else:
            edge = int(split)
    except (TypeError, ValueError, AttributeError) as error:
        wanted = "a time such as 2017-01-09" if observations.has_time else "a row number"
        raise ParameterError(f"The split is '{split}', but must be {wanted}.") from error
    block = (_keep_intervals_whole(observations.instants, labels) >= edge).astype(np.int64)
    for side, word in enumerate(("before", "after")):
        if not labels.known[block == side].any():
            raise ParameterError(f"No labels lie {word} the split at {split}. Move the split.")
    return block


def _keep_intervals_whole(position: Integers, labels: Labels) -> Integers:
    """Place a fault where it starts, so that none is both learned from and scored."""
    position, bad = position.copy(), labels.bad
    position[bad] = position[labels.intervals["first"].to_numpy()[labels.interval[bad]]]
    return position
