"""What `seavet tune` prints."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from seavet.core.parameters import Parameters
from seavet.core.wording import counted
from seavet.detectors.detection import Detection
from seavet.results.tuning import Change, LabelTuning, PlantedTuning, Scorecard, Sweep
from seavet.results.tuning.summary import (
    Tuning,
    kind_lines,
    score_lines,
    scored_on,
    verdict,
    written,
)
from seavet_dashboard.cli import console

_SHOWN = 5


@dataclass(frozen=True)
class Outcome:
    start: Detection
    swept: Sweep | None
    tuned: Tuning | None
    chosen: Parameters
    change: Change

    @property
    def notes(self) -> list[str]:
        return [note for each in (self.swept, self.tuned) if each for note in each.notes]

    def as_dict(self) -> dict[str, Any]:
        start, tuned, change = self.start, self.tuned, self.change
        source = tuned or self.swept
        assert source is not None
        report = {
            "dataset": start.observations.name,
            "simulated": start.observations.simulated,
            "method": start.detector.name,
            "threshold_parameter": start.detector.threshold,
            "current": start.parameters.as_dict(),
            "recommended": self.chosen.as_dict(),
            "curve": _records(source.curve),
            "change": {
                "come": _records(change.come),
                "go": _records(change.go),
                "stay": change.stay,
                "rows_added": change.rows_added,
                "rows_removed": change.rows_removed,
            },
            "notes": self.notes,
        }
        if self.swept is not None:
            report["distribution"] = _records(self.swept.distribution)
        if tuned is not None:
            report |= {
                "tuned": tuned.parameters.as_dict(),
                "improves": tuned.improves,
                "verdict": verdict(tuned, start.parameters),
                "miss_cost": tuned.miss_cost,
                "by": tuned.by,
                "held_out": _card(tuned.held_out, tuned),
                "baseline": _card(tuned.baseline, tuned),
            }
        if isinstance(tuned, LabelTuning):
            report |= {"blocks": _records(tuned.folds), "to_review": _records(tuned.to_review)}
        if isinstance(tuned, PlantedTuning):
            planted = {n: getattr(tuned.planting, n) for n in ("kind", "size", "length", "count")}
            report |= {"planted": planted, "trials": _records(tuned.trials)}
        return report

    def print(self) -> None:
        start, tuned, observations = self.start, self.tuned, self.start.observations
        console.note(*self.notes)
        console.warn(*filter(None, [start.coverage_warning]))
        console.result(
            f"{observations.name}{' (simulated)' * observations.simulated}: "
            f"{start.detector.name} flags {start.flagged.sum():,} of "
            f"{counted(len(observations), 'row')}."
        )
        if tuned is not None:
            console.result(verdict(tuned, start.parameters) + "\n")
            headings = [f"on {scored_on(tuned)}", "current", *["tuned"] * bool(tuned.held_out)]
            console.print_table(headings, score_lines(tuned) + kind_lines(tuned), headings[1:])
        elif self.swept is not None:
            self._print_sweep(self.swept)
        if self.change.rows_added or self.change.rows_removed:
            console.result("\n" + self.change.summary)
            _print_events("would come", self.change.come)
            _print_events("would go", self.change.go)
        if isinstance(tuned, LabelTuning):
            _print_events("review next", tuned.to_review, shown=len(tuned.to_review))

    def _print_sweep(self, swept: Sweep) -> None:
        headings = [self.start.detector.threshold, "cut-off", "flags", "events", ""]
        lines = [
            (
                written(value),
                f"{cut:.3g}",
                f"{flags:,}",
                f"{events:,}",
                "current" * (step == swept.current),
            )
            for step, value, cut, flags, events in swept.curve.itertuples()
        ]
        console.result()
        console.print_table(headings, lines, headings[:4])
        console.note("To choose one, add --decisions, --label-column, --intervals or --plant.")


def _print_events(title: str, events: pd.DataFrame, shown: int = _SHOWN) -> None:
    if events.empty:
        return
    lines = [
        (each["id"], f"{each['count']:,}", f"{each['score']:.3g}", f"{each['value']:.5g}")
        for each in events.head(shown).to_dict("records")
    ]
    headings = [title, "values", "score", "worst value"]
    console.result()
    console.print_table(headings, lines, headings[1:])
    if len(events) > shown:
        console.result(f"… and {len(events) - shown:,} more: --json lists them all.")


def _card(card: Scorecard | None, tuned: Tuning) -> dict[str, Any] | None:
    if card is None:
        return None
    cost = card.cost(tuned.miss_cost, tuned.by)
    return {**card.as_dict(), "cost": cost, "by_kind": _records(card.by_kind)}


def _records(frame: pd.DataFrame) -> Any:
    return frame.drop(columns="peak", errors="ignore").to_dict("records")
