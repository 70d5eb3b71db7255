"""One station's values, and which of them count."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.errors import InputError, suggest
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.quantities import QUANTITIES
from seavet.core.wording import counted
from seavet.detectors.screening import screen
from seavet.methods.checks.flags import FAIL, SUSPECT
from seavet.methods.extremes.design import DesignSettings
from seavet.results.calibration import (
    HINDCAST_COLUMNS,
    Spans,
    against_hindcast,
    storm_pairs,
    with_open_storms,
    wrong_hindcast,
)
from seavet.results.companions import companions, numeric_column
from seavet.review.states import State
from seavet.review.vetting import Review

_MOST_TIMES_CALIBRATED = 2.0


@dataclass(frozen=True, eq=False)
class Station:
    """The series to fit. Every array is as long as `rows`.

    `rows` are positions in the table of observations, and −1 for a value that is not in it.
    `possible` ignores the review, and `usable` follows it.
    """

    name: str
    rows: Integers
    values: Floats
    times: Floats | None
    limits: tuple[float, float]  # the physical range
    usable: Mask
    possible: Mask
    doubtful: Mask  # usable, with an open or unexplained flag
    paired: Mask  # fit to correct a hindcast by
    states: np.ndarray  # −1 where there is no review
    directions: Floats | None
    periods: Floats | None
    wrong: Spans  # when the hindcast was decided to be wrong
    reviewed: bool = False
    notes: tuple[Note, ...] = ()

    def unreviewed(self) -> "Station":
        never = np.empty(0), np.empty(0)
        return replace(self, usable=self.possible, paired=self.possible, wrong=never)

    def take(self, rows: Mask | Integers) -> "Station":
        some: dict[str, Any] = {name: each[rows] for name, each in self._arrays().items()}
        return replace(self, **some)

    def joined(self, other: "Station") -> "Station":
        """In time order. The other's directions and periods count only beside this one's."""
        order, theirs = np.argsort(np.r_[self.times, other.times], kind="stable"), other._arrays()
        unknown = np.full(len(other.rows), np.nan)
        both: dict[str, Any] = {
            name: np.concatenate([each, theirs.get(name, unknown)])[order]
            for name, each in self._arrays().items()
        }
        return replace(self, **both)

    def _arrays(self) -> dict[str, np.ndarray]:
        return {name: each for name, each in vars(self).items() if isinstance(each, np.ndarray)}


def described(observations: Observations) -> Observations:
    """A calibrated hindcast holds what the table that `calibrate` wrote says that it holds."""
    extras = observations.extras
    if observations.variable not in HINDCAST_COLUMNS or "quantity" not in extras:
        return observations
    quantity, unit = (
        extras["quantity"].iloc[0],
        extras["unit"].iloc[0] if "unit" in extras else None,
    )
    if observations.quantity or quantity not in QUANTITIES:
        return observations
    unit = observations.unit or (unit if unit in QUANTITIES[quantity].units else None)
    return replace(observations, quantity=quantity, unit=unit)


def choose_station(
    source: Observations | Review, observations: Observations, settings: DesignSettings
) -> Station:
    slices, name = observations.station_slices, settings.station
    if name is None and len(slices) > 1:
        raise InputError(
            f"{observations.name} has {len(slices):,} stations, and return values are for one: "
            f"name it with `at=`. {suggest('', slices)}"
        )
    name = next(iter(slices)) if name is None else name
    if name not in slices:
        raise InputError(f"{observations.name} has no station '{name}'. {suggest(name, slices)}")
    rows = slices[name]
    own = observations if len(slices) == 1 else observations.take(rows)
    screening = screen(own, settings.screen_min, settings.screen_max)
    possible = np.isfinite(own.values) & ~screening.impossible
    states, notes = np.full(len(own), -1), []
    qartod: np.ndarray
    if isinstance(source, Review):
        usable, qartod = source.use_for_extremes[rows], source.qartod[rows]
        possible = usable | (possible & ~source.findings.impossible[rows])
        paired, states = storm_pairs(source)[rows], source.states[rows]
        wrong = wrong_hindcast(source, name)
    elif (column := _vetting_column(own)) is not None:
        usable = (numeric_column(own, column) != 0) & np.isfinite(own.values)
        possible, paired, wrong = usable | possible, usable, against_hindcast(own, _blamed(own))
        qartod = numeric_column(own, "qartod" if "qartod" in own.extras else None)
        if "use_for_calibration" in own.extras:
            undecided = usable & np.isin(qartod, (SUSPECT, FAIL))
            paired = with_open_storms(own.marked("use_for_calibration"), undecided, own.step)
        notes.append(Note("vetted_column", f"The column {column} says which values count."))
    else:
        notes += screening.notes
        possible = possible & ~_rejected_earlier(own, notes)
        usable, paired, qartod = possible, possible, np.zeros(len(own))
        wrong = np.empty(0), np.empty(0)
    if (filled := own.filled).any():
        usable, possible, paired = usable & ~filled, possible & ~filled, paired & ~filled
        text = f"{counted(int(filled.sum()), 'filled value')} and their time are not observed."
        notes.append(Note("filled_values", text))
    return Station(
        name,
        np.arange(rows.start, rows.stop),
        own.values,
        own.instants.astype(float) if own.has_time else None,
        (screening.low, screening.high),
        usable,
        possible,
        usable & np.isin(qartod, (SUSPECT, FAIL)),
        paired,
        states,
        *companions(own, own, settings),
        wrong,
        reviewed=isinstance(source, Review) or _vetting_column(own) is not None,
        notes=tuple(notes),
    )


def _vetting_column(observations: Observations) -> str | None:
    """What `calibrate` writes has one for the measurements and one for the hindcast."""
    modelled = observations.variable in HINDCAST_COLUMNS and "use_calibrated" in observations.extras
    column = "use_calibrated" if modelled else "use_for_extremes"
    return column if column in observations.extras else None


def _blamed(observations: Observations) -> Mask:
    """The rows of an export whose cause is that the hindcast missed them."""
    if "cause" not in observations.extras:
        return np.zeros(len(observations), dtype=bool)
    return observations.extras["cause"].isin([State.STORM.word, State.MODEL.word]).to_numpy()


def _rejected_earlier(observations: Observations, notes: list[Note]) -> Mask:
    """The fill values in a table that `calibrate` wrote before it had `use_for_extremes`."""
    if not {"calibrated", "use_for_calibration"} <= set(observations.extras):
        return np.zeros(len(observations), dtype=bool)
    calibrated = pd.Series(numeric_column(observations, "calibrated")).max()
    wild = observations.values > _MOST_TIMES_CALIBRATED * calibrated
    wild &= ~observations.marked("use_for_calibration")
    if wild.any():
        text = (
            f"Left out: {counted(int(wild.sum()), 'value')} that the calibration left out too, "
            "at over twice the highest calibrated one. Write the table again to have its vetting."
        )
        notes.append(Note("rejected_earlier", text))
    return wild
