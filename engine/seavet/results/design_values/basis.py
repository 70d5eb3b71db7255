"""The tables of a design basis: by sector and season, with periods, and by other distributions."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass
from typing import Any, TypeVar

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.times import HOUR_MS
from seavet.methods.extremes.classical import ClassicalFit
from seavet.methods.extremes.comparators import CLASSICAL, COMPARATORS, classical_fitter
from seavet.methods.extremes.design import DesignSettings
from seavet.methods.extremes.hazard import Hazard
from seavet.methods.extremes.parts import Part, by_season, by_sector, whole_value
from seavet.methods.extremes.sea_states import Occurrence, fit_period_law, occurrence
from seavet.methods.extremes.summaries import ReturnValue
from seavet.results.design_values.fit import Fit
from seavet.results.design_values.summary import is_credible

PERIODS = (1.0, 10.0, 50.0, 100.0)
_NEAR_MS = 3 * HOUR_MS  # one reading of direction is noisy, so a peak takes the mean this near
Table = TypeVar("Table")


@dataclass(frozen=True)
class WavePeriod:
    """The median period of the storms at a return value, and the range that holds 90% of them."""

    period: float
    height: float
    wave_period: float
    lower: float
    upper: float


@dataclass(frozen=True, eq=False)
class Basis:
    """Each row has an entry for each of `periods`. `notes` say why a table is empty."""

    periods: tuple[float, ...]
    unit: str | None
    all_year: Part
    sectors: tuple[Part, ...]
    seasons: tuple[Part, ...]
    wave_periods: tuple[WavePeriod, ...]
    occurrence: Occurrence | None
    other_fits: Mapping[str, tuple[float | None, ...]]
    notes: tuple[Note, ...]

    def as_dict(self) -> dict[str, Any]:
        def values(part: Part) -> dict[str, Any]:
            found = [asdict(each) for each in part.return_values if each is not None]
            return {"name": part.name, "peaks": part.peaks, "return_values": found}

        half, table = 180 / max(len(self.sectors), 1), self.occurrence
        return {
            "all_year": values(self.all_year),
            "by_sector": [
                values(part) | {"from": (2 * place - 1) * half % 360, "to": (2 * place + 1) * half}
                for place, part in enumerate(self.sectors)
            ],
            "by_season": [values(part) for part in self.seasons],
            "associated_periods": [asdict(each) for each in self.wave_periods],
            "height_period": table and {n: each.tolist() for n, each in asdict(table).items()},
            "other_fits": {
                method: [
                    {"period": period, "value": value}
                    for period, value in zip(self.periods, found, strict=True)
                    if value is not None
                ]
                for method, found in self.other_fits.items()
            },
            "basis_notes": list(self.notes),
        }

    def frame(self) -> pd.DataFrame:
        """Every table in one, a figure to a row, for a file."""
        parts = {"all year": [self.all_year], "sector": self.sectors, "season": self.seasons}
        rows: list[tuple[Any, ...]] = [
            (table, part.name, each.period, each.predictive, each.lower, each.upper, self.unit)
            for table, found in parts.items()
            for part in found
            for each in part.return_values
            if each is not None
        ]
        rows += [
            ("wave period", "", each.period, each.wave_period, each.lower, each.upper, "s")
            for each in self.wave_periods
        ]
        rows += [
            ("other fit", COMPARATORS[method], period, value, None, None, self.unit)
            for method, found in self.other_fits.items()
            for period, value in zip(self.periods, found, strict=True)
            if value is not None
        ]
        columns = ["table", "part", "return_period", "value", "lower", "upper", "unit"]
        frame = pd.DataFrame(rows, columns=columns)
        if (table := self.occurrence) is None:
            return frame
        up, across = np.nonzero(table.percent)
        cells = {
            "table": "height and period", "value": table.percent[up, across], "unit": "%",
            "height_from": table.height_edges[up], "height_to": table.height_edges[up + 1],
            "period_from": table.period_edges[across], "period_to": table.period_edges[across + 1],
        }  # fmt: skip
        return pd.concat([frame, pd.DataFrame(cells)], ignore_index=True)


def design_basis(fit: Fit, settings: DesignSettings, unit: str | None) -> Basis:
    hazard, station, record = fit.hazard, fit.station, fit.hazard.record
    periods, notes = tuple(sorted({*PERIODS, *hazard.periods})), []

    def attempt(name: str, make: Callable[[], Table], lack: str = "") -> Table | None:
        try:
            if lack:
                raise InputError(lack)
            return make()
        except InputError as error:
            notes.append(Note("table_missing", f"No {name}. {error}"))
            return None

    def sectors() -> tuple[Part, ...]:
        degrees = np.asarray(station.directions)[record.rows]
        degrees = _mean_directions(degrees, np.asarray(record.times))
        unknown = np.isnan(degrees[np.isin(record.rows, hazard.peaks)]).sum()
        if unknown:
            text = f"{unknown} of the peaks have no direction, and are shared out as the rest are."
            notes.append(Note("directions_missing", text))
        return by_sector(hazard, degrees, settings.sectors, periods)

    def wave_periods() -> tuple[WavePeriod, ...]:
        peaks = hazard.peaks[hazard.peaks >= 0]
        law = fit_period_law(station.values[peaks], np.asarray(station.periods)[peaks])
        heights = {each.period: each.predictive for each in wholes if each is not None}
        return tuple(
            WavePeriod(period, height, *law.at(height))
            for period, height in heights.items()
            if is_credible(height, station.limits)
        )

    def table() -> Occurrence:
        return occurrence(record.values, np.asarray(station.periods)[record.rows], record.durations)

    wholes = tuple(whole_value(hazard, period) for period in periods)
    undated = "The values have no dates." * (record.times is None)
    no_direction = "There is no column of directions: name one in the setting direction_column."
    no_direction = undated or no_direction * (station.directions is None)
    by_direction = attempt("values by sector", sectors, no_direction)
    seasons = attempt("values by season", lambda: by_season(hazard, periods), undated)
    if len(hazard.types) > 1:
        notes.append(
            Note("other_fits", f"The other fits are of {hazard.leading_type} storms alone.")
        )
    with_periods = station.periods is not None and hazard.sign > 0
    return Basis(
        periods,
        unit,
        Part("All year", len(hazard.peaks), wholes),
        by_direction or (),
        seasons or (),
        (attempt("wave periods", wave_periods) if with_periods else None) or (),
        attempt("table of height and period", table) if with_periods else None,
        attempt("other fits", lambda: _other_fits(hazard, periods, wholes)) or {},
        tuple(notes),
    )


def _mean_directions(degrees: Floats, times: Floats) -> Floats:
    """Around each time, on the circle; NaN where there is none."""
    first = np.searchsorted(times, times - _NEAR_MS)
    last = np.searchsorted(times, times + _NEAR_MS, side="right")
    sums = np.r_[0, np.nancumsum(np.exp(1j * np.radians(degrees)))]
    arrows = sums[last] - sums[first]
    return np.where(np.abs(arrows) > 1e-6, np.angle(arrows, deg=True).round(6) % 360, np.nan)


def _other_fits(
    hazard: Hazard, periods: tuple[float, ...], wholes: tuple[ReturnValue | None, ...]
) -> dict[str, tuple[float | None, ...]]:
    leading = hazard.leading
    values, rate = leading.peak_values[leading.peaks >= 0], leading.rate
    if len(np.unique(values)) < 3:
        raise InputError("They need at least 3 different measured peaks.")
    # They fit one type of storm, so they say nothing of a period that another type rules.
    ruled = [
        whole is not None and rate * period > 1 and hazard.shares(period)[hazard.leading_type] > 0.5
        for period, whole in zip(periods, wholes, strict=True)
    ]
    fits = {method: classical_fitter(leading, method)(values) for method in CLASSICAL}
    floor = -np.inf if leading.threshold is None else leading.threshold

    def level(fit: ClassicalFit, period: float) -> float | None:
        found = fit.level(1 / (rate * period))
        return hazard.sign * found if found > floor else None

    return {
        method: tuple(level(fit, t) if ok else None for t, ok in zip(periods, ruled, strict=True))
        for method, fit in fits.items()
    }
