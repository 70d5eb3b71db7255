"""Knowing the same data again, even in another time zone or unit."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import permutations
from typing import Literal

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers, Mask
from seavet.core.observations import Observations, Source
from seavet.core.quantities import QUANTITIES
from seavet.core.times import HOUR_MS, MINUTE_MS, format_span
from seavet.review.decisions import SAME_VALUE, same_values
from seavet.workspace.overlay import at_instants, find_sorted, locate

_ZONE_SHIFTS = np.array(sorted(range(-14 * 4, 14 * 4 + 1), key=abs)) * 15 * MINUTE_MS
_PROBES = 200
_FEWEST = 24  # values that must match before two files are called the same data
_NEARLY_ALL = 0.9
_RUN = 6  # rows in a row that must point to one shift, for a change to or from summer time


@dataclass(frozen=True)
class Correction:
    """What turns an earlier delivery into the later one."""

    edges: Sequence[int]  # the instants at which one shift gives way to the next
    shifts: Sequence[int]
    factor: float
    offset: float
    old_unit: str | None
    unit: str | None

    @property
    def moves_times(self) -> bool:
        return any(self.shifts)

    @property
    def changes_unit(self) -> bool:
        return (self.factor, self.offset) != (1, 0) or self.unit != self.old_unit

    @property
    def alters_values(self) -> bool:
        """Stating a unit where none was stated alters nothing."""
        return self.changes_unit and (self.old_unit, self.factor, self.offset) != (None, 1, 0)

    def __str__(self) -> str:
        words = []
        if self.moves_times:
            sizes = sorted({abs(each) for each in self.shifts if each})
            way = "later" if min(self.shifts) >= 0 else "earlier"
            regular = len(sizes) <= 2 and (way == "later" or max(self.shifts) <= 0)
            spans = " or ".join(map(format_span, sizes))
            words.append(f"{spans} {way}" if regular else "at other times")
        if self.changes_unit:
            words.append(f"in {self.unit}" if self.unit != self.old_unit else "in another unit")
        return " and ".join(words)

    def shifted(self, instants: Integers) -> Integers:
        return instants + np.array(self.shifts)[np.searchsorted(self.edges, instants, "right")]

    def applied(self, piece: Observations, later: Observations) -> Observations:
        """The piece, row for row, as `later` has it. Its rows may no longer be in order."""
        if self.moves_times:
            piece = at_instants(piece, self.shifted(piece.instants))
        if not self.changes_unit or piece.unit != self.old_unit:
            return piece
        values, references = self.scaled(piece.values), self.scaled(piece.references)
        # A file is rounded after it is converted, and that must not make a decision stale.
        rows = locate(later, piece)
        theirs = np.where(rows >= 0, later.values[rows], np.nan)
        values = np.where(self.matches(piece.values, theirs), theirs, values)
        return replace(piece.with_columns(value=values, reference=references), unit=self.unit)

    def scaled(self, values: Floats) -> Floats:
        return values * self.factor + self.offset

    def matches(self, old: Floats, new: Floats) -> Mask:
        """Whether each old value, converted, is the new one to within their rounding."""
        slack = 0.0
        if (self.factor, self.offset) != (1, 0):
            slack = (self.factor * _resolution(old) + _resolution(new)) / 2
        return np.isclose(self.scaled(old), new, SAME_VALUE, slack)


def find_correction(old: Observations, new: Observations) -> Correction | None:
    """How `old` differs from `new`, if that is the same data in another zone or unit."""
    found = _by_rows(old, new) if same_source(old.sources, new.sources) else None
    found = found or _by_times(old, new)
    return found if found and (found.moves_times or found.changes_unit) else None


def same_source(some: Iterable[Source], others: Iterable[Source]) -> bool:
    own, theirs = ({e.sha256 for e in each if e.role == "observations"} for each in (some, others))
    return bool(own) and own == theirs


def agreement(old: Observations, new: Observations) -> Literal["same", "different"] | None:
    """Whether the values show two tables to be of one sensor; None if they cannot tell."""
    share, count = shared_values(old, new)
    if (count >= _RUN and share > 0.6) or find_correction(old, new):
        return "same"
    return "different" if count >= 3 and share < 0.3 else None


def shared_values(old: Observations, new: Observations) -> tuple[float, int]:
    """The share of their common keys at which they agree, and the number of those keys."""
    rows = locate(old, new)
    own, theirs = old.values[rows[rows >= 0]], new.values[rows >= 0]
    both = np.isfinite(own) & np.isfinite(theirs)
    own, theirs = own[both], theirs[both]
    if not len(own):
        return 0.0, 0
    same = np.isclose(own, theirs, SAME_VALUE, 0.501 * max(_resolution(own), _resolution(theirs)))
    if same.any():  # any two rain gauges agree on the dry days
        values, counts = np.unique(own[same], return_counts=True)
        same = same[~same | (own != values[counts.argmax()])]
    return float(same.mean()) if len(same) else 0.0, len(same)


def _scalings(old: Observations, new: Observations) -> list[Correction]:
    """No conversion, and then each between two units of the quantity."""
    found = {(1.0, 0.0): Correction((), (0,), 1.0, 0.0, old.unit, new.unit or old.unit)}
    for quantity in [new.traits] if new.traits.units else QUANTITIES.values():
        for source, target in permutations(quantity.units, 2):
            offset = quantity.convert(0.0, source, target)
            factor = quantity.units[source][0] / quantity.units[target][0]
            unit = new.unit or (target if source == old.unit else old.unit)
            found.setdefault((factor, offset), Correction((), (0,), factor, offset, old.unit, unit))
    return list(found.values())


def _by_rows(old: Observations, new: Observations) -> Correction | None:
    """One file that was read in two ways. Its rows say which value went where."""
    own, theirs = (
        each.with_columns(time=pd.Series(pd.NaT, each.table.index, each.table["time"].dtype))
        for each in (old, new)
    )
    if len(old) == len(new) and np.array_equal(own.instants, theirs.instants):
        rows = np.arange(len(old))  # several files have the same row numbers
    else:
        rows = locate(theirs, own)
    values = np.where(rows >= 0, new.values[rows], np.nan)
    both = np.isfinite(old.values) & np.isfinite(values)
    telling = both & _telling(old.values)
    both = telling if telling.any() else both
    for scaling in _scalings(old, new) if both.any() else ():
        matched = scaling.matches(old.values, values)
        if matched[both].mean() >= _NEARLY_ALL:
            matched |= (rows >= 0) & same_values(old.values, values)
            instants = old.instants[matched]
            return _with_shifts(scaling, instants, new.instants[rows[matched]] - instants)
    return None


def _by_times(old: Observations, new: Observations) -> Correction | None:
    """Two files. Each shift between zones is tried on a few values, and the best on all."""
    shared = old.station_slices.keys() & new.station_slices.keys()
    if not shared:
        return None
    station = max(sorted(shared), key=lambda name: len(new.values[new.station_slices[name]]))
    own, theirs = old.station_slices[station], new.station_slices[station]
    known, arrived = new.instants[theirs], new.values[theirs]
    instants, values = old.instants[own], old.values[own]
    near = _telling(values) & (instants >= known[0] - _ZONE_SHIFTS.max())
    near &= instants <= known[-1] + _ZONE_SHIFTS.max()
    instants, values = instants[near], values[near]
    if len(values) < _FEWEST:
        return None

    def values_at(times: Integers) -> Floats:
        rows = find_sorted(known, times)
        return np.where(rows >= 0, arrived[rows], np.nan)

    shifts = _ZONE_SHIFTS if old.has_time else _ZONE_SHIFTS[:1]
    probes = slice(None, None, max(1, len(values) // _PROBES))
    tried, scalings = values_at(instants[probes] + shifts[:, None]), _scalings(old, new)
    counts = np.array([each.matches(values[probes], tried).sum(axis=1) for each in scalings])
    best, place = np.unravel_index(counts.argmax(), counts.shape)
    found = replace(scalings[best], shifts=(int(shifts[place]),))
    if old.has_time:
        seasons = shifts[place] + np.array([0, -HOUR_MS, HOUR_MS])
        hits = found.matches(values, values_at(instants + seasons[:, None]))
        found = _with_seasons(found, instants, seasons, hits)
    moved = found.shifted(instants)
    theirs_now = values_at(moved)
    matched = found.matches(values, theirs_now)
    if matched.sum() < max(_FEWEST, _NEARLY_ALL * np.isfinite(theirs_now).sum()):
        return None
    # A constant or a straight line matches itself anywhere, and so does a day with the next.
    varied = min(len(np.unique(np.diff(e[matched]).round(9))) for e in (values, theirs_now)) >= 5
    long_enough = np.ptp(instants[matched]) >= 3 * np.abs(found.shifts).max()
    return found if varied and long_enough else None


def _with_seasons(
    found: Correction, instants: Integers, shifts: Integers, hits: Mask
) -> Correction:
    """Summer time moves part of a record by one hour more. `hits` has a row for each shift."""
    telling = np.flatnonzero(hits.sum(axis=0) == 1)
    votes = hits[:, telling].argmax(axis=0)
    run = np.cumsum(np.diff(votes, prepend=-1) != 0)
    steady = np.bincount(run)[run] >= _RUN
    if not steady.any():
        return found
    return _with_shifts(found, instants[telling[steady]], shifts[votes[steady]])


def _with_shifts(scaling: Correction, instants: Integers, shifts: Integers) -> Correction:
    instants, first = np.unique(instants, return_index=True)
    shifts = shifts[first]
    changes = np.flatnonzero(np.diff(shifts)) + 1
    return replace(
        scaling, edges=instants[changes].tolist(), shifts=shifts[np.r_[0, changes]].tolist()
    )


def _telling(values: Floats) -> Mask:
    """All but the blanks and a value that fills much of the record, as a dry hour's zero does."""
    finite = np.isfinite(values)
    usual = np.median(values[finite]) if finite.any() else np.nan
    return finite & (values != usual) if (values == usual).sum() > finite.sum() / 2 else finite


def _resolution(values: Floats) -> float:
    """The last decimal that the values were written with.

    >>> _resolution(np.array([1.25, 3.0, np.nan])), _resolution(np.array([np.pi]))
    (0.01, 0.0)
    """
    sample = values[np.isfinite(values)][:2000]
    for decimals in range(5):
        if np.allclose(sample.round(decimals), sample, 1e-7, 1e-9):
            return 10.0**-decimals
    return 0.0
