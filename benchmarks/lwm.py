"""The likelihood-weighted method on Goda's sample, beside the MCMC of pyextremes."""

import harness  # isort: skip

import time
import warnings
from functools import partial

import numpy as np
import pandas as pd
from pyextremes import EVA

from seavet.core.samples import sample_path
from seavet.extremes import ExtremeSettings, analyse
from seavet.methods.extremes.distributions import Theta, level_exceeded
from seavet.methods.extremes.summaries import weighted_quantiles

YEARS, THRESHOLD, PERIOD = 10.74, 4.0, 50.0


def pyextremes_draws(heights: np.ndarray) -> np.ndarray:
    """Draws of ξ and σ from its default sampler, after it has given its own 50-year value."""
    times = pd.Timestamp("2000") + pd.to_timedelta(np.linspace(0, YEARS * 365.2425, 21), "D")
    model = EVA.from_extremes(pd.Series(heights, times), method="POT", threshold=THRESHOLD)
    np.random.seed(0)  # noqa: NPY002  emcee draws from the global generator
    with warnings.catch_warnings(action="ignore"):
        model.fit_model("Emcee", distribution="genpareto")
        model.get_return_value(PERIOD, alpha=0.95)
    return model.model.trace[:, 100:].reshape(-1, 2)


def beside_pyextremes() -> None:
    heights = pd.read_csv(sample_path("goda.csv"))["hs"].to_numpy()
    job = partial(analyse, heights, settings=ExtremeSettings(threshold=THRESHOLD, years=YEARS))
    start = time.process_time()
    shapes, scales = pyextremes_draws(heights).T
    peer = time.process_time() - start

    # Its prior is flat in σ and the paper's in log σ, so its draws are weighted by 1/σ.
    levels = level_exceeded("gp", YEARS / (21 * PERIOD), Theta(shapes, scales, THRESHOLD))
    median, lower = weighted_quantiles(levels, 1 / scales, np.array([0.5, 0.025]))
    ours = job().return_values[0]
    print(f"50-year median: ours {ours.median:.2f} m, pyextremes {median:.2f} m")
    np.testing.assert_allclose([ours.median, ours.lower], [median, lower], rtol=0.02)
    harness.report("LWM on Goda's sample", harness.seconds(job, 21), "pyextremes MCMC", peer, 200)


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
        print(f"{name}: {harness.seconds(job) * 1000:.0f} ms")


def main() -> None:
    beside_pyextremes()
    slider_times()


if __name__ == "__main__":
    main()
