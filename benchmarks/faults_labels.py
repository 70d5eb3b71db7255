"""The search for faults against the faults that the operators of 11 real series marked.

A fault is a run of bad rows, and runs within 6 hours are one. It is hit if any of its rows is
flagged. An event is true if it overlaps a fault. `--arima` adds that detector's flags too.
"""

import harness  # isort: skip

import sys
from dataclasses import dataclass, replace
from itertools import product

import numpy as np
import pandas as pd

import seavet

GAP_MS = 6 * 3_600_000
THRESHOLDS = (0.6, 0.7, 0.8, 0.9, 1.0, 1.15, 1.3, 1.5, 2.0, 3.0)
FIGURES = ["faults hit", "row F1", "true events"]
BUOY, RIVER = "ndbc/42001h2008.txt", "labelled/tony_grove_2019.csv.gz"
# File, column, and the size of a planted fault.
SOUND = [
    (BUOY, "WVHT", 1.5), (BUOY, "ATMP", 8), (BUOY, "WTMP", 2), (BUOY, "PRES", 8),
    (RIVER, "conductivity", 30), (RIVER, "oxygen", 1.5), (RIVER, "ph", 0.4),
    (RIVER, "water_temperature", 3),
]  # fmt: skip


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


def parts(series: list[Labelled]) -> None:
    """The same records at other time steps and lengths."""
    choices = {
        "Every second row": lambda rows: rows % 2 == 0,
        "Every fourth row": lambda rows: rows % 4 == 1,
        "First halves": lambda rows: rows < len(rows) / 2,
        "Second halves": lambda rows: rows >= len(rows) / 2,
    }
    for title, choose in choices.items():
        scores = {}
        for s in series:
            kept = choose(np.arange(len(s.instants)))
            observations, instants = s.detection.observations.take(kept), s.instants[kept]
            points = np.repeat(instants[~np.isnan(observations.values), None], 2, axis=1)
            runs = s.runs[meets(s.runs, points)]
            part = Labelled(s.name, s.source, seavet.detect(observations, "faults"), instants, runs)
            scores[s.name] = part.score(part.detection.flagged)
        show(title, scores)


def planted() -> None:
    """Simulated faults, one at a time, in real columns that have few of their own."""
    shapes = {
        "spike": np.ones(1),
        "offset of 72 rows": np.ones(72),
        "offset of 336 rows": np.ones(336),
        "drift of 600 rows to 3 sizes": np.linspace(0, 3, 600),
    }
    found: dict[str, list[float]] = {name: [] for name in shapes}
    for file, column, size in SOUND:
        sound = seavet.read(harness.shared_file(file), value=column)
        sound = sound.take(np.flatnonzero(~np.isnan(sound.values))[-8000:])
        for (name, shape), start in product(shapes.items(), (1500, 3300, 5200, 7000)):
            values, rows = sound.values.copy(), slice(start, start + len(shape))
            values[rows] += size * shape
            spoilt = replace(sound, table=sound.table.assign(value=values))
            found[name].append(seavet.detect(spoilt, "faults").flagged[rows].mean())
    for name, shares in found.items():
        hit = f"{np.count_nonzero(shares)} of {len(shares)}"
        print(f"Planted {name}: {hit} hit, {np.mean(shares):.0%} of their rows flagged")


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
    parts(series)
    planted()


if __name__ == "__main__":
    main()
