"""A station's return values, vetted beside all data, and the peaks behind them."""

from dataclasses import asdict, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.extremes import Analysis, peak_influence
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.peaks import DEFAULT_SEPARATION_HOURS, storm_around
from seavet.results.design_values.station import Station
from seavet.review.states import State
from seavet.storms.passes import tie_passes


@dataclass(frozen=True, eq=False)
class DesignValues:
    """`vetted` is the answer. `all_data` ignores the review, but not the physical range.

    `all_data` is `vetted` itself where the review has left nothing out, and None where there is no
    review or no fit. Their `peaks` count from the station's first row.
    """

    observations: Observations
    settings: DesignSettings
    vetted: Analysis
    all_data: Analysis | None
    notes: tuple[Note, ...]
    _station: Station = field(repr=False)

    @property
    def station(self) -> str:
        return self._station.name

    @property
    def limit(self) -> float:
        """The top of the physical range. A return value above it means nothing."""
        return self._station.limit

    @property
    def peak_rows(self) -> Integers:
        """The vetted peaks' positions in the table, in their own order; −1 for an unseen storm."""
        peaks = self.vetted.peaks
        return np.where(peaks >= 0, peaks + self._station.rows.start, -1)

    @property
    def warnings(self) -> tuple[Note, ...]:
        measured = self.vetted.peaks[self.vetted.peaks >= 0]
        count = int(self._station.doubtful[measured].sum())
        doubt = warning(
            "open_peaks",
            f"{count} of the {len(self.vetted.peaks)} peaks {'has' if count == 1 else 'have'} an "
            "open or unexplained flag. Such peaks stay in, since they may be real.",
        )
        limit = self.limit
        beyond = warning(
            "impossible_return_value",
            f"A return value lies above the physical range, which ends at {round(limit, 1):g}. "
            "Do not use it: these peaks cannot fix the tail. Use a longer record or a prior on ξ, "
            "and check that the largest peaks are real.",
        )
        absurd = any(each.predictive > limit for each in self.vetted.return_values)
        return (doubt,) * bool(count) + (beyond,) * absurd + self.vetted.warnings

    @cached_property
    def peaks(self) -> pd.DataFrame:
        """The measured peaks, most influential first. The index is the position in the table.

        `change` is what leaving the whole storm (or year) out does to the first return value.
        Peaks of all data that the review has left out have `used` false, and their `change` is
        that of all data. The other columns are `row`, `time`, `value`, `state`, `status`,
        `doubtful` and `storm`.
        """
        station, period = self._station, self.vetted.return_values[0].period
        measured = self.vetted.peaks >= 0
        peaks, change = self.vetted.peaks[measured], peak_influence(self.vetted, period)[measured]
        if (every := self.all_data) is not None:
            out = (every.peaks >= 0) & ~station.usable[every.peaks]
            if out.any():
                peaks = np.r_[peaks, every.peaks[out]]
                change = np.r_[change, peak_influence(every, period)[out]]
        rows = peaks + station.rows.start
        states = np.full(len(rows), -1) if station.states is None else station.states[peaks]
        frame = self.observations.table.iloc[rows][["row", "time", "value"]].assign(
            change=change,
            used=station.usable[peaks],
            state=states,
            status=[State(each).word if each >= 0 else None for each in states],
            doubtful=station.doubtful[peaks],
            storm=self._storm_names(rows),
        )
        return frame.iloc[np.lexsort((-frame["value"], -np.nan_to_num(np.abs(change), nan=np.inf)))]

    def storm_rows(self, row: int) -> Integers:
        """The positions of the values that make up the storm of the peak at position `row`."""
        station, observations = self._station, self.observations
        if not observations.has_time:
            return np.array([row])
        level, hours = self.vetted.threshold, self.settings.separation
        found = storm_around(
            row - station.rows.start,
            np.where(station.possible, observations.values[station.rows], np.nan),
            observations.instants[station.rows].astype(float),
            self.vetted.peak_values.min() if level is None else level,
            DEFAULT_SEPARATION_HOURS if hours is None else hours,
        )
        return found + station.rows.start

    def as_dict(self) -> dict[str, Any]:
        observations, every = self.observations, self.all_data
        return {
            "dataset": observations.name,
            "station": self.station,
            "variable": observations.variable,
            "unit": observations.unit,
            "simulated": observations.simulated,
            **self.vetted.as_dict(),
            "all_data": every and {
                "peaks": len(every.peaks),
                "years": every.years,
                "return_values": [asdict(each) for each in every.return_values],
            },
            "peak_list": self.peaks.drop(columns="state").to_dict("records"),
            "notes": list(self.notes),
            "warnings": list(self.warnings),
        }  # fmt: skip

    def _storm_names(self, rows: Integers) -> Any:
        passes, extras = self._station.passes, self.observations.extras
        if passes is not None:
            instants = self.observations.instants[rows]
            return np.array([*passes["name"], None])[tie_passes(passes, instants, instants)]
        return extras["storm"].iloc[rows].to_numpy(object) if "storm" in extras else None
