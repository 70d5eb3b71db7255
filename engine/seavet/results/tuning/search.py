"""Tune without labels: search for the settings that best find planted errors."""

from dataclasses import dataclass
from functools import partial

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress, silent
from seavet.detectors.detection import Detection, run_detector
from seavet.results.tuning.advice import edge_notes
from seavet.results.tuning.planting import Planting, plant
from seavet.results.tuning.scoring import (
    Scorecard,
    Tally,
    cheapest,
    check_costs,
    curve_of,
    score_flags,
)
from seavet.results.tuning.sweeps import Sweep, part, sweep


@dataclass(frozen=True, eq=False)
class PlantedTuning:
    parameters: Parameters
    threshold: float
    curve: pd.DataFrame  # as LabelTuning.curve, for the winning settings on the first planting
    trials: pd.DataFrame  # each setting tried, in order, with its best threshold and figures
    held_out: Scorecard  # the winner, on a fresh planting
    baseline: Scorecard  # the current settings, on that same planting
    planting: Planting  # the fresh one
    miss_cost: float
    by: str
    notes: tuple[Note, ...]

    @property
    def improves(self) -> bool:
        """Whether the fresh planting speaks for applying the result."""
        return self.held_out.beats(self.baseline, self.miss_cost, self.by)


@dataclass(frozen=True, eq=False)
class _Trial:
    swept: Sweep
    curve: pd.DataFrame
    best: int

    @property
    def cost(self) -> float:
        return float(self.curve["cost"].iloc[self.best])

    @property
    def parameters(self) -> Parameters:
        return self.swept.parameters(self.best)


def tune_by_planting(
    detection: Detection,
    kind: str = "spike",
    size: float | None = None,
    *,
    count: int | None = None,
    length: int | None = None,
    seed: int = 0,
    known_bad: Mask | None = None,
    trust_flags: bool = False,
    search: bool = True,
    miss_cost: float = 5.0,
    by: str = "interval",
    steps: int | None = None,
    progress: Progress = silent,
) -> PlantedTuning:
    """Choose the settings on one planting (see `plant`), and score them on another.

    With `search`, each of the detector's `tunable` parameters is varied in turn from the best
    settings so far, and the threshold is chosen anew for each value. Only a lower cost wins.
    With `trust_flags`, what is flagged now is `known_bad` too.
    """
    check_costs(miss_cost, by)
    detector = detection.detector
    if trust_flags:
        known_bad = detection.flagged | (False if known_bad is None else known_bad)
    sow = partial(plant, detection, kind, size, count=count, length=length, known_bad=known_bad)
    first, fresh = sow(seed=seed), sow(seed=seed + 1)
    tally = Tally(first.observations, first.labels, np.zeros(len(first.observations), int), 1)
    tunable = dict(detector.tunable) if search else {}
    tunable.pop(detector.threshold, None)
    candidates = [(name, value) for name, values in tunable.items() for value in values]
    stages = len(candidates) + 3

    def attempt(parameters: Parameters, stage: int, values: list[float] | None = None) -> _Trial:
        report = part(progress, stage, stages)
        report(0.0, f"Trying settings {stage + 1} of {stages - 1}")
        start = run_detector(first.observations, detector, parameters, part(report, 0, 2))
        swept = sweep(start, steps=steps, values=values, progress=part(report, 1, 2))
        counts = np.stack([tally.count(swept.flagged(each))[0] for each in swept.curve.index])
        curve = swept.curve.join(curve_of(counts, miss_cost, by))
        return _Trial(swept, curve, cheapest(curve["cost"].to_numpy(), swept.current))

    best = opening = attempt(detection.parameters, 0)
    grid = opening.curve["threshold"].to_numpy()
    tried, notes = [opening], list(fresh.notes)
    for stage, (name, value) in enumerate(candidates, start=1):
        nearby = None
        if detector.recut is None:  # every threshold is a rerun, so try only the neighbours
            middle = int(np.abs(grid - best.curve["threshold"].iloc[best.best]).argmin())
            nearby = grid[max(middle - 1, 0) : middle + 2].tolist()
        try:
            parameters = best.parameters.changed({name: value})
            if parameters == best.parameters:
                continue
            trial = attempt(parameters, stage, nearby)
        except InputError as error:
            notes.append(Note("setting_skipped", f"{name} = {value} was skipped. {error}"))
            continue
        tried.append(trial)
        best = trial if trial.cost < best.cost else best
    if detector.recut is None and best is not opening:
        best = attempt(best.parameters, stages - 2)
        tried.append(best)

    cards: dict[Parameters, Scorecard] = {}
    for index, parameters in enumerate(dict.fromkeys((best.parameters, detection.parameters))):
        report = part(part(progress, stages - 1, stages), index, 2)
        report(0.0, "Scoring on a fresh planting")
        found = run_detector(fresh.observations, detector, parameters, report)
        cards[parameters] = score_flags(fresh.observations, found.flagged, fresh.labels)
    progress(1.0, "Done")
    held_out, baseline = cards[best.parameters], cards[detection.parameters]
    notes += _caveats(held_out, baseline, fresh.count, trust_flags)
    if held_out.cost(miss_cost, by) > baseline.cost(miss_cost, by):
        notes.append(
            Note(
                "no_gain", "On the fresh planting the current settings do better: better keep them."
            )
        )
    return PlantedTuning(
        parameters=best.parameters,
        threshold=float(best.curve["threshold"].iloc[best.best]),
        curve=best.curve,
        trials=_table(tried, list(tunable)),
        held_out=held_out,
        baseline=baseline,
        planting=fresh,
        miss_cost=miss_cost,
        by=by,
        notes=(*notes, *edge_notes(best.swept, best.best)),
    )


def _caveats(held_out: Scorecard, baseline: Scorecard, planted: int, trusted: bool) -> list[Note]:
    real = (
        "The current flags are trusted and count neither way, which favours the current settings."
        if trusted
        else "Real faults in the data count as false alarms here, and both plantings share them."
    )
    notes = [
        Note(
            "planting_limits",
            f"{real} The result holds for errors of this kind and size, as frequent as "
            "they were planted.",
        )
    ]
    if not trusted and baseline.false_alarms > planted:
        notes.append(
            Note(
                "many_alarms",
                f"The current settings raise {baseline.false_alarms:,} alarms beside {planted:,} "
                "planted errors. If those are real faults, the search is rewarded for missing "
                "them: confirm them first, or trust the current flags.",
            )
        )
    if not held_out.found:
        notes.append(
            Note(
                "nothing_found",
                "The cheapest settings find none of the errors, so do not apply them. "
                "Try a larger size or another method.",
            )
        )
    return notes


def _table(tried: list[_Trial], names: list[str]) -> pd.DataFrame:
    settings = pd.DataFrame(
        [{name: getattr(trial.parameters, name) for name in names} for trial in tried],
        index=range(len(tried)),
    )
    figures = pd.concat([trial.curve.iloc[[trial.best]] for trial in tried], ignore_index=True)
    return settings.join(figures)
