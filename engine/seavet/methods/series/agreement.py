"""Did the other stations see it too? A hurricane shows at all of them, a bird at one."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import maximum_filter1d

from seavet.core.arrays import Floats, Integers
from seavet.core.times import HOUR_MS
from seavet.methods.series.grid import Grid
from seavet.methods.series.robust import robust_scale

WINDOW = 3 * HOUR_MS  # either side, and at least one step
SURPRISE = 3.0  # standard deviations that count as something seen
SHARE = 0.4  # of the size at the station in question


@dataclass(frozen=True, eq=False)
class Witness:
    """One station's surprises (the outlier statistic) and levels, both in standard deviations."""

    grid: Grid
    surprise: Floats
    level: Floats


def standard_levels(values: Floats, among: Floats) -> Floats:
    """How far `values` lie from the median of `among`, in its robust standard deviations."""
    return (values - np.nanmedian(among)) / max(robust_scale(among), 1e-150)


def count_witnesses(
    instants: Integers, surprise: Floats, level: Floats, others: list[Witness]
) -> tuple[Floats, Integers]:
    """How many others saw something like each value (NaN if none had data), and how many had.

    Another station saw it if, within the window, it had a surprise of the same sign, or both
    stood at an extreme level on the same side; in either case of a comparable size.
    """
    seen, compared = np.zeros(len(instants)), np.zeros(len(instants), dtype=np.int64)
    extreme = np.where(np.abs(level) >= SURPRISE, level, 0.0)
    for other in others:
        grid = other.grid
        reach = max(1, WINDOW // grid.step) if grid.timed else 1
        slots = grid.slots(instants)
        inside = (slots >= 0) & (slots < grid.size)
        slots = np.clip(slots, 0, grid.size - 1)
        # In daily data the day before is no witness to a day that is missing.
        near = reach if grid.timed and grid.step <= WINDOW else 0
        present = inside & maximum_filter1d(~np.isnan(other.level), 2 * near + 1)[slots]
        alike = np.zeros(len(instants), dtype=bool)
        for own, theirs in ((surprise, other.surprise), (extreme, other.level)):
            needed, known = np.maximum(SURPRISE, SHARE * np.abs(own)), np.nan_to_num(theirs)
            for sign in (1, -1):
                largest = maximum_filter1d(sign * known, 2 * reach + 1)[slots]
                alike |= (sign * own > 0) & (largest >= needed)
        compared += present
        seen += present & alike
    return np.where(compared > 0, seen, np.nan), compared
