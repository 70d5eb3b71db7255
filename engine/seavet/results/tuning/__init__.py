"""Choose any detector's threshold on evidence: from a sweep, from labels, or by planting errors."""

from seavet.results.tuning.changes import Change, compare
from seavet.results.tuning.decided import labels_from_review
from seavet.results.tuning.intervals import labels_from_intervals
from seavet.results.tuning.labels import Labels, labels_from_column, labels_from_masks
from seavet.results.tuning.learning import LabelTuning, tune_to_labels
from seavet.results.tuning.planting import ERROR_KINDS, plant
from seavet.results.tuning.scoring import Scorecard, score_flags
from seavet.results.tuning.search import PlantedTuning, tune_by_planting
from seavet.results.tuning.sweeps import Sweep, sweep

__all__ = [
    "ERROR_KINDS",
    "Change",
    "LabelTuning",
    "Labels",
    "PlantedTuning",
    "Scorecard",
    "Sweep",
    "compare",
    "labels_from_column",
    "labels_from_intervals",
    "labels_from_masks",
    "labels_from_review",
    "plant",
    "score_flags",
    "sweep",
    "tune_by_planting",
    "tune_to_labels",
]
