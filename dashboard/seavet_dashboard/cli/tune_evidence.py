"""The flags of `seavet tune` that say what to learn from: labels, or planted errors."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from seavet.core.errors import InputError
from seavet.core.progress import Progress
from seavet_dashboard.cli.inputs import Command, option, with_options

if TYPE_CHECKING:
    from seavet.detectors.detection import Detection
    from seavet.results.tuning import Labels, Sweep
    from seavet.results.tuning.summary import Tuning
    from seavet.review.vetting import Review


def _switch(flag: str, help: str) -> Any:
    return Annotated[bool | None, typer.Option(flag, help=help)]


_OPTIONS = {
    "decisions": _switch("--decisions", "Labels: the workspace's decisions."),
    "label_column": option(str, "COL", "Labels: a column of the data."),
    "bad": option(list[str], "VALUE", "A value of that column that means bad. Repeatable."),
    "good": option(list[str], "VALUE", "A value of that column that means good. Repeatable."),
    "intervals": option(Path, "FILE", "Labels: a table of faults, with Start and Stop."),
    "complete": _switch("--complete", "The labels list every fault, so other rows are good."),
    "split": option(str, "T", "Tune before this time and score the rest. Default: five blocks."),
    "plant": option(str, "KIND", "Plant errors: spike, offset, drift, scale, noise, stuck, zero."),
    "size": option(float, "X", "Their size, in the values' unit. Default: from the scatter."),
    "count": option(int, "N", "How many to plant. Default: 3% of the rows, at most 200."),
    "length": option(int, "ROWS", "How long each lasts. Default: up to 24."),
    "seed": option(int, "N", "Another seed plants them elsewhere. Default: 0."),
    "trust_flags": _switch(
        "--trust-flags", "With --plant, take the current flags for real faults."
    ),
    "threshold_only": _switch("--threshold-only", "With --plant, search no other parameter."),
    "miss_cost": option(float, "X", "How many false alarms a miss is worth. Default: 5."),
    "by": option(str, "interval|row", "What counts as one miss or false alarm. Default: interval."),
}
_LABELS = ("decisions", "label_column", "intervals")
_SOURCES = (*_LABELS, "plant")
# Each flag, and those of which it needs one.
_NEEDS = {
    **dict.fromkeys(("bad", "good"), ("label_column",)),
    **dict.fromkeys(("complete", "split"), _LABELS),
    **dict.fromkeys(
        ("size", "count", "length", "seed", "trust_flags", "threshold_only"), ("plant",)
    ),
    **dict.fromkeys(("miss_cost", "by"), _SOURCES),
}


@dataclass(frozen=True)
class Evidence:
    decisions: bool = False
    label_column: str | None = None
    bad: Sequence[str] | None = None
    good: Sequence[str] | None = None
    intervals: Path | None = None
    complete: bool = False
    split: str | None = None
    plant: str | None = None
    size: float | None = None
    count: int | None = None
    length: int | None = None
    seed: int = 0
    trust_flags: bool = False
    threshold_only: bool = False
    miss_cost: float = 5.0
    by: str = "interval"

    def labels(self, review: "Review") -> "Labels | None":
        from seavet.readers.opening import load_table
        from seavet.results import tuning
        from seavet.results.tuning.intervals import labels_from_log

        if self.decisions:
            return tuning.labels_from_review(review, complete=self.complete)
        if self.label_column is not None:
            return tuning.labels_from_column(
                review.observations, self.label_column, bad=self.bad, good=self.good,
                complete=self.complete,
            )  # fmt: skip
        if self.intervals is not None:
            table, name = load_table(self.intervals), self.intervals.name
            return labels_from_log(review.findings, table, name, complete=self.complete)
        return None

    def tune(
        self,
        review: "Review",
        start: "Detection",
        swept: "Sweep | None",
        labels: "Labels | None",
        progress: Progress,
    ) -> "Tuning | None":
        from seavet.results import tuning

        if self.plant is not None:
            return tuning.tune_by_planting(
                start, self.plant, self.size, count=self.count, length=self.length, seed=self.seed,
                known_bad=tuning.labels_from_review(review).bad, trust_flags=self.trust_flags,
                search=not self.threshold_only, miss_cost=self.miss_cost, by=self.by,
                progress=progress,
            )  # fmt: skip
        if swept is None or labels is None:
            return None
        return tuning.tune_to_labels(
            swept, labels, miss_cost=self.miss_cost, by=self.by, split=self.split
        )


def weighs_evidence(command: Command) -> Command:
    """Put these flags in the place of the command's parameter `evidence`."""
    return with_options(command, "evidence", _OPTIONS, _evidence)


def _evidence(values: dict[str, Any]) -> Evidence:
    given = {name: value for name, value in values.items() if value not in (None, [])}
    if len(sources := [name for name in _SOURCES if name in given]) > 1:
        raise InputError(f"{_flags(sources, ' and ')} do not go together. Give one of them.")
    for name, needed in _NEEDS.items():
        if name in given and not given.keys() & needed:
            raise InputError(f"{_flags([name])} needs {_flags(needed)}. Add that, or leave it out.")
    return Evidence(**given)


def _flags(names: Sequence[str], between: str = " or ") -> str:
    return between.join(f"--{name.replace('_', '-')}" for name in names)
