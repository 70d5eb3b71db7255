"""What a public view can be given."""

import numpy as np

from seavet.core.errors import InputError, suggest
from seavet.core.observations import Observations
from seavet.detectors.detection import Detection
from seavet.detectors.recipe import Recipe
from seavet.results.opened import OpenWorkspace
from seavet.review.findings import Findings
from seavet.review.vetting import Review


def as_review(subject: object) -> Review:
    """A detection as a review with no decisions, or the review of an open workspace."""
    if isinstance(subject, Detection):
        recipe = Recipe({subject.detector.name: subject.parameters})
        return Review.of(Findings(subject.observations, recipe, (subject,)))
    if isinstance(subject, OpenWorkspace):
        return subject.review
    if isinstance(subject, Review):
        return subject
    raise InputError(
        f"A view takes what seavet.detect() or seavet.open() returns, not {type(subject).__name__}."
    )


def title_of(observations: Observations) -> str:
    """A figure may travel without its notebook, so it says itself if its data is simulated."""
    return "Simulated data" if observations.simulated else ""


def station_rows(observations: Observations, station: str) -> slice:
    stations = observations.station_slices
    if station not in stations:
        raise InputError(
            f"{observations.name} has no station '{station}'. {suggest(station, stations)}"
        )
    return stations[station]


def worst_row(review: Review, station: str | None = None) -> int:
    """The position of the highest score, among the flags if there are any."""
    rows = np.arange(len(review.observations))
    rows = rows if station is None else rows[station_rows(review.observations, station)]
    score = np.nan_to_num(np.abs(review.findings.main.result.score[rows]), nan=-1.0)
    return int(rows[np.lexsort((-score, ~review.findings.main.result.flagged[rows]))[0]])
