"""Tune on the first year of BrightWind's mast, and score the rest against its cleaning log."""

import harness  # isort: skip
import pandas as pd

import seavet
from seavet.results.tuning import (
    Scorecard,
    labels_from_intervals,
    score_flags,
    sweep,
    tune_to_labels,
)

MISS_COST = 5


def main() -> None:
    observations = seavet.read(
        harness.shared_file("labelled/brightwind_mast_toa5.csv.gz"),
        value="Spd80mS",
        reference="Spd80mN",
    )
    log = pd.read_csv(harness.shared_file("labelled/brightwind_cleaning_log.csv"))
    labels = labels_from_intervals(observations, log, complete=True)
    times = observations.table["time"]
    split = times.min() + pd.DateOffset(years=1)
    rest = (times >= split).to_numpy()
    print(*labels.notes, f"Split at {split}: {rest.sum():,} rows are scored.")
    print(labels.intervals.drop(columns=["station", "first"]).to_string(), end="\n\n")
    print(
        "| method | threshold | Invalid rows | Icing rows | Invalid intervals | Icing intervals "
        "| false rows | false-alarm days | row precision | cost by row | cost by interval |"
    )
    print("|---" * 11 + "|")
    for method in ("faults", "nwls", "qartod"):
        detection = seavet.detect(observations, method)
        name, swept = detection.detector.threshold, sweep(detection)
        card = score_flags(observations, detection.flagged, labels, rest)
        print_row(f"`{method}`, default", f"{name} {getattr(detection.parameters, name):g}", card)
        for by in ("interval", "row"):
            tuned = tune_to_labels(swept, labels, miss_cost=MISS_COST, by=by, split=split)
            print_row(f"`{method}`, tuned by {by}", f"{name} {tuned.threshold:g}", tuned.held_out)


def print_row(method: str, threshold: str, card: Scorecard) -> None:
    kinds = card.by_kind.set_index("kind").loc[["Invalid", "Icing"]]
    cells = [
        method,
        threshold,
        *(f"{kind.hits:,} of {kind.rows:,}" for kind in kinds.itertuples()),
        *(f"{kind.found} of {kind.intervals}" for kind in kinds.itertuples()),
        f"{card.false_rows:,}",
        f"{card.false_alarms:,}",
        f"{card.precision:.3f}",
        *(f"{card.cost(MISS_COST, by):,.0f}" for by in ("row", "interval")),
    ]
    print(f"| {' | '.join(cells)} |", flush=True)


if __name__ == "__main__":
    main()
