"""Where each lane lies in the one figure that holds them all, whose height runs from 0 to 1.

One figure, since Bokeh lays the page out again whenever a figure comes or goes.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from seavet.core.arrays import Floats
from seavet_dashboard.views.lanes import Lane
from seavet_dashboard.views.layers import Span

HEADING_PIXELS = 21
_FOOT_PIXELS = 5
_TICK_PIXELS = 24  # the least distance between two
_COMPASS = "NESWN"


@dataclass(frozen=True, eq=False)
class Scale:
    lane: Lane
    slot: Span  # the lane's bottom and top, with its heading
    room: Span  # those of its values
    heights: Span  # the values there

    def place(self, values: Floats) -> Floats:
        (bottom, top), (low, high) = self.room, self.heights
        return (bottom + (values - low) * ((top - bottom) / (high - low))).astype(np.float32)

    def ticks(self, pixels: int) -> dict[float, str]:
        """Round values, by their place in a figure that is so many pixels high."""
        most = max(2, int((self.room[1] - self.room[0]) * pixels / _TICK_PIXELS))
        if turn := self.lane.turn:
            quarters = np.arange(0, 5, 1 if most >= 4 else 2)
            values, names = quarters * turn / 4, [_COMPASS[each] for each in quarters]
        else:
            values, names = round_values(self.heights, min(most, 6))
        return dict(zip(self.place(values).astype(float).round(5).tolist(), names, strict=True))


def slots(weights: Sequence[float], pixels: int) -> list[tuple[Span, Span]]:
    """From the top down, each lane's slot and the room in it for values."""
    edges = (1 - np.cumsum([0, *weights]) / sum(weights)).tolist()
    found = []
    for top, bottom in pairwise(edges):
        heading = min(HEADING_PIXELS / pixels, (top - bottom) / 2)
        found.append(
            ((bottom, top), (bottom + min(_FOOT_PIXELS / pixels, heading / 2), top - heading))
        )
    return found


def round_values(span: Span, most: int) -> tuple[Floats, list[str]]:
    """Round values within a span, two at least and seldom over `most`, and how to write them.

    >>> round_values((987.0, 1013.0), 3)[1], round_values((-0.02, 0.43), 3)[1]
    (['990', '1000', '1010'], ['0.0', '0.2', '0.4'])
    """
    low, high = span
    decade = 10.0 ** np.floor(np.log10(high - low))
    values, step = np.empty(0), decade
    for finer in decade * np.array([5, 2, 1, 0.5, 0.2, 0.1]):
        found = np.arange(np.ceil(low / finer), np.floor(high / finer) + 1) * finer
        if len(found) > most and len(values) >= 2:
            break
        values, step = found, finer
    decimals = max(0, -int(np.floor(np.log10(step))))
    form = ".3g" if max(abs(low), abs(high)) >= 1e6 or decimals > 4 else f"z.{decimals}f"
    return values, [format(each, form) for each in values]
