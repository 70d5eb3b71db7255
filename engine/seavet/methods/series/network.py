"""Several stations on one grid: the loop of filling and detecting [Hu2002, chapter 4]."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.progress import Progress, silent
from seavet.methods.series.agreement import Witness, count_witnesses, standard_levels
from seavet.methods.series.fitting import Fit, Pulse
from seavet.methods.series.gaps import Estimate, Filler
from seavet.methods.series.grid import Grid
from seavet.methods.series.kalman import AO, NONE
from seavet.methods.series.outliers import MAX_REFITS, Outliers, find_outliers
from seavet.methods.series.storm_bands import fill_widened
from seavet.methods.series.stretches import from_logarithms

MAX_ROUNDS = 6


@dataclass(frozen=True, eq=False)
class Network:
    """`panel` has a row for each step and a column for each station, with NaN where missing."""

    grid: Grid
    panel: Floats
    spans: Mask  # the steps from each station's first row to its last; none for a hindcast
    fits: Sequence[Fit | None]  # None for a station that cannot have a model
    critical: float
    types: tuple[int, ...]
    floor: float = -np.inf
    refits: int = MAX_REFITS
    logarithm: bool = False  # the panel and the fits are of logarithms
    storm_sign: int = 1  # the side of the record on which bands may widen

    def restored(self, method: str, values: Floats, deviation: Floats) -> Estimate:
        """A method's estimate in the unit of the observations."""
        if not self.logarithm:
            return values, deviation
        mean, spread = from_logarithms(values, deviation)
        # A window average claims no distribution, and stays between the values either side.
        return np.exp(values) if method == "window" else mean, spread

    def search(self, station: int, pulse: Pulse, filled: Floats | None = None) -> Outliers | None:
        """The station's outliers, with its gaps open or with the values of `filled` in them."""
        fit, observed = self.fits[station], self.panel[:, station]
        if fit is None or not self.spans[:, station].any():
            return None
        values = observed if filled is None else np.where(np.isnan(observed), filled, observed)
        imputed = np.isnan(observed)
        return find_outliers(values, fit, self.critical, self.types, imputed, pulse, self.refits)

    def lone_spikes(self, found: Sequence[Outliers | None]) -> Mask:
        """Additive outliers that no other station saw, which must not spread into any gap.

        Other outliers may be weather, and a gap in a hurricane should be filled with hurricane.
        """
        witnesses = {
            station: Witness(self.grid, each.statistic, standard_levels(values, values))
            for station, (each, values) in enumerate(zip(found, self.panel.T, strict=True))
            if each
        }
        spikes, instants = np.zeros(self.panel.shape, dtype=bool), self.grid.instants
        for station, each in enumerate(found):
            if each:
                steps, own = np.flatnonzero(each.kinds == AO), witnesses[station]
                others = [other for other in witnesses.values() if other is not own]
                seen, _ = count_witnesses(
                    instants[steps], own.surprise[steps], own.level[steps], others
                )
                spikes[steps, station] = ~(seen > 0)
        return spikes

    def filler(self, found: Sequence[Outliers | None], left_out: Mask, pulse: Pulse) -> Filler:
        fits = [each.fit if each else first for each, first in zip(found, self.fits, strict=True)]
        models = [fit.model if fit else None for fit in fits]
        return Filler(np.where(left_out, np.nan, self.panel), models, pulse)


@dataclass(frozen=True, eq=False)
class Completed:
    """Each array is shaped like the panel, and on its scale. Observed values stand as they were."""

    values: Floats
    deviation: Floats  # 0 where observed
    kinds: Integers
    spikes: Mask  # observed, but not used to fill any gap
    rounds: int
    settled: bool


def fill_and_detect(network: Network, method: str, progress: Progress = silent) -> Completed:
    """Fill, search the filled series, and fill again until no new spike turns up [Hu2002]."""
    stations = range(network.panel.shape[1])
    gaps = np.isnan(network.panel) & network.spans
    values, deviation = network.panel.copy(), np.where(np.isnan(network.panel), np.nan, 0.0)
    share, message = 0.0, "Searching for outliers"

    def pulse() -> None:
        progress(share, message)

    found = [network.search(station, pulse) for station in stations]
    spikes = network.lone_spikes(found)
    for rounds in range(1, MAX_ROUNDS + 1):
        filler = network.filler(found, spikes, pulse)
        for station in np.flatnonzero(gaps.any(axis=0)).tolist():
            share = 1 - 0.8 * 0.5 ** (rounds - 1 + station / len(stations))
            message = f"Filling and searching, round {rounds}"
            estimate, spread = fill_widened(filler, method, station, network.storm_sign)
            steps = gaps[:, station]
            values[steps, station] = np.maximum(estimate[steps], network.floor)
            deviation[steps, station] = spread[steps]
            found[station] = network.search(station, pulse, values[:, station])
        new = network.lone_spikes(found) & ~spikes
        if not new.any() or rounds == MAX_ROUNDS:
            break
        spikes |= new
    kinds = [each.kinds if each else np.full(len(values), NONE) for each in found]
    return Completed(values, deviation, np.column_stack(kinds), spikes, rounds, not new.any())
