"""What a recipe's detectors found in one dataset, taken together."""

from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np
import pandas as pd

from seavet.core.arrays import Floats, Mask
from seavet.core.notes import Note
from seavet.core.observations import Observations
from seavet.core.progress import Progress, silent
from seavet.detectors import get_detector
from seavet.detectors.coverage import MUCH_NOT_EVALUATED, coverage_warning
from seavet.detectors.detection import Detection, run_detector
from seavet.detectors.labels import Labels, labels_of
from seavet.detectors.recipe import Recipe
from seavet.review.states import States, detected_states
from seavet.storms.passes import find_passes
from seavet.storms.tracks import Tracks


@dataclass(frozen=True, eq=False)
class Findings:
    observations: Observations
    recipe: Recipe
    detections: tuple[Detection, ...]  # in the recipe's order
    tracks: Tracks | None = None
    # Storm passes by (station, radius). They outlast a change of threshold.
    _passes: dict[tuple[str, float], pd.DataFrame | None] = field(default_factory=dict)

    @property
    def main(self) -> Detection:
        return self.detections[0]

    @cached_property
    def flagged(self) -> Mask:
        return np.logical_or.reduce([each.flagged for each in self.detections])

    @cached_property
    def evaluated(self) -> Mask:
        return np.logical_or.reduce([each.evaluated for each in self.detections])

    @cached_property
    def impossible(self) -> Mask:
        return np.logical_or.reduce([each.screening.impossible for each in self.detections])

    @cached_property
    def failed(self) -> Mask:
        masks = [each.result.failed for each in self.detections if each.result.failed is not None]
        return np.logical_or.reduce([np.zeros(len(self.observations), dtype=bool), *masks])

    @cached_property
    def labels(self) -> Labels:
        return labels_of((each.result for each in self.detections), len(self.observations))

    @cached_property
    def states(self) -> States:
        missing = np.isnan(self.observations.values)
        return detected_states(missing, self.evaluated, self.flagged, self.impossible)

    @cached_property
    def severity(self) -> Floats:
        """The main score, or another detector's on the same scale where that is worse."""
        severity = self.main.result.score
        for other in self.detections[1:]:
            scaled = np.abs(other.result.score) * self.main.result.cutoff / other.result.cutoff
            severity = np.fmax(np.abs(severity), np.where(other.flagged, scaled, np.nan))
        return severity

    @cached_property
    def coverage_warning(self) -> Note | None:
        """That no detector evaluated much of the record, and why. It goes with any count."""
        notes = (note for each in self.detections for note in each.result.notes)
        return coverage_warning(self.observations, self.evaluated, notes)

    @property
    def notes(self) -> tuple[Note, ...]:
        notes = [note for detection in self.detections for note in detection.notes]
        notes = [note for note in notes if note.code != MUCH_NOT_EVALUATED]
        notes += filter(None, [self.coverage_warning])
        if self.tracks is not None:
            notes += self.tracks.notes
            if not self.observations.has_position:
                notes.append(
                    Note(
                        "no_position",
                        "No storm can be tied to an event without a position: give `position=`.",
                    )
                )
        return tuple(dict.fromkeys(notes))

    def passes(self, station: str) -> pd.DataFrame | None:
        """The storms that passed the station; None without tracks, a position or times."""
        key = (station, self.recipe.storm_radius_degrees)
        if key not in self._passes:
            observations = self.observations
            position = observations.position(station) if self.tracks is not None else None
            if self.tracks is None or position is None or not observations.has_time:
                return None
            instants = observations.instants[observations.station_slices[station]]
            span = int(instants[0]), int(instants[-1])
            self._passes[key] = find_passes(self.tracks, *position, *span, radius_degrees=key[1])
        return self._passes[key]

    def needs_refit(self, recipe: Recipe) -> bool:
        known = {each.detector.name: each for each in self.detections}
        return any(
            name not in known or known[name].needs_refit(parameters)
            for name, parameters in recipe.detectors.items()
        )

    def with_recipe(self, recipe: Recipe, progress: Progress = silent) -> "Findings":
        """The findings under other settings, refitting only what they change."""
        recipe = recipe.for_variable(self.observations.variable)
        known = {each.detector.name: each for each in self.detections}
        detections = tuple(
            known[name].with_parameters(parameters, progress)
            if name in known
            else run_detector(self.observations, get_detector(name), parameters, progress)
            for name, parameters in recipe.detectors.items()
        )
        return replace(self, recipe=recipe, detections=detections)


def find(
    observations: Observations,
    recipe: Recipe,
    tracks: Tracks | None = None,
    progress: Progress = silent,
) -> Findings:
    return Findings(observations, recipe, (), tracks).with_recipe(recipe, progress)
