"""A long hindcast, corrected by a short buoy, as the series to fit."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache
from pathlib import Path
from typing import Any

import numpy as np

from seavet.core.arrays import Floats, Integers
from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations, Source
from seavet.core.times import DAY_MS, HOUR_MS
from seavet.core.wording import counted, listed
from seavet.methods.extremes.correction import TailCorrection, fit_tail_correction
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.peaks import DEFAULT_SEPARATION_HOURS, local_maxima
from seavet.methods.extremes.record import YEAR_MS
from seavet.methods.regression.calibration import Quantiles, judge
from seavet.readers import ReadOptions, read_hindcast
from seavet.readers.assembly.pairing import DEFAULT_GAP_HOURS, interpolate
from seavet.results.calibration import StormPeaks, within
from seavet.results.companions import companions
from seavet.results.design_values.station import Station

_MISSED_BY = 1.25  # a measured peak over this many times the corrected one
_READ_AS = ("hindcast_value", "hindcast_timezone", "reference_unit", "date_order")
_ODD_YEAR_DEVIATIONS, _LEAST_ODD, _FEWEST_YEARS = 4.0, 0.15, 6


@dataclass(frozen=True, eq=False)
class Corrected:
    """`correction` is of the values times `sign`. `missed` counts storms of the buoy's."""

    station: Station
    correction: TailCorrection
    sign: int
    pairs: tuple[Floats, Floats]  # the vetted ones, as (hindcast, measured)
    pair_years: float
    error: float
    missed: int
    left_out: float  # the share of the highest measured storms that were decided against it
    _kept: tuple[Floats, Floats]  # the hindcast's times and values

    @cached_property
    def quantiles(self) -> Quantiles:
        x, y = self.pairs
        return judge(x, y, self.sign * self.correction.apply(self.sign * x))[3]

    @property
    def storms(self) -> StormPeaks:
        x, y = self.correction.storms.hindcast, self.correction.storms.measured
        return StormPeaks(self.sign * x, self.sign * y, self.sign * self.correction.apply(x))

    @cached_property
    def odd_years(self) -> dict[int, float]:
        """Whole years whose median stands out, with its excess over the usual one as a share."""
        times, values = self._kept
        years = _years(times)
        names, sizes = np.unique(years, return_counts=True)
        names = names[sizes > sizes.max() / 2]
        if len(names) < _FEWEST_YEARS or self.correction.origins != (0, 0):
            return {}
        # Each month is set against its like, so that a year with a gap in winter is not odd.
        months = times.astype(np.int64).astype("M8[ms]").astype("M8[M]").astype(np.int64) % 12
        usual = np.array([np.median(values[months == m]) if m in months else 1 for m in range(12)])
        shares = values / np.where(usual > 0, usual, np.inf)[months]
        levels = np.array([np.median(shares[years == name]) for name in names])
        off = levels / (np.median(levels) or 1) - 1
        limit = max(_ODD_YEAR_DEVIATIONS * 1.4826 * np.median(np.abs(off)), _LEAST_ODD)
        return {int(n): float(e) for n, e in zip(names, off, strict=True) if abs(e) > limit}

    def as_dict(self) -> dict[str, Any]:
        return {
            "factor": self.correction.factor,
            "error": self.error,
            "storms": int(self.correction.used.sum()),
            "pairs": len(self.pairs[0]),
            "pair_years": self.pair_years,
            "missed_storms": self.missed,
        }


def whole_hindcast(
    observations: Observations, station: str, options: Mapping[str, Any]
) -> tuple[Observations | None, tuple[Note, ...]]:
    """The files that gave a dataset its references, read again at all their times.

    None where the references came with the observations, or the files have gone.
    """
    files = tuple(dict.fromkeys(s for s in observations.sources if s.role == "hindcast"))
    if gone := [each.path for each in files if not Path(each.path).is_file()]:
        text = (
            f"The hindcast is known only at the times observed, for {listed(gone, 3)} is no "
            "longer there. Put it back, or name its new place with `hindcast=`."
        )
        return None, (warning("hindcast_gone", text),)
    if not files:
        return None, ()
    how = tuple((name, options[name]) for name in _READ_AS if name in options)
    return _read(observations, station, files, how), ()


@lru_cache(maxsize=1)  # a page fits again at every move of a slider
def _read(
    observations: Observations,
    station: str,
    files: tuple[Source, ...],
    how: tuple[tuple[str, Any], ...],
) -> Observations:
    paths = tuple(dict.fromkeys(each.path for each in files))
    own = observations.take(observations.station_slices[station])
    return read_hindcast(own, ReadOptions(hindcast=paths, **dict(how)))


def correct(
    buoy: Station, observations: Observations, whole: Observations | None, settings: DesignSettings
) -> Corrected:
    """The corrected hindcast, with the buoy's values wherever the hindcast is wrong or absent."""
    if buoy.times is None or (whole is None and not observations.has_reference):
        raise InputError(
            f"{observations.name} has no dated hindcast to fit. Give it with `reference=` (a "
            "column) or `hindcast=` (a file)."
        )
    sign, model = settings.sign, _as_station(buoy, observations, whole, settings)
    times = np.asarray(model.times)
    skipped = settings.skip_years or ()
    kept = model.usable & ~within(*buoy.wrong, times) & ~np.isin(_years(times), skipped)
    if not kept.any():
        raise InputError("No usable value of the hindcast is left. Leave out fewer years.")
    step = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
    gap = max(DEFAULT_GAP_HOURS * HOUR_MS, 1.5 * step)
    at_buoy = sign * interpolate(buoy.times, times[kept], model.values[kept], gap)
    at_buoy[within(*buoy.wrong, buoy.times)] = np.nan
    measured, pairs = sign * buoy.values, buoy.paired & np.isfinite(at_buoy)
    from_zero = sign > 0 and observations.traits.low == 0
    correction = fit_tail_correction(at_buoy[pairs], measured[pairs], buoy.times[pairs], from_zero)

    corrected = correction.apply(sign * model.values[kept])
    stands_in = buoy.usable & np.isnan(at_buoy)
    missed = _missed(buoy, measured, times[kept], corrected, correction)
    missed = missed[~stands_in[missed]]
    taken = np.union1d(np.flatnonzero(stands_in), missed)
    model = model.take(kept)
    station = replace(model, values=sign * corrected).joined(buoy.take(taken))
    paired_years = int(pairs.sum()) * float(np.median(np.diff(buoy.times[pairs]))) / YEAR_MS
    error = correction.error_at(float(np.max(sign * model.values)))
    text = (
        f"The hindcast's storms are corrected by a factor of {correction.factor:.3f} ± "
        f"{error:.1%}, from {counted(int(correction.used.sum()), 'storm')} in {paired_years:.3g} "
        f"years of pairs. The measurements stand in for {counted(int(stands_in.sum()), 'value')} "
        f"where it is absent or was left out, and for {counted(len(missed), 'storm')} that it "
        "missed."
    )
    station = replace(station, notes=(*buoy.notes, Note("hindcast_corrected", text)))
    left_out = _share_left_out(buoy, measured, len(correction.used))
    both = sign * at_buoy[pairs], buoy.values[pairs]
    raw = times[kept], model.values
    return Corrected(
        station, correction, sign, both, paired_years, error, len(missed), left_out, raw
    )


def _years(times: Floats) -> Integers:
    return times.astype(np.int64).astype("M8[ms]").astype("M8[Y]").astype(np.int64) + 1970


def _as_station(
    buoy: Station, observations: Observations, whole: Observations | None, settings: DesignSettings
) -> Station:
    if whole is None:
        values, times = observations.references[buoy.rows], buoy.times
        directions, periods = buoy.directions, buoy.periods
    else:
        values, times = whole.values, whole.instants.astype(float)
        named = {"direction_column": settings.direction_column}
        named["period_column"] = settings.period_column
        own = settings.changed({key: None for key, n in named.items() if n not in whole.extras})
        directions, periods = companions(whole, observations, own)
    possible = (values >= buoy.limits[0]) & (values <= buoy.limits[1])
    nothing = np.full(len(values), -1)
    return replace(
        buoy, rows=nothing, values=values, times=times, usable=possible, possible=possible,
        doubtful=nothing > 0, paired=possible, states=nothing, directions=directions,
        periods=periods,
    )  # fmt: skip


def _share_left_out(buoy: Station, measured: Floats, count: int) -> float:
    rows, times = np.flatnonzero(buoy.usable), np.asarray(buoy.times)
    peaks = rows[local_maxima(measured[rows], times[rows], DEFAULT_SEPARATION_HOURS)]
    highest = peaks[np.argsort(-measured[peaks])[:count]]
    return float(within(*buoy.wrong, times[highest]).mean())


def _missed(
    buoy: Station, measured: Floats, times: Floats, corrected: Floats, correction: TailCorrection
) -> Integers:
    """The buoy's storm peaks that top the hindcast's within a day: by far, or with a flag."""
    rows, seen = np.flatnonzero(buoy.usable), np.asarray(buoy.times)
    peaks = rows[local_maxima(measured[rows], seen[rows], DEFAULT_SEPARATION_HOURS)]
    peaks, origin = peaks[measured[peaks] >= correction.knots[1][-1]], correction.origins[1]
    firsts, lasts = (np.searchsorted(times, seen[peaks] + side * DAY_MS) for side in (-1, 1))
    modelled = np.array(
        [corrected[a:b].max(initial=-np.inf) for a, b in zip(firsts, lasts, strict=True)]
    )
    margin = np.where(buoy.paired[peaks] & ~buoy.doubtful[peaks], _MISSED_BY, 1.0)
    return peaks[measured[peaks] - origin > margin * (modelled - origin)]
