"""How often triage is right on simulated records, what it says of real ones, and how fast."""

import harness  # isort: skip

import argparse
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

import seavet
from seavet.detectors.events import group_events
from seavet.detectors.recipe import Recipe
from seavet.detectors.series.arima_parameters import ArimaParameters
from seavet.readers.tracks import read_tracks
from seavet.review.evidence import Evidence
from seavet.review.findings import Findings, find
from seavet.review.triage import suggest_causes
from seavet.review.vetting import Review
from seavet.simulate.buoys import simulate_buoys
from seavet.simulate.lake import simulate_lake
from seavet.simulate.network import simulate_network
from seavet.simulate.vanes import simulate_vanes

# The day of each hurricane's highest sea at the buoy, and the buoy that serves as its reference.
HURRICANES = (
    ("Georges", "42040h1998", None, "1998-09-27"),
    ("Ivan", "42040h2004", None, "2004-09-16"),
    ("Katrina", "42040h2005", None, "2005-08-29"),
    ("Gustav", "42040h2008", None, "2008-09-01"),
    ("Gustav", "42040h2008", "42039h2008", "2008-09-01"),
    ("Gustav", "42003h2008", "42001h2008", "2008-08-31"),
    ("Ike", "42001h2008", None, "2008-09-11"),
    ("Ike", "42001h2008", "42039h2008", "2008-09-11"),
    ("Ike", "42039h2008", "42036h2008", "2008-09-11"),
)


def simulated(seed: int) -> Iterator[tuple[str, Findings, np.ndarray]]:
    """Each kind of record, with each row's planted cause; "" for an ordinary real value."""
    fleet = simulate_buoys(seed)
    for buoy in fleet.buoys:
        yield "buoys, nwls", find(buoy, Recipe.of("nwls"), fleet.tracks), fleet.truth[buoy.name]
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


def real_hurricanes() -> None:
    tracks = read_tracks(harness.shared_file("tracks/hurdat2-1851-2024.txt"))
    print("\n| storm | buoy | reference | events | sensor | that day, with tracks | without |")
    for storm, buoy, other, day in HURRICANES:
        reference = other and harness.shared_file(f"ndbc/{other}.txt")
        observations = seavet.read(
            harness.shared_file(f"ndbc/{buoy}.txt"),
            value="WVHT",
            hindcast=reference,
            hindcast_value=other and "WVHT",
        )
        recipe = Recipe.of("nwls" if other else "arima")
        if not other:  # in logarithms, the default for waves, hurricanes mostly pass
            recipe = recipe.with_parameters("arima", ArimaParameters(logarithm=False))
        findings = find(observations, recipe, tracks)
        queues = [
            Review.of(each).queue for each in (findings, replace(findings, tracks=None, _passes={}))
        ]
        then = (queues[0]["start"] <= f"{day} 23:59") & (queues[0]["end"] >= day)
        said = [", ".join(each["suggested_cause"][then].fillna("none")) for each in queues]
        sensor = sum((each["suggested_cause"] == "sensor").sum() for each in queues)
        cells = [storm, buoy, other or "none", len(queues[0]), sensor, *said]
        print(f"| {' | '.join(str(cell) or 'not flagged' for cell in cells)} |")


def real_faults() -> None:
    """Records whose bad values someone else has marked, or that mark themselves."""
    buoy = seavet.read(harness.shared_file("waves/46022_vs_era5.csv"))
    network = seavet.read(
        harness.shared_file("networks/simulated_titan_temperature.txt"), value="value"
    )
    mast = seavet.read(
        harness.shared_file("labelled/brightwind_mast_toa5.csv.gz"),
        value="Spd80mS",
        reference="Spd80mN",
    )
    logged = np.zeros(len(mast), dtype=bool)
    for line in pd.read_csv(
        harness.shared_file("labelled/brightwind_cleaning_log.csv")
    ).itertuples():
        if line.Sensor == "All" or mast.variable.startswith(line.Sensor):
            logged |= mast.table["time"].between(line.Start, line.Stop).to_numpy()
    for name, observations, method, bad in (
        ("46022, values over 20 m", buoy, "nwls", buoy.values > 20),
        ("TITAN, injected errors", network, "sct", network.extras["ge"].to_numpy() == 1),
        ("mast, cleaning log", mast, "nwls", logged),
    ):
        review = Review.of(find(observations, Recipe.of(method)))
        marked = np.where(review.events.total(bad) > 0, "marked", "unmarked")
        causes = review.queue["suggested_cause"].fillna("none").to_numpy()
        print("", pd.crosstab(marked, causes, rownames=[name], colnames=[""]), sep="\n")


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
    parser.add_argument("--seeds", type=int, nargs=2, default=(1000, 1019), metavar=("FROM", "TO"))
    first, last = parser.parse_args().seeds
    accuracy(range(first, last + 1))
    real_hurricanes()
    real_faults()
    speed()


if __name__ == "__main__":
    main()
