"""The correction that keeps a hindcast's tail, for all directions or by sector."""

from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError
from seavet.core.observations import Observations
from seavet.methods.extremes.correction import TailCorrection, fit_tail_correction
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.parts import sector_names, sector_of
from seavet.methods.regression.calibration import Judged, judge
from seavet.results.companions import companion

_FEWEST_SECTOR_PAIRS = 200


@dataclass(frozen=True, eq=False)
class Sector:
    """With too few pairs or storms it has no correction of its own, and takes the overall one."""

    name: str
    pairs: int
    correction: TailCorrection | None


@dataclass(frozen=True, eq=False)
class TailCalibration(Judged):
    correction: TailCorrection
    sectors: tuple[Sector, ...] = ()
    direction: tuple[str | None, str | None] = (None, None)  # its quantity, and its column if named

    @property
    def equation(self) -> str:
        factors = [(each.correction or self.correction).factor for each in self.sectors]
        if factors:
            return f"quantiles, storms × {min(factors):.3f} to {max(factors):.3f} by sector"
        return f"quantiles, storms × {self.correction.factor:.3f}"

    def apply(self, hindcast: Floats, directions: Floats | None = None) -> Floats:
        """A value of unknown direction takes the overall correction."""
        hindcast = np.asarray(hindcast, dtype=float)
        calibrated = self.correction.apply(hindcast)
        if directions is not None:
            places = sector_of(directions, len(self.sectors))
            for place, sector in enumerate(self.sectors):
                if sector.correction is not None:
                    calibrated[places == place] = sector.correction.apply(hindcast[places == place])
        return calibrated

    def directions_in(self, table: Observations) -> Floats | None:
        """None where the correction is not by sector."""
        quantity, name = self.direction
        if not self.sectors:
            return None
        return _directions(table, quantity, name if name in table.extras else None)


def calibrate_tail(
    observations: Observations, rows: Mask, sectors: int | None, direction: str | None
) -> TailCalibration:
    if not observations.has_time or len(observations.station_slices) > 1:
        raise InputError("A correction of the tail needs the dated pairs of one station.")
    x, y = observations.references[rows], observations.values[rows]
    times, traits = observations.instants[rows].astype(float), observations.traits
    overall = fit_tail_correction(x, y, times, traits.low == 0)
    found = TailCalibration(*judge(x, y, overall.apply(x)), overall)
    if sectors is None and direction is None:
        return found
    sectors = DesignSettings().changed({} if sectors is None else {"sectors": sectors}).sectors
    degrees = _directions(observations, traits.direction, direction)[rows]
    places, parts = sector_of(degrees, sectors), []
    for place, name in enumerate(sector_names(sectors)):
        own, correction = places == place, None
        if own.sum() >= _FEWEST_SECTOR_PAIRS:
            with suppress(InputError):
                correction = fit_tail_correction(x[own], y[own], times[own], traits.low == 0)
        parts.append(Sector(name, int(own.sum()), correction))
    found = replace(found, sectors=tuple(parts), direction=(traits.direction, direction))
    _, _, after, quantiles = judge(x, y, found.apply(x, degrees))
    return replace(found, after=after, quantiles=quantiles)


def _directions(table: Observations, quantity: str | None, name: str | None) -> Floats:
    degrees = companion(table, quantity, name)
    if degrees is None:
        raise InputError(
            f"{table.name} has no column of directions, which a correction by sector needs. Name "
            "it with `direction=`, or leave the sectors out."
        )
    return degrees
