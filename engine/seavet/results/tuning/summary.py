"""A tuning's result in words, the same on the page and in the terminal."""

import math
from typing import Any

from seavet.core.parameters import Parameters
from seavet.results.tuning.learning import LabelTuning
from seavet.results.tuning.scoring import Scorecard
from seavet.results.tuning.search import PlantedTuning

Tuning = LabelTuning | PlantedTuning


def recommended(tuned: Tuning, current: Parameters) -> Parameters:
    """The tuned settings, but only if they also won on what they had not seen."""
    return tuned.parameters if tuned.improves else current


def verdict(tuned: Tuning, current: Parameters) -> str:
    if tuned.parameters == current:
        return "Keep the current settings: nothing that was tried costs less."
    winner = ", ".join(f"{name} = {new}" for name, _, new in differences(current, tuned.parameters))
    if tuned.held_out is None:
        return f"The labels favour {winner}, but are too few to test that. Review more events."
    new, old = (card.cost(tuned.miss_cost, tuned.by) for card in (tuned.held_out, tuned.baseline))
    costs = f"{scored_on(tuned)} it costs {new:,.10g}, against {old:,.10g} for the current settings"
    if tuned.improves:
        return f"Use {winner}. On {costs}."
    blind = ", but only by finding no fault" if new < old else ""
    return f"Keep the current settings. Tuning chose {winner}; on {costs}{blind}."


def scored_on(tuned: Tuning) -> str:
    if isinstance(tuned, PlantedTuning):
        return "a fresh planting"
    return "all labels" if tuned.held_out is None else f"held-out blocks of {tuned.basis}"


def differences(before: Parameters, after: Parameters) -> list[tuple[str, str, str]]:
    """Each parameter that changes, with its old and its new value as `--set` takes them."""
    return [
        (name, written(getattr(before, name)), written(getattr(after, name)))
        for name in after.settings()
        if getattr(before, name) != getattr(after, name)
    ]


def written(value: Any) -> str:
    if isinstance(value, tuple):
        return ",".join(map(str, value))
    if value is None or value != value:  # pandas turns None into NaN
        return "auto"
    return f"{value:.10g}" if isinstance(value, float) else str(value)


def score_lines(tuned: Tuning) -> list[list[str]]:
    """Rows of a table: what is counted, then the current and, if held out, the tuned figure."""
    cards = [card for card in (tuned.baseline, tuned.held_out) if card is not None]
    columns = [_figures(card, tuned) for card in cards]
    return [[name, *(column[name] for column in columns)] for name in columns[0]]


def kind_lines(tuned: Tuning) -> list[list[str]]:
    """The same for each kind of fault, where there are several."""
    tables = [card.by_kind for card in (tuned.baseline, tuned.held_out) if card is not None]
    lines = []
    for each in zip(*(table.itertuples() for table in tables), strict=True):
        lines += [
            [f"{each[0].kind}: faults", *(f"{e.found:,} of {e.intervals:,}" for e in each)],
            [f"{each[0].kind}: rows", *(f"{e.hits:,} of {e.rows:,}" for e in each)],
        ]
    return lines if len(tables[0]) > 1 else []


def _figures(card: Scorecard, tuned: Tuning) -> dict[str, str]:
    by_row = tuned.by == "row"
    return {
        "faults found": f"{card.found:,} of {card.found + card.missed:,}",
        "false alarms": f"{card.false_alarms:,}",
        "bad rows flagged": f"{card.hits:,} of {card.hits + card.misses:,}",
        "good rows flagged": f"{card.false_rows:,}",
        f"precision by {tuned.by}": _share(card.precision if by_row else card.interval_precision),
        f"recall by {tuned.by}": _share(card.recall if by_row else card.interval_recall),
        f"cost by {tuned.by}": f"{card.cost(tuned.miss_cost, tuned.by):,.10g}",
    }


def _share(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.1%}"
