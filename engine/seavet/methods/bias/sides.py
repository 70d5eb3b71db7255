"""Which of two series moved, judged by each one's own history."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.methods.bias.seasons import Season, long_run_noise
from seavet.methods.bias.stretches import Stretch

_LOG_ODDS = 3.0  # 20 to 1
_ORDINARY = 3.0  # standard errors, within which the side that stayed must lie

Side = Literal["value", "reference"]


@dataclass(frozen=True)
class Movement:
    """How far each series lay from its own usual level for the season, over a stretch."""

    value: float
    reference: float
    error: float  # what weather alone does to such a figure

    @property
    def side(self) -> Side | None:
        """
        >>> Movement(0.02, 0.32, 0.06).side, Movement(-0.15, 0.15, 0.06).side
        ('reference', None)
        """
        stayed, moved = sorted((abs(self.value), abs(self.reference)))
        if stayed > _ORDINARY * self.error or moved**2 - stayed**2 <= 2 * _LOG_ODDS * self.error**2:
            return None
        return "value" if abs(self.value) > abs(self.reference) else "reference"


def movement(days: Integers, references: Floats, sound: Mask, stretch: Stretch) -> Movement:
    """The values' own movement is the reference's plus the size of the stretch."""
    noise = max(long_run_noise(references[sound]), 1e-12)
    season = Season(days, sound, noise, max(float(references[sound].std()), 1e-12))
    anomalies = references - season.level(references)
    shape, own = stretch.shape(days), slice(stretch.start, stretch.stop)
    weights = shape / (shape @ shape)
    moved = float(weights @ anomalies[own])
    history = anomalies[sound]
    # The season itself is uncertain on days of the year that the rest of the record lacks.
    unknown = noise**2 * np.sum((weights @ season.basis[own]) ** 2)
    variance = long_run_noise(history) ** 2 * float(weights @ weights)
    if len(history) >= 3 * len(shape):  # stormy years, which blocks of a month do not show
        variance = max(variance, float(np.mean(np.correlate(history, weights) ** 2)))
    return Movement(moved + stretch.size, moved, float(np.sqrt(variance + unknown)))
