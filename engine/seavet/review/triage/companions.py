"""What the station's other variables did at the time of each event."""

from dataclasses import dataclass

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.quantities import QUANTITIES, broadest, traits
from seavet.core.times import HOUR_MS
from seavet.detectors.companions import companions_of
from seavet.review.triage.case import Case, Clue, number
from seavet.review.triage.record import remembered

_AROUND = np.arange(-6, 4)  # hours from the crest; the wind leads the waves
_BEFORE = np.arange(-36, 4)  # in which a storm's pressure falls
_STORM_FALL_HPA = 8.0
BAROMETER = next(name for name, each in QUANTITIES.items() if each.storm_sign < 0)


@dataclass(frozen=True, eq=False)
class _Witness:
    name: str
    values: Floats  # in the base unit, at each place of the record
    median: Floats  # by station
    high: Floats  # the level that a tenth of its values pass, on its stormy side

    def called(self, label: str) -> str:
        """With the column's name, where that says more."""
        return label if self.name.replace("_", " ").lower() == label else f"{label} ({self.name})"


def companion(case: Case) -> tuple[Clue, Clue]:
    """Whether the variable that goes with this one was high too; and whether it was ordinary.

    For directions the second says whether there was too little wind to turn a vane.
    """
    other = _witness(case, case.traits.companion)
    if other is None:
        return case.nothing(), case.nothing()
    median = other.median[case.codes]
    if case.record.turn:
        calm = other.values[case.member_places] <= 0.4 * case.spread(median)
        return case.nothing(), Clue(
            case.count(calm) > 0.8 * case.events.counts,
            lambda index: f"There was little wind to turn a vane ({other.name}).",
        )
    most = np.fmax.reduce(_near_crest(case, other, _AROUND), axis=1)
    known = traits(case.traits.companion)

    def say(index: int, verb: str) -> str:
        return (
            f"The {other.called(known.label)} {verb} {number(most[index])} {known.base_unit}, "
            f"against a usual {number(median[index])}."
        )

    high = most > other.high[case.codes]
    return (
        Clue(high, lambda index: say(index, "was high too: it reached")),
        Clue(np.isfinite(most) & ~high, lambda index: say(index, "reached only")),
    )


def falling_pressure(case: Case) -> Clue:
    """The barometer fell as it does before a storm, and into the lowest tenth of its readings."""
    barometer = _witness(case, BAROMETER)
    if barometer is None:
        return case.nothing()
    readings = _near_crest(case, barometer, _BEFORE)
    lowest = np.fmin.reduce(readings, axis=1)
    fall = np.fmax.reduce(np.fmax.accumulate(readings, axis=1) - readings, axis=1)
    return Clue(
        (fall >= _STORM_FALL_HPA) & (lowest < barometer.high[case.codes]),
        lambda index: (
            f"The {barometer.called('pressure')} fell by {fall[index]:.0f} hPa, "
            f"to {lowest[index]:,.0f} hPa."
        ),
    )


def strong_wind(case: Case) -> Mask:
    wind = _witness(case, traits(BAROMETER).companion)
    if wind is None:
        return case.nothing().holds
    return np.fmax.reduce(_near_crest(case, wind, _AROUND), axis=1) > wind.high[case.codes]


def _near_crest(case: Case, witness: _Witness, hours: np.ndarray) -> Floats:
    """The witness's values at about these hours from each event's crest, a row for each event."""
    record, crest = case.record, case.crest
    wanted = record.instants[crest, None] + hours * HOUR_MS
    stride = np.nan_to_num(HOUR_MS / record.step[case.codes], nan=1).clip(0, 3600)
    near = (crest[:, None] + np.round(stride[:, None] * hours).astype(int)).clip(0, len(record) - 1)
    close = np.abs(record.instants[near] - wanted) <= 6 * HOUR_MS
    close &= (record.codes[near] == case.codes[:, None]) & case.possible[:, None] & record.timed
    return np.where(close, witness.values[near], np.nan)


def _witness(case: Case, quantity: str | None) -> _Witness | None:
    """The fullest other measurement of this quantity; failing that, the record's own values."""
    record, observations, known = case.record, case.observations, traits(quantity)

    def find() -> _Witness | None:
        found = {each.name: each.values for each in companions_of(observations, quantity)}
        own = quantity and broadest(case.quantity) == quantity and observations.unit in known.units
        if own and not found:
            factor, offset = known.units[str(observations.unit)]
            found[observations.variable] = observations.values * factor + offset
        if not found:
            return None
        name = max(found, key=lambda name: np.count_nonzero(found[name] > 0))
        values = found[name][record.rows]
        shares = 0.5, 0.1 if known.storm_sign < 0 else 0.9
        return _Witness(name, values, *(record.by_station(values, share) for share in shares))

    return remembered(observations, f"witness {quantity}", record, find)
