"""What a station's other variables say of one of them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.observations import Observations
from seavet.core.quantities import ANY_DIRECTION, Quantity, traits
from seavet.detectors.companions import Companion, companions_of, unlike_companions
from seavet.detectors.series.fault_habits import habits_of, in_base_unit
from seavet.methods.faults import ice, upsets
from seavet.methods.faults.kinds import Habits
from seavet.methods.faults.profile import Profile
from seavet.methods.faults.relations import STEEPEST, steepness
from seavet.methods.faults.search import Faults
from seavet.methods.faults.stuck import at_rest, held_too_long
from seavet.methods.faults.twins import departures
from seavet.readers.columns.names import meaning
from seavet.readers.columns.sensors import sensor_height

_VANES_APART = 30.0  # degrees
# Where a rule fails for more of the record than this, a guessed unit is at fault.
_MOST_INCONSISTENT = 0.05


@dataclass(frozen=True, eq=False)
class Evidence:
    scores: Floats
    witness: np.ndarray | str  # the other variable, for each row or for all


@dataclass(frozen=True, eq=False)
class Witnesses:
    """The companions of `observations`, whose values are in `unit`."""

    observations: Observations
    unit: str | None
    hours: Floats
    _sound: dict[str | None, list[Companion]] = field(default_factory=dict)

    @property
    def _traits(self) -> Quantity:
        return self.observations.traits

    @cached_property
    def _values(self) -> Floats:
        """In the base unit, as the companions are."""
        return in_base_unit(self._traits, self.unit, self.observations.values)

    def sound(self, quantity: str | None) -> list[Companion]:
        """The companions of a quantity, without the values at which they are stuck."""
        if quantity not in self._sound:
            found = companions_of(self.observations, quantity, self.unit)
            self._sound[quantity] = [self._unstuck(each, traits(quantity)) for each in found]
        return self._sound[quantity]

    def _unstuck(self, companion: Companion, known: Quantity) -> Companion:
        values, habits = companion.values.copy(), habits_of(known, known.base_unit)
        for span in self.observations.station_slices.values():
            rows = span.start + np.flatnonzero(np.isfinite(values[span]))
            values[rows[held_too_long(self.hours[rows], values[rows], habits)]] = np.nan
        return Companion(companion.name, values)

    def _highest(self, quantity: str | None, rows: Integers, sign: int = 1) -> Floats:
        columns = [sign * each.values[rows] for each in self.sound(quantity)]
        return sign * np.fmax.reduce([np.full(len(rows), np.nan), *columns])

    def calm(self, rows: Integers) -> Mask:
        """Where a direction means nothing."""
        speed = self._highest(self._traits.driven_by, rows)
        return (speed < self._traits.calm_below) | (speed == 0)

    def icing(self, rows: Integers, profile: Profile) -> Evidence | None:
        known = self._traits
        if not (thermometers := self.sound(known.frozen_by)):
            return None
        cold = self._highest(known.frozen_by, rows, -1)
        if known.tidal:
            return Evidence(ice.river_ice(profile, cold), thermometers[0].name)
        speed = known.driven_by or known.broader or self.observations.quantity
        wind, own = self._highest(speed, rows), self._values[rows]
        if known.circular:
            scores = ice.stalled_vane(profile, own, wind, cold)
        else:
            scores, wind = ice.stalled_cups(profile, own, wind, cold), np.fmax(wind, own)
        vanes = [*self.sound(traits(speed).direction), *self.sound(ANY_DIRECTION)]
        for stalled, others in ((ice.stalled_cups, self.sound(speed)), (ice.stalled_vane, vanes)):
            for other in others:
                beside = stalled(profile, other.values[rows], wind, cold)
                scores = np.maximum(scores, np.minimum(beside, ice.BESIDE))
        return Evidence(scores, thermometers[0].name)

    @cached_property
    def _unlike(self) -> list[tuple[Companion, Quantity]]:
        return unlike_companions(self.observations)

    def upsets(self, rows: Integers, faults: Faults, habits: Habits) -> Evidence | None:
        if not self._unlike:
            return None
        profile, spikes = faults.profile, faults.scores["spike"]
        own = upsets.leaps(profile.levels)
        resting = at_rest(profile.values, habits)
        scores, witness = np.zeros(len(rows)), np.zeros(len(rows), dtype=np.int64)
        for index, (other, known) in enumerate(self._unlike):
            values = other.values[rows]
            found = upsets.leaping_together(spikes, own, upsets.leaps(values, known.storm_sign))
            found += upsets.held_in_outages(profile.values, np.isnan(values), resting)
            witness[found > scores] = index
            scores = np.maximum(scores, found)
        return Evidence(scores, np.array([each.name for each, _ in self._unlike], object)[witness])

    def inconsistency(self, rows: Integers) -> Evidence | None:
        known = self._traits
        bound, sign = (known.at_most, 1) if known.at_most else (known.at_least, -1)
        periods = next(filter(None, map(self.sound, known.periods)), None)
        height = sensor_height(self.observations.variable)
        if others := [
            each
            for each in self.sound(bound)
            if height is None or sensor_height(each.name) in (height, None)
        ]:
            excess = np.fmin.reduce([sign * (self._values - each.values)[rows] for each in others])
            scores, name = excess / ((known.noise or 1.0) / 4), others[0].name
        elif periods:
            values = self._values[rows]
            scores = steepness(values, periods[0].values[rows]) / STEEPEST
            scores, name = np.minimum(scores, values / known.jolt), periods[0].name
        else:
            return None
        scores = np.fmax(scores, 0)
        guessed = self.observations.unit is None
        if guessed and np.mean(scores > 1) > _MOST_INCONSISTENT:
            return None
        return Evidence(scores, name)

    def twins(self, rows: Integers, step_hours: float, doubted: Mask) -> Evidence | None:
        """`doubted` rows are faulty by the series' own record, and would blur the comparison."""
        known, quantity = self._traits, self.observations.quantity
        wind = known.frozen_by is not None and not known.tidal
        height = sensor_height(self.observations.variable)
        # The wind keeps its pattern up a mast. Air and water lie in layers.
        others = [
            each
            for each in self.sound(quantity)
            if (wind or sensor_height(each.name) == height) and not meaning(each.name).secondary
        ]
        if not others or known.showery or meaning(self.observations.variable).secondary:
            return None
        own = np.where(doubted | self.calm(rows), np.nan, self._values[rows])
        scores, nearest = departures(
            own,
            [each.values[rows] for each in others],
            step_hours,
            _VANES_APART if known.circular else 1.5 * (known.noise or 0.0),
            360.0 if known.circular else None,
            reads_low=known.rests == "calm",
        )
        return Evidence(scores, np.array([each.name for each in others], dtype=object)[nearest])
