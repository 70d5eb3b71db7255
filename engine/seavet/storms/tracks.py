"""Storm tracks, as every track reader delivers them."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.core.notes import Note
from seavet.core.observations import Source


@dataclass(frozen=True, eq=False)
class Tracks:
    """`fixes` has a row per position, sorted by storm and time.

    Its columns are `storm_id`, `name` ("Gustav"), `time` (UTC), `latitude`, `longitude`
    (−180 to 180), `wind_kt` (NaN where unknown) and `status` (the source's code, such as "HU").
    """

    fixes: pd.DataFrame
    simulated: bool = False
    sources: tuple[Source, ...] = ()
    notes: tuple[Note, ...] = ()

    @cached_property
    def instants(self) -> Integers:
        """Each fix's time, in milliseconds since 1970."""
        return pd.DatetimeIndex(self.fixes["time"]).as_unit("ms").asi8

    @cached_property
    def storm_codes(self) -> Integers:
        """Each fix's storm, as a number."""
        return pd.factorize(self.fixes["storm_id"])[0]

    @cached_property
    def following(self) -> Integers:
        """The row of each fix's successor; its own row where the storm ends."""
        rows = np.arange(len(self.fixes))
        rows[:-1] += np.diff(self.storm_codes) == 0
        return rows
