"""Screen the observations, run a detector on them, and hold what it found."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Mask
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress, silent
from seavet.detectors import get_detector
from seavet.detectors.base import Detector, Result
from seavet.detectors.coverage import coverage_warning
from seavet.detectors.events import group_events
from seavet.detectors.labels import UNNAMED, labels_of
from seavet.detectors.screening import Screening, screen, unscreened


@dataclass(frozen=True, eq=False)
class Detection:
    """What one detector found, before anyone has reviewed it."""

    observations: Observations
    detector: Detector[Any]
    parameters: Parameters
    screening: Screening
    result: Result

    def __repr__(self) -> str:
        skipped = f", of only {self.evaluated.sum():,} evaluated" if self.coverage_warning else ""
        return (
            f"<Detection by {self.detector.name}: {self.flagged.sum():,} of "
            f"{len(self.observations):,} rows flagged{skipped}>"
        )

    @cached_property
    def flagged(self) -> Mask:
        return self.result.flagged | self.screening.impossible

    @cached_property
    def evaluated(self) -> Mask:
        return self.result.evaluated | self.screening.impossible

    @property
    def model(self) -> Mapping[str, Any]:
        """The fitted model, under the keys that the method's documentation lists."""
        return self.result.model

    @property
    def notes(self) -> tuple[Note, ...]:
        """What was assumed or left out, from reading to fitting."""
        notes = (*self.observations.notes, *self.screening.notes, *self.result.notes)
        return (*notes, *filter(None, [self.coverage_warning]))

    @cached_property
    def coverage_warning(self) -> Note | None:
        """That much of the record was not evaluated, and why."""
        return coverage_warning(self.observations, self.evaluated, self.result.notes)

    @cached_property
    def table(self) -> pd.DataFrame:
        """One row per observation, with its score, its flag and the method's own columns."""
        return (
            self.observations.table[["row", "station", "time"]]
            .assign(
                variable=self.observations.variable,
                value=self.observations.values,
                reference=self.observations.references,
                score=self.result.score,
                evaluated=self.evaluated,
                flagged=self.flagged,
                impossible=self.screening.impossible,
            )
            .assign(**self.result.columns)
        )

    @cached_property
    def events(self) -> pd.DataFrame:
        """One row per event, worst first."""
        observations, impossible = self.observations, self.screening.impossible
        labels = labels_of([self.result], len(observations))
        events = group_events(
            observations, self.flagged, self.result.score, impossible, labels=labels
        )
        return events.frame().assign(kind=[kind or UNNAMED for kind in events.kinds(labels)])

    def needs_refit(self, parameters: Parameters) -> bool:
        name = self.detector.threshold
        same_fit = self.parameters.changed({name: getattr(parameters, name)}) == parameters
        return parameters != self.parameters and not (same_fit and self.detector.recut)

    def with_parameters(self, parameters: Parameters, progress: Progress = silent) -> "Detection":
        """The detection under other parameters, refitted only if the scores depend on them."""
        if parameters == self.parameters:
            return self
        if self.detector.recut is None or self.needs_refit(parameters):
            return run_detector(self.observations, self.detector, parameters, progress)
        result = self.detector.recut(self.result, parameters)
        return replace(self, parameters=parameters, result=result)


def detect(observations: Observations, method: str = "nwls", **parameters: Any) -> Detection:
    """Run the detector `method` on observations from `seavet.read`.

    The keyword arguments are the method's parameters. Raises `SeavetError` on bad input.
    """
    if not isinstance(observations, Observations):
        raise InputError(
            f"detect() takes Observations, not {type(observations).__name__}. "
            "Pass the file or DataFrame through seavet.read() first."
        )
    detector = get_detector(method)
    return run_detector(observations, detector, detector.parameters().changed(parameters))


def run_detector(
    observations: Observations,
    detector: Detector[Any],
    parameters: Parameters,
    progress: Progress = silent,
) -> Detection:
    if parameters.screens:
        screening = screen(observations, parameters.screen_min, parameters.screen_max)
    else:
        screening = unscreened(observations)
    usable = np.isfinite(observations.values) & ~screening.impossible
    result = detector.run(observations, usable, parameters, progress)
    return Detection(observations, detector, parameters, screening, result)
