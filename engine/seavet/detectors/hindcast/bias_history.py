"""How a station has compared with its reference, or with its neighbours, over time."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.observations import Observations
from seavet.core.times import DAY_MS, format_time
from seavet.methods.bias.sides import Movement, movement
from seavet.methods.bias.stretches import (
    FEWEST_DAYS,
    SHORTEST,
    Shape,
    Stretch,
    best_edge,
    find_stretches,
)

TOLERANCE = 0.1
_EDGE_MS = 3 * DAY_MS
_LOOSE = 0.2  # standard deviation over mean, above which an unknown quantity has a true zero
_WEEK, _MOST_POINTS = 7, 400


@dataclass(frozen=True)
class Scale:
    """Ratios for a quantity with a true zero; differences for the rest."""

    relative: bool
    tolerance: float  # in logarithms where relative

    @classmethod
    def of(cls, observations: Observations, usable: Mask) -> "Scale":
        traits, values = observations.traits, observations.values[usable]
        low, middle, high = np.quantile(values, [0.025, 0.5, 0.975])
        spread = float(high - low) / 4
        unknown = observations.quantity is None and low >= 0 and spread > _LOOSE * middle
        if traits.proportional or traits.rests == "calm" or unknown:
            return cls(True, float(np.log1p(TOLERANCE)))
        if traits.noise and observations.unit in traits.units:
            return cls(False, traits.noise / traits.units[observations.unit][0])
        return cls(False, TOLERANCE * spread or 1.0)

    def level(self, values: Floats) -> Floats:
        return np.log(np.where(values > 0, values, np.nan)) if self.relative else values

    def shown(self, levels: Any) -> Any:
        """A difference of levels as people say it: in per cent, or in the values' unit."""
        return 100 * np.expm1(levels) if self.relative else levels


@dataclass(frozen=True)
class LongFault:
    rows: slice  # of the observations
    start: int  # instants, both inclusive
    end: int
    kind: Shape
    size: float  # of the values over the reference, as a difference of `Scale.level`
    z: float
    movement: Movement


@dataclass(frozen=True, eq=False)
class BiasHistory:
    """What the detector `bias` offers for each station."""

    scale: Scale
    neighbours: int  # how many stations stand in for a reference; 0 where there is one
    days: Integers  # since 1970
    differences: Floats  # of the days' levels
    usual: Floats
    faults: tuple[LongFault, ...]

    @property
    def period(self) -> int:
        """The days over which to take a median for a plot: a week, or more in a long record."""
        weeks = int(np.ptp(self.days)) // (_WEEK * _MOST_POINTS) + 1
        return max(_WEEK * weeks, 2 * int(np.median(np.diff(self.days))))

    def medians(self) -> pd.DataFrame:
        """The `bias` and the `usual` bias by `time`, as `Scale.shown` gives them; NaN in gaps."""
        table = pd.DataFrame({"bias": self.differences, "usual": self.usual})
        width = self.period
        weeks = table.groupby(self.days // width).median()
        weeks = self.scale.shown(weeks.reindex(range(weeks.index[0], weeks.index[-1] + 1)))
        middles = (weeks.index.to_numpy() * width + width // 2) * DAY_MS
        return weeks.assign(time=middles.astype("datetime64[ms]")).reset_index(drop=True)

    def as_dict(self) -> dict[str, Any]:
        stretches = [
            {
                "start": format_time(each.start),
                "end": format_time(each.end),
                "kind": each.kind,
                "size": float(self.scale.shown(each.size)),
                "z": each.z,
                "moved": each.movement.side,
            }
            for each in self.faults
        ]
        return {
            "relative": self.scale.relative,
            "tolerance": float(self.scale.shown(self.scale.tolerance)),
            "stretches": stretches,
        }


def daily_means(instants: Integers, *series: Floats) -> tuple[Integers, list[Floats]]:
    """The days that hold a fair share of the usual number of values, and each series' means."""
    days, index, counts = np.unique(instants // DAY_MS, return_inverse=True, return_counts=True)
    full = counts >= (np.median(counts) / 4 if len(counts) else 0)
    return days[full], [(np.bincount(index, each) / counts)[full] for each in series]


def compare_days(
    observations: Observations,
    rows: slice,
    scale: Scale,
    days: Integers,
    values: Floats,
    references: Floats,
    neighbours: int = 0,
) -> BiasHistory | None:
    """Scan one station's daily levels; None if they are too few."""
    known = np.isfinite(values - references)
    if known.sum() < FEWEST_DAYS:
        return None
    days, differences, references = days[known], (values - references)[known], references[known]
    stretches, usual = find_stretches(days, differences, scale.tolerance)
    sound = np.ones(len(days), dtype=bool)
    for each in stretches:
        sound[each.start : each.stop] = False
    instants, faults, taken = observations.instants, [], rows.start
    for each in stretches:
        start, stop = _edges(observations, rows, scale, days, usual, each)
        start, taken = max(start, taken), stop
        if start < stop:
            span = int(instants[start]), int(instants[stop - 1])
            moved = movement(days, references, sound, each)
            if moved.side == "value" and _may_be_the_sound_part(each, usual):
                moved = replace(moved, error=np.inf)
            faults.append(LongFault(slice(start, stop), *span, each.kind, each.size, each.z, moved))
    return BiasHistory(scale, neighbours, days, differences, usual, tuple(faults))


def _may_be_the_sound_part(stretch: Stretch, usual: Floats) -> bool:
    """A sensor that fails early leaves a sound start that is outvoted, and agrees better."""
    level = float(usual[stretch.start : stretch.stop].mean())
    outvoted = stretch.start < SHORTEST or 3 * (stretch.stop - stretch.start) > len(usual)
    return outvoted and stretch.kind == "offset" and abs(level + stretch.size) < abs(level) / 2


def _edges(
    observations: Observations,
    rows: slice,
    scale: Scale,
    days: Integers,
    usual: Floats,
    stretch: Stretch,
) -> tuple[int, int]:
    """The stretch's first row and the row after its last, to the hour where the pairs show it."""
    instants = observations.instants[rows]

    def edge(day: int, instant: int, outwards: int) -> int:
        low, at, high = np.searchsorted(instants, instant + _EDGE_MS * np.arange(-1, 2))
        near = slice(rows.start + low, rows.start + high)
        values, references = observations.values[near], observations.references[near]
        excess = scale.level(values) - scale.level(references) - usual[day]
        if np.isnan(excess).all() or (outwards < 0 and stretch.kind == "drift"):
            return rows.start + int(at)
        # One wild value must not carry the edge, and a missing one favours neither side.
        shares = np.nan_to_num(excess / stretch.size, nan=0.5).clip(-0.5, 1.5)
        inside = best_edge(shares[::outwards], 1.0)
        return int(near.start + inside if outwards > 0 else near.stop - inside)

    first, last = stretch.start, stretch.stop - 1
    return edge(first, days[first] * DAY_MS, -1), edge(last, (days[last] + 1) * DAY_MS, 1)
