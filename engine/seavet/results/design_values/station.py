"""One station's values, and which of them count."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.detectors.screening import screen
from seavet.methods.extremes.design import DesignSettings
from seavet.review.vetting import Review

_SUSPECT = 3  # the QARTOD flag of a value that is open, deferred or of unknown cause


@dataclass(frozen=True, eq=False)
class Station:
    """One station's rows. The masks are as long as they are."""

    name: str
    rows: slice
    limit: float  # the highest possible value
    usable: Mask
    possible: Mask
    doubtful: Mask
    states: np.ndarray | None = None
    passes: pd.DataFrame | None = None
    notes: tuple[Note, ...] = ()


def choose_station(
    source: Observations | Review, observations: Observations, settings: DesignSettings
) -> Station:
    slices, name = observations.station_slices, settings.station
    if name is None and len(slices) > 1:
        raise InputError(
            f"{observations.name} has {len(slices):,} stations, and return values are for one: "
            f"name it with `at=`. {suggest('', slices)}"
        )
    name = next(iter(slices)) if name is None else name
    if name not in slices:
        raise InputError(f"{observations.name} has no station '{name}'. {suggest(name, slices)}")
    rows = slices[name]
    own = observations if len(slices) == 1 else observations.take(rows)
    screening = screen(own, settings.screen_min, settings.screen_max)
    possible = np.isfinite(own.values) & ~screening.impossible
    station = partial(Station, name, rows, screening.high)
    if isinstance(source, Review):
        usable, doubtful = source.use_for_extremes[rows], source.qartod[rows] == _SUSPECT
        possible = usable | (possible & ~source.findings.impossible[rows])
        passes = source.findings.passes(name)
        return station(usable, possible, doubtful, source.states[rows], passes)
    if "use_for_extremes" not in own.extras:
        return station(possible, possible, np.zeros_like(possible), notes=screening.notes)
    usable = (numeric_column(own, "use_for_extremes") != 0) & np.isfinite(own.values)
    doubtful = numeric_column(own, "qartod" if "qartod" in own.extras else None) == _SUSPECT
    note = Note("vetted_column", "The column use_for_extremes says which values count.")
    return station(usable, usable | possible, doubtful, notes=(note,))


def numeric_column(observations: Observations, name: str | None) -> Floats:
    """One of the file's other columns, as numbers; NaN where it is empty, or with no name."""
    if name is None:
        return np.full(len(observations), np.nan)
    extras = observations.extras
    if name not in extras:
        others = suggest(name, extras) if len(extras.columns) else "It has no other columns."
        raise InputError(f"{observations.name} has no further column '{name}'. {others}")
    try:
        return pd.to_numeric(extras[name].astype(object)).to_numpy(float, na_value=np.nan)
    except (TypeError, ValueError) as error:
        raise InputError(f"The column {name} must hold numbers: {error}.") from None
