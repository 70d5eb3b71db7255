"""Moving a reference in time, where its clock and the values' disagree."""

import numpy as np

from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.times import HOUR_MS

_LONGEST_HOURS = 48


def lagged(observations: Observations, hours: float) -> Observations:
    """Each value beside the reference of `hours` before it. Times and values stay as they are.

    Between two neighbouring rows the reference is interpolated; in a gap it is unknown.
    """
    if not (observations.has_reference and observations.has_time):
        raise InputError(
            f"`lag_hours=` moves a reference in time, but {observations.name} has no "
            f"{'times' if observations.has_reference else 'reference'}. Leave it out."
        )
    if not abs(hours) <= _LONGEST_HOURS:
        raise InputError(f"`lag_hours=` must be from -48 to 48, not {hours:g}.")
    moved, old = np.full(len(observations), np.nan), observations.references
    for rows in observations.station_slices.values():
        instants, own = observations.instants[rows], old[rows]
        wanted = instants - round(hours * HOUR_MS)
        after = np.searchsorted(instants, wanted).clip(max=len(instants) - 1)
        before = np.where(instants[after] == wanted, after, np.maximum(after - 1, 0))
        width = instants[after] - instants[before]
        share = (wanted - instants[before]) / np.maximum(width, 1)
        inside = (wanted >= instants[0]) & (wanted <= instants[-1])
        nearer = own[np.where(share > 0.5, after, before)]  # an angle cannot be averaged so
        between = own[before] + share * (own[after] - own[before])
        known = inside & (width <= 1.5 * observations.step)
        moved[rows][known] = (nearer if observations.traits.circular else between)[known]
    lost = np.count_nonzero(np.isnan(moved)) - np.count_nonzero(np.isnan(old))
    text = f"The reference is moved {abs(hours):g} h {'later' if hours > 0 else 'earlier'}"
    text += f", which leaves {lost:,} more values without one." if lost > 0 else "."
    return observations.with_columns(reference=moved).with_notes(Note("lag_applied", text))
