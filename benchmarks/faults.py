"""The search for faults beside ioos_qc's four checks, up to a million simulated rows."""

import harness  # isort: skip

import numpy as np
import pandas as pd
from ioos_qc import qartod as peer
from scipy.signal import lfilter

import seavet

SIZES = (125_000, 250_000, 500_000, 1_000_000)
SPIKE_EVERY = 2000


def record(count: int, quantity: str) -> seavet.Observations:
    """Ten-minute values with a spike every fortnight, and a dead day."""
    weather = lfilter([1], [1, -0.99], np.random.default_rng(0).normal(0, 0.05, count))
    tide = np.cos(2 * np.pi * np.arange(count) / (6 * 12.42))
    values = 2 * np.exp(weather) if quantity == "wave_height" else tide + weather / 10
    values[SPIKE_EVERY // 2 :: SPIKE_EVERY] += 8
    values[100:244] = values[100]
    times = pd.date_range("2000-01-01", periods=count, freq="10min")
    return seavet.Observations.build(
        {"time": times, "value": values.round(3)}, variable=quantity, quantity=quantity, unit="m"
    )


def timed(observations: seavet.Observations) -> float:
    flagged = seavet.detect(observations, "faults").flagged
    assert flagged[100:244].all()
    assert flagged[SPIKE_EVERY // 2 :: SPIKE_EVERY].mean() > 0.99
    return harness.seconds(lambda: seavet.detect(observations, "faults"), runs=3, warm=False)


def main() -> None:
    for quantity in ("water_level", "wave_height"):
        for count in SIZES:
            observations = record(count, quantity)
            ours = timed(observations)
            each = 1e6 * ours / count
            print(f"{quantity}, {count:,} rows: {ours:.2f} s, {each:.2f} µs a row", flush=True)
    values, times = observations.values, observations.instants.astype("datetime64[ms]")

    def theirs():
        peer.gross_range_test(values, (0, 20))
        peer.spike_test(values, 2, 2)
        peer.rate_of_change_test(values, times, 3 / 3600)
        peer.flat_line_test(values, times, 6 * 3600, 6 * 3600, tolerance=1e-3)

    job = f"Search for faults, {len(values):,} rows"
    harness.report(job, ours, "ioos_qc", harness.seconds(theirs, runs=1, warm=False), 1)


if __name__ == "__main__":
    main()
