"""Sensor faults in each station's own record: the default for any series."""

from collections import defaultdict
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters, setting
from seavet.core.progress import Progress
from seavet.core.times import HOUR_MS
from seavet.core.wording import counted
from seavet.detectors.base import Detector, Result
from seavet.detectors.series.fault_evidence import Witnesses
from seavet.detectors.series.fault_habits import habits_of, likely_unit
from seavet.detectors.series.former_outputs import former_columns, former_model
from seavet.methods.faults.kinds import KINDS, WEAKEST
from seavet.methods.faults.search import FEWEST_VALUES, find_faults

CHECKS = tuple(kind for kind in KINDS if kind != "range")
HIGHEST_SCORE = 100.0
_WHY = {
    "range": "No instrument could truly measure this value.",
    "stuck": "The value barely moves, or is next to nothing, far beyond this series' habit.",
    "offset": "The level jumps by far more than the changes around it, and stays there.",
    "drift": "The series leaves its usual level, and one jump brings it back.",
    "noise": "The values zigzag far more than this series does on a rough day.",
    "spike": "The value jumps away and back, by far more than the changes around it.",
    "icing": "This sensor, or one beside it, behaves as it does in ice, and {} is near freezing.",
    "inconsistent": "Physics does not allow this value together with that of {}.",
    "twin": "This sensor leaves {}, which it otherwise follows.",
    "upset": "The value leaps or freezes just as {} leaps or drops out: the instrument was upset.",
}


@dataclass(frozen=True, kw_only=True)
class FaultParameters(Parameters):
    threshold: float = setting(
        1.0,
        "Threshold",
        "Scales the limit of every kind of fault. Lower misses fewer; higher raises fewer false "
        "alarms.",
        unit="× limit",
        low=0.1,
        slider=(0.4, 10.0),
        logarithmic=True,
    )
    look_for: tuple[str, ...] = setting(
        CHECKS, "Kinds of fault", "The kinds to look for.", choices=CHECKS, advanced=True
    )
    least_jump: float | None = setting(
        None,
        "Smallest jump that counts",
        "In the values' unit. Left empty, it comes from the quantity and the series.",
        low=0,
        advanced=True,
    )


@dataclass(frozen=True, eq=False)
class FaultScores:
    """What a change of threshold needs to name each flagged row's fault."""

    observations: Observations
    by_kind: dict[str, Floats]  # in the order of KINDS
    details: dict[str, np.ndarray]  # for a kind that rests on another variable, that variable


def run(
    observations: Observations, usable: Mask, parameters: FaultParameters, progress: Progress
) -> Result:
    count = len(observations)
    unit = likely_unit(observations.traits, observations.unit, observations.values[usable])
    habits = habits_of(observations.traits, unit)
    hours = (observations.instants - observations.instants[:1]) / (
        HOUR_MS if observations.has_time else 1
    )
    witnesses = Witnesses(observations, unit, hours)
    impossible = ~usable & ~np.isnan(observations.values)
    evaluated, calms = impossible.copy(), 0
    scores: dict[str, Floats] = defaultdict(lambda: np.zeros(count))
    scores["range"][impossible] = HIGHEST_SCORE
    details: dict[str, np.ndarray] = defaultdict(lambda: np.full(count, "", dtype=object))
    models: dict[str, dict[str, Any]] = {}
    stations = observations.station_slices
    for index, (station, span) in enumerate(stations.items()):
        progress(index / len(stations), f"Checking {station}")
        rows = span.start + np.flatnonzero(usable[span])
        if len(rows) < FEWEST_VALUES:
            models[station] = {"reason": f"it has fewer than {FEWEST_VALUES} values"}
            continue
        calm = witnesses.calm(rows)
        found = find_faults(
            hours[rows], observations.values[rows], habits, parameters.least_jump, calm
        )
        for kind, score in found.scores.items():
            scores[kind][rows] = score
        doubted = found.scores["stuck"] > 1
        for kind, evidence in {
            "icing": witnesses.icing(rows, found.profile),
            "inconsistent": witnesses.inconsistency(rows),
            "twin": witnesses.twins(rows, found.profile.step, doubted),
            "upset": witnesses.upsets(rows, found, habits),
        }.items():
            if evidence is not None:
                scores[kind][rows], details[kind][rows] = evidence.scores, evidence.witness
        judged = ~calm | np.any([score[rows] > WEAKEST for score in scores.values()], 0)
        evaluated[rows], calms = judged, calms + int((~judged).sum())
        models[station] = former_model(observations) | {
            "count": len(rows),
            "step_hours": found.profile.step,
            "least_jump": found.least_jump if np.isfinite(found.least_jump) else None,
            "tide_removed": found.profile.tide_removed,
        }
    sought = ("range", *parameters.look_for)
    by_kind = {kind: scores[kind] for kind in KINDS if kind in scores and kind in sought}
    worst = np.minimum(np.maximum.reduce(list(by_kind.values())), HIGHEST_SCORE)
    alone = next(iter(models.values())) if len(models) == 1 else {}
    uncut = Result(
        np.where(evaluated, worst, np.nan),
        evaluated,
        evaluated,
        np.nan,
        model=former_model(observations)
        | alone
        | {"logarithm": habits.proportional, "stations": models},
        notes=_notes(observations, unit, models, calms),
        diagnostics=FaultScores(observations, by_kind, dict(details)),
    )
    return recut(uncut, parameters)


def recut(result: Result, parameters: FaultParameters) -> Result:
    scores = result.offers(FaultScores)
    assert scores is not None
    flagged = result.score > parameters.threshold
    kinds, why, detail = (np.full(len(flagged), "", dtype=object) for _ in range(3))
    unnamed = np.flatnonzero(flagged)
    for kind, score in scores.by_kind.items():
        named = score[unnamed] > parameters.threshold
        rows, unnamed = unnamed[named], unnamed[~named]
        kinds[rows], why[rows] = kind, _WHY[kind]
        if kind in scores.details:
            detail[rows] = scores.details[kind][rows]
            sentences = {name: _WHY[kind].format(name) for name in set(detail[rows])}
            why[rows] = [sentences[name] for name in detail[rows]]
    columns = {"kind": kinds, "why": why, "detail": detail}
    columns |= former_columns(scores.observations, flagged)
    return replace(result, flagged=flagged, cutoff=parameters.threshold, columns=columns)


def _notes(
    observations: Observations, unit: str | None, models: dict[str, dict[str, Any]], calms: int
) -> tuple[Note, ...]:
    notes = []
    if not observations.has_time:
        notes.append(Note("no_times", "There are no times, so each row counts as one hour."))
    if unit != observations.unit and unit != observations.traits.base_unit:
        text = f"The search for faults takes {observations.variable} to be in {unit}."
        notes.append(Note("unit_assumed", f"{text} `unit=` settles it."))
    if short := sum("reason" in model for model in models.values()):
        text = f"{counted(short, 'station has', 'stations have')} fewer than {FEWEST_VALUES} values"
        notes.append(Note("not_evaluated", f"{text}, too few to search for faults."))
    if calms:
        text = f"{counted(calms, 'direction was', 'directions were')} measured in a calm"
        notes.append(Note("not_evaluated", f"{text}, and not judged."))
    if any(model.get("tide_removed") for model in models.values()):
        notes.append(Note("tide_removed", "The tide was fitted and removed before the search."))
    return tuple(notes)


DETECTOR = Detector(
    name="faults",
    title="Sensor faults",
    summary="Finds a stuck or dead sensor, spikes, offsets, drifts and bursts of noise.",
    family="series",
    parameters=FaultParameters,
    threshold="threshold",
    score_label="multiple of the limit",
    run=run,
    recut=recut,
)
