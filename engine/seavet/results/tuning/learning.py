"""Choose the threshold from labels, and score the choice on labels that it never saw."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from seavet.core.arrays import Integers
from seavet.core.errors import InputError
from seavet.core.notes import Note
from seavet.core.parameters import Parameters
from seavet.results.tuning.advice import edge_notes, label_notes, worth_reviewing
from seavet.results.tuning.blocks import cross_blocks, split_blocks
from seavet.results.tuning.labels import Labels
from seavet.results.tuning.scoring import (
    COUNTS,
    Scorecard,
    Tally,
    cheapest,
    check_costs,
    cost_of,
    curve_of,
    score_flags,
)
from seavet.results.tuning.sweeps import Sweep


@dataclass(frozen=True, eq=False)
class LabelTuning:
    parameters: Parameters
    threshold: float
    curve: pd.DataFrame  # the sweep's, with counts, shares and cost on the labels that chose
    held_out: Scorecard | None  # None where the labels are too few to hold any out
    baseline: Scorecard  # the current threshold, on the same rows as `held_out`
    folds: pd.DataFrame  # each held-out block: the threshold chosen without it, and its figures
    basis: str  # what the blocks are made of: "time", "stations" or "rows"
    to_review: pd.DataFrame  # as Detection.events, with `peak` (a position) and `flagged`
    miss_cost: float
    by: str
    notes: tuple[Note, ...]

    @property
    def improves(self) -> bool:
        """Whether held-out labels speak for applying the result."""
        card = self.held_out
        return card is not None and card.beats(self.baseline, self.miss_cost, self.by)


def tune_to_labels(
    swept: Sweep,
    labels: Labels,
    *,
    miss_cost: float = 5.0,
    by: str = "interval",
    folds: int = 5,
    split: Any = None,
) -> LabelTuning:
    """The cheapest threshold, where a miss costs `miss_cost` false alarms. Nothing is rerun.

    Each of `folds` blocks is scored at the threshold that the other blocks choose, and the
    threshold returned is chosen on all. With `split`, the rows before it choose, and the rest
    are scored. `by` counts misses and false alarms by "row" or by "interval".
    """
    check_costs(miss_cost, by)
    observations = swept.detection.observations
    if len(labels.state) != len(observations):
        raise InputError(
            f"The labels are for {len(labels.state):,} rows, but {observations.name} has "
            f"{len(observations):,}. Make them from the same observations."
        )
    if not labels.known.any():
        raise InputError(
            " ".join([*labels.notes, f"No row of {observations.name} has a label."])
            + " Review some events, name a label column or intervals, or plant errors."
        )
    if split is None:
        block, basis = cross_blocks(observations, labels, folds)
    else:
        block = split_blocks(observations, labels, split)
        basis = "time" if observations.has_time else "rows"
    blocks = int(block.max()) + 1
    tally = Tally(observations, labels, block, blocks)
    counts = np.stack([tally.count(swept.flagged(step)) for step in range(len(swept.curve))])
    total = counts.sum(axis=1)
    fitted = total if split is None else counts[:, 0]
    partial = bool(total[:, COUNTS.index("unreviewed")].any())

    def choose(among: Integers) -> int:
        return cheapest(cost_of(among, miss_cost, by), swept.current, cautious=partial)

    chosen = choose(fitted)

    tested = np.arange(0 if split is None and blocks > 1 else 1, blocks)
    steps = [choose(total - counts[:, each]) for each in tested]
    unseen = np.zeros(len(observations), dtype=bool)
    for each, step in zip(tested, steps, strict=True):
        unseen |= swept.flagged(step) & (block == each)
    rows = np.isin(block, tested) if len(tested) else None
    held_out = None if rows is None else score_flags(observations, unseen, labels, rows)
    baseline = score_flags(observations, swept.flagged(swept.current), labels, rows)

    thresholds = swept.curve["threshold"].to_numpy()
    times = [observations.table["time"][(block == each) & ~labels.bad] for each in tested]
    fold_table = pd.DataFrame(
        {
            "start": [each.min() for each in times],
            "end": [each.max() for each in times],
            "threshold": thresholds[steps],
        }
    ).join(curve_of(counts[steps, tested], miss_cost, by))
    learned_from = np.ones(len(block), dtype=bool) if split is None else block == 0
    notes = [*labels.notes, *label_notes(swept, labels, chosen, learned_from)]
    if held_out is None:
        notes.append(
            Note(
                "nothing_held_out",
                "The labels all fall in one block, so none could be held out: the figures are from "
                "the labels that chose the threshold, and flatter it.",
            )
        )
    elif chosen == swept.current:
        notes.append(
            Note(
                "baseline_flattered",
                "If the current threshold was tuned on these labels, its figures flatter it.",
            )
        )
    elif held_out.cost(miss_cost, by) > baseline.cost(miss_cost, by):
        notes.append(
            Note(
                "no_gain",
                f"On held-out labels tuning costs {held_out.cost(miss_cost, by):,.10g}, against "
                f"{baseline.cost(miss_cost, by):,.10g} for the current threshold: better keep "
                "that.",
            )
        )
    return LabelTuning(
        parameters=swept.parameters(chosen),
        threshold=float(thresholds[chosen]),
        curve=swept.curve.join(curve_of(fitted, miss_cost, by)),
        held_out=held_out,
        baseline=baseline,
        folds=fold_table,
        basis=basis,
        to_review=worth_reviewing(swept, labels, chosen),
        miss_cost=miss_cost,
        by=by,
        notes=(*notes, *edge_notes(swept, chosen)),
    )
