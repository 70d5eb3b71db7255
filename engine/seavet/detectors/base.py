"""What a detector is, and what it returns."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Generic, Literal, TypeVar

import numpy as np

from seavet.core.arrays import Floats, Mask
from seavet.core.notes import Note, as_note
from seavet.core.observations import Observations
from seavet.core.parameters import Parameters
from seavet.core.progress import Progress

P = TypeVar("P", bound=Parameters)
D = TypeVar("D")
# The shape of data that a detector is for, which is also the page that reviews it.
Family = Literal["hindcast", "network", "series", "directions"]


@dataclass(frozen=True, eq=False)
class Result:
    """A detector's answer. Every array has one entry for each row of the observations."""

    score: Floats  # further from zero is more suspect; NaN where there is none
    evaluated: Mask
    flagged: Mask
    cutoff: float  # the size of score that the threshold stands for
    model: Mapping[str, Any]  # plain numbers, text and lists: it is printed as JSON
    columns: Mapping[str, np.ndarray] = field(default_factory=dict)  # join the output table
    notes: tuple[Note, ...] = ()  # what was assumed or left out, a sentence each
    diagnostics: object = None  # what explains a flag: one object, or one for each station
    failed: Mask | None = None  # flagged, and past a fail limit: QARTOD's 4 until it is reviewed

    def __post_init__(self) -> None:
        object.__setattr__(self, "notes", tuple(map(as_note, self.notes)))

    def offers(self, kind: type[D]) -> D | None:
        """The diagnostics, if they are of this type. A page shows what a result offers."""
        return self.diagnostics if isinstance(self.diagnostics, kind) else None

    def offers_by_station(self, kind: type[D]) -> dict[str, D]:
        """The stations' diagnostics that are of this type; empty if there are none."""
        found = self.diagnostics if isinstance(self.diagnostics, Mapping) else {}
        return {station: each for station, each in found.items() if isinstance(each, kind)}


@dataclass(frozen=True)
class Detector(Generic[P]):
    """One method, as the queue, the command line, the recipe and the tuner see it.

    `run(observations, usable, parameters, progress)` may fit to the `usable` rows alone: the
    others are missing or impossible. It should still score the impossible ones if it can; they
    are flagged whatever it says. `recut(result, parameters)` applies another value of the
    `threshold` parameter without a refit, and is None where the scores depend on it.
    """

    name: str
    title: str
    summary: str  # one plain sentence on what it finds
    family: Family
    parameters: type[P]
    threshold: str  # the name of the parameter behind the main slider
    score_label: str
    run: Callable[[Observations, Mask, P, Progress], Result]
    recut: Callable[[Result, P], Result] | None = None
    # Other parameters worth searching, with the values to try.
    tunable: Mapping[str, tuple[Any, ...]] = field(default_factory=dict)
    caution: str = ""  # what a reviewer must know before believing its flags
