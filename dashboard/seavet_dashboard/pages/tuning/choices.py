"""What the Tuning page learns from, and what a mistake costs."""

import math
from dataclasses import dataclass, replace
from typing import Any

import pandas as pd

from seavet.core.errors import ParameterError
from seavet.results import tuning
from seavet.results.tuning.intervals import labels_from_log
from seavet.review.vetting import Review

DECISIONS, COLUMN, INTERVALS, PLANTED = "decisions", "column", "intervals", "planted"
_WORDS = ("source", "column", "bad", "good", "split", "kind", "by")
_SWITCHES = ("complete", "trust_flags", "search")
_NUMBERS = {
    "size": (float, "The size of the errors"),
    "count": (int, "The number of errors"),
    "length": (int, "The length of the errors"),
    "miss_cost": (float, "The cost of a miss"),
}


@dataclass(frozen=True)
class Choices:
    source: str = DECISIONS
    column: str | None = None
    bad: str | None = None  # values, with commas between them
    good: str | None = None
    complete: bool = False
    split: str | None = None
    kind: str = "spike"
    size: float | None = None
    count: int | None = None
    length: int | None = None
    trust_flags: bool = False
    search: bool = True
    miss_cost: float = 5.0
    by: str = "interval"

    @classmethod
    def suiting(cls, review: Review) -> "Choices":
        return cls(DECISIONS if (review.standing.verdict >= 0).any() else PLANTED)

    def changed(self, name: str, text: str) -> "Choices":
        """An empty text brings the default back."""
        text = text.strip()
        value: Any = text
        if name in _SWITCHES:
            value = text == "true"
        elif name not in (*_WORDS, *_NUMBERS):
            raise ParameterError(f"Tuning has no setting '{name}'.")
        elif not text:
            value = getattr(Choices, name)
        elif name in _NUMBERS:
            value = _positive(text, *_NUMBERS[name])
        # What was said of one set of labels, or of one kind of error, does not hold for the next.
        stale = {"source": ["complete"], "column": ["bad", "good"], "kind": ["size"]}.get(name, [])
        return replace(self, **{name: value}, **{each: getattr(Choices, each) for each in stale})

    def labels(self, review: Review, log: tuple[str, pd.DataFrame] | None) -> tuning.Labels | None:
        """None until the source has been named, or a decision made."""
        if self.source == COLUMN and self.column:
            bad, good = (each.split(",") if each else None for each in (self.bad, self.good))
            return tuning.labels_from_column(
                review.observations, self.column, bad=bad, good=good, complete=self.complete
            )
        if self.source == INTERVALS and log:
            return labels_from_log(review.findings, log[1], log[0], complete=self.complete)
        if self.source == DECISIONS:
            labels = tuning.labels_from_review(review, complete=self.complete)
            return labels if labels.known.any() else None
        return None


def _positive(text: str, kind: type, what: str) -> float:
    try:
        value = kind(text)
    except ValueError:
        value = math.nan
    if not 0 < value < math.inf:
        wanted = "whole number" if kind is int else "number"
        raise ParameterError(f"{what} is '{text}', but must be a {wanted} above 0.")
    return value
