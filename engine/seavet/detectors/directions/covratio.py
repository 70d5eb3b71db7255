"""Outliers between two instruments' directions, by COVRATIO [Hussin2010]."""

from dataclasses import replace
from typing import Any

import numpy as np

from seavet.core.arrays import Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note, warning
from seavet.core.observations import Observations
from seavet.core.progress import Progress
from seavet.detectors.base import Detector, Result
from seavet.detectors.directions.calms import find_calms
from seavet.detectors.directions.covratio_inputs import (
    HIGHEST_LEVEL,
    CovratioParameters,
    directions,
)
from seavet.methods.circular import CircularFit, covratio, cutoff, fit_offset
from seavet.methods.circular.angles import wrap
from seavet.methods.circular.comparison import Comparison
from seavet.methods.circular.model import MIN_PAIRS
from seavet.methods.circular.stuck import stuck_lengths

# Unrelated directions have a mean deficit of 0.73 to 1 times the lesser of 1 and λ.
_UNRELATED = 0.6


def run(
    observations: Observations, usable: Mask, parameters: CovratioParameters, progress: Progress
) -> Result:
    if not observations.has_reference:
        raise InputError(
            f"covratio compares two instruments, but {observations.name} has no reference for "
            f"{observations.variable}. Name the other instrument's column with `reference=`."
        )
    notes: list[Note] = []
    readings = directions(observations, usable, parameters, notes)
    calm, calm_notes = find_calms(observations, parameters)
    notes += calm_notes
    y, x = (np.where(calm, np.nan, degrees) for degrees in readings)
    difference = wrap(y - x, 360)
    statistic = np.full(len(y), np.nan)
    run_y, run_x = np.zeros(len(y)), np.zeros(len(y))  # a stuck run's length over the limit
    fits, with_flagged = {}, {}
    stations = observations.station_slices
    for index, (station, rows) in enumerate(stations.items()):
        progress(index / len(stations), f"Fitting {station}")
        if parameters.robust:
            for runs, degrees in zip((run_y, run_x), readings, strict=True):
                lengths, limit = stuck_lengths(degrees[rows], parameters.stuck_rows, calm[rows])
                runs[rows] = np.where(np.isfinite(readings[0][rows]), lengths / limit, 0)
        radians = np.radians(difference[rows])
        paired = np.isfinite(radians)
        fitted = paired & (run_y[rows] == 0) & (run_x[rows] == 0)
        if paired.sum() >= MIN_PAIRS:
            with_flagged[station] = fit = fit_offset(radians[paired], parameters.ratio)
        if fitted.sum() >= MIN_PAIRS:
            if fitted.sum() < paired.sum():
                fit = fit_offset(radians[fitted], parameters.ratio)
            fits[station] = fit
            statistic[rows][fitted] = covratio(radians[fitted], fit)
    if not with_flagged:
        raise InputError(
            f"covratio needs {MIN_PAIRS} pairs of directions at a station, but "
            f"{observations.name} has {np.isfinite(difference).sum():,} in all. "
            + " ".join([*notes, "Check `value=`, `reference=` and min_speed."])
        )
    longest = np.maximum(run_y, run_x)
    stuck_score = 2 + np.log10(np.where(longest > 0, longest, np.nan))
    comparison = Comparison(
        difference, statistic, stuck_score, parameters.ratio, stations, fits, with_flagged, {}
    )
    for name, runs in ((observations.variable, run_y), (observations.reference_name, run_x)):
        if runs.any():
            notes.append(
                Note(
                    "vane_stuck",
                    f"{name or 'The reference'} is stuck on one direction for "
                    f"{np.count_nonzero(runs):,} rows: they are flagged and kept out of the fit.",
                )
            )
    notes += _fit_notes(comparison)
    evaluated = np.isfinite(statistic) | (longest > 0)
    columns = {
        "value_degrees": np.where(longest > 0, readings[0], y),
        "reference_degrees": np.where(longest > 0, readings[1], x),
        "difference": difference,
        "covratio": statistic,
        "stuck": longest > 0,
        "stuck_reference": run_x > 0,
        "calm": calm & ~evaluated,
    }
    uncut = Result(statistic, evaluated, evaluated, np.nan, {}, columns, tuple(notes), comparison)
    return recut(uncut, parameters)


def recut(result: Result, parameters: CovratioParameters) -> Result:
    """Each station has its own cut-off, so scores are scaled to that of the main station."""
    comparison = result.offers(Comparison)
    assert comparison is not None
    main = comparison.main_station
    fits = comparison.fits or comparison.with_flagged
    cutoffs = {station: cutoff(fit, parameters.level) for station, fit in fits.items()}
    score = comparison.statistic.copy()
    for station, own in cutoffs.items():
        score[comparison.stations[station]] *= cutoffs[main] / own
    stuck = result.columns["stuck"]
    if stuck.any():  # above every other row, at any level
        top = np.fmax.reduce(score, initial=cutoff(fits[main], HIGHEST_LEVEL))
        score[stuck] = top * comparison.stuck_score[stuck]
    flagged = score > cutoffs[main]
    kept = ~flagged
    without = {
        station: comparison.offset(kept, station)
        if (flagged & ~stuck)[comparison.stations[station]].any()
        else fit
        for station, fit in comparison.fits.items()
    }
    comparison = replace(
        comparison, without_flagged={station: fit for station, fit in without.items() if fit}
    )
    models = {
        station: _model(fit, cutoffs[station], comparison, station) for station, fit in fits.items()
    }
    model = models[main] | ({"station": main, "stations": models} if len(models) > 1 else {})
    model["calms"] = int(result.columns["calm"].sum())
    return replace(
        result,
        score=score,
        flagged=flagged,
        cutoff=cutoffs[main],
        model=model,
        notes=(
            *(note for note in result.notes if note.code != "offset"),
            *_offset_note(comparison),
        ),
        diagnostics=comparison,
    )


def _offset_note(comparison: Comparison) -> list[Note]:
    station = comparison.main_station
    without = comparison.without_flagged.get(station)
    if without is None:
        return []
    where = f" at {station}" if len(comparison.stations) > 1 else ""
    return [
        Note(
            "offset",
            f"The offset from the reference{where} is {without.degrees:+.2f}° (standard error "
            f"{without.degrees_error_serial:.2f}°) without the rows that covratio flags, and "
            f"{comparison.with_flagged[station].degrees:+.2f}° with them.",
        )
    ]


def _model(fit: CircularFit, cut: float, comparison: Comparison, station: str) -> dict[str, Any]:
    def summary(each: CircularFit) -> dict[str, Any]:
        return {
            "alpha": each.alpha,
            "alpha_error": each.alpha_error,
            "kappa": each.kappa,
            "kappa_error": each.kappa_error,
            "offset_degrees": each.degrees,
            "offset_error_degrees": each.degrees_error,
            "offset_error_serial_degrees": each.degrees_error_serial,
            "pairs": each.count,
        }

    without = comparison.without_flagged.get(station)
    return summary(fit) | {
        "cutoff": cut,
        "with_flagged": summary(comparison.with_flagged[station]),
        "without_flagged": summary(without) if without else None,
    }


def _fit_notes(comparison: Comparison) -> list[Note]:
    fits = comparison.fits

    def where(stations: list[str]) -> str:
        if len(comparison.stations) == 1:
            return ""
        return f" at {', '.join(stations[:5])}" + (" and others" if len(stations) > 5 else "")

    notes = []
    if short := [station for station in comparison.stations if station not in fits]:
        notes.append(
            warning(
                "too_few_pairs",
                f"Fewer than {MIN_PAIRS} pairs are left to fit{where(short)}, so no outliers are "
                "sought there and no offset can be trusted.",
            )
        )
    vague = [name for name, fit in fits.items() if fit.deficit > _UNRELATED * min(1, fit.ratio)]
    if vague:
        notes.append(
            warning(
                "directions_disagree",
                f"The two directions hardly agree{where(vague)}, so the offset means little and no "
                "outlier can stand out. Check the columns, their unit and their clocks.",
            )
        )
    if opposed := [n for n, fit in fits.items() if abs(fit.degrees) > 150 and n not in vague]:
        notes.append(
            warning(
                "directions_opposed",
                f"The offset is near 180°{where(opposed)}: one instrument probably gives the "
                "direction that the flow comes from, and the other the direction that it goes "
                "toward.",
            )
        )
    return notes


DETECTOR = Detector(
    name="covratio",
    title="Directions (COVRATIO)",
    summary="Finds directions on which two instruments disagree, and their misalignment.",
    family="directions",
    parameters=CovratioParameters,
    threshold="level",
    score_label="|COVRATIO − 1|",
    run=run,
    recut=recut,
)
