"""The search for faults against the faults that the operators of 11 real series marked.

A fault is a run of bad rows, and runs within 6 hours are one. It is hit if any of its rows is
flagged. An event is true if it overlaps a fault. `--arima` adds that detector's flags too.
"""

import harness  # isort: skip

import sys
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

import seavet

GAP_MS = 6 * 3_600_000
THRESHOLDS = (0.6, 0.7, 0.8, 0.9, 1.0, 1.15, 1.3, 1.5, 2.0, 3.0)
FIGURES = ["faults hit", "row F1", "true events"]


@dataclass
class Labelled:
    name: str
    source: str
    detection: seavet.Detection
    instants: np.ndarray  # as the file and its labels give them
    runs: np.ndarray  # first and last instant of each run of bad rows

    def at(self, threshold: float) -> np.ndarray:
        return self.detection.result.score > threshold

    def score(self, flagged: np.ndarray) -> pd.Series:
        observations = self.detection.observations
        present = ~np.isnan(observations.values)
        points = np.repeat(self.instants[present, None], 2, axis=1)
        bad, flagged, faults = meets(points, self.runs), flagged[present], joined(self.runs)
        events = joined(points[flagged])
        hit = meets(faults, points[bad & flagged]).mean()
        f1 = 2 * (bad & flagged).sum() / (bad.sum() + flagged.sum())
        return pd.Series([hit, f1, meets(events, faults).sum() / max(len(events), 1)], FIGURES)


def joined(spans: np.ndarray) -> np.ndarray:
    if not len(spans):
        return spans
    apart = spans[1:, 0] - spans[:-1, 1] > GAP_MS
    return np.c_[spans[np.r_[True, apart], 0], spans[np.r_[apart, True], 1]]


def meets(these: np.ndarray, those: np.ndarray) -> np.ndarray:
    begun = np.searchsorted(those[:, 0], these[:, 1], "right")
    return begun > np.searchsorted(those[:, 1], these[:, 0])


def load() -> list[Labelled]:
    index, found = harness.shared_file("labelled/series.tsv"), []
    for entry in pd.read_csv(index, sep="\t").itertuples():
        name = entry.file.removesuffix(".csv.gz")
        observations = seavet.read(index.with_name(entry.file), value=entry.column, unit=entry.unit)
        runs = pd.read_csv(index.with_name(f"{name}.faults.csv"), parse_dates=["start", "end"])
        runs = runs[runs["variable"] == entry.column]
        ends = np.column_stack([runs[side].array.as_unit("ms").asi8 for side in ("start", "end")])
        times = pd.read_csv(index.with_name(entry.file), parse_dates=["time"])["time"]
        instants = times.array.as_unit("ms").asi8[observations.table["row"] - 1]
        detection = seavet.detect(observations, "faults")
        found.append(Labelled(f"{name} {entry.column}", entry.source, detection, instants, ends))
    return found


def show(title: str, scores: dict[str, pd.Series], each: bool = False) -> None:
    table = pd.DataFrame(scores).T
    if each:
        print(table.to_string(float_format="{:.2f}".format))
    print(f"{title}: " + ", ".join(f"{name} {mean:.3f}" for name, mean in table.mean().items()))


def left_out(series: list[Labelled]) -> dict[str, pd.Series]:
    """Each source at the threshold that gives the other sources the best sum of the figures."""
    curves = {s.name: pd.DataFrame({t: s.score(s.at(t)) for t in THRESHOLDS}) for s in series}
    scores = {}
    for source in dict.fromkeys(s.source for s in series):
        best = sum(curves[s.name].sum() for s in series if s.source != source).idxmax()
        own = {s.name: curves[s.name][best] for s in series if s.source == source}
        show(f"  {source}, at {best}", own)
        scores |= own
    return scores


def main() -> None:
    series = load()
    show("Default", {s.name: s.score(s.detection.flagged) for s in series}, each=True)
    show("Each source left out", left_out(series))
    alone, with_arima = {}, {}
    for s in series:
        observations = s.detection.observations
        bare = replace(observations, extras=observations.extras[[]])
        alone[s.name] = s.score(seavet.detect(bare, "faults").flagged)
        if "--arima" in sys.argv:
            more = not observations.traits.circular and seavet.detect(observations, "arima").flagged
            with_arima[s.name] = s.score(s.detection.flagged | more)
    show("Without the files' other columns", alone)
    if with_arima:
        show("With arima's flags added", with_arima, each=True)


if __name__ == "__main__":
    main()
