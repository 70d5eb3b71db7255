"""From a record to its hazard: the threshold, and tropical storms apart from the rest."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.special import fdtrc

from seavet.core.arrays import Floats, Mask
from seavet.core.notes import Note
from seavet.core.wording import counted
from seavet.methods.extremes.analysis import Source, analyse_source
from seavet.methods.extremes.doubts import FEWEST_PEAKS, FEWEST_TRUSTED
from seavet.methods.extremes.hazard import ALL_STORMS, OTHER, TROPICAL, Hazard, Stretch
from seavet.methods.extremes.peaks import (
    DEFAULT_SEPARATION_HOURS,
    peaks_over,
    peaks_wanted,
    threshold_note,
    unit_free_threshold,
)
from seavet.methods.extremes.record import Record
from seavet.methods.extremes.settings import ExtremeSettings
from seavet.methods.extremes.summaries import exceedance_chance

_STORMY_QUANTILE = 0.9  # no type's threshold is lowered into ordinary weather
_MOST_APART = 15
_CHANCE_OF_ONE_POPULATION = 0.002


@dataclass(frozen=True, eq=False)
class Plan:
    """How to fit a source. `tropical` marks the record's values that a tropical storm was near.

    With `unit_free`, a threshold that is not given comes from `unit_free_threshold`.
    """

    source: Source
    settings: ExtremeSettings
    periods: Sequence[float]
    unit_free: bool = False
    tropical: Mask | None = None
    stretch: Stretch = field(default_factory=Stretch)

    def fit(self, thresholds: Mapping[str, float | None] | None = None) -> Hazard:
        """`thresholds` fixes the types and their thresholds, as `thresholds_of` gives them."""
        notes: list[Note] = []
        if thresholds is None:
            thresholds = self._choose(notes)
        return self._fit(thresholds, tuple(notes))

    def at_threshold(self, level: float, apart: bool, nodes: int | None = None) -> Hazard:
        """The fit at another threshold, with the types `apart` if they still can be."""
        thresholds = self._by_type(level, lowering=True) if apart else None
        return self._fit(thresholds or {ALL_STORMS: level}, (), nodes)

    @property
    def hours(self) -> float:
        separation = self.settings.separation
        return DEFAULT_SEPARATION_HOURS if separation is None else separation

    def _choose(self, notes: list[Note]) -> Mapping[str, float | None]:
        record, level = self.source.record, self.settings.threshold
        if self.settings.model != "gp":
            return {ALL_STORMS: level}
        if level is None and record.is_series and (self.unit_free or self.tropical is not None):
            wanted = peaks_wanted(self.settings.years or record.years)
            level = unit_free_threshold(record, wanted, self.hours)
            notes.append(threshold_note(record, level, wanted))
        if self.tropical is None:
            return {ALL_STORMS: level}
        if level is None:
            level = analyse_source(self.source, self.settings, ()).threshold
        assert level is not None
        count = len(peaks_over(self._record_of(TROPICAL), level, 0.0, self.hours))
        apart = self._by_type(level, self.settings.threshold is None) if count else None
        if apart:
            text = "Tropical and other storms are fitted apart."
            for name, own in apart.items():
                if own < level:
                    text += f" The {name} ones are few, so their threshold is {record.shown(own)}."
        elif count:
            text = (
                f"{counted(count, 'peak is', 'peaks are')} tropical, but fitting the types apart "
                f"needs {FEWEST_PEAKS} storms of each. All are fitted as one."
            )
        else:
            text = "No peak is that of a tropical storm in the tracks."
        notes.append(Note("storm_types" if apart or not count else "types_as_one", text))
        return apart or {ALL_STORMS: level}

    def _by_type(self, level: float, lowering: bool) -> dict[str, float] | None:
        """A rare type gets a lower threshold of its own. None where it stays too rare."""
        thresholds = {}
        for name in (TROPICAL, OTHER):
            record, own = self._record_of(name), level
            count = len(peaks_over(record, own, 0.0, self.hours))
            if count < FEWEST_TRUSTED and lowering and record.is_series:
                lower = unit_free_threshold(record, FEWEST_TRUSTED, self.hours, _STORMY_QUANTILE)
                own = min(own, lower)
                count = len(peaks_over(record, own, 0.0, self.hours))
            if count < FEWEST_PEAKS:
                return None
            thresholds[name] = own
        return thresholds

    def _record_of(self, name: str) -> Record:
        if name == ALL_STORMS or self.tropical is None:
            return self.source.record
        return self.source.record.with_type(self.tropical == (name == TROPICAL))

    def _fit(
        self,
        thresholds: Mapping[str, float | None],
        notes: tuple[Note, ...],
        nodes: int | None = None,
    ) -> Hazard:
        types = {}
        for name, level in thresholds.items():
            # A storm that went unseen is known from its track, so it is tropical.
            unseen = self.source.unseen[: 0 if name == OTHER else None]
            source = replace(self.source, record=self._record_of(name), unseen=unseen)
            periods = self.periods if len(thresholds) == 1 else ()
            settings = replace(self.settings, threshold=level)
            types[name] = analyse_source(source, settings, periods, nodes)
        hazard = Hazard(types, tuple(map(float, self.periods)), self.stretch, notes)
        for period in hazard.periods:
            exceedance_chance(period, hazard.rate_over_threshold)
        return hazard


def thresholds_of(hazard: Hazard) -> dict[str, float | None]:
    return {name: each.threshold for name, each in hazard.types.items()}


def standing_apart(peaks: Floats, threshold: float) -> int:
    """How many of the highest peaks seem to be of another population; 0 if none does.

    In an exponential tail, the gap under the i-th highest peak, times i, has one distribution for
    every i. An F test sets the mean of the first few against that of the rest.

    >>> usual = 4 - np.log(np.arange(1, 41) / 41)
    >>> standing_apart(usual, 4), standing_apart(np.r_[usual, 15, 17], 4)
    (0, 2)
    """
    ordered = np.r_[np.sort(peaks)[::-1], threshold]
    spacings = -np.diff(ordered) * np.arange(1, len(ordered))
    tops = np.arange(1, min(_MOST_APART, len(peaks) // 4) + 1)
    if not len(tops):
        return 0
    sums, rest = np.cumsum(spacings)[tops - 1], len(peaks) - tops
    ratios = sums / tops / np.maximum((spacings.sum() - sums) / rest, 1e-300)
    chances = fdtrc(2 * tops, 2 * rest, ratios)
    return int(tops[chances.argmin()]) if chances.min() < _CHANCE_OF_ONE_POPULATION else 0
