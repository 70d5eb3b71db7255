"""Two instruments side by side: what is needed to show, and refit, their misalignment."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.methods.circular.covratio import critical_angle, cutoff
from seavet.methods.circular.model import MIN_PAIRS, CircularFit, fit_offset


@dataclass(frozen=True, eq=False)
class Comparison:
    """Arrays have one entry for each row. The methods take any mask of rows, and a station."""

    difference: Floats  # y − x, in degrees from −180 to 180; NaN where the pair is left out
    statistic: Floats  # |COVRATIO − 1|; NaN outside the fit
    stuck_score: Floats  # NaN where neither instrument is stuck
    ratio: float
    stations: Mapping[str, slice]
    fits: Mapping[str, CircularFit]  # behind the statistic: without stuck runs, with outliers
    with_flagged: Mapping[str, CircularFit]  # on every pair, stuck or not
    without_flagged: Mapping[str, CircularFit]

    @property
    def main_station(self) -> str:
        """The station with the most pairs, whose figures head the model."""
        fits = self.fits or self.with_flagged
        return max(fits, key=lambda station: fits[station].count)

    def offset(self, keep: Mask | None = None, station: str | None = None) -> CircularFit | None:
        """The fit to the pairs in `keep`, or None if too few are left. No station pools all."""
        differences = self._differences(keep, station)
        if len(differences) < MIN_PAIRS:
            return None
        return fit_offset(np.radians(differences), self.ratio)

    def tolerance(self, level: float, station: str) -> float:
        """The degrees from the fitted offset beyond which a pair is flagged; NaN if none can be."""
        if station not in self.fits:
            return np.nan
        fit = self.fits[station]
        fitted = np.radians(self._differences(np.isfinite(self.statistic), station))
        return float(np.degrees(critical_angle(fitted, fit, cutoff(fit, level))))

    def histogram(
        self, keep: Mask | None = None, station: str | None = None, sectors: int = 72
    ) -> tuple[Floats, Integers]:
        """The centres (degrees, one of them 0) and counts of equal sectors of the difference."""
        width = 360 / sectors
        index = np.floor(self._differences(keep, station) / width + 0.5).astype(np.int64)
        counts = np.bincount((index + sectors // 2) % sectors, minlength=sectors)
        return ((np.arange(sectors) - sectors // 2) * width).astype(np.float64), counts

    def _differences(self, keep: Mask | None, station: str | None) -> Floats:
        rows = slice(None) if station is None else self.stations[station]
        chosen = np.isfinite(self.difference[rows])
        return self.difference[rows][chosen if keep is None else chosen & keep[rows]]
