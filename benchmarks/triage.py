"""How often triage is right on simulated records, what it says of real ones, and how fast."""

import harness  # isort: skip

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import pandas as pd

import faults_labels
import seavet
from seavet.detectors.companions import with_companions
from seavet.detectors.defaults import default_recipe
from seavet.detectors.events import group_events
from seavet.detectors.recipe import Recipe
from seavet.methods.regression.nwls import fit_power_law
from seavet.readers import read_station
from seavet.review.evidence import Evidence
from seavet.review.findings import Findings, find
from seavet.review.grouping import group_variables
from seavet.review.triage import suggest_causes
from seavet.review.vetting import Review
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.lake import simulate_lake
from seavet.simulate.network import simulate_network
from seavet.simulate.stations import with_bias
from seavet.simulate.vanes import simulate_vanes
from seavet.storms.tracks import Tracks


def by_default(observations: seavet.Observations, tracks: Tracks | None = None) -> Findings:
    return find(observations, default_recipe(observations), tracks)


def simulated(seed: int) -> Iterator[tuple[str, Findings, np.ndarray]]:
    """Each kind of record, with each row's planted cause; "" for an ordinary real value."""
    fleet = simulate_buoys(seed)
    for buoy in fleet.buoys:
        yield "buoys, defaults", by_default(buoy, fleet.tracks), fleet.truth[buoy.name]
    buoy = fleet.buoys[0]
    yield "buoy, qartod", find(buoy, Recipe.of("qartod"), fleet.tracks), fleet.truth[buoy.name]
    lake = simulate_lake(seed, years=1)
    yield "lake, arima", find(lake.observations, Recipe.of("arima"), lake.tracks), lake.cause
    network = simulate_network(seed)
    wrong = np.where(network.extras["error"] == 1, "sensor", "")
    yield "network, sct", find(network, Recipe.of("sct")), wrong
    vanes = simulate_vanes(seed)
    wrong = np.where(vanes.extras["truth"] != "good", "sensor", "")
    yield "vanes, covratio", find(vanes, Recipe.of("covratio")), wrong


def outcomes(findings: Findings, truth: np.ndarray) -> Iterator[tuple[str, str | None, bool]]:
    """For each event: its commonest planted cause, the suggestion, and whether it holds a storm."""
    evidence = Review.of(findings).evidence
    for index, cause in enumerate(evidence.suggestions.causes):
        planted = Counter(truth[evidence.events.rows(index)].tolist())
        commonest = max(planted, key=lambda each: (each != "", planted[each]))
        yield commonest, cause, "storm" in planted


def accuracy(seeds: range) -> None:
    tallies: dict[str, Counter[str]] = {}
    total: Counter[str] = Counter()
    for seed in seeds:
        for name, findings, truth in simulated(seed):
            blind = outcomes(replace(findings, tracks=None, _passes={}), truth)
            for (planted, cause, storm), (_, untracked, _) in zip(
                outcomes(findings, truth), blind, strict=True
            ):
                facts = {
                    "events": True,
                    "suggested": cause is not None,
                    "right": cause == (planted or "model"),
                    "of which unplanted": cause == "model" and not planted,
                    "planted": bool(planted),
                    "planted and named": cause == planted,
                    "storms": storm,
                    "storms called sensor": storm and "sensor" in (cause, untracked),
                    "real called sensor": planted != "sensor" and cause == "sensor",
                }
                for tally in (tallies.setdefault(name, Counter()), total):
                    tally.update({fact: int(holds) for fact, holds in facts.items()})
    print(f"Simulated records, seeds {seeds[0]} to {seeds[-1]}\n| record | {' | '.join(total)} |")
    for name, tally in (*tallies.items(), ("all", total)):
        print(f"| {name} | {' | '.join(f'{count:,}' for count in tally.values())} |")
    print(f"Right: {total['right'] / total['suggested']:.1%} of suggestions.")


def labelled() -> None:
    """The default's suggestions on the series whose faults their operators marked."""
    tally: Counter[str] = Counter()
    for series in faults_labels.load():
        review = Review.of(by_default(series.detection.observations))
        spans = np.c_[series.instants[review.events.first], series.instants[review.events.last]]
        true = faults_labels.meets(spans, faults_labels.joined(series.runs))
        sensor = (review.queue["suggested_cause"] == "sensor").to_numpy()
        tally.update(true=true.sum(), sensor=sensor.sum(), both=(true & sensor).sum())
    print(
        f"\nLabelled series: sensor is suggested for {tally['both']} of {tally['true']} true "
        f"events, and for {tally['sensor'] - tally['both']} others."
    )


def long_faults() -> None:
    """Faults planted, one at a time, in the twelve sound years of a real buoy and its hindcast."""
    buoy = seavet.read(harness.shared_file("waves/46022_vs_era5.csv"))
    buoy = buoy.take(buoy.table["time"].between("2002-01-02", "2014").to_numpy())
    times = buoy.table["time"]
    print("\n| days | factor | found, of 12 | side right | side wrong | other events |")
    for days, factor in product((30, 90, 365), (1.15, 1.35)):
        tally: Counter[str] = Counter()
        for place, start in enumerate(pd.date_range("2003-02", periods=12, freq="190D", tz="UTC")):
            end, side = start + pd.Timedelta(days=days), ("value", "reference")[place % 2]
            planted = with_bias(buoy, side, str(start), str(end), factor ** ((-1) ** (place // 2)))
            detection = seavet.detect(planted, "bias")
            within = ((times >= start) & (times < end)).to_numpy()
            tally["found"] += detection.flagged[within].mean() > 0.5
            for each in detection.result.diagnostics["46022"].faults:
                queued, meets = detection.flagged[each.rows].all(), within[each.rows].any()
                tally["other"] += queued and not meets
                if queued and meets and each.movement.side:
                    tally["right" if each.movement.side == side else "wrong"] += 1
        counts = " | ".join(str(tally[name]) for name in ("found", "right", "wrong", "other"))
        print(f"| {days} | {factor} | {counts} |")


def real_buoy() -> None:
    buoy = seavet.read(harness.shared_file("waves/46022_vs_era5.csv"))
    review, years = Review.of(by_default(buoy)), buoy.table["time"].dt.year.to_numpy()
    causes = review.queue["suggested_cause"].fillna("none")
    print("", review.queue[["start", "end", "kind", "suggested_cause"]].head(2), sep="\n")
    print(pd.crosstab(review.queue["kind"], causes))
    by_row = np.array([*causes, ""])[review.events.of_row]
    dead = (years == 2014) & (buoy.values < 0.3)
    others = ~np.isin(years, [2001, 2015]) & ~review.findings.impossible
    law = fit_power_law(buoy.references, buoy.values, review.use_for_calibration)
    print(
        f"Dead hours suggested as sensor: {np.mean(by_row[dead] == 'sensor'):.0%}. "
        f"Other years' possible values flagged: {review.queued[others].mean():.2%}. "
        f"A 7 m hindcast calibrates to {law.mean(np.array(7.0)):.2f} m."
    )


def real_mast() -> None:
    station = read_station(harness.shared_file("labelled/brightwind_mast_toa5.csv.gz"))
    variables = with_companions(list(station.variables.values()))
    queue = group_variables([Review.of(by_default(each)).evidence for each in variables]).frame
    log = pd.read_csv(harness.shared_file("labelled/brightwind_cleaning_log.csv"))
    log = log[(log["Reason"] == "Icing") & (log["Sensor"] == "Spd")]
    icing = queue[queue["kind"] == "icing"]
    found = sum(
        ((icing["start"] <= line.Stop) & (icing["end"] >= line.Start)).any()
        for line in log.itertuples()
    )
    print(
        f"\nMast: {len(queue)} events, led by {', '.join(queue['variable'][:3])}. "
        f"{len(icing)} are icing, and meet {found} of the log's {len(log)} icing periods."
    )


def speed() -> None:
    fleet = simulate_buoys(years=36, count=1)
    findings = find(fleet.buoys[0], Recipe.of("nwls"), fleet.tracks)
    observations, size = findings.observations, np.nan_to_num(np.abs(findings.severity))
    print()
    for share in (0.993, 0.94):
        flagged = size > np.quantile(size, share)
        events = group_events(observations, flagged, size, findings.impossible)
        given = findings, events, Evidence(findings, events).storms
        first = harness.seconds(lambda given=given: suggest_causes(*given), runs=1, warm=False)
        later = harness.seconds(lambda given=given: suggest_causes(*given))
        print(
            f"{len(events):,} events in {len(observations):,} rows: {1000 * later:.1f} ms "
            f"(first call {1000 * first:.0f} ms)"
        )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, nargs=2, default=(1000, 1004), metavar=("FROM", "TO"))
    first, last = parser.parse_args().seeds
    accuracy(range(first, last + 1))
    labelled()
    long_faults()
    real_buoy()
    real_mast()
    speed()


if __name__ == "__main__":
    main()
