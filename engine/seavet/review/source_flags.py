"""The quality flags that came with a file."""

from weakref import WeakKeyDictionary

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.observations import Observations

# QARTOD and OceanSITES agree on these two. Other scales are anyone's choice, and must be named.
BAD = ("4", "bad", "bad_data", "fail", "failed", "invalid")
SUSPECT = ("3", "suspect", "questionable", "probably bad")

_MARKED: WeakKeyDictionary[Observations, tuple[Mask, Mask]] = WeakKeyDictionary()


def flag_word(flag: object) -> str:
    """A flag as it is compared.

    >>> flag_word(4.0), flag_word(" Bad "), flag_word(None)
    ('4', 'bad', '')
    """
    return "" if pd.isna(flag) else str(flag).strip().casefold().removesuffix(".0")


def marked(observations: Observations) -> tuple[Mask, Mask] | None:
    """The values that the file calls bad, and suspect; None if it has no flags."""
    if "source_qc" not in observations.extras:
        return None
    if observations not in _MARKED:
        codes, flags = observations.extras["source_qc"].factorize()
        words, present = [flag_word(each) for each in flags], ~np.isnan(observations.values)
        bad, suspect = (
            np.array([word in wanted for word in words] + [False])[codes] & present
            for wanted in (BAD, SUSPECT)
        )
        _MARKED[observations] = bad, suspect
    return _MARKED[observations]
