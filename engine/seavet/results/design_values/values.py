"""A station's return values, vetted beside all data, and the peaks behind them."""

from collections.abc import Callable, Iterable
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Integers
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.methods.extremes import comparators, thresholds
from seavet.methods.extremes.curves import mean_excess
from seavet.methods.extremes.design import DesignSettings, Prior
from seavet.methods.extremes.hazard import TROPICAL, Hazard
from seavet.methods.extremes.low_tail import signed, signed_comparison
from seavet.methods.extremes.peaks import storm_around
from seavet.methods.extremes.regions import PROBABILITIES
from seavet.methods.extremes.summaries import ReturnValue
from seavet.results.design_values.basis import Basis, design_basis
from seavet.results.design_values.check import Check
from seavet.results.design_values.checks import run_checks
from seavet.results.design_values.fit import Fit, ThresholdScan
from seavet.results.design_values.summary import Sentence, summarise
from seavet.review.states import State
from seavet.storms.passes import tie_passes


@dataclass(frozen=True, eq=False)
class DesignValues:
    """`vetted` is the answer. `all_data` ignores the review, but not the physical range.

    `all_data` is `vetted` itself where the review has left nothing out, and None where there is no
    review or no fit. All but those two is worked out when it is first asked for.
    """

    observations: Observations
    settings: DesignSettings
    fit: Fit
    unreviewed: Fit | None
    notes: tuple[Note, ...]
    _fit_paper: Callable[[], Hazard] = field(repr=False)

    def __repr__(self) -> str:
        return f"<DesignValues: {self.summary}>"

    @property
    def vetted(self) -> Hazard:
        return self.fit.hazard

    @property
    def all_data(self) -> Hazard | None:
        return None if self.unreviewed is None else self.unreviewed.hazard

    @property
    def return_values(self) -> tuple[ReturnValue, ...]:
        return self.vetted.return_values

    @property
    def station(self) -> str:
        return self.fit.station.name

    @property
    def prior(self) -> Prior:
        return self.fit.prior

    @property
    def limits(self) -> tuple[float, float]:
        """The physical range. A return value outside it means nothing."""
        return self.fit.station.limits

    @cached_property
    def paper(self) -> Hazard | None:
        """The fit that `prior=paper` gives. None where this is that fit, or there is none."""
        if self.prior.name == "paper" and not self.fit.plan.unit_free:
            return None
        try:
            return self._fit_paper()
        except InputError:
            return None

    @property
    def sentence(self) -> Sentence:
        return summarise(self.observations, self.fit, self.unreviewed)

    @property
    def summary(self) -> str:
        """The value, its interval, what it rests on and what the review changed."""
        return str(self.sentence)

    @cached_property
    def checks(self) -> tuple[Check, ...]:
        """Those that failed come first, the gravest before the others."""
        return run_checks(self.observations, self.fit, self.paper, self.notes)

    @property
    def warnings(self) -> tuple[Note, ...]:
        failed = [check.note for check in self.checks if not check.passed]
        return tuple(sorted(failed, key=lambda note: note.code != "open_peaks"))

    @cached_property
    def basis(self) -> Basis:
        return design_basis(self.fit, self.settings, self.observations.unit)

    def compare(
        self,
        method: str,
        probabilities: Iterable[float] = PROBABILITIES,
        progress: Progress = silent,
    ) -> comparators.Comparison:
        """Another method, on the peaks of the leading type of storm."""
        vetted = self.vetted
        found = comparators.compare(
            vetted.leading, method, vetted.periods, probabilities, progress=progress
        )
        return signed_comparison(found, vetted.sign)

    def aggregate(
        self, levels: Iterable[float] | None = None, probabilities: Iterable[float] = PROBABILITIES
    ) -> thresholds.Aggregate:
        """The average over thresholds, for the leading type of storm."""
        vetted = self.vetted
        levels = None if levels is None else [vetted.sign * each for each in levels]
        found = thresholds.aggregate(vetted.leading, levels, vetted.periods, probabilities)
        return signed(found, vetted.sign)

    @cached_property
    def threshold_scan(self) -> ThresholdScan:
        leading, sign = self.vetted.leading, self.vetted.sign
        fits = thresholds.threshold_stability(leading, self.vetted.periods[0])
        excess = mean_excess(leading)
        return ThresholdScan(
            sign * leading.posterior.sample.threshold,
            signed(fits, sign),
            replace(excess, thresholds=sign * excess.thresholds),
            self.aggregate(None, self.settings.probabilities[-1:]),
        )

    @property
    def peak_rows(self) -> Integers:
        """The vetted peaks' positions in the table; −1 for an unseen storm, or a hindcast's."""
        peaks = self.vetted.peaks
        return np.where(peaks >= 0, self.fit.station.rows[peaks], -1)

    @property
    def peak_instants(self) -> Floats:
        """As `Observations.instants`; NaN for an unseen storm."""
        peaks, times = self.vetted.peaks, self.fit.station.times
        found = self.observations.instants[self.peak_rows] if times is None else times[peaks]
        return np.where(peaks >= 0, found, np.nan)

    @cached_property
    def peaks(self) -> pd.DataFrame:
        """The peaks that have a value, most influential first.

        The index is the position in the table, and negative for a peak of the hindcast. `change` is
        what leaving the whole storm (or year) out does to the first return value. Peaks of all data
        that the review has left out have `used` false, and their `change` is that of all data. The
        other columns are `row`, `time`, `value`, `state`, `status`, `doubtful`, `storm`, `type` and
        `lower_bound`.
        """
        station, every = self.fit.station, self.all_data
        parts = [self._listed(self.vetted, self.vetted.peaks >= 0)]
        if every is not None and self.fit.corrected is None:
            out = (every.peaks >= 0) & ~station.usable[every.peaks]
            parts += [self._listed(every, out)] if out.any() else []
        frame = pd.concat(parts)
        sizes = np.nan_to_num(np.abs(frame["change"]), nan=np.inf)
        return frame.iloc[np.lexsort((-self.vetted.sign * frame["value"], -sizes))]

    def storm_rows(self, row: int) -> Integers:
        """The positions of the values that make up the storm of the peak at position `row`."""
        station, vetted = self.fit.station, self.vetted
        if station.times is None:
            return np.array([row])
        sign, level = vetted.sign, vetted.threshold
        found = storm_around(
            int(np.argmax(station.rows == row)),
            np.where(station.possible, sign * station.values, np.nan),
            station.times,
            (sign * vetted.peak_values).min() if level is None else sign * level,
            self.fit.plan.hours,
        )
        return station.rows[found][station.rows[found] >= 0]

    def as_dict(self) -> dict[str, Any]:
        observations, fit = self.observations, self.fit
        return {
            "dataset": observations.name,
            "station": self.station,
            "variable": observations.variable,
            "unit": observations.unit,
            "simulated": observations.simulated,
            "summary": self.summary,
            "source": self.settings.source,
            "tail": self.settings.tail,
            "prior": self.prior.name,
            "shape_mean": self.prior.shape_mean,
            "shape_sd": self.prior.shape_sd,
            **self.vetted.as_dict(),
            "all_data": _beside(self.all_data),
            "paper_prior": _beside(self.paper),
            "other_thresholds": [asdict(each) for each in fit.other_thresholds],
            "correction": fit.corrected and fit.corrected.as_dict(),
            "checks": [check.as_dict() for check in self.checks],
            **self.basis.as_dict(),
            "peak_list": self.peaks.drop(columns="state").to_dict("records"),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }

    def _listed(self, hazard: Hazard, chosen: np.ndarray) -> pd.DataFrame:
        station, peaks = self.fit.station, hazard.peaks[chosen]
        rows, states, types = station.rows[peaks], station.states[peaks], hazard.peak_types[chosen]
        times = np.full(len(peaks), np.nan) if station.times is None else station.times[peaks]
        numbers = self.observations.table["row"].to_numpy()[rows]
        columns = {
            "row": numbers if (rows >= 0).all() else np.where(rows >= 0, numbers, np.array(None)),
            "time": pd.to_datetime(times, unit="ms", utc=True).as_unit("ms"),
            "value": station.values[peaks],
            "change": hazard.influence(hazard.periods[0])[chosen],
            "used": station.usable[peaks],
            "state": states,
            "status": [State(each).word if each >= 0 else None for each in states],
            "doubtful": station.doubtful[peaks],
            "storm": self._storm_names(rows, times),
            "type": types if TROPICAL in hazard.types else None,
            "lower_bound": hazard.open_ended[chosen],
        }
        return pd.DataFrame(columns, index=np.where(rows >= 0, rows, -1 - peaks))

    def _storm_names(self, rows: Integers, times: Floats) -> Any:
        passes, extras = self.fit.passes, self.observations.extras
        if passes is not None:
            return np.array([*passes["name"], None])[tie_passes(passes, times, times)]
        if "storm" not in extras:
            return None
        return np.where(rows >= 0, extras["storm"].iloc[rows].to_numpy(object), np.array(None))


def _beside(hazard: Hazard | None) -> dict[str, Any] | None:
    if hazard is None:
        return None
    return {
        "peaks": len(hazard.peaks),
        "years": hazard.years,
        "threshold": hazard.threshold,
        "return_values": [asdict(each) for each in hazard.return_values],
    }
