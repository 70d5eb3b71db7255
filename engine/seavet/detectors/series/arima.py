"""Seasonal ARIMA outliers in each station's own record [Hu2002]."""

import zlib
from dataclasses import replace
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.detectors.base import Detector, Result
from seavet.detectors.series.arima_parameters import ArimaParameters
from seavet.detectors.series.arima_stations import (
    StationSeries,
    by_station,
    grid_for,
    grid_notes,
    lowest_value,
    too_sparse,
    unfit,
)
from seavet.methods.series.agreement import Witness, count_witnesses, standard_levels
from seavet.methods.series.fitting import Fit, Pulse
from seavet.methods.series.kalman import AO, NONE, TYPES
from seavet.methods.series.outliers import default_critical, find_outliers, first_fit
from seavet.methods.series.stretches import logarithms

# Each station's latest first fit, which depends on neither the critical value nor the types.
_FIRST_FITS: WeakKeyDictionary[Observations, dict[str, tuple[Any, Fit]]] = WeakKeyDictionary()
_RAN_AWAY = warning(
    "estimate_ran_away",
    "the joint estimate ran away: weather was taken for innovational outliers, whose effects add "
    "up and move most of the record. Do not use the column adjusted or the model's mean. "
    "The setting types=AO avoids it.",
)


def refuse_directions(observations: Observations) -> None:
    if observations.traits.circular:
        raise InputError(
            f"{observations.variable} is a direction, where 359° lies next to 1°, and a series "
            "model would take that for a jump. Choose another column, or the method covratio."
        )


def starting_fit(
    observations: Observations,
    station: str,
    series: StationSeries,
    parameters: ArimaParameters,
    pulse: Pulse,
) -> Fit:
    choice = parameters.order, parameters.seasonal, series.grid.season, parameters.criterion
    key = (choice, series.grid, zlib.crc32(series.values.tobytes()))
    known = _FIRST_FITS.setdefault(observations, {})
    entry = known.get(station)
    if entry is None or entry[0] != key:
        entry = known[station] = key, first_fit(series.values, *choice, pulse)
    return entry[1]


def witness(series: StationSeries) -> Witness:
    surprise = series.outliers.statistic if series.outliers else np.zeros(len(series.values))
    return Witness(series.grid, surprise, standard_levels(series.values, series.values))


def run(
    observations: Observations, usable: Mask, parameters: ArimaParameters, progress: Progress
) -> Result:
    refuse_directions(observations)
    logarithm = takes_logarithm(observations, usable, parameters)
    modelled, floor = observations, lowest_value(observations, usable)
    if logarithm:
        logs = logarithms(observations.values, observations.values[usable])
        modelled, floor = observations.with_columns(value=logs), -np.inf
    values = np.where(usable, modelled.values, np.nan)
    stations, remarks, skipped = {}, {}, {}
    for name, rows in observations.station_slices.items():
        stations[name], remarks[name] = _place(observations, rows, values[rows], parameters)
    longest = max((np.isfinite(each.values).sum() for each in stations.values()), default=0)
    critical = parameters.critical or default_critical(int(longest))

    for index, (name, series) in enumerate(stations.items()):
        if series.reason:
            skipped[name] = [f"not evaluated, because {series.reason}"]
            continue
        pulse = partial(progress, index / len(stations), f"Fitting a model to {name}")
        fit = starting_fit(observations, name, series, parameters, pulse)
        pulse = partial(progress, (index + 0.5) / len(stations), f"Searching {name} for outliers")
        found = find_outliers(
            series.values, fit, critical, parameters.kinds_sought, None, pulse, parameters.refits
        )
        stations[name] = replace(series, outliers=found, logarithm=logarithm, floor=floor)
        if not (found.settled and found.fit.converged):
            remarks[name].append(
                "the search stopped before the model and its outliers had settled; "
                "a higher critical value or a simpler model may suit this record better"
            )

    score, columns = _by_row(modelled, usable, stations, floor)
    summaries = {name: series.summary() for name, series in stations.items()}
    alone = next(iter(summaries.values())) if len(summaries) == 1 else {}
    notes = by_station(remarks) + by_station(skipped, "not_evaluated")
    if astray := [name for name, each in summaries.items() if each.get("ran_away")]:
        notes.append(_RAN_AWAY.about(", ".join(astray)))
    if logarithm:
        for name in ("cleaned", "adjusted"):
            untouched = np.abs(columns[name] - modelled.values) < 1e-12
            columns[name] = np.where(untouched, observations.values, np.exp(columns[name]))
        columns["impact"] = observations.values - np.exp(modelled.values - columns["impact"])
        notes.append(
            Note(
                "logarithms",
                "The model and its residuals are of logarithms; a zero counts as half the "
                "smallest positive value.",
            )
        )
    if not observations.has_time:
        notes.append(
            Note(
                "no_times", "There are no times, so the rows are taken as equally spaced, in order."
            )
        )
    progress(1.0, "Fitted")
    return Result(
        score=score,
        evaluated=np.isfinite(score),
        flagged=columns["outlier_type"] != "",
        cutoff=critical,
        model={**alone, "critical": critical, "logarithm": logarithm, "stations": summaries},
        columns=columns,
        notes=tuple(notes),
        diagnostics=stations,
    )


def takes_logarithm(observations: Observations, usable: Mask, parameters: ArimaParameters) -> bool:
    known = observations.values[usable]
    if parameters.logarithm is None:
        # Wave heights scatter in proportion to their size: as they are, every storm is an outlier.
        return observations.traits.proportional and not (known < 0).any()
    if parameters.logarithm and (known < 0).any():
        raise InputError(
            f"{observations.variable} falls to {known.min():g}, which has no logarithm. "
            "Set logarithm=false, or screen_min=0."
        )
    return parameters.logarithm


def _place(
    observations: Observations, rows: slice, values: Floats, parameters: ArimaParameters
) -> tuple[StationSeries, list[str]]:
    instants = observations.instants[rows]
    grid = grid_for(observations, [rows], parameters.hourly)
    if reason := too_sparse(grid, instants):
        return StationSeries(grid, np.zeros(0), reason=reason), []
    gridded = grid.average(grid.slots(instants), values)
    series = StationSeries(grid, gridded, reason=unfit(gridded, parameters.least_orders))
    return series, grid_notes(grid, instants, ~np.isnan(values))


def _by_row(
    observations: Observations, usable: Mask, stations: dict[str, StationSeries], floor: float
) -> tuple[Floats, dict[str, np.ndarray]]:
    score, impact, cleaned, adjusted, seen = np.full((5, len(observations)), np.nan)
    kinds, compared = np.full(len(observations), NONE), np.zeros(len(observations), dtype=np.int64)
    witnesses = {name: witness(each) for name, each in stations.items() if each.outliers}
    for name, rows in observations.station_slices.items():
        series, values, good = stations[name], observations.values[rows], usable[rows]
        found, instants = series.outliers, observations.instants[rows]
        if found is None:
            cleaned[rows] = adjusted[rows] = np.where(good, values, np.nan)
            continue
        slots = series.grid.slots(instants)
        # An impossible value was a gap to the model: an additive outlier from what it expected.
        impossible = ~good & ~np.isnan(values)
        excess = values - found.expected[slots]
        deviation = np.where(found.deviation[slots] > 0, found.deviation[slots], found.scale)
        cases = [good, impossible]
        score[rows] = np.select(cases, [found.statistic[slots], excess / deviation], np.nan)
        impact[rows] = np.select(cases, [found.impact[slots], excess], np.nan)
        kinds[rows] = np.select(cases, [found.kinds[slots], AO], NONE)
        level = np.select(cases, [values, found.expected[slots]], np.nan)
        lowest = np.where(impossible, floor, np.minimum(floor, values))
        cleaned[rows] = np.maximum(level - np.nan_to_num(found.impact[slots]) * good, lowest)
        adjusted[rows] = np.maximum(level - found.effect[slots], lowest)
        others = [each for other, each in witnesses.items() if other != name]
        levels = standard_levels(values, series.values)
        seen[rows], compared[rows] = count_witnesses(instants, score[rows], levels, others)
    return score, {
        "outlier_type": np.array([*TYPES, ""], dtype=object)[kinds],
        "impact": impact,
        "cleaned": cleaned,
        "seen_elsewhere": seen,
        "stations_compared": compared,
        "adjusted": adjusted,
    }


DETECTOR = Detector(
    name="arima",
    title="Seasonal ARIMA outliers",
    summary="Finds values that a station's own past and future cannot account for.",
    family="series",
    parameters=ArimaParameters,
    threshold="critical",
    score_label="outlier statistic λ",
    run=run,
    tunable={"types": (("AO",), ("AO", "IO"), ("AO", "IO", "TC")), "criterion": ("sbc", "aic")},
)
