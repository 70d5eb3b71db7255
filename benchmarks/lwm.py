"""The likelihood-weighted method on Goda's sample, beside a plain NumPy grid and beside MCMC.

The gain over MCMC is the method's: any grid has it. The ratio to the NumPy grid is ours.
"""

import harness  # isort: skip

import time
import warnings
from dataclasses import astuple
from functools import partial

import numpy as np
import pandas as pd
from pyextremes import EVA
from scipy.optimize import brentq

from seavet.core.samples import sample_path
from seavet.extremes import ExtremeSettings, ReturnValue, analyse
from seavet.methods.extremes.analysis import analyse_source
from seavet.methods.extremes.distributions import Theta, level_exceeded
from seavet.methods.extremes.summaries import weighted_quantiles

YEARS, THRESHOLD, PERIOD = 10.74, 4.0, 50.0


def ours(heights: np.ndarray) -> ReturnValue:
    settings = ExtremeSettings(threshold=THRESHOLD, years=YEARS)
    return analyse(heights, settings=settings).return_values[0]


def plain_grid(heights: np.ndarray) -> tuple[float, ...]:
    """The paper's own scheme (§3.3): a coarse trial, then 10,000 nodes in ξ and log σ."""
    ends = np.r_[heights - 0.005, heights + 0.005] - THRESHOLD
    box = np.array([[-3.01, 3], [-3, 3]])
    for nodes in (24, 100):
        axes = np.meshgrid(*(np.linspace(low, high, nodes) for low, high in box))
        shapes, logs = (each.ravel() for each in axes)
        base = np.maximum(1 + np.outer(shapes / np.exp(logs), ends), 1e-300)
        low, high = np.split(np.exp(np.log(base) / -shapes[:, None]), 2, axis=1)
        mass = np.prod(low - high, axis=1)
        held = mass > 1e-6 * mass.max()
        shapes, logs, mass = shapes[held], logs[held], mass[held] / mass[held].sum()
        box = np.array([[each.min() - 0.2, each.max() + 0.2] for each in (shapes, logs)])
    chance, scales = YEARS / (len(heights) * PERIOD), np.exp(logs)
    levels = THRESHOLD + scales * (chance**-shapes - 1) / shapes

    def surplus(level: float) -> float:
        return (
            mass @ np.maximum(1 + shapes * (level - THRESHOLD) / scales, 0) ** (-1 / shapes)
            - chance
        )

    order = np.argsort(-mass)
    region = levels[order[: np.searchsorted(np.cumsum(mass[order]), 0.95) + 1]]
    quantiles = weighted_quantiles(levels, mass, np.array([0.5, 0.025, 0.975]))
    return brentq(surplus, heights.max(), 30, rtol=1e-8), *quantiles, region.min(), region.max()


def beside_a_plain_grid(heights: np.ndarray) -> None:
    np.testing.assert_allclose(astuple(ours(heights))[1:], plain_grid(heights), rtol=0.05)
    times = [harness.seconds(partial(job, heights), 41) for job in (ours, plain_grid)]
    harness.report("LWM on Goda's sample", times[0], "a plain NumPy grid", times[1], 10)
    analysis = analyse(heights, settings=ExtremeSettings(threshold=THRESHOLD, years=YEARS))
    least = harness.seconds(
        lambda: analyse_source(analysis.source, analysis.settings, [PERIOD], 8).return_values, 41
    )
    print(f"With next to no grid (8 × 8 nodes), ours takes {least * 1000:.1f} ms.")


def pyextremes_draws(heights: np.ndarray) -> np.ndarray:
    """Draws of ξ and σ from its default sampler, after it has given its own 50-year value."""
    times = pd.Timestamp("2000") + pd.to_timedelta(np.linspace(0, YEARS * 365.2425, 21), "D")
    model = EVA.from_extremes(pd.Series(heights, times), method="POT", threshold=THRESHOLD)
    np.random.seed(0)  # noqa: NPY002  emcee draws from the global generator
    with warnings.catch_warnings(action="ignore"):
        model.fit_model("Emcee", distribution="genpareto")
        model.get_return_value(PERIOD, alpha=0.95)
    return model.model.trace[:, 100:].reshape(-1, 2)


def beside_pyextremes(heights: np.ndarray) -> None:
    start = time.process_time()
    shapes, scales = pyextremes_draws(heights).T
    peer = time.process_time() - start

    # Its prior is flat in σ and the paper's in log σ, so its draws are weighted by 1/σ.
    levels = level_exceeded("gp", YEARS / (21 * PERIOD), Theta(shapes, scales, THRESHOLD))
    median, lower = weighted_quantiles(levels, 1 / scales, np.array([0.5, 0.025]))
    found = ours(heights)
    print(f"50-year median: ours {found.median:.2f} m, pyextremes {median:.2f} m")
    np.testing.assert_allclose([found.median, found.lower], [median, lower], rtol=0.02)
    own = harness.seconds(partial(ours, heights), 21)
    harness.report("the same, by another method", own, "pyextremes MCMC", peer, 10)


def slider_times() -> None:
    buoy = pd.read_csv(harness.shared_file("waves/46022_vs_era5.csv"))
    heights = buoy["hs_buoy"].to_numpy()
    times = pd.to_datetime(buoy["time"]).dt.tz_localize(None).to_numpy()
    series = partial(analyse, heights, times, heights < 20)
    many = level_exceeded("gp", np.random.default_rng(0).random(3000), Theta(0.1, 1.0, 4.0))
    jobs = {
        "gp, 163,879 hours": partial(series, ExtremeSettings(threshold=7.5)),
        "gev, 163,879 hours": partial(series, ExtremeSettings(model="gev")),
        "gp, 3,000 simulated peaks": partial(
            analyse, many, settings=ExtremeSettings(threshold=4, years=100)
        ),
    }
    for name, job in jobs.items():
        print(f"{name}: {harness.seconds(lambda job=job: job().return_values) * 1000:.0f} ms")


def main() -> None:
    heights = pd.read_csv(sample_path("goda.csv"))["hs"].to_numpy()
    beside_a_plain_grid(heights)
    beside_pyextremes(heights)
    slider_times()


if __name__ == "__main__":
    main()
