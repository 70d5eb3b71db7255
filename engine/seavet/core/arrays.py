"""Names for the array types that the methods exchange, and the few helpers that they share."""

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Mask = NDArray[np.bool_]


def find_runs(*keys: np.ndarray) -> tuple[Integers, Integers]:
    """Where each run of rows that are equal in every key starts, and its length.

    >>> starts, lengths = find_runs(np.array([1, 2, 2, 2, 1]), np.array([7, 7, 7, 8, 8]))
    >>> starts.tolist(), lengths.tolist()
    ([0, 1, 3, 4], [1, 2, 1, 1])
    """
    begins = np.zeros(len(keys[0]), dtype=bool)
    begins[:1] = True
    for key in keys:
        begins[1:] |= key[1:] != key[:-1]
    starts = np.flatnonzero(begins)
    return starts, np.diff(starts, append=len(begins))


def true_runs(mask: Mask) -> tuple[Integers, Integers]:
    """Where each run of true values starts, and the position after its end.

    >>> [each.tolist() for each in true_runs(np.array([True, False, True, True]))]
    [[0, 2], [1, 4]]
    """
    starts, lengths = find_runs(mask)
    true = mask[starts]
    return starts[true], (starts + lengths)[true]


def run_lengths(values: Floats) -> Integers:
    """For each value, the length of the run of equal neighbours that it belongs to.

    >>> run_lengths(np.array([1.0, 2.0, 2.0, 2.0, 1.0])).tolist()
    [1, 3, 3, 3, 1]
    """
    _, lengths = find_runs(values)
    return np.repeat(lengths, lengths)
